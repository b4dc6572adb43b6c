"""The templates of a book with savings and a VA. tests/outputs/test_report_savings.py checks them on the cases."""

import pytest

from books import CASES, agrees, save
from filled_templates import rules_of
from fund_books import LINKED, PLAIN, SHARING, fund_book
from tradlife.inputs.subject import Subject
from tradlife.valuation.templates.identities import failing
from tradlife.valuation.valuation import prepare, run

UNFLOORED = LINKED | {"Policy": 4, "SumAssured": 0, "MaturityGuarantee": 0, "FundValue": 500, "AnnualPremium": 120}


@pytest.fixture(scope="module", params=[None, CASES / "paths.csv"], ids=["central", "paths"])
def filled(request, tmp_path_factory):
    book = save(tmp_path_factory.mktemp("funds") / "book.xlsx", fund_book(LINKED, SHARING, PLAIN, UNFLOORED))
    job = prepare(Subject(book, paths=request.param))
    result = run(job, per_policy=True)
    return result.templates["value"].to_dict(), job, result


def test_each_policy_is_in_the_column_of_its_line(filled):
    cells, job, result = filled
    linked, sharing, plain, unfloored, overheads = result.per_policy["bel"]
    expected = {"C0020": sharing, "C0040": unfloored, "C0050": linked, "C0070": plain + overheads}
    assert {column: cells["S.12.01", "R0030", column] for column in expected} == agrees(expected)
    assert failing(cells, *rules_of(job)) == []


def test_units_and_their_holdings_stand_apart(filled):
    cells, _, _ = filled
    assert cells["S.02.01", "R0220", "C0010"] == agrees(50_000 + 30_000)
    assert cells["S.12.01", "R0300", "C0030"] == agrees(0.98 * 2 * (40_000 + 500))
    assert cells["S.26.06", "R0210", "C0020"] == agrees(2 * 120)


def test_column_without_the_va_is_a_run_without_it(filled):
    cells, job, _ = filled
    basic = run(prepare(Subject(job.book.sources["book"].path, va=0, paths=job.paths)))
    expected = {"R0010": basic.technical_provisions, "R0020": basic.own_funds, "R0050": basic.eligible_scr}
    expected |= {"R0090": basic.scr.total, "R0100": basic.eligible_mcr, "R0110": basic.mcr}
    assert {row: cells["S.22.01", row, "C0060"] for row in expected} == agrees(expected)
    for column in ("C0020", "C0030", "C0060"):
        assert cells["S.12.01", "R0340", column] == agrees(basic.templates["value"]["S.12.01", "R0200", column])


def test_a_wrong_cell_of_savings_or_the_va_fails_an_identity(filled):
    cells, job, _ = filled
    places = "S.02.01 R0220 C0010, S.02.01 R0710 C0010, S.12.01 R0250 C0020, S.12.01 R0030 C0050, S.22.01 R0090 C0060"
    places += (
        ", S.25.01 R0140 C0100, S.25.01 R0100 C0030, S.26.01 R0210 C0060, S.26.06 R0330 C0020, S.28.01 R0220 C0050"
    )
    rules = rules_of(job)
    for key in (tuple(place.split()) for place in places.split(", ")):
        assert failing(cells | {key: cells[key] + 500}, *rules), key
