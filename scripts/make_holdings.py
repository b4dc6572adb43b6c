"""The second sample's holdings, as a custodian would list them. Every issuer and price is invented."""

import datetime
import random
from typing import Any

from make_sample import Rows

START = datetime.date(2026, 6, 30)
RENAMED = {"AS_AT": "ValuationDate", "SEC_ID": "Asset", "ISSUER_NAME": "Issuer", "RATING": "CQS", "CCY": "Currency"}
RENAMED |= {"PAR_AMT": "Nominal", "CPN": "Coupon", "REDEMPTION_DT": "MaturityDate", "DIRTY_MV": "MarketValue"}
CLASSES = {"SOV": "GOV", "SOV-EM": "GOV_OTHER", "CORP": "BOND", "COV": "COVERED", "EQ": "EQUITY1", "FUND": "EQUITY2"}
CLASSES |= {"RE": "PROPERTY", "BANK": "CASH", "DEBTOR": "RECEIVABLE", "BROKER90": "OVERDUE"}
SPREADS = {"AAA": 0.002, "AA": 0.004, "AA-": 0.005, "A+": 0.007, "A": 0.008, "A-": 0.009, "BBB+": 0.012, "BBB": 0.014}
SECTORS = ("Utility", "Bank", "Telecom", "Industrial", "Retailer", "Insurer")
OTHERS = (
    *(("EQ", f"{sector} {n}", "", "USD" if n == 6 else "EUR", 75_000) for sector in SECTORS for n in (5, 6)),
    ("FUND", "Private equity fund 1", "", "EUR", 150_000),
    ("RE", "Head office", "", "EUR", 700_000),
    ("BANK", "Bank 1", "A", "EUR", 420_000),
    ("BANK", "Bank 2", "A-", "EUR", 180_000),
    ("DEBTOR", "", "", "EUR", 60_000),
    ("BROKER90", "", "", "EUR", 8_000),
)
CASH_OF_THE_QUARTER = 91_000
"""Roughly what the first bank's balance must gain for the accounts to follow the coupons and the policies' cash."""


def mapping() -> Rows:
    rows: Rows = [[source, None, column, None] for source, column in RENAMED.items()]
    return rows + [["CLASS", code, "Type", kind] for code, kind in CLASSES.items()]


def bonds(rng: random.Random) -> list[tuple[str, str, str, int, float]]:
    """Each one's class, issuer, rating, nominal and years to run."""
    ratings = {f"{sector} {n}": rng.choice(list(SPREADS)[2:]) for sector in SECTORS for n in range(1, 5)}
    ratings |= {"Bank 1": "A", "Bank 2": "A-"}
    found = [("SOV", f"Member state {n % 3 + 1}", "AA", 480_000, 2 + 1.7 * n) for n in range(20)]
    found += [("CORP", name, rating, 190_000, rng.uniform(2, 13)) for name, rating in ratings.items()]
    found += [("CORP", "Utility 1", ratings["Utility 1"], 450_000, 9)]
    found += [("COV", f"Bank {n}", "AAA", 350_000, 3 + 2 * n) for n in range(1, 5)]
    return [*found, ("SOV-EM", "Other state 1", "BBB", 150_000, 6)]


def statement(seed: int, date: datetime.date) -> Rows:
    """The same holdings at each date. After the first, yields have risen a little, and shares have moved."""
    rng, elapsed = random.Random(seed), (date - START).days / 365.25
    rows: list[list[Any]] = []
    for kind, issuer, rating, nominal, term in bonds(rng):
        due = START + datetime.timedelta(round(365.25 * term) + rng.randrange(120))
        left, coupon = (due - date).days / 365.25, rng.randrange(16, 36) / 800
        rate = 0.024 + 0.0003 * min(left, 20) + SPREADS[rating] * (kind != "SOV") + 0.002 * elapsed
        price = (1 + rate) ** -left + sum(coupon * (1 + rate) ** -(left - n) for n in range(int(left) + 1))
        currency = "USD" if kind == "SOV-EM" else "EUR"
        rows.append([kind, issuer, rating, currency, nominal, f"{coupon:.3%}", due, f"{nominal * price:.2f}"])
    for kind, issuer, rating, currency, value in OTHERS:
        moved = value * rng.uniform(0.8, 1.2) * (1 + rng.gauss(0.1, 0.3 if kind == "EQ" else 0.05) * elapsed)
        if (kind, issuer, date) == ("BANK", "Bank 1", START):
            moved -= CASH_OF_THE_QUARTER
        rows.append([kind, issuer, rating, currency, "", "", "", f"{moved:.2f}"])
    headers = ["AS_AT", "SEC_ID", "CLASS", *list(RENAMED)[2:]]
    return [headers, *([date, f"S{number:04}", *row] for number, row in enumerate(rows, 1))]
