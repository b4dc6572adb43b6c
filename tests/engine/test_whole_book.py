"""A book is the sum of its policies: an edit that makes it something else stops, live and in a run."""

import pickle

import pytest

import tradlife
from books import ASSUMPTIONS, ONE_OF_EACH, TERM, agrees, flat_curve, rows, save, slow, small_book
from three_ways import saved_and_run
from tradlife.models.saved import releases

CLAIMS = "return sum(ops.total(proj().claims(step)) for step in steps(t))"
VALUE = "return ops.total(proj().pv_net_cf(start(t)))"
BEL = "of_policies = pv_reins(t) - totals().pv_net_cf(t)"


@pytest.fixture
def book(tmp_path):
    return save(tmp_path / "book.xlsx", small_book(TERM | {"PolicyTerm": 4}, ONE_OF_EACH[2]))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (VALUE, f"{VALUE} - 20000", r"Totals.pv_net_cf\(0\) gives -20,000.00 for no policies.*Overheads"),
        *(
            pytest.param(*each, marks=pytest.mark.slow)
            for each in [
                (VALUE, VALUE[:-1] + " - 20000)", "gives -20,000.00 for no policies"),
                (CLAIMS, f"{CLAIMS} + (500 if t == 5 else 0)", r"Totals.claims\(5\) gives 500.00 for no policies"),
                (VALUE, f"return min({VALUE[7:]}, 0.0)", "not in proportion to its totals"),
                (CLAIMS, f"return min({CLAIMS[7:]}, 1e7)", "not in proportion to its totals"),
            ]
        ),
    ],
)
def test_total_that_is_no_sum_over_the_policies_stops_a_run(book, edited_model, old, new, message):
    with pytest.raises(tradlife.ModelError, match=message):
        tradlife.value(book, model=edited_model("Totals", old, new))


@pytest.mark.parametrize("release", slow(*releases.known()))
def test_overhead_stops_the_live_book_and_a_run_of_any_release(book, live, cli, tmp_path, release):
    for name, content in releases.files_of(release).items():
        (file := tmp_path / "model" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
    model = live(book, model=tmp_path / "model")
    expected = model.Portfolio.bel(0)  # so that the totals are known before the first edit
    for cells, message in [
        (model.Portfolio.bel, f"gives {expected + 700:,.2f}, but the policies' BEL is {expected:,.2f}"),
        (model.Totals.pv_net_cf, "gives 700.00 for no policies"),
    ]:
        shipped = cells.formula.source
        cells.formula = f"{shipped.rstrip()} + 700"
        with pytest.raises(Exception, match=message):
            model.Portfolio.bel(0)
        model.write(tmp_path / cells.name)
        outcome = cli("run", book, "--model", tmp_path / cells.name, "--out", tmp_path / "out")
        assert outcome.code == 1 and message in outcome.err and not (tmp_path / "out" / "report.xlsx").exists()
        cells.formula = shipped
        assert model.Portfolio.bel(0) == agrees(expected)


@pytest.mark.slow
def test_overhead_that_is_nil_at_first_stops_the_live_book_once_it_is_not(book, live):
    portfolio = live(book).Portfolio
    portfolio.new_cells("overhead", formula="lambda: 0.0")
    portfolio.bel.formula = f"{portfolio.bel.formula.source.rstrip()} + overhead()"
    assert portfolio.bel(0) == agrees(tradlife.value(book).bel)
    portfolio.overhead.formula = "lambda: 700.0"
    with pytest.raises(Exception, match="in no stress and no group"):
        portfolio.bel(0)


@pytest.mark.slow
def test_factor_and_wrapper_keep_working_and_a_value_that_is_in_no_stress_gets_a_notice(book, edited_model, live):
    factor = "\n\n\ndef loading():\n    return 1.05\n\n\ndef rows():\n    return ops.total(1)"
    edited_model("Totals", VALUE, "return ops.total(loading() * proj().pv_net_cf(start(t)))" + factor)
    edited_model("Totals", CLAIMS, "return sum(proj().claims(step) for step in steps(t))")
    model = edited_model("Portfolio", BEL, f"return of_policies(t)\n\n\ndef of_policies(t):\n    {BEL}")
    result, shipped = tradlife.value(book, model=model), tradlife.value(book)
    assert result.bel == agrees(1.05 * shipped.bel)
    assert result.cash_flows["claims"].tolist() == agrees(shipped.cash_flows["claims"].tolist())
    assert any("in no stress and no group" in notice for notice in result.notices)
    portfolio = live(book, model=model).Portfolio
    assert (portfolio.bel(0), portfolio.totals().rows()) == agrees((1.05 * shipped.bel, 2))
    assert pickle.dumps(portfolio.totals())


@pytest.mark.slow
def test_own_total_of_the_whole_firm_stops_when_portfolio_reads_it(book, edited_model, live):
    edited_model("Totals", VALUE, f"{VALUE}\n\n\ndef rent():\n    return 900.0")
    old = 'return Inputs.constant("OtherLiabilities")'
    model = edited_model("OwnFunds", old, old.replace("return", "return totals().rent() +"))
    with pytest.raises(tradlife.ModelError, match=r"Totals.rent\(\) gives 900.00 for no policies"):
        tradlife.value(book, model=model)
    with pytest.raises(Exception, match=r"Totals.rent\(\) gives 900.00 for no policies"):
        live(book, model=model).Portfolio.own_funds()


@pytest.mark.slow
def test_amount_in_a_policys_bel_that_the_book_leaves_out_gets_a_notice(book, live, tmp_path):
    model = live(book)
    model.Projection.bel.formula = "lambda t=0: 500 - pv_net_cf(t)"
    assert any(notice.startswith("Projection.bel is edited") for notice in saved_and_run(model, tmp_path).notices)


def test_overhead_as_a_row_of_its_own_is_in_the_bel_the_stresses_and_the_groups(tmp_path):
    overhead = TERM | {"Policy": "Overhead", "PolType": 9, "SumAssured": 0, "AnnualPremium": 0}
    basis = {"Product": "TERM", "PolType": 9, "ExpsMaintPol": 20_000, "MortFactor": 0, "Surrender": 0, "ExpsAcqPol": 0}
    tables = flat_curve(0.03) | {"AssumptionTable": rows(ASSUMPTIONS, basis)}
    without = tradlife.value(save(tmp_path / "a.xlsx", small_book(TERM | {"PolType": 1}, **tables)))
    result = tradlife.value(
        save(tmp_path / "b.xlsx", small_book(TERM | {"PolType": 1}, overhead, **tables)), by="PolType"
    )
    value = sum(20_000 * (1.02 / 1.03) ** t for t in range(10))
    stressed = sum(22_000 * (1.03 / 1.03) ** t for t in range(10))
    assert (result.bel - without.bel, result.groups.loc[9, "bel"]) == agrees((value, value))
    assert result.scr.expense - without.scr.expense == agrees(stressed - value)
    for risk in ("mortality", "longevity", "lapse", "catastrophe"):
        assert getattr(result.scr, risk) == agrees(getattr(without.scr, risk))
    assert result.scr.interest_down > without.scr.interest_down
