"""Books of one policy with a guarantee and no decrements, fees or expenses, whose values have closed forms."""

import math

from books import flat_curve, insurer, rows, save

LIFE = {"Policy": "P1", "Sex": "M", "IssueAge": 50, "Duration": 1, "PolicyTerm": 11, "Fund": "F"}
BLACK_SCHOLES = {"RateVolatility": 0, "EquityVolatility": 0.03}
HULL_WHITE = BLACK_SCHOLES | {"MeanReversion": 0.05, "RateVolatility": 0.01, "EquityRateCorrelation": 0.5}


def _book(path, policies, holdings, rate, constants, pricing, **tables):
    content = insurer(*policies, holdings=holdings, treaty=None, **{"Format": 3} | constants) | flat_curve(rate)
    content["MortalityTables"] = [["TableID", 1], ["Sex", "M"], *([age, int(age == 80)] for age in range(50, 81))]
    content |= {"ProductSpecTable": rows(pricing), "AssumptionTable": rows({"Product": None, "BaseMort": 1})}
    del content["AsmpByDuration"]
    return save(path, content | tables)


def _shares(value):
    return [{"Asset": "S1", "Type": "EQUITY1", "MarketValue": value, "Issuer": "A", "Fund": "F"}]


def linked_book(path, constants=HULL_WHITE, units=45, holdings=None, **tables):
    """Units in an equity fund, with 50 guaranteed in ten years, at 2% continuous."""
    policy = LIFE | {"Product": "UL", "SumAssured": 0, "FundValue": units, "MaturityGuarantee": 50}
    pricing = {"Product": "UL", "FundCharge": 0}
    return _book(path, [policy], holdings or _shares(units), math.expm1(0.02), constants, pricing, **tables)


def sharing_book(path):
    """A paid-up endowment of 100 in ten years at a technical 2%, with 80% of an equity fund's return, at 3% a year."""
    policy = LIFE | {"Product": "ENDW", "SumAssured": 100, "PremTerm": 1}
    pricing = {"Product": None, "MortTablePrem": 1, "IntRatePrem": 0.02, "Participation": 0.8}
    constants = {"RateVolatility": 0, "EquityVolatility": 0.15}
    return _book(path, [policy], _shares(100), 0.03, constants, pricing, Funds=rows({"Fund": "F", "Release": 1}))
