"""The declaration of every table, column and constant of a workbook.

The readers, the guide on a sample's first sheet, the inputs of a review workbook and a test of the manual all use it.
"""

from tradlife.inputs.layout.assets import ASSETS
from tradlife.inputs.layout.basis_tables import ASSUMPTIONS, KEYS, PRICING
from tradlife.inputs.layout.constants import CONST_PARAMS
from tradlife.inputs.layout.policy_data import POLICY_DATA
from tradlife.inputs.layout.small_tables import ASSET_FLOWS, BY_DURATION, MAPPING, MORTALITY, SCENARIOS, WAIVER_COSTS

__all__ = ["ASSETS", "ASSET_FLOWS", "ASSUMPTIONS", "BY_DURATION", "CONST_PARAMS", "MAPPING", "POLICY_DATA", "PRICING"]
__all__ += ["SCENARIOS", "TABLES", "expected_columns"]

TABLES = {
    table.name: table
    for table in (
        *(MAPPING, POLICY_DATA, PRICING, ASSUMPTIONS, BY_DURATION, MORTALITY, SCENARIOS),
        *(CONST_PARAMS, WAIVER_COSTS, ASSET_FLOWS, ASSETS),
    )
}
"""Every table by its name, in the order of the guide."""


def expected_columns(format: int) -> dict[str, list[str] | None]:
    """Each table that a workbook may hold, with the columns that must not lie outside its range, if it has headers."""
    found = {
        name: list(table.columns(format)) if table.has_headers else None
        for name, table in TABLES.items()
        if min(table.purposes) <= format
    }
    found |= {table.name: [*KEYS, *table.columns(format)] for table in (PRICING, ASSUMPTIONS)}
    return found | {"LifeCorr": [], "LargePolDiscount": [], "LifeShocks": None}
