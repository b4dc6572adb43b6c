"""The supervisory templates, as far as the model can fill them. They are not a filing.

The codes are those of EIOPA's taxonomy 2.8.2. Each template is filled from a Portfolio, whose cells may give numbers,
as in a run, or expressions, as in the report.
"""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from tradlife.valuation.life_risks import Stresses
from tradlife.valuation.templates import balance, capital
from tradlife.valuation.templates.identities import failure_notices
from tradlife.valuation.templates.parts import Key, Template


def fill_templates(portfolio: Any, stresses: Stresses, largest_names: Sequence[str | None]) -> list[Template]:
    """The templates that apply: without assets there is no balance sheet or own funds, and there may be no MCR."""
    has_assets = portfolio.assets() is not None
    return [
        *([balance.balance_sheet(portfolio)] if has_assets else []),
        balance.technical_provisions(portfolio),
        *([balance.adjustment(portfolio)] if portfolio.has_va() else []),
        *([balance.own_funds(portfolio)] if has_assets else []),
        capital.overall(portfolio),
        capital.market(portfolio),
        capital.default(portfolio, largest_names),
        capital.life(portfolio, stresses),
        capital.operational(portfolio),
        *([capital.minimum(portfolio)] if portfolio.mcr() is not None else []),
    ]


def check_templates(templates: Sequence[Template], portfolio: Any, stresses: Stresses) -> list[str]:
    """A notice if the templates of a run fail any of their checks."""
    return failure_notices(_cells(templates), portfolio, stresses)


def _cells(templates: Sequence[Template]) -> dict[Key, Any]:
    return {key: value for template in templates for key, value in template.cells().items()}


def as_table(templates: Sequence[Template]) -> pd.DataFrame:
    """The filled cells of the templates, one to a row."""
    cells = _cells(templates)
    index = pd.MultiIndex.from_tuples(list(cells), names=["template", "row", "column"])
    values = [value if isinstance(value, str) else value + 0.0 for value in cells.values()]  # and never -0.0
    return pd.DataFrame({"value": pd.Series(values, index, dtype=object)})
