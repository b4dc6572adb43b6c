"""Cuts a finished workbook down to some of its sheets, with values in place of formulas.

It edits the XML that XlsxWriter wrote, and so is for no other workbooks. Nothing is worked out or laid out again,
so the extract cannot differ from the workbook in a figure or in its look.
"""

import io
import re
import zipfile
from collections.abc import Callable
from html import unescape

_BOOK, _STRINGS = "xl/workbook.xml", "xl/sharedStrings.xml"
_SHEET = re.compile(r'<sheet name="([^"]*)" sheetId="(\d+)"[^>]*/>')
_FORMULA = re.compile(r"<f[ >].*?</f>", re.DOTALL)
_STRING = re.compile(r"<si>.*?</si>", re.DOTALL)
_STRING_NUMBER = re.compile(r'(?<= t="s"><v>)\d+')
_PRINT_NAME = re.compile(r'<definedName name="(_xlnm[^"]*)" localSheetId="(\d+)">(.*?)</definedName>')


def extract_bytes(workbook: bytes, is_kept: Callable[[str], bool]) -> bytes:
    """The sheets whose names pass ``is_kept``. The first must be one, as must all that have charts or their data."""
    with zipfile.ZipFile(io.BytesIO(workbook)) as source:
        sheets = _SHEET.findall(source.read(_BOOK).decode())
        kept = [int(number) for name, number in sheets if is_kept(unescape(name))]
        dropped = [f"worksheets/sheet{number}.xml" for _, number in sheets if int(number) not in kept]
        parts = {name: source.read(name) for name in source.namelist() if name.removeprefix("xl/") not in dropped}

    def edit(name: str, change: Callable[[str], str]) -> None:
        parts[name] = change(parts[name].decode()).encode()

    strings: dict[int, int] = {}
    """By its number in the workbook, the number in the extract of each text that is still used."""

    def as_values(sheet: str) -> str:
        return _STRING_NUMBER.sub(lambda n: str(strings.setdefault(int(n[0]), len(strings))), _FORMULA.sub("", sheet))

    for number in kept:
        edit(f"xl/worksheets/sheet{number}.xml", as_values)
    edit(_STRINGS, lambda text: _with_strings(text, list(strings)))
    edit(_BOOK, lambda text: _with_sheets(text, kept))
    for index in ("[Content_Types].xml", "xl/_rels/workbook.xml.rels"):
        edit(
            index, lambda text: re.sub("<[^>]*>", lambda tag: "" if any(n in tag[0] for n in dropped) else tag[0], text)
        )
    edit("docProps/app.xml", lambda text: re.sub("<HeadingPairs>.*</TitlesOfParts>", "", text))
    return _zipped(parts)


def _with_strings(table: str, used: list[int]) -> str:
    """The table of texts with only those that are used, so that the extract holds nothing of the other sheets."""
    strings = _STRING.findall(table)
    start = re.sub(r' (count|uniqueCount)="\d+"', "", table.partition("<si>")[0])
    return f"{start}{''.join(strings[number] for number in used)}</sst>"


def _with_sheets(book: str, kept: list[int]) -> str:
    """The list of the sheets with those numbers, which count from 1. Only their print settings stay as names."""
    names = "".join(
        f'<definedName name="{name}" localSheetId="{kept.index(int(place) + 1)}">{cells}</definedName>'
        for name, place, cells in _PRINT_NAME.findall(book)
        if int(place) + 1 in kept
    )
    book = re.sub("<definedNames>.*</definedNames>", lambda _: names and f"<definedNames>{names}</definedNames>", book)
    return _SHEET.sub(lambda sheet: sheet[0] if int(sheet[2]) in kept else "", book)


def _zipped(parts: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as target:
        for name, content in parts.items():
            target.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)  # undated: equal runs, equal files
    return buffer.getvalue()
