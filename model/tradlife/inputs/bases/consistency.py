"""Checks each policy's columns against each other and against the tables that its basis names.

A faulty value is NaN by now, and fails no comparison, so each fault is reported once.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from tradlife.inputs.bases.basis import Bases, Basis
from tradlife.inputs.bases.keyed import describe
from tradlife.inputs.bases.mortality import Mortality
from tradlife.inputs.bases.outside_tables import is_selected
from tradlife.inputs.policies.policies import Policies
from tradlife.inputs.policies.shapes import is_unpriced
from tradlife.inputs.products import rows_that
from tradlife.tabular import names
from tradlife.tabular.table import Mask

Floats = NDArray[np.float32]
_OLDEST, _FOR_LIFE = 130, (99, 100, 999)


def fill_terms(policies: Policies, bases: Bases | None, mortality: Mortality | None) -> None:
    """Give blank policy and premium terms their documented values, and check the terms."""
    table, p = policies.table, policies.columns
    annuity = rows_that(p, lambda product: product.is_pension)
    fixed_term = rows_that(p, lambda product: product.has_term)
    open_ended = policies.blank["PolicyTerm"]
    table.report(open_ended & fixed_term, lambda i: f"PolicyTerm is blank, but {p['Product'][i]} needs one")
    n, m, d, e = p["PolicyTerm"], p["PremTerm"], p["Duration"], p["DeferPeriod"]
    table.report(d > n, lambda i: f"Duration {d[i]:.0f} is past the PolicyTerm of {n[i]:.0f}")
    table.report(m > n, lambda i: f"PremTerm {m[i]:.0f} is longer than the PolicyTerm of {n[i]:.0f}")
    for name in ("PolicyTerm", "PremTerm"):
        _check_months(policies, name)
    if bases is not None and mortality is not None:
        years_left = _age_limits(bases, mortality, "BaseMort")[1] + 1 - p["IssueAge"]
        n = p["PolicyTerm"] = np.where(open_ended & ~fixed_term & (years_left > 0), years_left, n)
        m = np.where(m > n, n, m)  # nobody lives to pay the rest, as in a life policy with PremTerm 99
    table.report(
        annuity & (e >= n),
        lambda i: f"DeferPeriod {e[i]:.0f} leaves no pension to pay in a term of {n[i]:.0f} years",
    )
    table.report(
        ~annuity & p["Product"].notna() & (e > 0),
        lambda i: f"DeferPeriod {e[i]:.0f} is for annuities only, and this is {p['Product'][i]}",
    )
    p["PremTerm"] = np.where(policies.blank["PremTerm"], np.where(annuity, e, n), m)


def _check_months(policies: Policies, name: str) -> None:
    """A typed term that outlasts any life is in months, unless it is a filler such as 99, which means for life."""
    term, age = policies.columns[name], policies.columns["IssueAge"]
    is_typed = np.logical_not(policies.is_term_by_dates) if name == "PolicyTerm" else True
    if not (is_too_long := is_typed & (age + term > _OLDEST)).any():
        return
    is_too_long &= ~np.isin(term, _FOR_LIFE)
    is_in_months = is_too_long & (term > 120) & (term % 12 == 0)
    policies.table.report(
        is_in_months,
        lambda i: (
            f"{name} {term[i]:.0f} would run to age {age[i] + term[i]:.0f}. It is in years: if it is "
            f"{term[i] / 12:.0f} years in months, head the column {name} (months)"
        ),
    )
    policies.notice_of(is_too_long & ~is_in_months, f"a {name} that runs past age {_OLDEST}: is it in months?")


def check_ages(policies: Policies, bases: Bases, mortality: Mortality) -> None:
    """Every table that a policy uses must exist for its sex, and cover its age."""
    table, p = policies.table, policies.columns
    x, d = p["IssueAge"], p["Duration"]
    covered = p["DisabBenefit"] > 0
    table.report(
        covered & (bases.per_policy(lambda b: b.get("DisabTable", "") is None) > 0),
        lambda i: f"it has a DisabBenefit, but AssumptionTable gives no DisabTable for {_key(bases, i)}",
    )
    reported = np.zeros(len(table), dtype=bool)
    for column, age, applies in (
        ("MortTablePrem", x, True),
        ("MortTableVal", x, True),
        ("BaseMort", x + d, True),
        ("DisabTable", x + d, covered),
    ):
        reported |= _check_table(policies, bases, mortality, column, age, applies & ~reported)
    _check_selection(policies, bases, mortality, x, ~reported)
    if "Sex2" in p:
        second = second_lives(policies, bases)
        faulty = _check_table(*second, mortality, "BaseMort", p["IssueAge2"] + d, p["HasSex2"] & ~reported)
        _check_selection(*second, mortality, p["IssueAge2"], p["HasSex2"] & ~reported & ~faulty)


def second_lives(policies: Policies, bases: Bases) -> tuple[Policies, Bases]:
    """The same policies and bases as the second lives see them."""
    p, table = policies.columns, policies.table.with_columns({})
    table.row_name = lambda position: f"policy {p['Policy'][position]}, second life"
    both = [basis | {"Sex": sex} for basis in bases.values for sex in p["Sex2"].categories]
    lives = replace(policies, table=table, columns=p | {"IssueAge": p["IssueAge2"]})
    return lives, Bases(both, 2 * bases.choice + p["Sex2"].codes)


def check_table_ends(policies: Policies, bases: Bases, mortality: Mortality) -> None:
    """All die at a table's last age. If that is far too early, fixed-term cover would pay every survivor."""
    p = policies.columns
    running = rows_that(p, lambda product: product.has_term) & (p["Duration"] < p["PolicyTerm"])
    has_cash_value = bases.per_policy(lambda b: b.get("SurrValueFactor")) > 0
    priced = (np.isnan(p["AnnualPremium"]) | has_cash_value) & ~is_unpriced(p)
    faulty = _check_end(policies, bases, mortality, "BaseMort", running)
    _check_end(policies, bases, mortality, "MortTablePrem", running & priced & ~faulty)
    if "Sex2" in p:
        _check_end(*second_lives(policies, bases), mortality, "BaseMort", running & p["HasSex2"] & ~faulty)


