"""A working copy of 0.1.0 takes the later inputs that it can value, and refuses the others."""

import re

import modelx as mx
import pytest
from modelx.core.errors import FormulaError

import observing
import tradlife
from books import ONE_OF_EACH, TERM, agrees, format_2, insurer, save, small_book
from spreadsheets import cells


@pytest.fixture
def folder(tmp_path):
    return observing.FIRST.unpack(tmp_path)


def test_working_copy_takes_an_extended_curve(folder, live):
    (folder / "short.csv").write_text("1,0.02\n5,0.025\n")
    options = {"curve": folder / "short.csv", "ufr": 0.033, "alpha": 0.2}
    old = live(model=next(folder.rglob("_system.json")).parent, **options)
    assert old.Portfolio.spot_rate(0, 5) == agrees(0.025)
    assert old.Portfolio.disc_rate(120) == agrees(0.033)


@pytest.mark.parametrize(
    ("policy", "settings", "reason"),
    [
        (TERM, {}, "monthly steps"),
        (TERM | {"LoanRate": 0.05, "AnnualPremium": 9}, {"StepsPerYear": 1}, "LoanRate"),
        (TERM, {"StepsPerYear": 1, "Tier2": 5}, "tiers of own funds"),
        (TERM, {"StepsPerYear": 1, "PriorPremiums": 0}, "PriorPremiums"),
    ],
)
def test_working_copy_refuses_a_book_that_needs_cells_it_lacks(folder, cli, policy, settings, reason):
    book, old = (
        save(folder / "new.xlsx", format_2(policy, settings=settings)),
        next(folder.rglob("_system.json")).parent,
    )
    for command in (["run"], ["check"], ["export", "--policy", "T1", "-o", folder / "r.xlsx"]):
        outcome = cli(*command, book, "--model", old)
        assert outcome.code == 2 and f"has {reason}, and this model has no cells for that" in outcome.err
    model = mx.read_model(old, name="Old")
    model.Inputs.book_file = str(book)
    with pytest.raises(FormulaError, match=r"saved by tradlife 0\.1\.0"):
        model.Projection[0].pv_net_cf(0)
    model.close()


def test_working_copy_refuses_holdings_and_a_treaty(folder, cli):
    old = next(folder.rglob("_system.json")).parent
    (folder / "h.csv").write_text("Type,MarketValue\nCASH,5\n")
    for command in (["run"], ["trace", "scr(0)"]):
        outcome = cli(*command, "--assets", folder / "h.csv", "--model", old)
        assert outcome.code == 2 and "has listed holdings, and this model has no cells" in outcome.err
    assert (
        "has a reinsurance treaty, and"
        in cli("run", save(folder / "t.xlsx", insurer(holdings=None)), "--model", old).err
    )


def test_regime_without_a_base_takes_what_it_lacks_from_solvency2(folder):
    book = save(folder / "t.xlsx", insurer())
    result = tradlife.value(book, regime=folder / "whole.toml")
    assert result.scr.spread == tradlife.value(book).scr.spread
    assert any("whole.toml has no base, so what it lacks of [market]" in notice for notice in result.notices)


def test_working_copy_values_a_yearly_book_that_is_given_by_dates(folder, live):
    old, policy = next(folder.rglob("_system.json")).parent, TERM | {"Channel": "Bank", "Loyalty": 1}
    dated = save(folder / "2.xlsx", format_2(policy | {"IssueDate": "2024-10-15"}, settings={"StepsPerYear": 1}))
    plain = save(folder / "1.xlsx", small_book(policy | {"Duration": 2}))
    assert live(dated, model=old).Projection[0].pv_net_cf(0) == live(plain, model=old).Projection[0].pv_net_cf(0)


@pytest.mark.slow
def test_yearly_review_workbook_has_gained_no_column(folder, live):
    def headers(model):
        review = tradlife.export(live(book, method="recursive", model=model), "E1", folder / "r.xlsx")
        return {
            key: re.sub(r"\(\d+, t,", "(n, t,", text)
            for key, text in cells(review).items()
            if re.fullmatch("[A-Z]+4", key[1])
        }

    book = save(folder / "b.xlsx", small_book(*(p | {"Channel": "Bank", "Loyalty": 1} for p in ONE_OF_EACH)))
    assert set(headers(None).values()) <= set(headers(next(folder.rglob("_system.json")).parent).values())
