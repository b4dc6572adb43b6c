"""The columns of PolicyData in each format: their names, other spellings, bounds and defaults."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tradlife.inputs.bounds import AGE, AMOUNT, SIGNED_RATE, YEARS
from tradlife.inputs.glossary import FORMAT_2, meanings
from tradlife.inputs.policies import own_columns
from tradlife.inputs.settings import TURN_ON
from tradlife.tabular import names
from tradlife.tabular.table import Bounds, Mask, Table, Unreadable

_REQUIRED = ("Product", "Sex", "IssueAge", "SumAssured")
_FREQUENCY = Bounds(1, 366, whole=True)
NUMBERS = {
    "IssueAge": (AGE, math.nan),
    "SumAssured": (AMOUNT, math.nan),
    "Duration": (YEARS, 0),
    "PolicyTerm": (Bounds(1, YEARS.high, whole=True), math.nan),
    "DeferPeriod": (YEARS, 0),
    "PremTerm": (YEARS, math.nan),
    "PremFreq": (_FREQUENCY, 1),
    "AnnualPremium": (AMOUNT, math.nan),
    "PolicyCount": (AMOUNT, 1),
    "DisabBenefit": (AMOUNT, 0),
}
_MORE_NUMBERS = {
    "Duration": (replace(YEARS, whole=False), math.nan),
    "DurationMonths": (Bounds(-12 * YEARS.high, 12 * YEARS.high, whole=True), math.nan),
    "InstalmentPremium": (AMOUNT, math.nan),
    "PayFreq": (_FREQUENCY, 1),
    "BenefitGrowth": (SIGNED_RATE, 0),
    "LoanRate": (replace(SIGNED_RATE, low=0), math.nan),
    "GuaranteePeriod": (YEARS, 0),
    "IssueAge2": (AGE, math.nan),
}
DATES = ("BirthDate", "IssueDate", "MaturityDate", "BirthDate2", "ValuationDate")
WHOLE_NUMBERS = tuple(name for name, (bounds, _) in NUMBERS.items() if bounds.whole)
COLUMNS = tuple(dict.fromkeys(["Policy", *_REQUIRED, "PolType", "Gen", *NUMBERS, "Segment", "Revisable"]))
_SYNONYMS = {"Policy": ("PolicyID", "PolicyNo", "PolicyNumber"), "Sex": ("Gender",), "PolType": ("PolicyType",)}
_MORE_SYNONYMS = {
    "BirthDate": ("DateOfBirth", "DOB"),
    "BirthDate2": ("DateOfBirth2", "DOB2"),
    "IssueDate": ("StartDate", "DateOfIssue", "InceptionDate", "CommencementDate", "EntryDate", "PolicyStartDate"),
    "MaturityDate": ("DateOfMaturity", "ExpiryDate", "EndDate", "PolicyEndDate"),
    "DurationMonths": ("DurationMth", "DurationInMonths", "MonthsInForce"),
    "InstalmentPremium": ("InstallmentPremium", "ModalPremium"),
    "Sex2": ("Gender2",),
    "Status": ("PolicyStatus",),
}
_FREQUENCIES = {
    **dict.fromkeys(["annual", "annually", "yearly", "year", "a", "y"], 1),
    **dict.fromkeys(["halfyearly", "semiannual", "semiannually", "h"], 2),
    **dict.fromkeys(["quarterly", "quarter", "q"], 4),
    **dict.fromkeys(["monthly", "month", "m"], 12),
    **{"fortnightly": 26, "weekly": 52},
}
"""S, biannual and bimonthly are left out: each has two meanings."""
_SINGLE = ("single", "singlepremium")


@dataclass(frozen=True)
class PolicyColumns:
    """Those of one format."""

    format: int
    known: tuple[str, ...]
    required: tuple[str, ...]
    numbers: dict[str, tuple[Bounds, float]]
    synonyms: dict[str, tuple[str, ...]]

    def headers(self) -> list[str]:
        """Every name that a header row may have."""
        return [*self.known, *(name for others in self.synonyms.values() for name in others)]

    def recognise(self, table: Table, harmless: set[str]) -> list[str] | None:
        """The user's own columns. If one of the model's is missing, the error says how others could give it."""
        unlike = [name for name in table.columns if own_columns.conversion(name, self.known, self.format)]
        harmless = harmless | {*own_columns.LIFELIB_COLUMNS, *unlike}
        others = table.recognise(self.required, self.known, harmless, self.synonyms, meanings("PolicyData"))
        if others is None:
            absent = [name for name in self.known if name not in table.columns]
            hints = [own_columns.conversion(name, absent, self.format) for name in unlike]
            if advice := ". ".join(dict.fromkeys(filter(None, [*hints, self.how_to_read(list(table.columns))]))):
                table.findings.problems[-1] += f". {advice}"
        elif not {"IssueAge", "BirthDate"} & (set(table.columns) - set(others)):
            table.problem(f"it needs a column IssueAge or BirthDate; the columns are {names.listed(table.columns)}")
            return None
        return others

    def how_to_read(self, columns: list[str]) -> str | None:
        """The advice for those of the user's columns that only format 2 reads."""
        later = {names.fold(name) for name in IN_FORMAT[2].headers()} - {names.fold(name) for name in self.headers()}
        found = [name for name in columns if names.fold(name) in later]
        return f"To have {names.listed(found)} read, {TURN_ON}" if found else None


IN_FORMAT = {
    1: PolicyColumns(1, COLUMNS, _REQUIRED, NUMBERS, dict(_SYNONYMS)),
    2: PolicyColumns(
        2,
        (*COLUMNS, *FORMAT_2["PolicyData"][1]),
        tuple(name for name in _REQUIRED if name != "IssueAge"),
        NUMBERS | _MORE_NUMBERS,
        _SYNONYMS | _MORE_SYNONYMS,
    ),
}


def read_frequency_words(table: Table, column: str) -> Mask:
    """Put numbers in place of the words in the column. Returns the rows of PremFreq that say single."""
    words = _FREQUENCIES | dict.fromkeys(_SINGLE if column == "PremFreq" else (), 1)
    usual = [word for word in ("monthly", "quarterly", "half-yearly", "annual", "single") if names.fold(word) in words]
    cause = f"is not {names.listed(['a number', *usual], 'or')}"
    meant = {word: words.get(names.fold(word)) or Unreadable(repr(word), cause) for word in table.words(column)}
    single = [word for word in meant if names.fold(word) in _SINGLE]
    rows = table.columns[column].isin(single).to_numpy() if single else np.zeros(len(table), dtype=bool)
    table.translate(column, meant)
    return rows
