"""Make the README's picture of a cell, its trace and its Excel formula: python scripts/make_picture.py [FILE]

The formula, the trace and the workbook come from tradlife itself, on the first sample. LibreOffice recalculates the
workbook and draws its sheet, so soffice and pdftoppm must be installed.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import openpyxl
from matplotlib import font_manager
from openpyxl.styles import Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties
from PIL import Image, ImageDraw, ImageFont, ImageOps

import tradlife

POLICY, SPACE, CELL, SHEET = "T-0001", "PV", "pv_net_cf", "Projection"
HEADER_ROW, FIRST_ROW, LAST_ROW = 4, 6, 12
NAVY, INK, GREY, PANEL, EDGE = "#1F3864", "#1F2328", "#656D76", "#F6F8FA", "#D0D7DE"
WIDTH, HEIGHT, MARGIN, LINE = 1800, 1020, 24, 35
"""In pixels. The picture is meant to be shown at half of this size."""


class Term(NamedTuple):
    """A value that has one colour in all three parts: its cell, at t and that many steps later."""

    cell: str
    later: int
    colour: str


RESULT = Term(CELL, 0, "#1A7F37")
TERMS = (RESULT, Term("net_cf", 0, "#0969DA"), Term("net_cf_beg", 0, "#CF222E"), Term(CELL, 1, "#8250DF"))
RATE = Term("disc_rate", 0, "#9A6700")
"""The one term that is on another sheet."""


def output(*command: object) -> str:
    """What a command prints."""
    return subprocess.run([str(part) for part in command], check=True, capture_output=True, text=True).stdout


def drawn_sheet(workbook: Path) -> tuple[Image.Image, str, dict[str, str]]:
    """The terms' columns as LibreOffice draws them, the result's address and formula, and colours by address."""
    book = openpyxl.load_workbook(workbook)  # saving it drops the stored values, so all are worked out afresh
    sheet, folder = book[SHEET], workbook.parent
    letters = {cell.value: get_column_letter(number) for number, cell in enumerate(sheet[HEADER_ROW], 1)}
    addresses = {term: f"{letters[term.cell]}{FIRST_ROW + term.later}" for term in TERMS}
    for term in reversed(TERMS):
        side = Side("medium", color=term.colour[1:])
        sheet[addresses[term]].border = Border(side, side, side, side)
        sheet[addresses[term]].font = Font(sheet[addresses[term]].font.name, 11, bold=True, color=term.colour[1:])
    sheet.row_dimensions[HEADER_ROW + 1].height = 46
    sheet.column_dimensions.clear()
    for name, letter in letters.items():
        sheet.column_dimensions[letter].width = 4 if name == "t" else 16
        sheet.column_dimensions[letter].hidden = name not in ("t", *(term.cell for term in TERMS))
    for other in book:
        other.sheet_state = "visible" if other is sheet else "hidden"
    book.active = book.index(sheet)
    sheet.print_area = f"A{HEADER_ROW}:{letters[CELL]}{LAST_ROW}"
    sheet.print_options.headings = sheet.print_options.gridLines = True
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=False)
    sheet.HeaderFooter = type(sheet.HeaderFooter)()
    book.save(folder / "sheet.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    output("soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", folder, folder / "sheet.xlsx")
    output("pdftoppm", "-png", "-r", 300, "-singlefile", folder / "sheet.pdf", folder / "sheet")
    with Image.open(folder / "sheet.png") as page:
        drawn = page.crop(ImageOps.invert(page).getbbox())
    formula = sheet[addresses[RESULT]].value
    colours = {address: term.colour for term, address in addresses.items()}
    colours |= dict.fromkeys(re.findall(r"\w+!\w+", formula), RATE.colour)
    return drawn, f"{addresses[RESULT]}  {formula}", colours


def font(family: str, size: int, weight: str = "normal") -> ImageFont.FreeTypeFont:
    """One of the fonts that come with Matplotlib."""
    return ImageFont.truetype(font_manager.findfont(font_manager.FontProperties(family=family, weight=weight)), size)


def write(draw: ImageDraw.ImageDraw, x: float, y: int, text: str, colours: dict[str, str], size: int = 27) -> None:
    """Write lines of code, with some pieces of them bold and in colour. A docstring is grey."""
    pieces = re.compile(rf"(?<!\w)({'|'.join(map(re.escape, colours))})")
    for number, line in enumerate(text.splitlines()):
        left, plain = x, GREY if '"""' in line else INK
        for piece in pieces.split(line):
            face = font("DejaVu Sans Mono", size, "bold" if piece in colours else "normal")
            draw.text((left, y + number * LINE), piece, colours.get(piece, plain), face)
            left += draw.textlength(piece, face)


def panel(draw: ImageDraw.ImageDraw, box: tuple[int, int, int, int], title: str, note: str) -> tuple[int, int]:
    """Draw a panel under its title, and give the corner at which its content starts."""
    left, top, right, bottom = box
    heading = font("DejaVu Sans", 32, "bold")
    draw.text((left, top + 34), title, NAVY, heading, anchor="ls")
    draw.text((left + draw.textlength(title, heading) + 18, top + 34), note, GREY, font("DejaVu Sans", 25), anchor="ls")
    draw.rounded_rectangle((left, top + 52, right, bottom), 12, PANEL, EDGE, 2)
    return left + 24, top + 72


def make(target: Path, folder: Path) -> None:
    """Write the picture. ``folder`` is for the workbook."""
    model = tradlife.open_model()
    source = model.spaces[SPACE].cells[CELL].formula.source
    trace = output(sys.executable, "-m", "tradlife", "trace", "--policy", POLICY, f"{CELL}(0)", "--depth", 2)
    sheet, formula, by_address = drawn_sheet(tradlife.export(model, POLICY, folder / "review.xlsx"))
    terms = (*TERMS, RATE)
    in_source = {f"{each.cell}({'t + 1' if each.later else 't'})": each.colour for each in terms}
    in_trace = {
        found[0]: each.colour for each in terms if (found := re.search(rf"\b{each.cell}\({each.later}\) = \S+", trace))
    }

    picture = Image.new("RGB", (WIDTH, HEIGHT), "white")
    draw, right, bottom, split = ImageDraw.Draw(picture), WIDTH - MARGIN, HEIGHT - MARGIN, 780
    corner = panel(draw, (MARGIN, 16, right, 318), "1  A cell", "is a formula that you can read and edit")
    write(draw, *corner, source, in_source | {CELL + "(t: int)": RESULT.colour})
    corner = panel(draw, (MARGIN, 340, split, bottom), "2  Its trace", f"for the sample policy {POLICY}")
    write(draw, *corner, trace.partition("\n\n")[0], in_trace)
    x, y = panel(draw, (split + 30, 340, right, bottom), "3  Its Excel formula", "in the exported workbook")
    draw.rectangle((x, y + 4, right - 24, y + 66), "white", EDGE, 2)
    write(draw, x + 16, y + 18, formula, by_address, 30)
    picture.paste(ImageOps.contain(sheet, (right - 24 - x, bottom - y - 146), Image.Resampling.LANCZOS), (x, y + 90))
    note = f"The sheet {SHEET}, as LibreOffice works it out. The colours are added."
    draw.text((x, bottom - 22), note, GREY, font("DejaVu Sans", 23), anchor="ls")
    picture.save(target, optimize=True)


if __name__ == "__main__":
    default = Path(__file__).resolve().parents[1] / "docs" / "images" / "cell_trace_excel.png"
    with tempfile.TemporaryDirectory() as scratch:
        make(Path(sys.argv[1]) if len(sys.argv) > 1 else default, Path(scratch))
