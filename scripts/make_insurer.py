"""Make the second synthetic sample, a small insurer at two quarter-ends: python scripts/make_insurer.py [DIR]

Every policy, rate and asset is invented. The same seed always gives the same files.
"""

import csv
import datetime
import itertools
import math
import operator
import random
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import make_holdings
import make_sample
from make_sample import Rows, amount, keyed
from sample_template import write_template

SEED, POLICIES = 20260930, 700
QUARTER_ENDS = (datetime.date(2026, 6, 30), datetime.date(2026, 9, 30))
INTRODUCTION = (
    "Every rate in this workbook, and every policy and holding in the files beside it, is synthetic. "
    "run.toml names the files of 30 September, and opening.toml those of 30 June. To value one:  tradlife run run.toml",
    "The sheet Mapping turns those files' column names and codes into those below. Each file carries its own "
    "date, so ConstParams has no ValuationDate. Rates are decimals: 3% is 0.03.",
    "TERM's PolType 2 is mortgage protection. The same bases and constants serve both quarter-ends, "
    "and June has its own curve.",
)
PLANS: dict[str, tuple[int, dict[str, Any]]] = {
    "LTA": (20, {"Product": "TERM", "PolType": 1}),
    "MPD": (26, {"Product": "TERM", "PolType": 2, "LoanRate": 0.05}),
    "ITA": (8, {"Product": "TERM", "PolType": 1, "BenefitGrowth": 0.03}),
    "WOL": (12, {"Product": "WL"}),
    "END": (14, {"Product": "ENDW"}),
    "PAL": (9, {"Product": "ANN", "PayFreq": 12}),
    "PAG": (6, {"Product": "ANN", "PayFreq": 12, "GuaranteePeriod": 10}),
    "PAE": (5, {"Product": "ANN", "PayFreq": 12, "GuaranteePeriod": 5, "BenefitGrowth": 0.03}),
}
"""By plan code, its share of sales and what it means."""
RENAMED = {
    **{"EXTRACT_DT": "ValuationDate", "POL_NO": "Policy", "L1_SEX": "Sex", "L1_DOB": "BirthDate", "L2_SEX": "Sex2"},
    **{"L2_DOB": "BirthDate2", "START_DT": "IssueDate", "END_DT": "MaturityDate", "CURR_BEN": "SumAssured"},
    "PREM_AMT": "InstalmentPremium",
}
CODED: dict[str, tuple[str, dict[Any, Any]]] = {
    "STAT_CD": ("Status", {"IF": "in force", "LP": "lapsed", "SU": "surrendered", "DC": "dead", "MA": "matured"}),
    "PREM_MODE": ("PremFreq", {"M": 12, "Q": 4, "A": 1, "S": "single"}),
    "SRC_CD": ("Channel", {1: "Broker", 2: "Bank", 3: "Direct"}),
}


