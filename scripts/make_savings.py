"""Make the third synthetic sample, a savings insurer at two quarter-ends: python scripts/make_savings.py [DIR]

Every policy, rate and asset is invented. The same seed always gives the same files.
"""

import datetime
import math
import random
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import make_holdings
import make_sample
from make_insurer import QUARTER_ENDS, days_before, write_dated
from make_sample import Rows, amount, keyed
from sample_template import write_template

SEED, POINTS, COUNT = 20261231, 400, 50
JUNE, SEPTEMBER = QUARTER_ENDS
INTRODUCTION = (
    "Every rate in this workbook, and every policy and holding in the files beside it, is synthetic. "
    "run.toml names the files of 30 September, and opening.toml those of 30 June. To value one:  tradlife run run.toml",
    f"Each row of an extract stands for {COUNT} like policies. The endowments share the income of the fund Profit, "
    "and Gen 1 has the older, higher guarantee. The unit-linked policies are in Balanced or Growth.",
    "Scenario 1 is the basic curve, and scenario 2 has a volatility adjustment of 0.14%. Rates are decimals.",
    "The volatilities are for the time value of the guarantees:  tradlife run run.toml --paths 1000",
)
MIXES = {
    "Profit": {"GOV": 0.58, "BOND": 0.25, "COVERED": 0.04, "EQUITY1": 0.085, "EQUITY2": 0.015, "CASH": 0.03},
    "Balanced": {"GOV": 0.35, "BOND": 0.25, "EQUITY1": 0.37, "CASH": 0.03},
    "Growth": {"BOND": 0.15, "EQUITY1": 0.83, "CASH": 0.02},
    "": {"GOV": 0.72, "PROPERTY": 0.08, "CASH": 0.17, "RECEIVABLE": 0.03},
}
"""Each fund's holdings by type, and last the firm's own."""
GUARANTEED, CREDITED, FUND_CHARGE, VA = {1: 0.02, 2: 0.0025}, 0.021, 0.011, 0.0014
LOAD, COMMISSION, PER_SALE, PER_YEAR, OVERHEADS = 0.02, 0.015, 150, 70, 1_200_000
OWN_ASSETS, GAIN, LAPSES, BOOK_YIELD, RETAINED = 52_000_000, 0.01, 0.07, 0.025, 0.01
Point = dict[str, Any]


