"""In format 2: ages, durations, terms and premiums from the other ways in which a row may give them.

Where a row gives a figure in two ways, the plain column wins, and a notice counts the rows that disagree.
"""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from tradlife.errors import InputError
from tradlife.inputs.extracts.mapping import WAITING
from tradlife.inputs.layout import POLICY_DATA
from tradlife.inputs.policies.policies import Policies
from tradlife.inputs.policies.policy_dates import PolicyDates, read_dates
from tradlife.inputs.products import rows_that
from tradlife.inputs.settings import Settings
from tradlife.tabular import names
from tradlife.tabular.dates import months_completed
from tradlife.tabular.table import Mask

_OLD_AGE = 100


def derive_columns(policies: Policies, settings: Settings) -> datetime.date | None:
    """Fill the plain columns, and in a monthly book DurationMonths. Returns the valuation date."""
    dates = read_dates(policies, settings)
    if dates is None:  # no age or duration is known, so nothing more can be checked
        raise InputError(dict.fromkeys(policies.table.findings.problems))
    for name, plain in {"BirthDate": "IssueAge", "BirthDate2": "IssueAge2", "MaturityDate": "PolicyTerm"}.items():
        lonely = ~dates.blank[name] & dates.blank["IssueDate"] & policies.blank[plain]
        _report(policies, lonely, f"a {name} gives {plain} only together with an IssueDate")
    _report(policies, policies.blank["IssueAge"] & dates.blank["BirthDate"], "it has no IssueAge or BirthDate")
    for life in ("", "2"):
        if f"BirthDate{life}" in policies.given:
            _age(policies, dates, life, settings.age_basis)
    if "MaturityDate" in policies.given:
        _term(policies, dates)
    _work_out_waiting(policies, settings.format)
    _duration(policies, dates, settings.steps_per_year)
    if "InstalmentPremium" in policies.given:
        _premium(policies)
    return dates.valuation


