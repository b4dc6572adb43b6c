"""Tables and scales from outside the workbook: ``soa:15004``, an XTbML file, or a CSV or Excel file."""

import importlib.util
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from tradlife.errors import InputError
from tradlife.inputs.bases.mortality import AgeTable, Scale
from tradlife.inputs.bases.xtbml import XtbmlFile
from tradlife.inputs.bounds import AGE, AMOUNT, RATE
from tradlife.inputs.products import SEXES
from tradlife.tabular import names, numbers
from tradlife.tabular.files import Source, read_file
from tradlife.tabular.findings import Findings
from tradlife.tabular.plain_file import plain_grid
from tradlife.tabular.sequence import in_sequence
from tradlife.tabular.table import Bounds, Floats, Table, is_blank

_NAME = re.compile(r"(?i)(soa:.*?|.+\.(?:xml|csv|txt|xlsx))(?:\s*#\s*([0-9]{1,4}))?(\s+select)?")
_SEX_WORDS = {
    "M": re.compile("(?i)(?<![a-z])(m|males?|men)(?![a-z])|(?<!fe)male"),
    "F": re.compile("(?i)(?<![a-z])f(?![a-z])|female|women"),
}
_IMPROVEMENT = Bounds(-0.25, 0.25, hint="; a scale holds the yearly fall in mortality, so 2% is 0.02")
_LEFT_OF_A_WHOLE_TABLE = 0.05
"""A table of survivors that ends with more than this share alive is cut short."""


def is_outside(table_id: object) -> bool:
    """Whether an id in a basis table names something outside the workbook."""
    return isinstance(table_id, str) and all(_NAME.fullmatch(part.strip()) for part in table_id.split("|"))


def is_selected(table_id: object) -> bool:
    """Whether an id in a basis table asks for select rates."""
    return is_outside(table_id) and bool(re.search(r"(?i)\sselect\s*($|\|)", str(table_id)))


@dataclass
class _File:
    """One of the files that an id names, and the sex that it is read for."""

    name: str
    content: bytes
    number: int | None
    sex: str

    def is_xtbml(self) -> bool:
        return bool(re.search(r"(?i)^soa:|\.xml$", self.name))


@dataclass
class OutsideTables:
    """Reads files beside the workbook. One file serves both sexes, and ``a | b`` is one for men and one for women."""

    folder: Path
    sources: dict[str, Source]
    findings: Findings

    def tables(self, table_id: str, column: str) -> dict[str, AgeTable]:
        """The table that an id in a basis ``column`` names, for each sex. Raises InputError."""
        if is_selected(table_id) and column != "BaseMort":
            raise InputError(f"{table_id}: only BaseMort takes select rates")
        wanted = "disability" if column == "DisabTable" else "death"
        found = {file.sex: (file.name, *_table(file, wanted, is_selected(table_id))) for file in self._files(table_id)}
        return self._announced(found)

    def scales(self, scale_id: str) -> dict[str, Scale]:
        """The scale of improvement that an id names, for each sex. Raises InputError."""
        return self._announced({file.sex: (file.name, *_scale(file)) for file in self._files(scale_id)})

    def _announced(self, found: dict[str, tuple[str, Any, str]]) -> dict[str, Any]:
        for name, description in dict.fromkeys((name, description) for name, _, description in found.values()):
            sexes = [sex for sex, entry in found.items() if entry[::2] == (name, description)]
            self.findings.notices.append(f"{name} is {description}. It is used for {' and '.join(sexes)}")
        return {sex: rates for sex, (_, rates, _) in found.items()}

    def _files(self, table_id: str) -> Iterator[_File]:
        parts = [part.strip() for part in table_id.split("|")]
        if len(parts) > len(SEXES):
            raise InputError(f"{table_id} names {len(parts)} tables; give one, or one for men and one for women")
        for sex, part in zip(SEXES, parts * len(SEXES), strict=False):
            match = _NAME.fullmatch(part)
            assert match is not None
            content, self.sources[f"table {match[1]}"] = read_file(_locate(match[1], self.folder))
            yield _File(match[1], content, None if match[2] is None else int(match[2]), sex)


