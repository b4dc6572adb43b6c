"""Deaths or exposures by year and age: a text file of the Human Mortality Database, CSV or Excel."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tradlife.errors import InputError
from tradlife.inputs.bounds import AGE, AMOUNT
from tradlife.inputs.data.population_layouts import KEYS, long_grid
from tradlife.tabular import names
from tradlife.tabular.files import PathLike, Source, read_file
from tradlife.tabular.findings import Findings
from tradlife.tabular.table import Bounds, Floats, Mask, Table, is_blank

_SEXES = {
    "Female": ("F", "Females", "Women"),
    "Male": ("M", "Males", "Men"),
    "Total": ("T", "Both", "Both sexes", "All", "Persons"),
}
_PLACES = ("country", "area", "region", "state", "geo", "popname")
_MISSING = (".", "..", ":", "NA")
_OPEN_AGE = re.compile(r"(?i)(\d+) *(?:years? *)?(?:\+|plus|(?:and|or|&) +(?:over|older|more|above))|(?:>=|≥) *(\d+)")
_AGE_GROUP = re.compile(r"\d+ *(?:-|\u2013|to) *\d+")
_OTHER_CONTENTS = {
    r"\brates?\b|\b[mq]x\b|\bprobabilit": "death rates",
    r"\blife (?:tables?|expectanc)": "a life table",
    r"\bcohort\b": "figures by year of birth (cohort)",
    r"\blexis\b": "Lexis triangles",
    r"\bpopulation size\b|\b(?:1 jan|january 1|1st jan|31 dec)\w*\b.*\bpopulation|\bpopulation\b.*\b1(?:st)? jan": (
        "the population on one day"
    ),
}
"""What a title or a header says when a file holds neither deaths nor exposures by calendar year."""


@dataclass(frozen=True, eq=False)
class Population:
    """The deaths or the exposures that one file holds."""

    counts: pd.DataFrame
    """The counts, in a row for each age and a column for each year, with NaN where the file has no value."""
    open_ages: dict[int, int]
    """By year, the age of a last row such as 90+, which holds all the older ages too."""
    place: str | None
    sex: str | None
    """The country and the sex that the counts are for, where the file says."""
    source: Source


def read_population(path: PathLike, sex: str, what: str, notices: list[str]) -> Population:
    """Read a file's counts for one sex. ``what`` says which it should hold: "deaths" or "exposures"."""
    findings, (content, source) = Findings(notices=notices), read_file(path)
    grid = long_grid(content, source.name, findings, what.title())
    titles = [row for _, row in grid.rows[: grid.header_position(KEYS)]]
    title = " ".join(str(cell).strip() for row in titles for cell in row if not is_blank(cell))
    _check_content(title, "title", what, source.name, notices)
    table = grid.table([*KEYS, *_SEXES, "Sex"])
    others = table.recognise(KEYS, [*_SEXES, "Sex"], synonyms={"Sex": ("Gender",), **_SEXES})
    if not len(table):
        table.problem("it has no rows")
    findings.raise_problems()
    place = _place(table, title)
    table, columns, found_sex = _of_sex(
        table, [n for n in others or [] if names.fold(n) not in _PLACES], sex.title(), what
    )
    table = _on_new_territory(table)
    ages, is_open = _ages(table)
    keys = pd.DataFrame({"age": ages, "year": table.numbers("Year", Bounds(1, 9999, whole=True))})
    parts = keys.assign(sex=table.choices("Sex", _SEXES).codes, value=sum(_counts(table, name) for name in columns))
    repeated = (parts.duplicated(["age", "year", "sex"]) & keys.notna().all(axis="columns")).to_numpy()
    table.report(repeated, lambda i: f"age {ages[i]:.0f} in {keys['year'][i]:.0f} is already in an earlier row")
    findings.raise_problems()
    parts = parts.astype({"age": np.intp, "year": np.intp})
    counts = parts.groupby(["age", "year"])["value"].sum(min_count=parts["sex"].nunique()).unstack("year")
    open_ages = dict(zip(parts["year"][is_open].tolist(), parts["age"][is_open].tolist(), strict=True))
    return Population(counts, open_ages, place, found_sex, source)


