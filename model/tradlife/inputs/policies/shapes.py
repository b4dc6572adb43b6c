"""In format 2: benefits that change, guarantees and second lives, each checked against its product."""

from typing import Any

import numpy as np
import pandas as pd

from tradlife.inputs.policies.policies import Policies
from tradlife.inputs.products import products_that, rows_that
from tradlife.tabular import names
from tradlife.tabular.table import Mask

SHAPES = ("BenefitGrowth", "LoanRate", "GuaranteePeriod", "Sex2")
_LONGEST_USUAL_GUARANTEE = 30


def settle_shapes(policies: Policies) -> None:
    """For each shape that some policy has, leave its column filled, and a flag such as HasLoanRate beside it."""
    p, has = policies.columns, {name: _has(policies, name) for name in SHAPES}
    _check(policies, has)
    second_age = p.pop("IssueAge2", np.nan)
    for name in SHAPES:
        values = p.pop(name, None)
        if has[name].any():
            p[f"Has{name}"] = has[name]
            p[name] = _second_sex(values, p["Sex"]) if name == "Sex2" else np.nan_to_num(values)
    if has["Sex2"].any():
        p["IssueAge2"] = np.where(has["Sex2"], second_age, p["IssueAge"]).astype(np.float32)


def settle_pay_freq(policies: Policies, steps_per_year: int) -> None:
    """Give a monthly book the column PayFreq, and take it from a yearly one, which pays each pension once a year."""
    p, annuity = policies.columns, rows_that(policies.columns, lambda product: product.is_pension)
    if steps_per_year > 1:
        p.setdefault("PayFreq", np.ones(len(annuity), dtype=np.float32))
        yearly = annuity & policies.blank["PayFreq"]
        policies.notice_of(yearly, "no PayFreq, so the pension is paid once a year, on the policy's anniversary")
    elif "PayFreq" in p:
        often = (p.pop("PayFreq") > 1) & annuity
        policies.notice_of(often, "a PayFreq above 1, but steps are yearly, so a year's pension is paid at its start")


def is_unpriced(columns: dict[str, Any]) -> Mask:
    """Which policies have a changing benefit, a guarantee or a second life, and so cannot be priced."""
    flags = [columns[f"Has{name}"] for name in SHAPES if f"Has{name}" in columns]
    return np.asarray(np.any([np.zeros(len(columns["Product"]), dtype=bool), *flags], axis=0))


def shapes_of(columns: dict[str, Any], position: int) -> str:
    """The shapes that one policy has, as a phrase."""
    return names.listed(name for name in SHAPES if name in columns and columns[f"Has{name}"][position])


def _has(policies: Policies, name: str) -> Mask:
    """No growth and no guarantee may be written as 0. A LoanRate of 0 is cover that falls in a straight line."""
    if (values := policies.columns.get(name)) is None:
        return np.zeros(len(policies.table), dtype=bool)
    if name == "Sex2":
        return np.asarray(~policies.blank[name])
    return np.asarray(~np.isnan(values) if name == "LoanRate" else np.abs(values) > 0)


def _check(policies: Policies, has: dict[str, Mask]) -> None:
    table, p = policies.table, policies.columns
    has_age = ~policies.blank["IssueAge2"] & (has["Sex2"] | (p.get("IssueAge2", 0) != 0))  # 0 is a filler for no life
    for name in SHAPES:
        check_product(policies, name, has[name])
    table.report(has["BenefitGrowth"] & has["LoanRate"], lambda _: "it has both a BenefitGrowth and a LoanRate")
    table.report(has["Sex2"] & ~has_age, lambda _: "it has a Sex2, but no IssueAge2 or BirthDate2")
    table.report(has_age & ~has["Sex2"], lambda _: "it has a second life's age or date of birth, but no Sex2")
    straight = has["LoanRate"] & (p.get("LoanRate", 1) == 0)
    policies.notice_of(straight, "a LoanRate of 0, so cover falls in a straight line. For level cover, leave it blank")
    long = has["GuaranteePeriod"] & (p.get("GuaranteePeriod", 0) > _LONGEST_USUAL_GUARANTEE)
    policies.notice_of(long, f"a GuaranteePeriod of over {_LONGEST_USUAL_GUARANTEE} years: is it in months?")


def check_product(policies: Policies, name: str, has: Mask) -> None:
    """Report the policies that have a value in a column which is not for their product."""
    product, products = policies.columns["Product"], products_that(lambda product: product.can_have(name))
    policies.table.report(
        has & product.notna() & ~product.isin(products),
        lambda i: f"{name} is for {names.listed(products)} only, and this is {product[i]}; leave it blank",
    )


def _second_sex(second: Any, first: Any) -> Any:
    """A single life stands in as its own second, so that a block's formulas can look up every policy."""
    is_female = np.where(second.isna(), first == "F", second == "F")
    return pd.Categorical.from_codes(is_female.astype(np.int8), pd.Index(["M", "F"], dtype=object))