def sell(rng: random.Random) -> Point:
    """A single premium that was in force at the end of June, or has been paid since, and how and when it leaves."""
    fund = rng.choices(["Profit", "Balanced", "Growth", None], [58, 21, 13, 8])[0]
    years = rng.choice([10, 12, 15] if fund else [5, 10])
    start = days_before(SEPTEMBER, rng.triangular(0, years + 0.2, 0))
    born, premium = days_before(start, rng.uniform(*((42, 70) if fund else (28, 55)))), amount(rng, 40_000, 1000)
    point: Point = {"Product": {"Profit": "ENDW", None: "TERM"}.get(fund, "UL"), "Gen": 1 + (start.year > 2019)}
    point |= {"Fund": fund, "Sex": rng.choice("MF"), "BirthDate": born, "IssueDate": start}
    point |= {"MaturityDate": start.replace(year=start.year + years), "PolicyCount": COUNT}
    point |= {"PremFreq": "single" if fund else "annual", "AnnualPremium": premium if fund else premium // 100}
    cover = {"Profit": premium * (1 - LOAD) * (1 + GUARANTEED[point["Gen"]]) ** years, None: 3 * premium}
    point["SumAssured"] = round((cover | {"Balanced": 0, "Growth": premium})[fund])
    point["MaturityGuarantee"] = 0.9 * premium if fund == "Balanced" else None
    ways = {"dead": 0.008 if fund else 0.001, "surrendered" if fund else "lapsed": LAPSES}
    exits = [(days_before(max(start, JUNE), -min(rng.expovariate(rate), 90) - 0.01), way) for way, rate in ways.items()]
    return point | {"exit": min([*exits, (point["MaturityDate"], "matured")])}


def worth(point: Point, date: datetime.date, returns: dict[str, float]) -> tuple[float, dict[str, float]]:
    """Roughly one policy's reserve or units, and its Bonus or FundValue. ``returns`` are the funds' since June."""
    start, fund = point["IssueDate"], point["Fund"]
    if fund == "Profit":
        rate, anniversaries = GUARANTEED[point["Gen"]], date.year - start.year - (f"{date:%m%d}" < f"{start:%m%d}")
        latest = anniversaries > 0 and f"{JUNE:%m%d}" < f"{start:%m%d}" <= f"{date:%m%d}" and date > JUNE
        benefit = point["SumAssured"] * ((1 + CREDITED) / (1 + rate)) ** (anniversaries - latest)
        benefit *= max((1 + BOOK_YIELD - RETAINED) / (1 + rate), 1) ** latest
        reserve = benefit / (1 + rate) ** ((point["MaturityDate"] - date).days / 365.25)
        return reserve, {"Bonus": round(benefit - point["SumAssured"], 2)}
    if fund is None:
        return 0.0, {}
    units = point["AnnualPremium"] * (1 - LOAD) * 1.025 ** (max((JUNE - start).days, 0) / 365.25)
    units *= (1 + returns[fund]) * (1 - FUND_CHARGE / 4) if start <= JUNE < date else 1
    return units, {"FundValue": round(units, 2)}


def securities(date: datetime.date) -> dict[str, Point]:
    """Some of the second sample's holdings, with a bond's coupon in "paid" if it fell due since June."""
    headers, *rows = make_holdings.statement(SEED, date)
    found, june = {}, make_holdings.statement(SEED, JUNE)[1:]
    on_deposit = (1 + make_sample.scenarios()[1][2]) ** ((date - JUNE).days / 365.25)
    for number, row in enumerate(rows):
        held = {make_holdings.RENAMED.get(name, "Type"): cell for name, cell in zip(headers, row, strict=True)}
        held |= {"Type": make_holdings.CLASSES[held["Type"]], "MarketValue": float(held["MarketValue"]), "paid": 0}
        if (due := held["MaturityDate"]) and f"{JUNE:%m%d}" < f"{due:%m%d}" <= f"{date:%m%d}":
            held["paid"] = held["Nominal"] * float(held["Coupon"].rstrip("%")) / 100
        if held["Type"] in ("CASH", "RECEIVABLE"):  # the second sample's balances follow its own cash flows
            held["MarketValue"] = float(june[number][-1]) * on_deposit
        if not due or (due.year < 2039 and (held["Type"] != "BOND" or number % 2)):
            found[held["Asset"]] = held
    return found


def fund_returns(date: datetime.date) -> dict[str, float]:
    """Each fund's total return since June."""
    before, after = securities(JUNE), securities(date)
    grown = {kind: total(after, kind, "paid") / total(before, kind) - 1 for mix in MIXES.values() for kind in mix}
    return {fund: sum(share * grown[kind] for kind, share in mix.items()) for fund, mix in MIXES.items()}


def total(held: dict[str, Point], kind: str, income: str = "") -> float:
    return float(sum(one["MarketValue"] + one.get(income, 0) for one in held.values() if one["Type"] == kind))


def holdings(date: datetime.date, values: dict[str, float]) -> list[Point]:
    """The securities in each fund, which is kept at its mix."""
    held, rows = securities(date), []
    for fund, mix in MIXES.items():
        for one in (one for one in held.values() if one["Type"] in mix):
            scale = values[fund] * mix[one["Type"]] / total(held, one["Type"])
            row: Point = {"Fund": fund} | {name: cell for name, cell in one.items() if name != "paid"}
            row |= {name: round(scale * row[name]) for name in ("MarketValue", "Nominal") if row[name]}
            has_price = one["Type"] in ("EQUITY1", "EQUITY2", "PROPERTY") or one["Currency"] != "EUR"
            rows.append(row | {"Quantity": round(1000 * scale, 2) if has_price else None})
    return rows


def quarter_end(points: list[Point], date: datetime.date) -> tuple[list[Point], dict[str, float], dict[str, float]]:
    """The extract, what each fund owes its policies, and the cash since June, with what that has earned or forgone."""
    returns, rows, owed, cash = fund_returns(date), [], dict.fromkeys(MIXES, 0.0), defaultdict[str, float](float)
    for point in (point for point in points if point["IssueDate"] <= date and point["exit"][0] > JUNE):
        (left, way), start, premium = point["exit"], point["IssueDate"], point["AnnualPremium"]
        value, columns = worth(point, date, returns)
        row = {name: cell for name, cell in point.items() if name != "exit"} | {"FundValue": None, "Bonus": None}
        rows.append(row | columns | {"Status": way if left <= date else "in force"})
        if left > date:
            owed[point["Fund"] or ""] += COUNT * value
        else:
            forgone = value * (1 - 1 / (1 + returns[point["Fund"] or ""])) * (date - left).days / (date - JUNE).days
            paid = value - forgone if "FundValue" in columns else worth(point, left, returns)[0]
            if way == "surrendered" and "FundValue" in columns:
                paid *= 1 - max(3 - (left - start).days // 365, 0) / 100
            elif way == "dead":
                paid = max(
                    paid * (1.01 if "FundValue" in columns else 1), point["SumAssured"] + columns.get("Bonus", 0)
                )
            cash["Claims"] -= COUNT * paid
            cash["return"] -= COUNT * forgone
        is_renewed = not point["Fund"] and f"{JUNE:%m%d}" < f"{start:%m%d}" <= f"{date:%m%d}"
        cash["Premiums"] += COUNT * premium * (start > JUNE or is_renewed)
        cash["Expenses"] -= COUNT * (premium * COMMISSION + PER_SALE) * (start > JUNE)
    cash["Expenses"] -= (COUNT * PER_YEAR * len(rows) + OVERHEADS) * (date - JUNE).days / 365.25
    return rows, owed, cash


def tables(date: datetime.date, book_value: float) -> dict[str, Rows]:
    """Every table of a quarter-end's workbook, by name. In June, rates were five basis points lower."""
    forwards = [row[2] - 0.0005 * (date == JUNE) for row in make_sample.scenarios()[1:22]]
    curves = ([n, year, round(rate + VA * (n - 1), 5)] for n in (1, 2) for year, rate in enumerate(forwards))
    constants = {"Format": 3, "StepsPerYear": 12, "ValuationDate": str(date), "Currency": "EUR", "VAScenario": 2}
    constants |= {"InflRate": 0.02, "SymmetricAdjustment": 0.025, "MCRFloor": 4_000_000, "TaxRate": 0.25}
    constants |= {"OtherLiabilities": 6_000_000, "DeferredTaxLiability": 9_000_000, "Tier2": 10_000_000}
    constants |= {"EarnedPremiums": 80_000_000, "PriorPremiums": 75_000_000}
    constants |= {"MeanReversion": 0.05, "RateVolatility": 0.007, "EquityVolatility": 0.18}
    return {
        "ConstParams": [list(pair) for pair in constants.items()],
        "Funds": [["Fund", "BookValue", "Release"], ["Profit", round(book_value), 0.2]],
        "ProductSpecTable": keyed(
            "MortTablePrem IntRatePrem SurrValueFactor Participation MinRetained "
            "Allocation FundCharge RiskCharge DeathFactor SurrPenalty",
            {"MortTablePrem": "AssuredPricing"},
            *({"Gen": gen, "IntRatePrem": rate} for gen, rate in GUARANTEED.items()),
            {"Product": "TERM", "SurrValueFactor": 0},
            {"Product": "ENDW", "Participation": 0.85, "MinRetained": RETAINED},
            {"Product": "UL", "Allocation": 1 - LOAD, "FundCharge": FUND_CHARGE, "RiskCharge": 1.2}
            | {"DeathFactor": 1.01, "SurrPenalty": "Penalty"},
        ),
        "AssumptionTable": keyed(
            "BaseMort MortFactor Surrender CommInitPrem ExpsAcqPol ExpsMaintPol",
            {"BaseMort": "Assured", "MortFactor": 0.8, "Surrender": LAPSES, "CommInitPrem": COMMISSION}
            | {"ExpsAcqPol": PER_SALE, "ExpsMaintPol": PER_YEAR},
        ),
        "AsmpByDuration": [["Year", "Penalty"], *([year, (3 - year) / 100] for year in range(4))],
        "Overheads": [["Year", "Amount"], *([year, round(OVERHEADS * math.exp(-year / 8), -3)] for year in range(15))],
        "MortalityTables": [row[:5] for row in make_sample.mortality_tables()],
        "Scenarios": [["ScenID", "Year", "IntRate"], *curves],
    }


def main(folder: Path) -> None:
    rng = random.Random(SEED)
    sold = sorted((sell(rng) for _ in range(POINTS)), key=lambda point: point["IssueDate"])
    points = [{"Policy": f"S{number:04}"} | point for number, point in enumerate(sold, 1)]
    folder.mkdir(exist_ok=True)
    june: dict[str, float] = {}
    for date in QUARTER_ENDS:
        (rows, values, cash), returns = quarter_end(points, date), fund_returns(date)
        book_value, book_yield = 1.01 * values["Profit"], BOOK_YIELD * (date - JUNE).days / 365.25
        values["Profit"] = book_value * (1 + GAIN + returns["Profit"] - book_yield)
        june = june or values | {"": OWN_ASSETS}
        grown = sum(value * (1 + returns[fund]) for fund, value in june.items())
        values[""] = sum(cash.values()) + grown - sum(values.values())
        files = {"extract": rows, "holdings": holdings(date, values)}
        write_dated(folder, date, {name: [list(r[0]), *(list(row.values()) for row in r)] for name, r in files.items()})
        book = "book.xlsx" if date == SEPTEMBER else f"book_{date}.xlsx"
        ledger: Rows = [[item, round(abs(cash[item]))] for item in ("Premiums", "Claims", "Expenses")]
        actuals = {"Actuals": [["Item", "Amount"], *ledger]} if date > JUNE else {}
        write_template(folder / book, tables(date, book_value) | actuals, INTRODUCTION, format=3)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[1] / "data" / "savings")
