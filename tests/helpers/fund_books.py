"""A small book of format 3, with funds, a treaty, overheads and a volatility adjustment."""

from books import ASSUMPTIONS, HOLDINGS, PRICING, TERM, TREATY, insurer, rows

_LIFE = {"Sex": "F", "IssueAge": 55, "Duration": 3, "PolicyTerm": 10, "PolicyCount": 2}
LINKED = _LIFE | {"Policy": 1, "Product": "UL", "SumAssured": 45_000, "Fund": "Growth", "FundValue": 40_000}
LINKED |= {"MaturityGuarantee": 36_000}
SHARING = _LIFE | {"Policy": 2, "Product": "ENDW", "SumAssured": 90_000, "Fund": "Profit", "Bonus": 900, "PremTerm": 1}
PLAIN = TERM | {"Policy": 3, "Duration": 4, "PolicyCount": 3}
IN_FUNDS = (
    {"Asset": "U1", "Type": "EQUITY1", "MarketValue": 50_000, "Issuer": "A", "Fund": "Growth", "Currency": "USD"},
    {"Asset": "U2", "Type": "BOND", "MarketValue": 30_000, "Maturity": 4, "CQS": 3, "Issuer": "B", "Fund": "Growth"},
    {"Asset": "W1", "Type": "GOV", "MarketValue": 110_000, "Maturity": 6, "Fund": "Profit"},
    {"Asset": "W2", "Type": "BOND", "MarketValue": 40_000, "Maturity": 5, "CQS": 2, "Issuer": "C", "Fund": "Profit"},
    {"Asset": "W3", "Type": "EQUITY1", "MarketValue": 25_000, "Issuer": "D", "Fund": "Profit"},
    {"Asset": "W4", "Type": "PROPERTY", "MarketValue": 15_000, "Fund": "Profit"},
)
CHARGES = {"Product": "UL", "FundCharge": 0.012, "PolicyFee": 30, "RiskCharge": 1.1, "SurrPenalty": 0.02}
FUND = {"Fund": "Profit", "BookValue": 175_000, "Release": 0.25}
VOLATILITIES = {"MeanReversion": 0.05, "RateVolatility": 0.008, "EquityVolatility": 0.2, "PropertyVolatility": 0.1}
OVERHEADS = [["Year", "Amount"], *([year, 900 - 100 * year] for year in range(6))]


def curves(rate=0.035, va=0.002):
    """The table Scenarios: a rising curve, and as ScenID 2 the same with a VA on its forward rates."""
    basic = [rate - 0.004, rate - 0.002, rate]
    return [["ScenID", "Year", "IntRate"], *([n + 1, t, r + n * va] for n in (0, 1) for t, r in enumerate(basic))]


def fund_book(*policies, holdings=HOLDINGS + IN_FUNDS, treaty=TREATY, settings=None, **tables):
    """The tables of the book. None drops a table or a setting."""
    constants = {"Format": 3, "VAScenario": 2, "TaxRate": 0.2, "DeferredTaxLiability": 50_000} | (settings or {})
    book = insurer(*(policies or (LINKED, SHARING, PLAIN)), holdings=holdings, treaty=treaty, **constants)
    book["ProductSpecTable"] = rows(PRICING | {"Participation": 0.85}, CHARGES)
    book |= {"Funds": rows(FUND), "Overheads": OVERHEADS, "Scenarios": curves()}
    return {name: table for name, table in (book | tables).items() if table is not None}


def book_without_funds(*policies, bonus_rate=None, **tables):
    """The same book with the firm's own holdings alone, and no treaty."""
    bases = {"ProductSpecTable": rows(PRICING), "AssumptionTable": rows(ASSUMPTIONS | {"BonusRate": bonus_rate})}
    return fund_book(*policies, **{"holdings": HOLDINGS, "treaty": None, "Funds": None} | bases | tables)
