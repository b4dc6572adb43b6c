"""A projected mortality table, as a sheet to copy into an input workbook."""

from tradlife.outputs.excel.sheets import GENERAL, HEADER_ROW, RATE, Workbook
from tradlife.studies.calibration.shocks import Calibration


def table_bytes(result: Calibration) -> bytes:
    """A sheet MortalityTables. A fit to both sexes together fills a column for each."""
    sexes = {"male": "M", "female": "F"}.get(result.choices.sex, "MF")
    note = f"Ages past {result.model.a.index[-1]} are extrapolated. "
    note += f"For later years, set MortImprove to {result.improvement:.4f}."
    workbook = Workbook("Projected mortality")
    sheet = workbook.sheet("MortalityTables", f"Lee-Carter mortality for {result.table_year}", note)
    sheet.widths(10, 12, 12)
    sheet.headers(HEADER_ROW, ["TableID", *[f"LC{result.table_year}"] * len(sexes)], figures=range(3))
    sheet.headers(HEADER_ROW + 1, ["Sex", *sexes], figures=range(3))
    sheet.freeze(HEADER_ROW + 2, 1)
    table = result.model.life_table(result.table_year)
    for row, (age, q) in enumerate(zip(table.index.tolist(), table.tolist(), strict=True), HEADER_ROW + 2):
        sheet.value(row, 0, age, "text", GENERAL)
        for column in range(1, len(sexes) + 1):
            sheet.value(row, column, q, "text", RATE)
    return workbook.content()
