"""The user's own policy columns: which a model reads, and what to say of the others.

No advice may lead to a wrong figure.
"""

import re
from collections.abc import Collection
from pathlib import Path

from tradlife.inputs.layout import POLICY_DATA
from tradlife.support import paths
from tradlife.tabular import names

LIFELIB_COLUMNS = ("MaxPolicyTerm", "PaymentMode")
QUOTED = re.compile(r"""(?<=["'])[^"'\n]+(?=["'])""")
_ASKED_FOR = re.compile(r"""(?:\bfield\(|\brecord\(\)\[)\s*["']([^"'\n]+)""")
_TABLE_ASKED_FOR = re.compile(r"""\bInputs\.table\(\s*["']([^"'\n]+)""")
TABLE = "the table "
"""How the name of one of the user's own tables starts, among the names that a model reads."""
_DATE = re.compile("date|^dob|birth|maturity$|inception|commencement")
_STATUS = re.compile("status|inforce$|^(is)?(active|lapsed)$")
_PREMIUM_TERM = re.compile("(prem|pay).*(term|period|years|duration)|^ppt$")
_FREQUENCY = re.compile("freq|mode$")
_PART_PREMIUM = re.compile("instal|modal|regular|periodic")
_MONTHS = re.compile("month|mth|(duration|term|period)m$")
_COUNT = re.compile("policies|lives|weight|contracts")
_TIMES_A_YEAR = {"month": 12, "mth": 12, "quarter": 4, "half": 2, "semi": 2, "week": 52}
_IN_YEARS = ("IssueAge", "Duration", "PolicyTerm", "PremTerm", "DeferPeriod")


def columns_read(model: Path) -> set[str]:
    """The columns and tables that a user's saved formulas ask for, and any other text that they quote.

    The shipped lines do not count: they ask for a name such as Fund only in a format where it is not the user's own.
    """
    if model == paths.MODEL:
        return set()
    shipped = _formulas(paths.MODEL)
    shipped_lines = set(shipped.splitlines())
    own = "\n".join(line for line in _formulas(model).splitlines() if line not in shipped_lines)
    quoted = set(QUOTED.findall(own)) - set(QUOTED.findall(shipped))
    return {*_ASKED_FOR.findall(own), *quoted, *(TABLE + name for name in _TABLE_ASKED_FOR.findall(own))}


def unused_columns(columns: Collection[str], absent: Collection[str], is_sure: bool, format: int) -> str:
    """One notice for all the unused columns. ``absent`` are the model's columns that the policies lack."""
    several = len(columns) > 1
    opening = f"the model does not use the column{'s' * several} {names.listed(columns)}"
    opening += f", so {'they are' if several else 'it is'} kept for grouping only"
    opening += "" if is_sure else ", unless a formula of yours reads such a column"
    own = (name for name in columns if name not in LIFELIB_COLUMNS)
    hints = (conversion(name, absent, format) or _other_name(name, absent) for name in own)
    return ". ".join([opening, *dict.fromkeys(filter(None, hints))])


def conversion(name: str, absent: Collection[str], format: int) -> str | None:
    """The advice for a column that tells the model something, but that another name would not make right."""
    folded = names.fold(name)
    if _STATUS.search(folded) and (format == 1 or "Status" in absent):
        mend = "take out those that are not" if format == 1 else "to leave some out, map it to Status"
        return f"Every row is valued as in force, whatever its {name}: {mend}"
    if re.search("vesting|retire", folded) and "DeferPeriod" in absent:
        return f"Every pension is valued as in payment, whatever its {name}: for one that is not, work out DeferPeriod"
    if _DATE.search(folded):
        needed = [column for column in ("IssueAge", "Duration", "PolicyTerm") if column in absent]
        advice = f"Dates are not read: work out {names.listed(needed)} from them, in whole years"
        return advice if format == 1 and {"IssueAge", "Duration"} & set(needed) else None
    if "prem" in folded and not _PREMIUM_TERM.search(folded) and not _FREQUENCY.search(folded):
        has_premium = "AnnualPremium" not in absent or (format > 1 and "InstalmentPremium" not in absent)
        return None if has_premium else _premium(name, folded)
    if _MONTHS.search(folded) and (meant := names.resembled(re.sub("months?|mths?", "", folded), absent)):
        if format > 1 and meant.startswith("Duration"):
            return None
        if meant in _IN_YEARS:
            return f"{name} is not {meant}, which is in whole years: divide months by 12"
        return f"{name} is not {meant}, which is {POLICY_DATA[meant].phrase}"
    return None


def _premium(name: str, folded: str) -> str | None:
    if "single" in folded:
        return f"{name} is AnnualPremium only where PremTerm is 1"
    times: int | str | None = next((times for word, times in _TIMES_A_YEAR.items() if word in folded), None)
    if times := times or ("the instalments in a year" if _PART_PREMIUM.search(folded) else None):
        return f"{name} is not a yearly amount: multiply it by {times} to get AnnualPremium"
    return None


def _other_name(name: str, absent: Collection[str]) -> str | None:
    folded, meant = names.fold(name), names.resembled(name, absent)
    for pattern, column in ((_COUNT, "PolicyCount"), (_PREMIUM_TERM, "PremTerm")):
        if pattern.search(folded):
            meant = column
    if meant == "Duration" and _MONTHS.search(folded):
        meant = "DurationMonths"
    if meant not in absent or _DATE.search(folded) or "Date" in str(meant):
        return None
    return f"For {name}: if it holds {meant} ({POLICY_DATA[str(meant)].phrase}), give it that name"


def _formulas(model: Path) -> str:
    folder = paths.saved_model(model)
    files = folder.rglob("__init__.py") if folder else ()
    return "\n".join(file.read_text(encoding="utf-8", errors="replace") for file in files)
