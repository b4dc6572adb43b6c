"""Workbooks for the tests, and what it means for a figure to agree."""

import datetime
import json
import os
from pathlib import Path

import openpyxl
import pytest

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"
CASE_NAMES = ("textbook", "protection", "mixed")
LATER_CASES = ("monthly", "insurer", "monthly_insurer", "protection_insurer")
REGIMES = ("solvency2", "solvency2-2027", "solvency-uk", "cnsf", "lifelib")
RISKS = ("mortality", "longevity", "disability", "lapse", "expense", "revision", "catastrophe")
STRESSES = ((1, 0), (2, 0), (3, 0), (4, 1), (4, 2), (4, 3), (5, 0), (6, 0), (7, 0))


def agrees(expected):
    """To 1e-9 of the figure, or 1e-6 in money."""
    return pytest.approx(expected, rel=1e-9, abs=1e-6)


def slow(*values):
    """Values of a parametrised test that are tried only with --all."""
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


def case(name):
    """A workbook of tests/cases, and its figures from a separate implementation of the method."""
    return CASES / f"{name}.xlsx", json.loads((CASES / f"{name}.json").read_text())


def whole_scr(parts):
    """A case's SCR, with the modules that a book without holdings, a treaty, bonuses or tax does not have."""
    absent = ("equity", "property", "spread", "concentration", "currency", "default_type1", "default_type2", "default")
    return dict.fromkeys([*absent, "absorbed", "deferred_tax"], 0) | {"market": parts["interest"]} | parts


def rows(*records):
    """A header row and data rows, from dicts."""
    headers = list(dict.fromkeys(key for record in records for key in record))
    return [headers, *([record.get(key) for key in headers] for record in records)]


TERM = {"Policy": "T1", "Product": "TERM", "Sex": "M", "IssueAge": 50, "PolicyTerm": 10, "SumAssured": 100_000}
ONE_OF_EACH = (
    TERM | {"DisabBenefit": 20_000, "Duration": 0},
    {"Policy": "W1", "Product": "WL", "Sex": "F", "IssueAge": 55, "Duration": 3, "SumAssured": 50_000, "PremTerm": 8},
    {"Policy": "E1", "Product": "ENDW", "Sex": "F", "IssueAge": 52, "Duration": 2, "PolicyTerm": 8}
    | {"SumAssured": 80_000, "Segment": "INST", "PolicyCount": 2.5},
    {"Policy": "A1", "Product": "ANN", "Sex": "M", "IssueAge": 57, "Duration": 1, "DeferPeriod": 3}
    | {"SumAssured": 9_000, "Revisable": 1},
)
ONE_OF_EACH = tuple(policy | {"PolicyCount": policy.get("PolicyCount", 1)} for policy in ONE_OF_EACH)
PRICING = {"Product": None, "MortTablePrem": 1, "IntRatePrem": 0.02, "LoadMaintPremParam1": 0.15}
PRICING |= {"LoadAcqSAParam1": 0.01, "SurrChargeParam1": 0.02, "LoadMaintSA2": 0.001}
ASSUMPTIONS = {"Product": None, "BaseMort": 1, "MortFactor": 0.8, "Surrender": "Lapse", "DisabTable": 2}
ASSUMPTIONS |= {"ExpsMaintPol": 40, "ExpsAcqPol": 150, "CommInitPrem": 0.2, "CommRenPrem": 0.03, "CommRenTerm": 5}


def small_book(*policies, **tables):
    """The tables of a book whose lives end at 70, so that nested projections are quick. None drops a table."""
    rates = [[age, *(round(q * 1.2 ** (age - 50), 6) for q in (0.01, 0.008)), 0.004, 0.005] for age in range(50, 71)]
    rates[-1][1:3] = 1, 1
    book = {
        "PolicyData": rows(*(policies or ONE_OF_EACH)),
        "MortalityTables": [["TableID", 1, None, 2, None], ["Sex", "M", "F", "M", "F"], *rates],
        "ProductSpecTable": rows(PRICING),
        "AssumptionTable": rows(ASSUMPTIONS),
        "AsmpByDuration": [["Year", "Lapse"], [0, 0.1], [1, 0.07], [2, 0.05]],
        "Scenarios": [["ScenID", "Year", "IntRate"], [1, 0, 0.01], [1, 1, 0.02], [1, 2, 0.03], [2, 0, 0.05]],
        "ConstParams": [["InflRate", 0.02], ["OtherAssets", 150_000]],
    }
    return {name: table for name, table in (book | tables).items() if table is not None}


