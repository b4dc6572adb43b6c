# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Allocation[idx]: a policy's Euler shares of the book's life SCR and risk margin. t counts years.

A share is the policy's losses times the gradient of the book's aggregate, so the shares of all the
policies add up to the book's figure. A policy that offsets the book's main risks can have a negative one.
The losses are net of what bonuses absorb. Allocation["overheads"] has the shares of the overheads.
"""

from modelx.serialize.jsonvalues import *

def _formula(idx: "int | range | str", with_va: bool = True, on_paths: bool = True) -> None:
    return None


_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def book() -> "Space":
    """The book whose life SCR is shared out."""
    return Portfolio.view(Portfolio.scen_id, with_va, True, on_paths)


def is_overheads() -> bool:
    """Whether these are the shares of the overheads, and not of a policy."""
    return isinstance(idx, str)


def proj() -> "Space":
    """The projection of the policy, on the book's liability curve and paths."""
    return ops.each(Projection, idx, book().projection_id())


def life_share(t: int = 0) -> "Amount":
    """The policy's share of the life SCR at time t."""
    if is_overheads():
        return book().life_gradient(t, LifeRiskID.EXPS) * book().overheads_loss(t)
    step = t * proj().year_len()
    return sum(
        book().life_gradient(t, risk) * proj().book_loss(step, risk, book().biting_shock(t, risk))
        for risk in book().life_risks()
    )


def capital_fraction(t: int) -> "Rate":
    """The policy's fraction of K(t): that of the life SCR, or without one, that of the policies in force."""
    if book().risk_life(t) > 0:
        return life_share(t) / book().risk_life(t)
    if is_overheads():
        return 0.0
    if book().pols_if(t) > 0:
        return proj().pols_if(t * proj().year_len()) / book().pols_if(t)
    return 1 / Inputs.policy_rows()


def risk_margin_share(t: int = 0) -> "Amount":
    """The policy's share of what the capital from year t on adds to today's risk margin, without VA or paths."""
    if book().has_va() or book().has_paths():
        return Allocation[idx, False, False].risk_margin_share(t)
    if t > book().horizon():
        return 0.0
    cost = book().margin_weight(t) * book().gross().margin_capital(t)
    return cost * capital_fraction(t) + risk_margin_share(t + 1)


def discretionary_benefits() -> "Amount":
    """The policy's part of today's future discretionary benefits."""
    return ops.each(Totals, idx, book().projection_id()).discretionary_benefits(0)


# ---------------------------------------------------------------------------
# References

Inputs = ("Interface", ("..", "Inputs"), "absolute")

Projection = ("Interface", ("..", "Projection"), "absolute")

Portfolio = ("Interface", ("..", "Portfolio"), "absolute")

Allocation = ("Interface", (".",), "absolute")

Totals = ("Interface", ("..", "Totals"), "absolute")