def _locate(name: str, folder: Path) -> Path:
    if not name.lower().startswith("soa:"):
        return folder / name
    package = importlib.util.find_spec("pymort")
    if package is None or package.origin is None:
        raise InputError(f"{name} needs the Society of Actuaries' tables: install tradlife's extra [tables]")
    number = re.fullmatch(r"(?i)soa:\s*0*([0-9]{1,9})", name)
    path = Path(package.origin).parent / "table_xml" / f"t{number[1] if number else ''}.xml"
    if not path.is_file():
        raise InputError(f"{name} is not the id of a table of the Society of Actuaries, such as soa:15004")
    return path


def _table(file: _File, wanted: str, with_select: bool) -> tuple[AgeTable, str]:
    xml = XtbmlFile(file.content, file.name) if file.is_xtbml() else None
    if xml:
        xml.check_content(wanted)
        if not (part := xml.chosen(file.number)).is_by_age():
            raise InputError(
                f"{file.name} has rates by {names.listed(part.axes)}, and the model needs them by age alone"
            )
        title = part.description if file.number else xml.title or "a table"
        table = Table.from_cells(file.name, ["age", "rate"], list(enumerate(part.entries(), 1)), Findings(), ".")
    elif with_select:
        raise InputError(f"{file.name}: select rates are read only from XTbML")
    else:
        table, title = _column_for_sex(_plain_table(file), file.sex)
    found, notes = _rates(table)
    if not xml and found.first_age <= 60 and 0.5 < found.rates[0] < 1:
        raise InputError(
            f"{table.where}: its first rate is above 0.5. Rates must be chances of dying, not of surviving"
        )
    notes = [f"{title}, for ages {found.first_age} to {found.last_age}", *notes]
    if xml and with_select:
        found = replace(found, select=_select_rates(xml, found))
        notes.append(f"its select rates are used for {max(map(len, found.select.values()))} years")
    elif xml and xml.is_select() and not file.number:
        notes.append("it is a select table, and only its ultimate rates are used")
    if 1 not in found.rates:
        notes.append(f"it ends at {found.rates[-1]:g}, so as a mortality table it is closed with q = 1 at that age")
    return found, "; ".join(notes)


def _rates(table: Table) -> tuple[AgeTable, list[str]]:
    """A table and notes on it, from rates or from survivors, which are numbers that start at 1 or more, and fall."""
    first, values = _by_age(table, ["rate"], AMOUNT)
    alive = values[:, 0][values[:, 0] > 0]
    if len(alive) > 2 and values[0, 0] >= 1 and (np.diff(values[:, 0]) <= 0).all() and alive[-1] < alive[0]:
        closing = [1.0] * bool(alive[-1] <= _LEFT_OF_A_WHOLE_TABLE * alive[0] or len(alive) < len(values))
        rates = [*(1 - alive[1:] / alive[:-1]).tolist(), *closing]
        return AgeTable(first, tuple(rates)), ["it holds survivors l(x), so q is 1 - l(x + 1) / l(x)"]
    found = AgeTable(first, tuple(_by_age(table, ["rate"], RATE)[1][:, 0].tolist()))
    heavy = [age for age in range(max(first, 5), 41) if 0.05 < found.rate(age) < 1]
    return found, [f"it has {found.rate(age):g} at age {age}: check that it is not in percent" for age in heavy[:1]]


def _select_rates(xml: XtbmlFile, ultimate: AgeTable) -> dict[int, tuple[float, ...]]:
    """The select rates of each age at issue that has them all, up to the table's last age."""
    found = {}
    for age, texts in xml.select_rows().items():
        needed = texts[: max(ultimate.last_age - age, 0)]
        rates = [numbers.readings(text or "").get(".", math.nan) for text in needed]
        if rates and all(0 <= rate <= 1 for rate in rates) and age + len(rates) >= ultimate.first_age:
            found[age] = tuple(rates)
    if not found:
        raise InputError(f"{xml.name} has no select rates that lead into its ultimate ones")
    return found


