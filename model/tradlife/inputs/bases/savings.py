"""In format 3: unit-linked and with-profit policies, each checked against its product and its basis."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from tradlife.inputs.bases.basis import Bases, Basis
from tradlife.inputs.bases.keyed import describe
from tradlife.inputs.layout import POLICY_DATA
from tradlife.inputs.policies.policies import Policies
from tradlife.inputs.policies.shapes import check_product, is_unpriced, shapes_of
from tradlife.inputs.products import rows_that
from tradlife.tabular import names
from tradlife.tabular.table import Mask

SAVINGS = ("Units", "Bonuses", "WithProfit", "Funds")
"""The features that savings policies give a book."""
AMOUNTS = ("FundValue", "MaturityGuarantee", "Bonus")
_NO_BONUS = (
    "a Fund or a BonusRate and a year or more behind them, but there is no column Bonus. So the BEL leaves out any "
    "bonuses that have been declared, unless SumAssured includes them. If there are none, give Bonus as 0"
)
_DOUBTFUL_TERMS: dict[str, Callable[[Basis], bool]] = {
    "no FundCharge, PolicyFee or RiskCharge in ProductSpecTable, so nothing is taken from the units": (
        lambda basis: not any(basis.get(name) for name in ("FundCharge", "PolicyFee", "RiskCharge"))
    ),
    "an Allocation below 0.5. It is the share of the premium that buys units, and not the charge": (
        lambda basis: (share := basis.get("Allocation")) is not None and share < 0.5
    ),
    "a DeathFactor below 1, so a death may get less than the units. For 101% of them, write 1.01": (
        lambda basis: (factor := basis.get("DeathFactor")) is not None and factor < 1
    ),
}


def settle_savings(policies: Policies, bases: Bases) -> tuple[str, ...]:
    """Which of SAVINGS the book has. With any, every policy gets Fund, HasFund and the AMOUNTS, and else none does."""
    p, count = policies.columns, len(policies.table)
    linked = rows_that(p, lambda product: product.is_linked)
    has_rate = bases.per_policy(lambda basis: basis.get("BonusRate")) > 0
    given = {name: p.pop(name) for name in POLICY_DATA.tagged("savings") if name in p}
    if not (given or linked.any() or has_rate.any()):
        return ()
    amounts = {name: np.nan_to_num(given[name]) if name in given else np.zeros(count) for name in AMOUNTS}
    funds = _funds(given.get("Fund"), count)
    has = {name: values > 0 for name, values in amounts.items()} | {"Fund": np.asarray(funds != "")}
    for name, rows in has.items():
        check_product(policies, name, rows)
    _check_linked(policies, bases, linked, has)
    _check_with_profit(policies, bases, has | {"BonusRate": has_rate})
    with_profit = has_rate | (has["Fund"] & ~linked)
    if "Bonus" not in given:
        policies.notice_of(with_profit & (p["Duration"] > 0), _NO_BONUS)
    kinds = (linked, with_profit | has["Bonus"], with_profit, has["Fund"])
    found = tuple(name for name, rows in zip(SAVINGS, kinds, strict=True) if rows.any())
    if found:
        p |= amounts | {"Fund": funds, "HasFund": has["Fund"]}
        p["AnnualPremium"] = np.where(linked & np.isnan(p["AnnualPremium"]), 0.0, p["AnnualPremium"])
    return found


def _funds(typed: Any, count: int) -> Any:
    """Each policy's fund, or "". Spellings that differ only in letter case or leading zeros are the first of them."""
    if typed is None:
        return pd.Categorical.from_codes(np.zeros(count, dtype=np.int8), pd.Index([""], dtype=object))
    first: dict[names.Label, str] = {}
    proper = [first.setdefault(names.key_label(name), name) for name in (*typed.categories, "")]
    codes, categories = pd.factorize(np.array(proper, dtype=object))
    return pd.Categorical.from_codes(codes[typed.codes], pd.Index(categories, dtype=object)).remove_unused_categories()


def _check_linked(policies: Policies, bases: Bases, linked: Mask, has: dict[str, Mask]) -> None:
    table, blank = policies.table, policies.blank
    table.report(linked & blank["Fund"], lambda _: "it is UL, so it needs a Fund: the one that its units are in")
    table.report(linked & blank["FundValue"], lambda _: "it is UL, so it needs a FundValue: the value of its units")
    policies.notice_of(
        linked & has["MaturityGuarantee"] & blank["PolicyTerm"],
        "a MaturityGuarantee but no PolicyTerm or MaturityDate, so it runs for life and the guarantee is never paid",
    )
    for doubt, applies in _DOUBTFUL_TERMS.items():
        policies.notice_of(linked & (bases.per_policy(applies) > 0), doubt)


def _check_with_profit(policies: Policies, bases: Bases, has: dict[str, Mask]) -> None:
    table, p = policies.table, policies.columns
    can_share = rows_that(p, lambda product: product.can_have("Bonus"))
    additions = {name: has[name] & can_share for name in ("Bonus", "Fund", "BonusRate")}

    def cause(i: int) -> str:
        found = names.listed(name for name, rows in additions.items() if rows[i])
        advice = ". For none, give its PolType a row of AssumptionTable with BonusRate 0" * ("BonusRate" in found)
        return f"it has a {found}, but with its {shapes_of(p, i)} it has no reserve for bonuses to add to{advice}"

    table.report(is_unpriced(p) & np.any(list(additions.values()), axis=0), cause)
    lacking = additions["Fund"] & (bases.per_policy(lambda basis: basis.get("Participation") is None) > 0)
    for i in np.flatnonzero(lacking)[np.unique(bases.choice[lacking], return_index=True)[1]]:
        table.problem(
            "it has a Fund, so it is with-profit, but no row of ProductSpecTable gives Participation for "
            f"{describe(bases.of(i)['key'])}; give the policy's share of the fund's income, such as 0.85",
            int(i),
        )
    policies.notice_of(
        additions["Fund"] & additions["BonusRate"], "both a Fund and a BonusRate. The fund alone sets the bonuses"
    )
    policies.notice_of(
        additions["Bonus"] & ~additions["Fund"] & ~additions["BonusRate"],
        "a Bonus, but no Fund or BonusRate, so no more bonuses are added",
    )
