"""A small book of savings policies with their funds, the VA and overheads. Its lives end at 70, so it is quick."""

from books import ASSUMPTIONS, PRICING, insurer, rows

_LIFE = {"Sex": "F", "IssueAge": 60, "Duration": 2, "PolicyTerm": 6, "PolicyCount": 2}
LINKED = _LIFE | {"Policy": "U1", "Product": "UL", "SumAssured": 9_000, "Fund": "Growth", "FundValue": 5_000}
LINKED |= {"AnnualPremium": 600, "MaturityGuarantee": 7_000}
SHARING = _LIFE | {"Policy": "E1", "Product": "ENDW", "SumAssured": 30_000, "Fund": "Profit", "Bonus": 300}
AT_A_RATE = _LIFE | {"Policy": "W1", "Product": "WL", "SumAssured": 8_000, "PolicyTerm": None, "IssueAge": 64}
PLAIN = _LIFE | {"Policy": "T1", "Product": "TERM", "SumAssured": 50_000}
POLICIES = (LINKED, SHARING, AT_A_RATE, PLAIN)
HOLDINGS = (
    {"Asset": "S1", "Type": "EQUITY1", "MarketValue": 10_000, "Issuer": "A", "Fund": "Growth"},
    {"Asset": "S2", "Type": "EQUITY1", "MarketValue": 4_000, "Issuer": "B", "Fund": "Profit"},
    {"Asset": "G1", "Type": "GOV", "MarketValue": 20_000, "ModDuration": 3, "Fund": "Profit"},
    {"Asset": "G2", "Type": "GOV", "MarketValue": 25_000, "ModDuration": 2},
)
CHARGES = {"Allocation": 0.97, "PolicyFee": 20, "RiskCharge": 1.1, "FundCharge": 0.012, "SurrPenalty": 0.02}
SHARES = {"Participation": 0.85, "MinRetained": 0.004}
FUND = {"Fund": "Profit", "BookValue": 21_000, "Release": 0.25}
VOLATILITIES = {"MeanReversion": 0.05, "RateVolatility": 0.01, "EquityVolatility": 0.15}
CURVES = [["ScenID", "Year", "IntRate"], [1, 0, 0.03], [1, 1, 0.035], [2, 0, 0.033], [2, 1, 0.038]]


def savers(*policies, steps=1, charges=None, shares=None, fund=None, **settings):
    """The book's tables. ``charges``, ``shares`` and ``fund`` change some of its terms, and None drops a setting."""
    policies = policies or POLICIES
    if steps > 1:
        policies = [each | {"Duration": None, "DurationMonths": 41, "PremFreq": 4} for each in policies]
    constants = {"Format": 3, "StepsPerYear": steps, "VAScenario": 2} | settings
    return insurer(*policies, holdings=HOLDINGS, treaty=None, **constants) | {
        "ProductSpecTable": rows(PRICING | SHARES | (shares or {}), {"Product": "UL"} | CHARGES | (charges or {})),
        "AssumptionTable": rows(ASSUMPTIONS, {"Product": "WL", "BonusRate": 0.01}),
        "Funds": rows(FUND | (fund or {})),
        "Overheads": [["Year", "Amount"], [0, 300], [1, 200]],
        "Scenarios": CURVES,
    }
