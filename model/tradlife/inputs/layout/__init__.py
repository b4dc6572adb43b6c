"""The declaration of every table of a workbook. Its columns and constants are the rows of columns.csv, beside this.

The readers, the guide on a sample's first sheet, the inputs of a review workbook and a test of the manual all use it.
"""

import csv
from pathlib import Path
from typing import Any

from tradlife.inputs.holding_types import TYPES, UNCHARGED
from tradlife.inputs.layout.column import Column, Layout
from tradlife.inputs.products import product_names
from tradlife.tabular.names import listed

_ROWS = list(csv.DictReader(Path(__file__).with_name("columns.csv").read_text(encoding="utf-8").splitlines()))
_MATCHING = (
    "A blank Product, PolType or Gen matches any policy. For each column, the matching row with the most of "
    "those three filled wins."
)
TABLES: dict[str, Layout] = {}
"""Every table by its name, in the order of the guide."""


def _column(row: dict[str, str]) -> Column:
    meaning = row["meaning"].format(products=product_names(int(row["format"])), types=listed([*TYPES, UNCHARGED], "or"))
    also, rare_blanks, tags = tuple(row["also"].split()), float(row["rare_blanks"] or 0.1), row["tags"].split()
    return Column(
        row["name"], int(row["format"]), row["kind"], row["blank"], also, rare_blanks, frozenset(tags), meaning
    )


def _table(name: str, purposes: dict[int, str], **more: Any) -> Layout:
    TABLES[name] = Layout(name, purposes, [_column(row) for row in _ROWS if row["table"] == name], **more)
    return TABLES[name]


MAPPING = _table(
    "Mapping",
    {
        2: "Optional. How to read an extract. Without a Code, a row renames a column, or works it out, as "
        "TERM_MTHS / 12 does. With a Code, it sets a column of ours wherever the source has that code. Without a "
        "Source, it sets that column for every row."
    },
)
POLICY_DATA = _table(
    "PolicyData",
    {1: "One row for each policy or model point.", 2: "Dates may stand in for IssueAge, Duration and PolicyTerm."},
    row_noun="policy",
)
PRICING = _table(
    "ProductSpecTable", {1: f"The pricing basis: it fixes premiums, reserves and cash values. {_MATCHING}"}
)
ASSUMPTIONS = _table(
    "AssumptionTable",
    {
        1: f"The best-estimate basis. {_MATCHING}",
        2: "MortImprove may also name a scale of improvement, by age or by age and calendar year.",
    },
)
BY_DURATION = _table(
    "AsmpByDuration", {1: "Optional. Rates by policy year, in columns that you name and AssumptionTable refers to."}
)
MORTALITY = _table(
    "MortalityTables",
    {
        1: "Yearly rates of death or disability, with ages down the first column. A mortality table ends at its "
        "first rate of 1, or its last filled age. Disability incidence is 0 past the end of its table."
    },
)
SCENARIOS = _table("Scenarios", {1: "Risk-free interest rates."})
CONST_PARAMS = _table(
    "ConstParams",
    {
        1: "Optional. A name and its value in each row.",
        2: "Format 2 turns on dates, months, changing benefits, Mapping, a treaty, Assets and tiers.",
        3: "Format 3 adds unit-linked and with-profit policies, their funds, overheads and the volatility adjustment.",
    },
    has_headers=False,
)
WAIVER_COSTS = _table(
    "PremiumWaiverCost",
    {
        1: "Optional. A bound and a cost in each row. The cost, a share of the premium, is that of the first row "
        "whose bound is blank or above the premium term."
    },
    has_headers=False,
)
ASSET_FLOWS = _table(
    "AssetCashFlows",
    {1: "Optional. Fixed cash flows of the assets, such as bonds. Their value moves with interest rates."},
)
ASSETS = _table(
    "Assets", {2: "Optional. One row for each holding, here or in a file for --assets."}, row_noun="holding"
)
FUNDS = _table("Funds", {3: "One row for each with-profit fund. A unit-linked fund needs none."})
OVERHEADS = _table("Overheads", {3: "Optional. The firm's expenses that do not shrink with the book."})
PATHS = _table("Paths", {3: "Optional. A file for --paths: one row for each risk-neutral path and year."})
ACTUALS = _table(
    "Actuals", {3: "Optional. The ledger's cash since the last valuation. Only an analysis of change reads it."}
)

KEYS = ("Product", "PolType", "Gen")
"""The columns of PolicyData that both basis tables have too, to say which policies a row is for."""
CONSTANTS = {name: column for name, column in CONST_PARAMS.columns().items() if "setting" not in column.tags}
"""The amounts and rates of ConstParams, which a cell reads with ``Inputs.constant``."""
DATES = tuple(name for name, column in POLICY_DATA.columns().items() if column.kind == "date")
TREATY, BOND_TERMS = ASSUMPTIONS.tagged("treaty"), ASSETS.tagged("bond")
TIERS, OF_BASES = CONST_PARAMS.tagged("tier"), CONST_PARAMS.tagged("basis")


def expected_columns(format: int) -> dict[str, list[str] | None]:
    """Each table that a workbook may hold, with the columns that must not lie outside its range, if it has headers."""
    found = {
        name: list(table.columns(format)) if table.has_headers else None
        for name, table in TABLES.items()
        if min(table.purposes) <= format
    }
    found |= {table.name: [*KEYS, *table.columns(format)] for table in (PRICING, ASSUMPTIONS)}
    return found | {"LifeCorr": [], "LargePolDiscount": [], "LifeShocks": None}