@dataclass
class Policy:
    """As it was sold, and how and when it leaves."""

    plan: str
    start: datetime.date
    lives: list[tuple[str, datetime.date]]
    years: int | None
    benefit: int
    mode: str
    channel: int
    exit: tuple[datetime.date, str] = (datetime.date.max, "IF")

    def end(self) -> datetime.date | None:
        return self.start.replace(year=self.start.year + self.years) if self.years else None

    def benefit_after(self, months: int) -> float:
        terms = PLANS[self.plan][1]
        if "LoanRate" in terms and self.years:
            discount = 1 / (1 + terms["LoanRate"])
            return float(self.benefit * (1 - discount ** (self.years - months / 12)) / (1 - discount**self.years))
        return float(self.benefit * (1 + terms.get("BenefitGrowth", 0)) ** (months // 12))

    def instalment(self) -> float:
        """A rough tariff, on one table for everyone and 2.5%."""
        product, alive, benefits, annuity = PLANS[self.plan][1]["Product"], 1.0, 0.0, 0.0
        ages = [self.start.year - born.year for _, born in self.lives]
        for year in range(self.years or 112 - ages[0]):
            force = sum(0.0004 + 1.3e-5 * 1.105 ** (age + year) for age in ages) * (0.6 if product == "ANN" else 1)
            dying = 1 - math.exp(-force)
            benefits += alive * self.benefit_after(12 * year) * (1 if product == "ANN" else dying)
            annuity += alive
            alive *= (1 - dying) / 1.025
        benefits += alive * self.benefit * (product == "ENDW")
        if self.mode == "S":
            return float(round(benefits, -2))
        loading = 1.25 if product == "TERM" else 1.06
        return float(round((loading * benefits / annuity + 110) / CODED["PREM_MODE"][1][self.mode], 2))


def days_before(day: datetime.date, years: float) -> datetime.date:
    found = day - datetime.timedelta(round(365.25 * years))
    return found.replace(day=28) if (found.month, found.day) == (2, 29) else found


def sell(rng: random.Random) -> Policy:
    """A policy that was in force on 1 January 2026, or has been sold since. Those that have left stay on the file."""
    plan = rng.choices(list(PLANS), [share for share, _ in PLANS.values()])[0]
    product = PLANS[plan][1]["Product"]
    years = {"TERM": rng.choice([15, 20, 25, 30]), "ENDW": rng.choice([10, 15, 20])}.get(product)
    start = days_before(QUARTER_ENDS[1], rng.triangular(0, min((years or 99) + 0.7, 20), 0))
    if years and years <= 20 and rng.random() < 0.04:  # it matures this year
        start = days_before(QUARTER_ENDS[1], years + rng.uniform(-0.2, 0.7))
    age = rng.uniform(*{"TERM": (25, 48), "ENDW": (28, 52), "WL": (40, 68), "ANN": (60, 70)}[product])
    lives = [(rng.choice("MF"), days_before(start, age))]
    if product == "TERM" and rng.random() < (0.5 if plan == "MPD" else 0.15):
        lives.append(("F" if lives[0][0] == "M" else "M", days_before(start, max(age + rng.gauss(0, 3), 20))))
    benefit = amount(
        rng, *{"TERM": (200_000, 5000), "ENDW": (40_000, 1000), "WL": (35_000, 1000), "ANN": (5400, 60)}[product]
    )
    mode = "S" if product == "ANN" else rng.choices("MQA", [8, 1, 1])[0]
    policy = Policy(plan, start, lives, years, benefit, mode, rng.choices([1, 2, 3], [5, 3, 2])[0])
    ways = {"DC": 0.02 if product in ("ANN", "WL") else 0.003} | {"TERM": {"LP": 0.07}, "ANN": {}}.get(
        product, {"SU": 0.04}
    )
    since = max(start, datetime.date(2026, 1, 1))
    exits = [(days_before(since, -min(rng.expovariate(rate), 90)), way) for way, rate in ways.items()]
    policy.exit = min([*exits, *([(end, "MA")] if (end := policy.end()) else [])])
    return policy


def extract(policies: list[Policy], date: datetime.date) -> Rows:
    """As an administration system writes it: its own names and codes, with the day first."""

    def text(day: datetime.date | None) -> str:
        return f"{day:%d/%m/%Y}" if day else ""

    rows = []
    for number, policy in enumerate((policy for policy in policies if policy.start <= date), 1):
        left, status = min(policy.exit, (date + datetime.timedelta(1), "IF"))
        until, start = min(date, left - datetime.timedelta(1)), policy.start
        months = max(
            12 * (until.year - start.year) + until.month - start.month - (until != date and until.day < start.day), 0
        )
        (sex, born), (second_sex, second_born) = [*policy.lives, ("", None)][:2]
        row = {
            "EXTRACT_DT": text(date),
            "POL_NO": f"{100_000 + 7 * number:08}",
            "PLAN_CD": policy.plan,
            "STAT_CD": status,
        }
        row |= {"L1_SEX": sex, "L1_DOB": text(born), "L2_SEX": second_sex, "L2_DOB": text(second_born)}
        row |= {
            "START_DT": text(start),
            "END_DT": text(policy.end()),
            "CURR_BEN": f"{policy.benefit_after(months):.2f}",
        }
        rows.append(
            row | {"PREM_AMT": f"{policy.instalment():.2f}", "PREM_MODE": policy.mode, "SRC_CD": str(policy.channel)}
        )
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def mapping() -> Rows:
    rows: Rows = [[source, None, column, None] for source, column in RENAMED.items()]
    rows += [["PLAN_CD", code, *pair] for code, (_, terms) in PLANS.items() for pair in terms.items()]
    for source, (column, codes) in CODED.items():
        rows += [[source, code, column, value] for code, value in codes.items()]
    rows = [[*row, "PolicyData"] for row in rows] + [[*row, "Assets"] for row in make_holdings.mapping()]
    return [["Source", "Code", "Column", "Value", "Table"], *rows]


def tables() -> dict[str, Rows]:
    """Every table of the workbook, by name."""
    savings = {"SurrChargeParam1": 0.02, "SurrValueFactor": 1}
    return {
        "Mapping": mapping(),
        "ConstParams": [
            *(["Format", 2], ["StepsPerYear", 12], ["AgeBasis", "NEAREST"]),
            *(["InflRate", 0.02], ["MCRFloor", 500_000], ["Currency", "EUR"], ["ReinsurerCQS", "AA-"]),
            *(["SymmetricAdjustment", 0.025], ["OtherLiabilities", 240_000], ["DeferredTaxLiability", 310_000]),
            *(["TaxRate", 0.25], ["Tier2", 750_000]),
        ],
        "ProductSpecTable": keyed(
            "MortTablePrem IntRatePrem SurrChargeParam1 SurrValueFactor",
            {"MortTablePrem": "AssuredPricing", "IntRatePrem": 0.025, "SurrValueFactor": 0},
            {"Product": "WL", **savings},
            {"Product": "ENDW", **savings},
            {"Product": "ANN", "MortTablePrem": "AnnuitantPricing"},
        ),
        "AssumptionTable": keyed(
            "BaseMort MortFactor MortImprove Surrender CommInitPrem CommRenPrem CommRenTerm ExpsAcqPol ExpsMaintPol "
            "QuotaShare Retention ReinsRate",
            {"BaseMort": "Assured", "MortFactor": "Select", "MortImprove": 0.005, "Surrender": "LapseSavings"}
            | {"CommInitPrem": 0.1, "CommRenPrem": 0.025, "CommRenTerm": 10, "ExpsAcqPol": 180, "ExpsMaintPol": 55},
            {"Product": "TERM", "Surrender": "LapseTerm", "CommInitPrem": 0.6}
            | {"QuotaShare": 0.3, "Retention": 200_000, "ReinsRate": 0.85},
            {"Product": "TERM", "PolType": 2, "ExpsMaintPol": 40},
            {"Product": "ANN", "BaseMort": "Annuitant", "MortFactor": 1, "MortImprove": 0.0125, "CommInitPrem": 0.01},
        ),
        "AsmpByDuration": [[*row[:2], *row[3:]] for row in make_sample.by_duration()],
        "MortalityTables": [row[:-2] for row in make_sample.mortality_tables()],
        "Scenarios": make_sample.scenarios(),
    }


def opening_curve() -> Rows:
    """Spot rates, five basis points below those of the workbook's central scenario."""
    forwards = [row[2] for row in make_sample.scenarios() if row[0] == 1]
    forwards += forwards[-1:] * (120 - len(forwards))
    growth = itertools.accumulate((1 + rate for rate in forwards), operator.mul)
    return [["Maturity", "Spot"], *([m, f"{g ** (1 / m) - 1.0005:.6f}"] for m, g in enumerate(growth, 1))]


def write_dated(folder: Path, date: datetime.date, files: dict[str, Rows]) -> None:
    """Write each table as a CSV file, with the date in its name."""
    for name, rows in files.items():
        with (folder / f"{name}_{date}.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


def main(folder: Path) -> None:
    rng = random.Random(SEED)
    policies = sorted((sell(rng) for _ in range(POLICIES)), key=lambda policy: policy.start)
    folder.mkdir(exist_ok=True)
    write_template(folder / "book.xlsx", tables(), INTRODUCTION, format=2)
    for date in QUARTER_ENDS:
        files = {"extract": extract(policies, date), "holdings": make_holdings.statement(SEED, date)}
        write_dated(folder, date, files | ({"curve": opening_curve()} if date == QUARTER_ENDS[0] else {}))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[1] / "data" / "insurer")