def _age(policies: Policies, dates: PolicyDates, life: str, basis: str) -> None:
    name, birth, issue = f"IssueAge{life}", dates.days[f"BirthDate{life}"], dates.days["IssueDate"]
    unborn = birth > issue
    policies.table.report(unborn, lambda i: f"BirthDate{life} {birth[i]} is after its IssueDate, {issue[i]}")
    ages = np.where(unborn, np.nan, (months_completed(birth, issue) + 6 * (basis == "NEAREST")) // 12)
    plain = policies.columns.get(name, np.full(len(ages), np.nan))
    _count_disagreeing(policies, abs(plain - ages) > 1, name, f"BirthDate{life}")
    policies.columns[name] = np.where(policies.blank[name], ages, plain).astype(np.float32)
    policies.blank[name] = policies.blank[name] & dates.blank[f"BirthDate{life}"]


def _term(policies: Policies, dates: PolicyDates) -> None:
    table, issue, maturity = policies.table, dates.days["IssueDate"], dates.days["MaturityDate"]
    months, plain, used = (
        months_completed(issue, maturity),
        policies.columns["PolicyTerm"],
        policies.blank["PolicyTerm"],
    )
    short = used & (months < 6)
    table.report(short, lambda i: f"MaturityDate {maturity[i]} leaves no year of cover from its IssueDate, {issue[i]}")
    years = np.where(short, np.nan, (months + 6) // 12)
    policies.notice_of(
        used & (abs(months - 12 * years) > 1),
        "a term that is over a month from whole years. Rounding it moves the end of cover by up to six months",
    )
    _count_disagreeing(policies, abs(12 * plain - months) >= 12, "PolicyTerm", "MaturityDate")
    for_life = rows_that(policies.columns, lambda product: not product.has_term and not product.is_linked)
    ending = for_life & used & (policies.columns["IssueAge"] + years < _OLD_AGE)
    policies.notice_of(
        ending, f"a MaturityDate, so its whole-life cover or its pension ends then, before age {_OLD_AGE}"
    )
    policies.columns["PolicyTerm"] = np.where(used, years, plain).astype(np.float32)
    policies.is_term_by_dates = used & ~dates.blank["MaturityDate"]
    policies.blank["PolicyTerm"] = used & dates.blank["MaturityDate"]


def _work_out_waiting(policies: Policies, format: int) -> None:
    """Work out the formulas of Mapping on an age or a term, now that the dates have given those."""
    table, p = policies.table, policies.columns
    waiting = {name.removeprefix(WAITING): name for name in policies.others if name.startswith(WAITING)}
    for target in sorted(waiting, key=lambda name: names.fold(name) != "policyterm"):  # others may read the term
        formulas, cells = policies.others.pop(waiting[target]), np.full(len(table), None, dtype=object)
        there = {names.fold(name): values for name, values in (policies.others | p).items()}
        for formula in formulas.dropna().unique():
            if lacking := [name for name in formula.columns if names.fold(name) not in there]:
                table.problem(f"Mapping reads {names.listed(lacking)} for {target}, but there is no such column")
                continue
            rows = (formulas == formula).to_numpy()
            cells[rows] = formula.cells(table, {n: pd.Series(there[names.fold(n)]) for n in formula.columns})[rows]
        column = POLICY_DATA.up_to(format).named(target)
        if column is None or column.bounds is None:
            policies.others[target] = pd.Series(cells)
            continue
        found = table.with_columns({column.name: pd.Series(cells)})
        found.row_name, is_set = table.row_name, ~found.blank(column.name)
        p[column.name] = np.where(is_set, column.read(found), p[column.name]).astype(p[column.name].dtype)
        policies.blank[column.name] = policies.blank[column.name] & ~is_set


def _months_in_force(policies: Policies, dates: PolicyDates, steps_per_year: int) -> Any:
    """Each policy's months in force: from Duration, else from DurationMonths, else from the dates."""
    blank, years = policies.blank, policies.columns["Duration"]
    typed = policies.columns.pop("DurationMonths", np.full(len(years), np.nan))
    policies.notice_of(typed < 0, "a negative DurationMonths: not yet issued, and valued as new business today")
    typed, by_dates = np.maximum(typed, 0), _months_begun(policies, dates)
    _count_disagreeing(policies, abs(typed - by_dates) > 1, "DurationMonths", "IssueDate")
    other = np.where(blank["DurationMonths"], by_dates, typed)
    gap, is_whole = abs(12 * years - other), years % 1 == 0
    _count_disagreeing(policies, gap > np.where(is_whole, 12, 1.5), "Duration", "IssueDate or DurationMonths")
    coarse = "whole years in force, which are used though the months are known. To use those, clear or rename Duration"
    policies.notice_of(is_whole & (gap > 0) & (gap <= 12) & (steps_per_year > 1), coarse)
    months = np.where(blank["Duration"], other, np.maximum(np.floor(12 * years + 0.5), years > 0))
    unknown = blank["Duration"] & blank["DurationMonths"] & dates.blank["IssueDate"]
    if "IssueDate" in policies.given:
        _report(policies, unknown, "it has no IssueDate, Duration or DurationMonths")
        return months
    return np.where(unknown, 0, months)


def _duration(policies: Policies, dates: PolicyDates, steps_per_year: int) -> None:
    table, p, months = policies.table, policies.columns, _months_in_force(policies, dates, steps_per_year)
    if steps_per_year == 1:
        part = np.where(policies.blank["Duration"], months % 12, p["Duration"] % 1) > 0
        advice = "which is not whole years; for that, set StepsPerYear to 12 in ConstParams"
        table.report(part, lambda i: f"its duration is {months[i] / 12:.4g} years, {advice}")
        months[part] = np.nan
    blank = policies.blank
    blank["Duration"] = blank["Duration"] & blank["DurationMonths"] & dates.blank["IssueDate"]
    late = months > 12 * p["PolicyTerm"]
    table.report(
        late, lambda i: f"it has run {months[i]:.0f} months, past its PolicyTerm of {p['PolicyTerm'][i]:.0f} years"
    )
    months[late] = np.nan
    p["Duration"] = (months // 12).astype(np.float32)
    if steps_per_year > 1:
        p["DurationMonths"] = months.astype(np.float32)


def _months_begun(policies: Policies, dates: PolicyDates) -> Any:
    """The policy months begun by the valuation date. A policy counts as maturing until its last day has passed."""
    if dates.valuation is None:
        return np.full(len(policies.table), np.nan)
    today, issue, maturity = np.datetime64(dates.valuation), dates.days["IssueDate"], dates.days["MaturityDate"]
    policies.notice_of(issue > today, f"an IssueDate after {today}: valued as new business today")
    months, term = np.maximum(months_completed(issue, today) + 1, 0), 12 * policies.columns["PolicyTerm"]
    passed = maturity < today
    advice = "take the row out, or give it a Status"
    policies.table.report(
        passed, lambda i: f"its MaturityDate {maturity[i]} is before the ValuationDate, {today}; {advice}"
    )
    is_open = (maturity >= today) | (months_completed(issue, today - np.timedelta64(1, "D")) < term)
    return np.where(passed, np.nan, np.where(is_open & (months > term), term, months))


def _premium(policies: Policies) -> None:
    p = policies.columns
    instalment, plain = p.pop("InstalmentPremium"), p["AnnualPremium"]
    once = policies.blank["PremFreq"] & (instalment > 0) & np.isnan(plain)
    policies.notice_of(once, "an InstalmentPremium but no PremFreq, so it is taken as paid once a year")
    yearly = instalment * p["PremFreq"]
    rounding = np.where(instalment % 1 == 0, 0.5, 0.005) * p["PremFreq"] + np.where(plain % 1 == 0, 0.5, 0.005)
    _count_disagreeing(policies, abs(plain - yearly) > rounding, "AnnualPremium", "InstalmentPremium")
    p["AnnualPremium"] = np.where(np.isnan(plain), yearly, plain)
    policies.blank["AnnualPremium"] = np.isnan(p["AnnualPremium"])


def _report(policies: Policies, rows: Mask, cause: str) -> None:
    policies.table.report(rows, lambda _: cause)


def _count_disagreeing(policies: Policies, rows: Mask, plain: str, other: str) -> None:
    policies.notice_of(rows, f"values of {plain} and {other} that disagree, and {plain} is used")
