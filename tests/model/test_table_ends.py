"""Where a table of rates ends, and where a rate reaches 1."""

import pytest

import tradlife
from books import ASSUMPTIONS, ONE_OF_EACH, PRICING, TERM, agrees, rows, save, small_book
from tradlife.inputs.read_book import read_book


def with_tables(folder, *policies, pricing=None, assumptions=None):
    """Table 1 is whole. Table 2 stops at 59 with 0.004, table 3 at 59 with 0.4, and table 4 is 0.9 throughout."""
    rates = [[x, 0.01 if x < 70 else 1, *((0.004, 0.4) if x < 60 else (None, None)), 0.9] for x in range(50, 71)]
    tables = small_book(
        *policies,
        MortalityTables=[["TableID", 1, 2, 3, 4], ["Sex", *"MMMM"], *rates],
        ProductSpecTable=rows(PRICING | (pricing or {})),
        AssumptionTable=rows(ASSUMPTIONS | (assumptions or {})),
    )
    return save(folder / "book.xlsx", tables)


def test_table_that_stops_inside_a_term_is_an_error_that_names_the_policies(tmp_path):
    policies = [
        TERM,
        TERM | {"Policy": "short", "PolicyTerm": 9},
        TERM | {"Policy": "E1", "Product": "ENDW", "PolicyTerm": 15},
        TERM | {"Policy": "for life", "Product": "WL", "PolicyTerm": None},
    ]
    with pytest.raises(tradlife.InputError) as raised:
        read_book(with_tables(tmp_path, *policies, assumptions={"BaseMort": 2}))
    first, second = raised.value.problems
    assert "row 2 (policy T1): its cover runs to age 60, but BaseMort table 2 (M) stops at 59 with a rate of" in first
    assert "(policy E1)" in second
    assert len(read_book(with_tables(tmp_path, *policies, assumptions={"BaseMort": 3}))) == 4


def test_short_pricing_table_is_an_error_only_where_it_sets_a_premium_or_a_cash_value(tmp_path):
    given, short = TERM | {"AnnualPremium": 900}, {"MortTablePrem": 2, "SurrValueFactor": 0}
    for policy, pricing in ((TERM, short), (given, short | {"SurrValueFactor": 1})):
        with pytest.raises(tradlife.InputError, match=r"MortTablePrem table 2 \(M\) stops at 59"):
            read_book(with_tables(tmp_path, policy, pricing=pricing))
    assert len(read_book(with_tables(tmp_path, given, pricing=short))) == 1


def test_mortality_stays_1_past_the_last_age_and_disability_0(tmp_path):
    found = read_book(with_tables(tmp_path, TERM))
    assert [found.age_table(table, "M").rate(75) for table in (1, 2, 3)] == [1, 0, 1]
    both = read_book(
        with_tables(tmp_path, TERM | {"DisabBenefit": 1}, pricing={"MortTablePrem": 3}, assumptions={"DisabTable": 3})
    )
    row = both.select(0)
    assert [both.age_table(row[column], "M").rate(60) for column in ("MortTablePrem", "DisabTable")] == [1, 0]


def test_life_rated_past_the_end_of_the_table_dies(tmp_path, live):
    annuity = ONE_OF_EACH[3] | {"IssueAge": 64, "DeferPeriod": 0}
    model = live(with_tables(tmp_path, annuity, assumptions={"MortFactor": 1, "ExpsMaintPol": 0}))
    model.Assumptions.mort_rate_be.formula = "def mort_rate_be(t):\n    return mort_table().rate(age(t) + 10)"
    assert model.Projection[0].pv_net_cf(0) == agrees(-9000)  # today's pension, and no other


@pytest.mark.parametrize("method", ["nested", "recursive"])
def test_stressed_disability_incidence_stops_at_1(tmp_path, method):
    policy = TERM | {"PolicyTerm": 1, "DisabBenefit": 1000}
    result = tradlife.value(with_tables(tmp_path, policy, assumptions={"DisabTable": 4}), method=method)
    assert result.scr.disability == agrees(1000 * (1 - 0.9) / 1.01)
