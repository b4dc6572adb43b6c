"""Tables in XTbML, the format of the Society of Actuaries' collection."""

import re
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

from tradlife.errors import InputError

_OTHER_CONTENT = re.compile("(?i)scale|factors|termination|cost|persistency|recovery|remarriage")
_OTHER_TITLE = re.compile("(?i)remarriage|adjustment factors|factoring out")
"""A few tables are filed under mortality though they hold something else."""
_BY_ATTAINED_AGE = {"2360"}
"""AM92, whose layout its published annuities confirm."""


@dataclass
class Part:
    """One table of a file. ``rows`` has, for each value of the first axis, its texts by the second."""

    description: str
    axes: list[str]
    rows: dict[str, dict[str | None, str]]
    only_duration: str | None
    """Where the second axis is a single duration: that one."""

    def is_by_age(self) -> bool:
        """Whether the table has one rate for each age."""
        return self.axes == ["age"] or self.only_duration is not None

    def entries(self) -> list[list[Any]]:
        """Each age, and its rate or rates."""
        return [[age, *values.values()] for age, values in self.rows.items() if values]


class XtbmlFile:
    """A file's tables, and what it says of them."""

    def __init__(self, content: bytes, name: str) -> None:
        try:
            root = ElementTree.fromstring(content)
        except (ElementTree.ParseError, ValueError, LookupError) as error:
            raise InputError(f"{name} is not valid XML ({error})") from None
        self.name = name
        self.title, self.kind, self._identity, provider = (
            root.findtext(f"{{*}}ContentClassification/{{*}}{tag}", "").strip()
            for tag in ("TableName", "ContentType", "TableIdentity", "ProviderName")
        )
        nations = {nation.text for nation in root.findall("{*}Table/{*}MetaData/{*}Nation")}
        self._is_cmi = "United Kingdom" in nations or bool(re.search("Continuous Mortality|CMI", provider))
        self.parts = [_part(element, name) for element in root.findall("{*}Table")]

    def check_content(self, wanted: str) -> None:
        """Refuse a file that says it holds something else than "death", "disability" or "improvement"."""
        says = f"{self.name} is {self.title}, whose content is {self.kind}"
        if wanted == "improvement":
            if self.kind and "scale" not in self.kind.lower():
                raise InputError(f"{says}, not a scale of improvement")
        elif _OTHER_CONTENT.search(self.kind):
            raise InputError(f"{says}, not rates of death or disability")
        elif _OTHER_TITLE.search(self.title):
            raise InputError(f"{self.name} is {self.title}, which by its title is not rates of death or disability")
        elif "incidence" in self.kind.lower() and wanted == "death":
            raise InputError(f"{says}, not rates of death")

    def is_select(self) -> bool:
        """Whether the file has select rates, and then ultimate ones."""
        return len(self.parts) == 2 and self.parts[0].axes == ["age", "duration"] and self.parts[1].is_by_age()

    def chosen(self, number: int | None) -> Part:
        """The table with that number, from 1. Without one, the only table by age, or else the only table."""
        by_age = self.parts[1:] if self.is_select() else [part for part in self.parts if part.is_by_age()]
        found = (by_age or self.parts) if number is None else self.parts[number - 1 : number]
        if len(found) != 1:
            listing = "; ".join(f"#{n} {part.description}" for n, part in enumerate(self.parts, 1))
            advice = f". Add # and the number of one: {listing}" if self.parts else ""
            has = f"{len(by_age)} XTbML tables by age alone" if number is None else f"no table #{number}"
            raise InputError(f"{self.name} has {has}{advice}")
        return found[0]

    def select_rows(self) -> dict[int, list[str | None]]:
        """By age at issue, the text of the rate of each select year."""
        if not self.is_select():
            raise InputError(f"{self.name} is not a select table; take away the word select")
        try:
            rows = {int(age): {int(d or 1): text for d, text in row.items()} for age, row in self.parts[0].rows.items()}
        except ValueError:
            raise InputError(f"{self.name}: its select ages and durations are not whole numbers") from None
        years = sorted({year for row in rows.values() for year in row})
        if not years or years != list(range(years[0], years[-1] + 1)):
            raise InputError(f"{self.name}: its select rates are not given for every policy year")
        shift = len(years) > 1 and self._is_by_attained_age(rows[max(rows)], years[0])
        return {age: [rows.get(age + shift * n, {}).get(year) for n, year in enumerate(years)] for age in rows}

    def _is_by_attained_age(self, last_row: dict[int, str], first_year: int) -> bool:
        """Most files put each select year under the age at issue, but the CMI's may put it under the age reached."""
        if (last_row and first_year not in last_row) or (self._is_cmi and self._identity in _BY_ATTAINED_AGE):
            return True
        if self._is_cmi:
            raise InputError(
                f"{self.name} does not show whether its select rates stand under the age at issue or the age reached, "
                "and the CMI's tables come both ways. Use its ultimate rates, with MortFactor for selection"
            )
        return False


def _part(element: ElementTree.Element, name: str) -> Part:
    if (element.findtext("{*}MetaData/{*}ScalingFactor") or "0").strip() not in ("0", "0.0"):
        raise InputError(f"{name} has a ScalingFactor; the model needs the rates as decimals")
    axes = element.findall("{*}MetaData/{*}AxisDef")
    names = [axis.findtext("{*}AxisName", "").lower() for axis in axes]
    ends = {axes[1].findtext(f"{{*}}{end}ScaleValue") for end in ("Min", "Max")} if names == ["age", "duration"] else ()
    rows: dict[str, dict[str | None, str]] = {}
    for axis in element.findall("{*}Values/{*}Axis"):
        filled = {y.get("t"): y.text.strip() for y in axis.iterfind(".//{*}Y") if y.text and y.text.strip()}
        if (first := axis.get("t")) is not None:
            rows[first] = filled
        else:
            rows |= {str(age): {None: text} for age, text in filled.items()}
    description = " ".join(element.findtext("{*}MetaData/{*}TableDescription", "").split())[:110]
    return Part(description or f"by {' and '.join(names)}", names, rows, next(iter(ends)) if len(ends) == 1 else None)
