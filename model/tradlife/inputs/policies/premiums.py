"""In format 2: the premiums that are still to come, once each policy's terms and status are known."""

import numpy as np

from tradlife.inputs.policies.policies import Policies
from tradlife.inputs.policies.shapes import is_unpriced, shapes_of
from tradlife.inputs.policies.status import proper_statuses
from tradlife.inputs.products import rows_that


def settle_premiums(policies: Policies, steps_per_year: int) -> None:
    """Give a paid-up policy no premium, and require one of a policy that cannot be priced while premiums are due."""
    p = policies.columns
    done = p["DurationMonths"] if steps_per_year > 1 else p["Duration"]
    if "Status" in policies.given:
        _follow_status(policies, done / steps_per_year)
    gap = np.where(steps_per_year % p["PremFreq"] == 0, steps_per_year / p["PremFreq"], 1)
    blank, unpriced = np.isnan(p["AnnualPremium"]), is_unpriced(p)
    wanting = blank & (done <= p["PremTerm"] * steps_per_year - gap)

    def cause(i: int) -> str:
        return (
            f"premiums are still due, and with its {shapes_of(p, i)} the model cannot price them; "
            "give AnnualPremium or InstalmentPremium"
        )

    policies.table.report(wanting & unpriced, cause)
    if {"InstalmentPremium", "Status"} & policies.given:  # an extract of real contracts, and not model points
        policies.notice_of(wanting & (done > 0), "no premium though some are still due, so the model prices it")
    p["AnnualPremium"] = np.where(blank & unpriced, 0.0, p["AnnualPremium"])


def _follow_status(policies: Policies, years_done: np.ndarray) -> None:
    p, statuses = policies.columns, proper_statuses(policies.others["Status"]).to_numpy()
    paid_up, annuity, deferment = (
        statuses == "paid up",
        rows_that(p, lambda product: product.is_pension),
        p["DeferPeriod"],
    )
    if paid_up.any():
        # The cell prem_term works from these two. Models of earlier releases read PremTerm, and expect it cut short.
        p["HasPaidUp"], p["FullPremTerm"] = paid_up, p["PremTerm"]
        p["PremTerm"] = np.where(paid_up, np.minimum(p["PremTerm"], p["Duration"]), p["PremTerm"])
        p["AnnualPremium"] = np.where(paid_up, 0.0, p["AnnualPremium"])  # an extract often keeps the old one
    policies.notice_of(paid_up, "the Status paid up: no premium is counted, and SumAssured must be the reduced amount")
    paying = annuity & (statuses == "deferred") & ((years_done > deferment) | (deferment == 0))
    policies.notice_of(paying, "the Status deferred, but by its DeferPeriod the pension is valued as in payment")
    waiting = annuity & (statuses == "in payment") & (years_done < deferment)
    policies.notice_of(waiting, "the Status in payment, but by its DeferPeriod the pension has not started")
