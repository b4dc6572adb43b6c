# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""Part of Projection: the policy's row of PolicyData, and its age and policy year at time t."""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def record() -> dict:
    """The policy's row, with its values from ProductSpecTable and AssumptionTable."""
    return Inputs.book().select(idx)


def field(column: str) -> "Any":
    """The policy's value in a column of PolicyData, ProductSpecTable or AssumptionTable."""
    return record()[column]


def policy_id() -> "Code":
    """The policy's id."""
    return record()["Policy"]


def product() -> "Code":
    """The product: TERM, WL, ENDW, ANN or UL."""
    return record()["Product"]


def sex() -> "Code":
    """The sex of the first life: M or F."""
    return record()["Sex"]


def issue_age() -> "Years":
    """x: the age at issue."""
    return record()["IssueAge"]


def duration() -> "Years":
    """d: whole years in force at the valuation date."""
    return record()["Duration"]


def policy_term() -> "Years":
    """n: years from issue to maturity."""
    return record()["PolicyTerm"]


def prem_term() -> "Years":
    """m: years of premiums. Those of a paid-up policy ended by its last anniversary."""
    if not Inputs.is_given("PaidUp"):
        return record()["PremTerm"]
    return ops.where(has("PaidUp"), ops.minimum(field("FullPremTerm"), duration()), field("FullPremTerm"))


def defer_period() -> "Years":
    """e: years from issue to the first pension."""
    return record()["DeferPeriod"]


def prem_freq() -> "Count":
    """k: premium instalments a year."""
    return record()["PremFreq"]


def policy_count() -> "Count":
    """The number of policies in force at the valuation date."""
    return record()["PolicyCount"]


def disab_benefit() -> "Amount":
    """The lump sum for each disability claim."""
    return record()["DisabBenefit"]


def segment() -> "Code":
    """The segment for a mass lapse: INST for group pension fund management, else RETAIL."""
    return record()["Segment"]


def is_revisable() -> "Flag":
    """Whether the pension is exposed to revision risk."""
    return record()["Revisable"]


def sum_assured(t: int) -> "Amount":
    """S: the sum assured in step t, or for an annuity the yearly pension."""
    level = record()["SumAssured"]
    return level * benefit_index(t) if any_has("BenefitGrowth") or any_has("LoanRate") else level


def is_annuity() -> "Flag":
    """Whether the product is ANN."""
    return product() == "ANN"


def is_endowment() -> "Flag":
    """Whether the product is ENDW."""
    return product() == "ENDW"


def policy_year(t: int) -> "Years":
    """y: whole years since issue at time t."""
    if t < 0:
        raise ValueError(f"t = {t} is before the valuation date, which is the anchor t = 0")
    return policy_step(t) // year_len() if is_monthly() else duration() + t


def age(t: int) -> "Years":
    """The age at time t."""
    return issue_age() + policy_year(t)


def is_maturing(t: int) -> "Flag":
    """Whether the term ends at time t."""
    return policy_step(t) == policy_term() * year_len()


