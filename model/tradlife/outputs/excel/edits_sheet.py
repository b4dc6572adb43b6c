"""The sheet that lists where the model differs from its release."""

from tradlife.models.saved.edits import Difference
from tradlife.outputs.excel.sheets import HEADER_ROW, Workbook, lines_needed

_CODE_WIDTH = 76


def described(found: Difference) -> str:
    """The model in one line, with its hash."""
    where = ": see the sheet Edits" if found.edits else ""
    return f"{found}{where}. SHA-256 {found.sha256 or 'unknown'}"


def write_edits(workbook: Workbook, found: Difference) -> None:
    """Add the sheet Edits, unless the model has none."""
    if not found.edits:
        return
    sheet = workbook.sheet("Edits", f"The model: {found}", f"The SHA-256 of its saved files is {found.sha256}.")
    sheet.widths(32, 15, _CODE_WIDTH, _CODE_WIDTH)
    sheet.headers(HEADER_ROW, ["Name", "Edit", f"In release {found.release}", "In this model"])
    sheet.freeze(HEADER_ROW + 1, 1)
    for row, edit in enumerate(found.edits, HEADER_ROW + 1):
        texts = [member.text if member else "" for member in (edit.before, edit.after)]
        sheet.headers(row, [str(edit.key), f"{edit.kind}, {edit.change}"], style="wrapped")
        for column, text in enumerate(texts, 2):
            sheet.value(row, column, text, "code")
        sheet.cells.set_row(row, min(12 * max(2, *(lines_needed(text, _CODE_WIDTH) for text in texts)) + 10, 409))
