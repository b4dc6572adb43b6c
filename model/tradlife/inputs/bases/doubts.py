"""Notices for input that is valid, and is valued as the method says, but is more often a slip than meant."""

from typing import Any

import numpy as np

from tradlife.inputs.bases.basis import Bases
from tradlife.inputs.bases.keyed import describe
from tradlife.inputs.bases.mortality import Mortality
from tradlife.inputs.bases.outside_tables import is_outside
from tradlife.inputs.policies.policies import Policies
from tradlife.inputs.products import rows_that


def announce_doubts(policies: Policies, bases: Bases, mortality: Mortality, steps_per_year: int) -> None:
    """Give these notices for a book that has no faults."""
    table, p = policies.table, policies.columns
    is_new = p["DurationMonths" if steps_per_year > 1 else "Duration"] == 0
    is_priced = rows_that(p, lambda product: not product.is_linked)
    unpaid = is_new & (p["PremTerm"] == 0)
    one_year = (p["PremTerm"] == 1) & (p["PolicyTerm"] > 1) & (p["AnnualPremium"] != 0)
    in_instalments = (p["PremFreq"] > 1) & (steps_per_year > 1)
    if_paid = "give its IssueDate or DurationMonths" if steps_per_year > 1 else "give a Duration of at least 1"
    doubts = {
        "an AnnualPremium but a premium term of 0, so it is never received; PremTerm 1 is a single premium": (
            unpaid & (p["AnnualPremium"] > 0)
        ),
        "Duration 0 and a premium term of 0: new business that bears acquisition expenses and brings no premium. "
        f"Give PremTerm 1 if a single premium is still to come. If it has been paid, {if_paid}": (
            unpaid & ~(p["AnnualPremium"] > 0)
        ),
        "Duration 0 and a single premium, which is counted as still to come. If it has been paid, the BEL is too "
        f"low by about that premium: {if_paid}": (is_new & one_year & ~in_instalments),
        "PremTerm 1 with a PremFreq above 1, so instalments are still to come; a single premium has PremFreq 1": (
            (p["Duration"] == 0) & one_year & in_instalments
        ),
        "an AnnualPremium of 0 while premiums are due; leave it blank to have it priced": (
            is_priced & (p["AnnualPremium"] == 0) & (p["Duration"] < p["PremTerm"]) & (is_new | (p["PremTerm"] > 1))
        ),
        "a premium but no benefit, so all of it counts as profit; is the benefit in another column?": (
            is_priced & (p["SumAssured"] == 0) & (p["DisabBenefit"] == 0) & (p["AnnualPremium"] > 0)
        ),
    } | _savings_doubts(p)
    for doubt, applies in doubts.items():
        policies.notice_of(applies, doubt)
    if idle := [basis for basis in bases.values if basis["CommRenPrem"] > 0 and basis["CommRenTerm"] <= 1]:
        table.notice(f"{describe(idle[0]['key'])} has a CommRenPrem that is never paid, for want of a CommRenTerm")
    oldest = np.zeros(len(bases.values), dtype=np.float32)
    np.maximum.at(oldest, bases.choice, p["IssueAge"] + p["PolicyTerm"] - 1)
    for basis, age in zip(bases.values, oldest, strict=True):
        for name in (name for name in (basis["BaseMort"], basis["MortTablePrem"]) if name is not None):
            rates = mortality[name, basis["Sex"]]
            if age >= rates.last_age and rates.is_cut_short and not is_outside(name):
                table.findings.notices.append(
                    f"mortality table {name} ({basis['Sex']}) stops at age {rates.last_age} with a rate of only "
                    f"{rates.rates[-1]:g}, and all who reach that age are taken to die in it"
                )


def _savings_doubts(p: dict[str, Any]) -> dict[str, Any]:
    """By notice, the policies whose guarantee or bonus looks like a share, or like the amount of their whole row."""
    if "MaturityGuarantee" not in p:
        return {}
    guarantee = p["MaturityGuarantee"]
    paid_in = p["FundValue"] + np.nan_to_num(p["AnnualPremium"]) * np.maximum(p["PremTerm"] - p["Duration"], 0)
    return {
        "a MaturityGuarantee of under 2% of FundValue. It is an amount for one policy, not a share of its units": (
            (guarantee > 0) & (guarantee < 0.02 * p["FundValue"])
        ),
        "a MaturityGuarantee of over 4 times FundValue and the premiums to come. It is an amount for one policy": (
            guarantee > 4 * paid_in
        ),
        "a Bonus of over twice SumAssured, in a row of several policies. It is an amount for one policy": (
            (p["Bonus"] > 2 * p["SumAssured"]) & (p["PolicyCount"] > 1)
        ),
    }
