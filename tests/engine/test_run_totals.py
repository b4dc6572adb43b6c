"""The totals of a run answer a call as the live space Totals does."""

import pytest

import tradlife
from books import agrees

BEL = "of_policies = pv_reins(t) - totals().pv_net_cf(t)"


def test_year_before_the_start_stops_a_run_as_it_stops_the_live_model(book, edited_model, live):
    model = edited_model("Portfolio", BEL, f"{BEL} + totals().claims(t - 1)")
    with pytest.raises(Exception, match="t = -1 is before"):
        live(book).Portfolio.bel(-1)
    with pytest.raises(tradlife.ModelError, match=r"(?s)Portfolio.bel.*claims is asked for at -1, which is before"):
        tradlife.value(book, model=model)


def test_totals_take_arguments_by_name_and_by_default(book, edited_model, live):
    edited_model("Totals", "def claims(t: int)", "def claims(t: int = 2)")
    more = "totals().claims() + totals().step_net(step=1) + totals().book_loss(1, shock=2, risk=4)"
    model = edited_model("OwnFunds", "return uncharged_assets() + ", f"return uncharged_assets() + {more} + ")
    shipped = live(book)
    policies = [shipped.Projection[idx] for idx in range(4)]
    expected = sum(p.claims(2) + p.net_cf(1) + p.book_loss(1, 4, 2) for p in policies)
    assert tradlife.value(book, model=model).assets == agrees(150_000 + expected)


def test_total_that_takes_no_time_refuses_one(book, edited_model):
    model = edited_model("Portfolio", BEL, f"{BEL} + totals().surrender_value(1)")
    with pytest.raises(tradlife.ModelError, match=r"Totals\.surrender_value takes nothing"):
        tradlife.value(book, model=model)
