"""Notices for blank cells in a column that other policies fill. Such a cell is more often lost than meant."""

import numpy as np

from tradlife.inputs.layout import POLICY_DATA
from tradlife.inputs.policies.policies import Policies

_TOLD_ELSEWHERE = ("DurationMonths", "InstalmentPremium", "IssueAge2", "PayFreq", "Status")
"""A blank in one of these shows in the column that it gives, or has a message of its own."""
_EFFECTS = {
    "Duration": "0, which is new business",
    **dict.fromkeys(["PolType", "Gen"], "the rows of the bases that have none"),
}


def announce_gaps(policies: Policies, format: int) -> None:
    """Count each column's blanks product by product, as a column may not apply to all. Every policy has a duration."""
    products = policies.columns["Product"].codes
    counts = np.bincount(products)
    for name, column in POLICY_DATA.columns(format).items():
        if name not in policies.blank or name in _TOLD_ELSEWHERE or name not in policies.columns:
            continue
        blank = policies.blank[name]
        if name in ("AnnualPremium", "PremFreq"):
            blank = blank & (policies.columns["Duration"] < policies.columns["PremTerm"])
        if blank.any() and not policies.blank[name].all():
            shares = np.bincount(products[blank], minlength=len(counts)) / np.maximum(counts, 1)
            effect = _EFFECTS.get(name, column.blank)
            what = f"a blank {name}, though others have one. A blank stands for: {effect}"
            policies.notice_of(blank & (shares <= column.rare_blanks)[products], what)