def check_loadings(policies: Policies, bases: Bases, waiver_costs: tuple[tuple[float, float], ...]) -> None:
    """The premium must have a waiver cost, and something must be left of it after its loadings."""
    table, m = policies.table, policies.columns["PremTerm"]
    bound = waiver_costs[-1][0]
    table.report(
        m >= bound,
        lambda i: (
            f"a premium term of {m[i]:.0f} is not below any bound in PremiumWaiverCost; "
            "leave the last bound there blank"
        ),
    )
    loading = bases.per_policy(lambda basis: basis.get("LoadMaintPremParam1"))
    waiver = max(cost for _, cost in waiver_costs)
    table.report(
        loading + waiver >= 1,
        lambda i: (
            f"LoadMaintPremParam1 {loading[i]:g} and a PremiumWaiverCost of {waiver:g} take the whole "
            f"premium of {_key(bases, i)}; together they must be below 1"
        ),
    )


def _check_table(
    policies: Policies, bases: Bases, mortality: Mortality, column: str, age: Floats, applies: Mask
) -> Mask:
    table, x = policies.table, policies.columns["IssueAge"]
    first, last = _age_limits(bases, mortality, column)
    named = bases.per_policy(lambda b: b.get(column) is not None and b["Sex"] is not None) > 0
    kind = "disability" if column == "DisabTable" else "mortality"

    def its_table(i: int) -> str:
        return f"{kind} table {bases.of(i)[column]} ({bases.of(i)['Sex']})"

    def its_age(i: int) -> str:
        issue = f"IssueAge {x[i]:.0f}"
        return issue if age[i] == x[i] else f"age {age[i]:.0f} ({issue} + Duration {age[i] - x[i]:.0f})"

    absent = applies & named & np.isnan(first)
    known = names.listed(f"{table_id} ({sex})" for table_id, sex in mortality) or "none"
    for i in np.flatnonzero(absent)[np.unique(bases.choice[absent], return_index=True)[1]]:
        cause = f"{column} for {_key(bases, i)} is {its_table(i)}, but MortalityTables has rates for {known}"
        table.problem(cause, int(i))
    is_select = bases.per_policy(lambda b: is_selected(b.get(column))) > 0  # its ultimate rates may start later
    young, old = applies & ~is_select & (age < first), applies & (age > last) & (kind == "mortality")
    table.report(young, lambda i: f"{its_age(i)} is below {its_table(i)}, which starts at {first[i]:.0f}")
    table.report(old, lambda i: f"{its_age(i)} is above {its_table(i)}, which ends at {last[i]:.0f}")
    return np.asarray(absent | young | old)


def _check_selection(policies: Policies, bases: Bases, mortality: Mortality, x: Floats, applies: Mask) -> None:
    """A select table must have rates for the age at issue."""

    def cause(i: int) -> str:
        ages = selects[bases.choice[i]]
        return f"{bases.of(i)['BaseMort']} has select rates for issue ages {min(ages)} to {max(ages)}, not {x[i]:.0f}"

    selects = [getattr(mortality.get((b.get("BaseMort", ""), b["Sex"])), "select", {}) for b in bases.values]
    for number, ages in enumerate(selects):
        if ages:
            policies.table.report(applies & (bases.choice == number) & (x >= 0) & ~np.isin(x, list(ages)), cause)


def _check_end(policies: Policies, bases: Bases, mortality: Mortality, column: str, applies: Mask) -> Mask:
    def early_end(basis: Basis) -> float | None:
        rates = mortality.get((basis.get(column, ""), basis["Sex"]))
        return rates.last_age if rates and rates.is_cut_short else None

    def cause(i: int) -> str:
        table, sex = bases.of(i)[column], bases.of(i)["Sex"]
        return (
            f"its cover runs to age {oldest[i] + 1:.0f}, but {column} table {table} ({sex}) stops at {end[i]:.0f} "
            f"with a rate of only {mortality[table, sex].rates[-1]:g}, so every survivor would be paid as a death "
            f"there; extend the table past age {oldest[i]:.0f}"
        )

    x = policies.columns["IssueAge"]
    oldest, end = x + policies.columns["PolicyTerm"] - 1, bases.per_policy(early_end)
    faulty = applies & (oldest >= end) & (x + policies.columns["Duration"] * (column == "BaseMort") <= end)
    policies.table.report(faulty, cause)
    return np.asarray(faulty)


def _age_limits(bases: Bases, mortality: Mortality, column: str) -> tuple[Floats, Floats]:
    """The first and last age of the table that ``column`` names for each policy."""

    def limit(basis: Basis, which: str) -> float | None:
        return getattr(mortality.get((basis.get(column, ""), basis["Sex"])), which, None)

    return bases.per_policy(lambda b: limit(b, "first_age")), bases.per_policy(lambda b: limit(b, "last_age"))


def _key(bases: Bases, position: int) -> str:
    return describe(bases.of(position)["key"])