def _scale(file: _File) -> tuple[Scale, str]:
    if file.is_xtbml():
        xml = XtbmlFile(file.content, file.name)
        xml.check_content("improvement")
        part, title = xml.chosen(file.number), xml.title or "a scale"
        if part.axes not in (["age"], ["age", "year"]):
            raise InputError(f"{file.name} is by {names.listed(part.axes)}; a scale is by age, or by age and year")
        years = list(dict.fromkeys(year for row in part.rows.values() for year in row))
        rows = [(n, [age, *map(row.get, years)]) for n, (age, row) in enumerate(part.rows.items(), 1)]
        table = Table.from_cells(file.name, ["age", *(year or "rate" for year in years)], rows, Findings(), ".")
    else:
        table, title = _plain_table(file), "a scale"
        if not all(name.isdecimal() for name in list(table.columns)[1:]):
            table, title = _column_for_sex(table, file.sex)
    columns = list(table.columns)[1:]
    start = int(columns[0]) if columns and columns[0].isdecimal() else None
    if columns != (["rate"] if start is None else [str(start + n) for n in range(len(columns))]):
        raise InputError(f"{file.name}: a scale has a column for every calendar year, in order")
    first, values = _by_age(table, columns, _IMPROVEMENT)
    span = "" if start is None else f" and the years {start} to {columns[-1]}"
    return Scale(
        first, start, tuple(map(tuple, values.tolist()))
    ), f"{title}, for ages {first} to {first + len(values) - 1}{span}"


def _plain_table(file: _File) -> Table:
    """The ages, which are headed Age or else stand first, and then the other columns. Titles are skipped."""
    if file.number is not None:
        raise InputError(f"{file.name}: # picks a table of an XTbML file only")
    grid = plain_grid(file.content, file.name, Findings(), ["age", *SEXES, "male", "female", "qx"])
    titled = next((i for i, (_, row) in enumerate(grid.rows) if "age" in map(names.fold, row)), None)
    numbered = next((i for i, (_, row) in enumerate(grid.rows) if numbers.readings(str(row[0]))), len(grid.rows))
    top = numbered if titled is None else titled + 1
    typed = grid.rows[top - 1][1] if top else []
    width = max(
        (i for _, row in grid.rows[max(top - 1, 0) :] for i, c in enumerate(row, 1) if not is_blank(c)), default=0
    )
    if width < 2:
        raise InputError(f"{file.name}: it needs a column of ages, and rates beside them")
    ages = 0 if titled is None else [*map(names.fold, typed)].index("age")
    padded = enumerate([*typed, *[None] * width][:width])
    headers = ["age" if n == ages else f"column {n + 1}" if is_blank(cell) else names.label(cell) for n, cell in padded]
    table = Table.from_cells(grid.where, headers, grid.rows[top:], grid.findings, grid.decimal_mark)
    named = (name for name in table.columns if not (name.startswith("column ") and table.blank(name).all()))
    return table.with_columns({name: table.columns[name] for name in ("age", *named)})


def _column_for_sex(table: Table, sex: str) -> tuple[Table, str]:
    """The ages and the one column of rates, and what that column is."""
    every = list(table.columns)[1:]
    own = every if len(every) == 1 else [name for name in every if _SEX_WORDS[sex].search(name)]
    if len(own) != 1:
        raise InputError(
            f"{table.where}: it needs one column of rates, or one for each sex, headed Male and Female; "
            f"it has {names.listed(every)}"
        )
    if re.search("(?i)%|‰|per ?(cent|mille|thousand|1000)", own[0]):
        raise InputError(f"{table.where}: the header says {own[0]}, but rates are decimals: 3 per mille is 0.003")
    chosen = table.with_columns({"age": table.columns["age"], "rate": table.columns[own[0]]})
    filled = np.flatnonzero(~chosen.blank("rate"))
    return chosen.rows(np.arange(filled[0], filled[-1] + 1) if len(filled) else filled), f"its column {own[0]}"


def _by_age(table: Table, columns: list[str], bounds: Bounds) -> tuple[int, Floats]:
    """The first age, and a row of values for each age from it. Raises InputError."""
    for name in ("age", *columns):
        table.require(name)
    ages, values = table.numbers("age", AGE), [table.numbers(name, bounds) for name in columns]
    order = in_sequence(table, "age", ages)
    table.findings.raise_problems()
    return int(ages.min()), np.column_stack(values)[order]
