"""Make the synthetic sample book: python scripts/make_sample.py [FOLDER]

Every policy, rate and asset is invented. The same seed always gives the same book.
"""

import csv
import math
import random
import sys
from pathlib import Path
from typing import Any

from sample_template import write_template

from tradlife.inputs.layout import POLICY_DATA

SEED = 20270130
POLICIES = 1000
LAST_AGE = 115

Rows = list[list[Any]]


def policy(number: int, rng: random.Random) -> dict[str, Any]:
    """One policy of a small insurer that has sold protection, savings and pensions for 25 years."""
    product = rng.choices(["TERM", "WL", "ENDW", "ANN"], [42, 18, 22, 18])[0]
    row: dict[str, Any] = {
        "Policy": f"{product[0]}-{number:04}",
        "Product": product,
        "PolType": 1,
        "Channel": rng.choices(["Agent", "Bank", "Direct"], [5, 3, 2])[0],
        "Sex": rng.choices("MF", [53, 47])[0],
        "PremFreq": rng.choices([12, 4, 1], [7, 1, 2])[0],
        "PolicyCount": 1,
        "Segment": "RETAIL",
    }
    row |= {"TERM": term, "WL": whole_life, "ENDW": endowment, "ANN": annuity}[product](rng)
    longest = min(row.get("PolicyTerm", 99) - 1, 24, 88 - row["IssueAge"])
    row["Duration"] = 0 if rng.random() < 0.04 else round(rng.triangular(0.6, longest, 1))
    row["Gen"] = 1 if row["Duration"] >= 12 else 2
    return row


def amount(rng: random.Random, median: float, step: int) -> int:
    return max(step, round(median * math.exp(rng.gauss(0, 0.5)) / step) * step)


