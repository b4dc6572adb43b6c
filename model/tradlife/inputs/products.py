"""The products, each with the traits that reading and checking its policies need. Its cash flows are in the model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tradlife.tabular import names
from tradlife.tabular.table import Mask


@dataclass(frozen=True)
class Product:
    """One value of the column Product."""

    word: str | None = None
    """What it is called in full, which a file may give in place of the code."""
    has_term: bool = False
    """Whether its policies need a PolicyTerm. Without one, it is for life."""
    is_pension: bool = False
    """Whether SumAssured is a yearly pension, which a DeferPeriod may put off."""
    can_be_ceded: bool = True
    """Whether the treaty must have terms for it. The cell ``is_ceded`` decides who is ceded."""
    shapes: tuple[str, ...] = ()
    """The columns that it may have, of those that change a benefit or add a life."""
    savings: tuple[str, ...] = ()
    """The columns that it may have, of those for units and bonuses."""
    format: int = 1
    """The workbook format that introduced it."""

    @property
    def is_linked(self) -> bool:
        """Whether its benefits are units of a fund, so that it has no pricing basis or reserve."""
        return "FundValue" in self.savings

    def can_have(self, column: str) -> bool:
        """Whether its policies may fill one of the columns that are only for some products."""
        return column in self.shapes or column in self.savings


_WITH_PROFIT = ("Fund", "Bonus")
PRODUCTS = {
    "TERM": Product(has_term=True, shapes=("BenefitGrowth", "LoanRate", "Sex2")),
    "WL": Product("whole life", savings=_WITH_PROFIT),
    "ENDW": Product("endowment", has_term=True, savings=_WITH_PROFIT),
    "ANN": Product(
        "annuity",
        is_pension=True,
        can_be_ceded=False,
        shapes=("BenefitGrowth", "GuaranteePeriod"),
        savings=_WITH_PROFIT,
    ),
    "UL": Product("unit-linked", can_be_ceded=False, savings=("Fund", "FundValue", "MaturityGuarantee"), format=3),
}
LINES = ("with_profit", "unit_linked", "other")
"""The lines of business. The cell ``is_in_line`` says which a policy is in."""
SEXES = {"M": ("Male",), "F": ("Female",)}


def product_spellings(format: int) -> dict[str, tuple[str]]:
    """The codes of the products that a workbook of that format may have, each with its word."""
    return {code: (product.word or code,) for code, product in PRODUCTS.items() if product.format <= format}


def product_names(format: int) -> str:
    """Those products as a phrase."""
    words = product_spellings(format).items()
    return names.listed((code if word == code else f"{code} ({word})" for code, (word,) in words), "or")


def products_that(test: Callable[[Product], bool]) -> list[str]:
    """The codes of the products that pass a test of their traits."""
    return [code for code, product in PRODUCTS.items() if test(product)]


def rows_that(columns: dict[str, Any], test: Callable[[Product], bool]) -> Mask:
    """Which policies have a product that passes a test of its traits. One whose Product is faulty passes none."""
    return np.asarray(columns["Product"].isin(products_that(test)))