def _check_content(text: str, part: str, what: str, name: str, notices: list[str]) -> None:
    """Refuse a file whose title, or the header of whose values, says that it holds something else."""
    words = re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", text).lower()
    for pattern, content in _OTHER_CONTENTS.items():
        if re.search(pattern, words):
            raise InputError(f"{name}: its {part} says that it holds {content}; give {what} by calendar year and age")
    if what[:-1] not in words and re.search("exposure|population" if what == "deaths" else "death", words):
        raise InputError(f"{name}: its {part} says that it is not {what}; give deaths first, then exposures")
    if what[:-1] not in words and "population" in words:
        notices.append(f"{name}: the population is taken as the exposure, which holds only for a mid-year one")


def _place(table: Table, title: str) -> str | None:
    """The country or region of a file, from a column or from a title such as ``France, Deaths (period 1x1)``."""
    for column in (name for name in table.columns if names.fold(name) in _PLACES):
        if len(places := table.labels(column).categories) > 1:
            raise InputError(f"{table.where}: its column {column} has {names.listed(places[:5])}; keep the rows of one")
        return str(places[0]) if len(places) else None
    named = re.match(r"(?i)(.+?),? +(?:deaths|exposure to risk|exposures?) *\(period", title)
    return named[1] if named else None


def _of_sex(table: Table, others: list[str], sex: str, what: str) -> tuple[Table, list[str], str | None]:
    """The rows and the columns that add up to the counts of a sex, and the sex that they turn out to be of."""
    if present := [name for name in _SEXES if name in table.columns]:
        return table, *_parts(table, present, sex)
    named = [name for name in others if names.fold(name).startswith(what[:-1])] or others
    if len(named) != 1:
        raise InputError(
            f"{table.where}: it needs a column {sex} or {what.title()}; it has {names.listed(table.columns)}"
        )
    _check_content(named[0], f"column {named[0]}", what, table.where, table.findings.notices)
    if "Sex" not in table.columns:
        return table, named, None
    table.require("Sex")
    sexes = table.choices("Sex", _SEXES)
    table.findings.raise_problems()
    wanted, found = _parts(table, list(sexes.categories), sex)
    return table.rows(np.asarray(sexes.isin(wanted))), named, found


def _parts(table: Table, present: list[str], sex: str) -> tuple[list[str], str]:
    if sex in present:
        return [sex], sex.lower()
    if sex != "Total":
        raise InputError(f"{table.where}: it has nothing for {sex}, only for {names.listed(present)}")
    if len(present) == 1:
        table.notice(f"it has {present[0]} only, so that is what is fitted")
    return present, "total" if len(present) > 1 else present[0].lower()


def _on_new_territory(table: Table) -> Table:
    """Keep the later rows of a year in which the borders moved: a file has 1990- before that, and 1990+ after."""
    table.require("Year")
    typed = table.columns["Year"].map(lambda year: str(year).strip())
    marked = typed.str.fullmatch(r"\d{4}[+-]")
    years = table.columns["Year"].where(~marked, typed.str[:4])
    before = marked & typed.str.endswith("-") & typed.str[:4].isin(typed[~typed.str.endswith("-")].str[:4])
    for year in years[before].unique():
        table.notice(f"{year}- is left out: {year} is taken as it was after the change of territory")
    return table.with_cells("Year", years).rows(~before.to_numpy(dtype=bool))


def _ages(table: Table) -> tuple[Floats, Mask]:
    """Each row's age, and whether that starts an open group."""
    table.require("Age")
    cells = table.columns["Age"]
    if grouped := next((age for age in cells if _AGE_GROUP.fullmatch(str(age).strip())), None):
        raise InputError(f"{table.where}: it has age groups such as {grouped}; the fit needs single ages")

    def start(age: Any) -> Any:
        return (found := _OPEN_AGE.fullmatch(str(age).strip())) and (found[1] or found[2])

    starts = cells.map(start)
    return table.with_cells("Age", cells.where(starts.isna(), starts)).numbers("Age", AGE), starts.notna().to_numpy()


def _counts(table: Table, column: str) -> Floats:
    table.require(column)
    is_missing = table.columns[column].map(lambda cell: str(cell).strip() in _MISSING).to_numpy(dtype=bool)
    return table.with_cells(column, table.columns[column].where(~is_missing)).numbers(column, AMOUNT, math.nan)