def term(rng: random.Random) -> dict[str, Any]:
    years, cover = rng.choice([10, 15, 20, 20, 25, 30]), amount(rng, 220_000, 10_000)
    row = {"IssueAge": rng.randint(25, min(58, 75 - years)), "PolicyTerm": years, "SumAssured": cover}
    row["PolType"] = rng.choices([1, 2], [82, 18])[0]
    return row | ({"DisabBenefit": cover // 4} if rng.random() < 0.35 else {})


def whole_life(rng: random.Random) -> dict[str, Any]:
    row = {"IssueAge": rng.randint(30, 68), "SumAssured": amount(rng, 60_000, 5_000)}
    return row | rng.choices([{}, {"PremTerm": 20}, {"PremTerm": 1, "PremFreq": 1}], [5, 4, 1])[0]


def endowment(rng: random.Random) -> dict[str, Any]:
    years = rng.choice([10, 15, 20, 25])
    row: dict[str, Any] = {"IssueAge": rng.randint(25, 67 - years), "PolicyTerm": years}
    row["SumAssured"] = amount(rng, 45_000, 5_000)
    variants: list[dict[str, Any]] = [{}, {"PremTerm": 1, "PremFreq": 1}, {"Segment": "INST"}]
    return row | rng.choices(variants, [8, 1, 1])[0]


def annuity(rng: random.Random) -> dict[str, Any]:
    row = {"SumAssured": amount(rng, 6_000, 500), "Revisable": int(rng.random() < 0.2)}
    if rng.random() < 0.6:
        return row | {"IssueAge": rng.randint(60, 72), "PremTerm": 1, "PremFreq": 1}
    age = rng.randint(40, 58)
    return row | {"IssueAge": age, "DeferPeriod": 65 - age}


def policy_data() -> Rows:
    rng = random.Random(SEED)
    first = {"Policy": "T-0001", "Product": "TERM", "PolType": 1, "Gen": 2, "Channel": "Agent", "Sex": "M"}
    first |= {"IssueAge": 45, "Duration": 0, "PolicyTerm": 10, "PremFreq": 12, "PolicyCount": 1}
    first |= {"SumAssured": 250_000, "Segment": "RETAIL"}  # short, so that Projection[0] is quick to explore
    headers = [*POLICY_DATA.columns(1), "Channel"]
    policies = [first, *(policy(number, rng) for number in range(2, POLICIES + 1))]
    return [list(headers), *([row.get(header) for header in headers] for row in policies)]


def mortality_tables() -> Rows:
    """Makeham's law, scaled for each use, with women four years younger."""

    def q(age: int, sex: str, scale: float) -> float:
        force = 0.0004 + 1.6e-5 * 1.105 ** (age - 4 * (sex == "F"))
        return 1 if age == LAST_AGE else round(1 - math.exp(-scale * force), 6)

    def incidence(age: int, sex: str) -> float | None:
        return round(0.0003 * 1.055 ** (age - 20) * (1.15 if sex == "F" else 1), 6) if age < 65 else None

    scales = {"Assured": 1.0, "AssuredPricing": 1.15, "Annuitant": 0.85, "AnnuitantPricing": 0.6}
    rows: Rows = [["TableID", *(name for table in (*scales, "Disability") for name in (table, None))]]
    rows.append(["Sex", *"MF" * (len(scales) + 1)])
    for age in range(18, LAST_AGE + 1):
        deaths = [q(age, sex, scale) for scale in scales.values() for sex in "MF"]
        rows.append([age, *deaths, *(incidence(age, sex) for sex in "MF")])
    return rows


def keyed(headers: str, *rows: dict[str, Any]) -> Rows:
    names = ["Product", "PolType", "Gen", *headers.split()]
    return [list(names), *([row.get(name) for name in names] for row in rows)]


def product_specs() -> Rows:
    savings = {"LoadAcqSAParam1": 0.01, "LoadAcqSAParam2": 0.015, "SurrChargeParam1": 0.01}
    savings |= {"SurrChargeParam2": 0.015, "LoadMaintSA": 0.0012, "LoadMaintSA2": 0.0005}
    return keyed(
        "MortTablePrem IntRatePrem MortTableVal IntRateVal LoadAcqSAParam1 LoadAcqSAParam2 LoadMaintSA "
        "LoadMaintSA2 LoadMaintPremParam1 SurrChargeParam1 SurrChargeParam2 SurrValueFactor ClaimTiming",
        {"MortTablePrem": "AssuredPricing", "LoadMaintPremParam1": 0.04, "ClaimTiming": "MID"},
        {"Gen": 1, "IntRatePrem": 0.03, "IntRateVal": 0.025},
        {"Gen": 2, "IntRatePrem": 0.025},
        {"Product": "TERM", "LoadAcqSAParam1": 0.002, "LoadMaintSA": 0.0003, "LoadMaintPremParam1": 0.08}
        | {"SurrValueFactor": 0},
        {"Product": "TERM", "PolType": 2, "LoadMaintSA": 0.002},
        {"Product": "WL", **savings},
        {"Product": "ENDW", **savings},
        {
            "Product": "ANN",
            "MortTablePrem": "AnnuitantPricing",
            "LoadMaintSA2": 0.015,
            "LoadAcqSAParam1": 0.1,
        },
    )


def assumptions() -> Rows:
    assured = {
        "BaseMort": "Assured",
        "MortFactor": "Select",
        "DisabTable": "Disability",
        "MortImprove": 0.005,
    }
    return keyed(
        "BaseMort MortFactor MortImprove Surrender DisabTable CommInitPrem CommRenPrem CommRenTerm "
        "ExpsAcqPol ExpsAcqAnnPrem ExpsAcqSA ExpsMaintPol ExpsMaintPrem ExpsMaintSA",
        assured
        | {"CommRenPrem": 0.025, "CommRenTerm": 10, "ExpsAcqPol": 180, "ExpsAcqAnnPrem": 0.02}
        | {"ExpsMaintPol": 55, "ExpsMaintPrem": 0.01},
        {"Product": "TERM", "Surrender": "LapseTerm", "CommInitPrem": 0.6, "ExpsAcqSA": 0.0004},
        {"Product": "TERM", "PolType": 2, "MortFactor": "Smoker"},
        {"Product": "WL", "Surrender": "LapseSavings", "CommInitPrem": 0.12, "ExpsMaintSA": 0.0001},
        {"Product": "ENDW", "Surrender": "LapseSavings", "CommInitPrem": 0.1, "ExpsMaintSA": 0.0001},
        {
            "Product": "ANN",
            "BaseMort": "Annuitant",
            "MortFactor": 1,
            "MortImprove": 0.0125,
            "CommInitPrem": 0.05,
        },
    )


def by_duration() -> Rows:
    rows: Rows = [["Year", "Select", "Smoker", "LapseTerm", "LapseSavings"]]
    for year in range(11):
        select = min(0.6 + 0.06 * year, 0.9)
        lapses = 0.04 + 0.07 * 0.75**year, 0.02 + 0.05 * 0.75**year
        rows.append([year, *(round(rate, 3) for rate in (select, 1.6 * select, *lapses))])
    return rows


def scenarios() -> Rows:
    """Forward rates that rise from a short rate toward a long one: central, low and high."""
    ends = {1: (0.021, 0.034), 2: (0.005, 0.02), 3: (0.035, 0.045)}
    rates = (
        [scen_id, year, round(long + (short - long) * math.exp(-year / 6), 5)]
        for scen_id, (short, long) in ends.items()
        for year in range(41)
    )
    return [["ScenID", "Year", "IntRate"], *rates]


def asset_flows() -> Rows:
    """A bond portfolio that is somewhat shorter than the liabilities."""
    flows = ([year, round(1_250_000 * math.exp(-((year / 27) ** 2)), -3)] for year in range(1, 41))
    return [["Year", "CashFlow"], *flows]


def tables() -> dict[str, Rows]:
    """Every table of the sample, by name."""
    return {
        "PolicyData": policy_data(),
        "ProductSpecTable": product_specs(),
        "AssumptionTable": assumptions(),
        "AsmpByDuration": by_duration(),
        "MortalityTables": mortality_tables(),
        "Scenarios": scenarios(),
        "ConstParams": [
            ["InflRate", 0.02],
            ["CnsmpTax", 0],
            ["OtherAssets", 3_000_000],
            ["MCRFloor", 500_000],
        ],
        "PremiumWaiverCost": [[2, 0], [20, 0.002], [None, 0.004]],
        "AssetCashFlows": asset_flows(),
    }


def main(folder: Path) -> None:
    sample = tables()
    write_template(folder / "sample_book.xlsx", sample)
    with (folder / "sample_policies.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(sample["PolicyData"])


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[1] / "data")