CODES = ["MORT", "LONGV", "DISAB", "LAPSE", "EXPS", "REV", "CAT"]
FLAT = """base = "solvency2"
[aggregation]
method = "flat"
[flat_correlations]
mortality.longevity = -0.25
interest.mortality = 0.25
mortality.catastrophe = 0.25
longevity.interest = 0.25
"""


def correlations(**entries):
    """The identity matrix, with entries such as MORT_CAT=0.5."""
    matrix = [[a, *(entries.get(f"{a}_{b}", int(a == b)) for b in CODES)] for a in CODES]
    return [[None, *CODES], *matrix]


class Text(str):
    """Saved as text, even if it looks like a formula."""


def save(path, tables, adjust=None):
    """Write each table as a sheet of its name."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, table in tables.items():
        sheet = workbook.create_sheet(name)
        for row in table:
            sheet.append(row)
            for column in (column for column, value in enumerate(row, 1) if isinstance(value, Text)):
                sheet.cell(sheet.max_row, column).data_type = "s"
    if adjust:
        adjust(workbook)
    workbook.save(path)
    return path


def load(path):
    """The sheets of a workbook, as tables to change and save again."""
    return {sheet.title: [list(row) for row in sheet.values] for sheet in openpyxl.load_workbook(path)}


def regime_file(folder, text, name="mine.toml"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def outside_file(name):
    """Somebody else's file, which we may not ship. Put such files in the folder TRADLIFE_TEST_DATA names."""
    path = Path(os.environ.get("TRADLIFE_TEST_DATA", "")) / name
    if not path.is_file():
        pytest.skip(f"set TRADLIFE_TEST_DATA to a folder with {name}")
    return path


MONTHLY = {"Format": 2, "StepsPerYear": 12, "ValuationDate": datetime.date(2026, 9, 30)}


def format_2(*policies, settings=None, **tables):
    """The small book in format 2, in months unless the settings say otherwise. None drops a setting."""
    constants = {"InflRate": 0.02, "OtherAssets": 150_000, "MCRFloor": 0} | MONTHLY | (settings or {})
    return small_book(*policies, ConstParams=[[k, v] for k, v in constants.items() if v is not None], **tables)


AT_60 = {"Sex": "M", "IssueAge": 60, "DurationMonths": 17, "PremFreq": 12, "SumAssured": 100_000}
ONE_OF_EACH_SHAPE = tuple(
    AT_60 | {"Policy": name} | columns
    for name, columns in {
        "loan": {"Product": "TERM", "PolicyTerm": 4, "LoanRate": 0.05, "AnnualPremium": 3600, "DisabBenefit": 900},
        "joint": {"Product": "TERM", "PolicyTerm": 4, "Sex2": "F", "IssueAge2": 57, "AnnualPremium": 10_800},
        "endowment": {"Product": "ENDW", "PolicyTerm": 4, "PremFreq": 4},
        "pension": {"Product": "ANN", "IssueAge": 66, "PayFreq": 12, "BenefitGrowth": 0.03, "GuaranteePeriod": 3}
        | {"SumAssured": 12_000, "Revisable": 1},
    }.items()
)


BOND = {"Asset": "B1", "Type": "BOND", "MarketValue": 50_000, "Nominal": 48_000, "Coupon": 0.04, "Maturity": 7}
BOND |= {"Issuer": "Utility", "CQS": "BBB+"}
HOLDINGS = (
    BOND,
    {"Asset": "G1", "Type": "GOV", "MarketValue": 90_000, "ModDuration": 4.2},
    {"Asset": "E1", "Type": "EQUITY1", "MarketValue": 20_000, "Issuer": "Utility", "Currency": "USD"},
    {"Asset": "P1", "Type": "PROPERTY", "MarketValue": 30_000},
    {"Asset": "C1", "Type": "CASH", "MarketValue": 10_000, "Issuer": "Bank", "CQS": 2},
    {"Asset": "R1", "Type": "RECEIVABLE", "MarketValue": 2_000},
)
TREATY = {"QuotaShare": 0.4, "Retention": 50_000, "ReinsRate": 0.7}


def insurer(*policies, holdings=HOLDINGS, treaty=TREATY, **settings):
    """The small book in format 2, in years, with holdings and a treaty in place of OtherAssets."""
    constants = {"StepsPerYear": 1, "OtherAssets": None, "Currency": "EUR", "SymmetricAdjustment": 0}
    constants |= {"ReinsurerCQS": 1 if treaty else None} | settings
    tables = {"Assets": rows(*holdings) if holdings else None, "AssumptionTable": rows(ASSUMPTIONS | (treaty or {}))}
    return format_2(*policies, settings=constants, **tables)


def flat_curve(rate):
    return {"Scenarios": [["ScenID", "Year", "IntRate"], [1, 0, rate]]}
