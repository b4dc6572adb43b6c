"""Random books for Hypothesis, with short tables and rates high enough to reach every limit."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from hypothesis import strategies as st

from books import rows, save
from reference import Reference
from tradlife.inputs.subject import Subject
from tradlife.valuation.valuation import prepare

FIRST_AGE = 60


def fraction(high, low=0.0):
    return st.integers(round(low * 10_000), round(high * 10_000)).map(lambda n: n / 10_000)


PRICING = st.fixed_dictionaries(
    {
        "IntRatePrem": fraction(0.06, -0.01),
        "ClaimTiming": st.sampled_from(["MID", "END"]),
        "LoadMaintPremParam2": st.integers(0, 20),
        "SurrValueFactor": st.sampled_from([1, 0, 0.6]),
        **dict.fromkeys(["LoadAcqSAParam1", "LoadAcqSAParam2", "LoadMaintSA", "LoadMaintSA2"], fraction(0.02)),
        **dict.fromkeys(["SurrChargeParam1", "SurrChargeParam2"], fraction(0.05)),
    }
)
BEST_ESTIMATE = st.fixed_dictionaries(
    {
        "MortFactor": st.sampled_from([0.7, 1, 3.5]),
        "MortImprove": fraction(0.03, -0.01),
        "Surrender": st.sampled_from([0.06, 0, 0.45, 0.8, 1]),
        "CommRenTerm": st.integers(0, 6),
        **dict.fromkeys(["CommInitPrem", "CommRenPrem", "ExpsAcqAnnPrem", "ExpsMaintPrem"], fraction(0.3)),
        **dict.fromkeys(["ExpsAcqSA", "ExpsMaintSA"], fraction(0.003)),
        **dict.fromkeys(["ExpsAcqPol", "ExpsMaintPol"], st.integers(0, 200)),
    }
)


@st.composite
def policies(draw, last_age):
    product = draw(st.sampled_from(["TERM", "WL", "ENDW", "ANN"]))
    age = draw(st.integers(FIRST_AGE, 66))
    for_life = product in ("WL", "ANN") and draw(st.booleans())
    term = last_age + 1 - age if for_life else draw(st.integers(1, 14))
    return {
        "Product": product,
        "Sex": "M",
        "IssueAge": age,
        "Duration": draw(st.just(0) | st.integers(0, min(term, last_age - age))),
        "PolicyTerm": None if for_life else term,
        "PremTerm": draw(st.none() | st.integers(0, term)),
        "DeferPeriod": draw(st.integers(0, term - 1)) if product == "ANN" else None,
        "PremFreq": draw(st.sampled_from([1, 4, 12])),
        "PolicyCount": draw(st.sampled_from([1, 0.5, 12])),
        "SumAssured": draw(st.integers(1, 300)) * 1000,
        "AnnualPremium": draw(st.none() | st.integers(0, 30_000)),
        "DisabBenefit": draw(st.sampled_from([0, 25_000])),
        "Segment": draw(st.sampled_from(["RETAIL", "INST"])),
        "Revisable": draw(st.sampled_from([0, 1])),
    }


@dataclass
class RandomBook:
    policies: list
    pricing: dict
    best_estimate: dict
    tables: list
    forwards: list
    inflation: float
    tax: float
    settings: tuple = ()

    def job(self, regime="solvency2", method="recursive", scale=1):
        ages = range(FIRST_AGE, 76)
        book = {
            "PolicyData": rows(*(p | {"PolicyCount": p["PolicyCount"] * scale} for p in self.policies)),
            "MortalityTables": [
                ["Id", 1, 2, 3],
                ["Sex", *"MMM"],
                *([x, *(t.get(x) for t in self.tables)] for x in ages),
            ],
            "ProductSpecTable": rows(self.pricing | {"MortTablePrem": 1}),
            "AssumptionTable": rows(self.best_estimate | {"BaseMort": 2, "DisabTable": 3}),
            "Scenarios": [["ScenID", "Year", "IntRate"], *([1, t, f] for t, f in enumerate(self.forwards))],
            "ConstParams": [["InflRate", self.inflation], ["CnsmpTax", self.tax], *self.settings],
        }
        with tempfile.TemporaryDirectory() as folder:
            return prepare(Subject(save(Path(folder) / "book.xlsx", book), regime=regime), method)

    def model(self, regime="solvency2"):
        """The plain model on this book."""
        return self.job(regime).plain_model()

    def block(self, model):
        return model.Projection[range(len(self.policies))]

    def references(self):
        basis = self.pricing | self.best_estimate
        return [Reference(p, basis, *self.tables, self.forwards, self.inflation, self.tax) for p in self.policies]


@st.composite
def random_books(draw):
    def table(last_age, level):
        return {x: round(min(level * 1.25 ** (x - FIRST_AGE), 0.95), 6) for x in range(FIRST_AGE, last_age + 1)}

    def mortality(last_age, level):
        rates = table(last_age, level)
        return rates | {last_age: max(rates[last_age], 0.5)}  # with less, it would be cut short

    last_age = draw(st.integers(68, 74))
    tables = [mortality(draw(st.integers(67, 75)), 0.02), mortality(last_age, draw(fraction(0.08, 0.001)))]
    return RandomBook(
        draw(st.lists(policies(last_age), min_size=1, max_size=6)),
        draw(PRICING),
        draw(BEST_ESTIMATE),
        [*tables, table(66, 0.01)],
        draw(st.lists(fraction(0.08, -0.02), min_size=1, max_size=6)),
        draw(fraction(0.08, -0.01)),
        draw(fraction(0.1)),
    )


IN_MONTHS = (["Format", 2], ["StepsPerYear", 12])
SHAPES = {
    "TERM": [{}, {"LoanRate": 0.06}, {"LoanRate": 0}, {"BenefitGrowth": 0.04}, {"Sex2": "M", "IssueAge2": FIRST_AGE}],
    "ANN": [{}, {"GuaranteePeriod": 3}, {"BenefitGrowth": 0.03, "GuaranteePeriod": 20}],
}


@st.composite
def monthly_books(draw):
    """Policies part-way through a year, with any shape that suits their product."""
    book, policies = draw(random_books()), []
    for policy in book.policies[:4]:
        shape = draw(st.sampled_from(SHAPES.get(policy["Product"], [{}])))
        months = max(12 * policy["Duration"] - draw(st.integers(0, 11)), 0)
        timing = {"Duration": None, "DurationMonths": months, "PayFreq": draw(st.sampled_from([12, 1, 4, 52]))}
        policies.append(policy | shape | timing | ({"AnnualPremium": 2000} if shape else {}))
    return replace(book, policies=policies, settings=IN_MONTHS)
