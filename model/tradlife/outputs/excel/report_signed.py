"""Which sheets of report.xlsx are signed and which are workings, and the workbook of the signed ones alone."""

from tradlife.outputs.excel.extract import extract_bytes

SIGNED_NAME = "report_to_sign.xlsx"
_SIGNED = (
    *("Cover", "Balance sheet", "SCR", "Charts", "Run-off", "Cash flows"),  # the charts draw on the last two
    *("Paths", "Change", "Sensitivities", "Regimes", "Edits", "Record"),
)
_TEMPLATE_START = "S."


def is_signed(sheet: str) -> bool:
    """Whether the sheet of that name is part of what is signed. All others are workings."""
    return sheet in _SIGNED or sheet.startswith(_TEMPLATE_START)


def signed_bytes(report: bytes) -> bytes:
    """The signed sheets of a report, as values, to print or hand over."""
    return extract_bytes(report, is_signed)
