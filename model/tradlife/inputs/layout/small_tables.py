"""The tables that have only a few columns: rates by year or by age, the assets' cash flows, and Mapping."""

from tradlife.inputs.bounds import SIGNED_AMOUNT, SIGNED_RATE, YEARS
from tradlife.inputs.layout.column import REQUIRED, Column, Layout
from tradlife.inputs.layout.values import as_typed
from tradlife.inputs.products import SEXES
from tradlife.tabular.names import label

BY_DURATION = Layout(
    "AsmpByDuration",
    {1: "Optional. Rates by policy year, in columns that you name and AssumptionTable refers to."},
    [Column("Year", YEARS, "The policy year, from 0. The last row continues.", REQUIRED)],
)
MORTALITY = Layout(
    "MortalityTables",
    {
        1: "Yearly rates of death or disability, with ages down the first column. A mortality table ends at its "
        "first rate of 1, or its last filled age. Disability incidence is 0 past the end of its table."
    },
    [
        Column("TableID", label, "Row 1: the table's id, a number or a name.", "the one to its left"),
        Column("Sex", SEXES, "Row 2: M or F.", REQUIRED),
    ],
)
SCENARIOS = Layout(
    "Scenarios",
    {1: "Risk-free interest rates."},
    [
        Column("ScenID", label, "The scenario's number, for --scenario.", REQUIRED),
        Column("Year", YEARS, "Years from the valuation date, from 0. The last row continues.", REQUIRED),
        Column("IntRate", SIGNED_RATE, "The one-year forward rate from that year to the next.", REQUIRED),
    ],
)
WAIVER_COSTS = Layout(
    "PremiumWaiverCost",
    {
        1: "Optional. A bound and a cost in each row. The cost, a share of the premium, is that of the first row "
        "whose bound is blank or above the premium term."
    },
    has_headers=False,
)
ASSET_FLOWS = Layout(
    "AssetCashFlows",
    {1: "Optional. Fixed cash flows of the assets, such as bonds. Their value moves with interest rates."},
    [
        Column("Year", YEARS, "Years from the valuation date.", REQUIRED),
        Column("CashFlow", SIGNED_AMOUNT, "The amount received.", REQUIRED),
    ],
)
MAPPING = Layout(
    "Mapping",
    {
        2: "Optional. How to read an extract. Without a Code, a row renames a column, or works it out, as "
        "TERM_MTHS / 12 does. With a Code, it sets a column of ours wherever the source has that code. Without a "
        "Source, it sets that column for every row."
    },
    [
        Column(
            "Source",
            as_typed,
            "A column of the extract, or arithmetic on some.",
            "every row",
            also=("SourceColumn", "From"),
        ),
        Column(
            "Code",
            as_typed,
            "A value in the source, with any wildcards ? and *. (blank) stands for an empty cell.",
            "the whole column",
            also=("SourceCode", "SourceValue"),
        ),
        Column("Column", as_typed, "A column of PolicyData or Assets, or your own.", REQUIRED, also=("Target", "To")),
        Column("Value", as_typed, "What the column gets, which may be arithmetic on other columns.", "left blank"),
        Column(
            "Table",
            {"PolicyData": ("Policies",), "Assets": ("Holdings",)},
            "PolicyData or Assets: which of the two the row is for.",
            "told from Source and Column",
        ),
    ],
)
