"""The treaty's columns of AssumptionTable: which policies it covers, and whether it says enough."""

from typing import Any

import numpy as np

from tradlife.inputs.bases.basis import Bases
from tradlife.inputs.bases.keyed import KeyedTable, describe
from tradlife.inputs.layout import TREATY
from tradlife.inputs.policies.policies import Policies
from tradlife.inputs.products import product_spellings, products_that
from tradlife.inputs.settings import Settings
from tradlife.tabular import names

_LOW_RATE = 0.2


def treaty_columns(policies: Policies, bases: Bases, assumptions: KeyedTable, settings: Settings) -> dict[str, Any]:
    """The treaty's columns with a value for each basis, or none if no policy is ceded. The policies must be sound."""
    table, largest = assumptions.table, _largest_benefits(policies, bases)
    with_terms, covered = [], []
    ceded = products_that(lambda product: product.can_be_ceded)
    kept = names.listed(product for product in product_spellings(settings.format) if product not in ceded)
    for basis, benefit in zip(bases.values, largest, strict=True):
        share, retention, rate = (basis.get(name) for name in TREATY)
        has_terms, can_be_ceded = bool(share) or retention is not None, basis["key"][0] in ceded
        if can_be_ceded and has_terms and rate is None and (share or benefit > retention):
            table.problem(
                f"no row gives ReinsRate for the policies of {describe(basis['key'])}, which cede some of their "
                "cover; give the reinsurance premium as a multiple of BaseMort, such as 0.8"
            )
        with_terms.append(has_terms and rate is not None)
        covered.append(with_terms[-1] and can_be_ceded)
    for row, rate in assumptions.rows_with("ReinsRate") if any(covered) else ():
        if rate < _LOW_RATE:
            table.notice(
                f"row {table.row_numbers[row]} has ReinsRate {rate:g}. It is a multiple of BaseMort, "
                "so the cover is nearly free"
            )
    for name in ("QuotaShare", "Retention") if any(covered) else ():
        if any(assumptions.keys[row][0] not in (*ceded, None) and value for row, value in assumptions.rows_with(name)):
            covers = f"the treaty is on the death benefit of {names.listed(ceded)}"
            table.notice(f"{name} has no effect for {kept}: {covers}")
    if any(covered) and settings.reinsurer_step is None:
        table.problem("it has a treaty, so ConstParams needs ReinsurerCQS: the reinsurer's step or rating, or NR")
    if not any(covered):
        if settings.reinsurer_step is not None or any(
            map(assumptions.rows_with, set(TREATY) & set(assumptions.columns))
        ):
            table.notice(f"no policy is reinsured: that takes a QuotaShare or Retention, and is not for {kept}")
        return {}
    given = {name: np.array([basis[name] for basis in bases.values], dtype=float) for name in TREATY}
    flags = {"HasTreatyTerms": np.array(with_terms), "HasRetention": ~np.isnan(given["Retention"])}
    flags["HasTreaty"] = np.array(covered)  # for reports, and for models of 0.2.0, which have no cell is_ceded
    return {name: np.nan_to_num(values) for name, values in given.items()} | flags


def _largest_benefits(policies: Policies, bases: Bases) -> Any:
    """For each basis, the most that any of its policies can come to pay on death."""
    p, largest = policies.columns, np.zeros(len(bases.values))
    benefits = p["SumAssured"]
    if "BenefitGrowth" in p:
        benefits = benefits * np.maximum(1 + p["BenefitGrowth"], 1) ** np.minimum(p["PolicyTerm"] - p["Duration"], 200)
    np.maximum.at(largest, bases.choice, benefits)
    return largest
