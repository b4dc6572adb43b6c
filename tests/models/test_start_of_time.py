"""Every cell of time can be typed at t = 0 in a live model, and none goes round for ever at an earlier t."""

from contextlib import closing

import modelx as mx
import pytest
from modelx.core.errors import FormulaError

import tradlife
from books import agrees, save
from savers import LINKED, PLAIN, SHARING, VOLATILITIES, savers

TIMES = ("t", "step", "year")
OTHERS = {"risk": 4, "shock": 3, "phase": "first", "anchor": 0, "start": 0, "declared": 0, "life": 1, "basis": 1}
OTHERS |= {"frequency": "PremFreq", "maturity": 1, "i": 1, "name": "equity", "at_end": True, "fund": "Profit"}
OTHERS |= {"loss": 1.0, "saving": 1.0, "interest": 0.0, "less": 0.0, "drivers": (0.0,) * 8}
SPACES = {
    "unit-linked": lambda model: model.Projection[0],
    "with-profit": lambda model: model.Projection[1],
    "protection": lambda model: model.Projection[2],
    "on a path": lambda model: model.Projection[1, "1+va+path2"],
    "inner": lambda model: model.Projection[1].InnerProj[0, 1],
    "economy": lambda model: model.Economy["1+path2"],
    "paths": lambda model: model.Paths,
    "book": lambda model: model.Portfolio.central(),
}
NO_RESERVE = "do not apply"


@pytest.fixture(scope="module", params=[1, pytest.param(12, marks=pytest.mark.slow)], ids=["years", "months"])
def model(request, tmp_path_factory):
    policies = (each | {"PolicyTerm": 4} for each in (LINKED, SHARING | {"SumAssured": 10_000}, PLAIN))
    book = save(tmp_path_factory.mktemp("start") / "book.xlsx", savers(*policies, steps=request.param, **VOLATILITIES))
    with closing(tradlife.open_model(book, paths=4, method="recursive")) as opened:
        yield opened


def errors(space, time):
    """By cell of time, the error that it gives at that time, if it gives one."""
    given, found = OTHERS | dict.fromkeys(TIMES, time), {}
    timed = [cell for cell in space.cells.values() if set(TIMES) & set(cell.parameters)]
    assert timed
    for cell in timed:
        own = {"name": "deflator"} if cell.name == "given" else {"kind": "equity"}
        own |= {"risk": 1} if "shock" not in cell.parameters else {}
        own |= {"shock": 1} if "risk" not in cell.parameters else {}
        try:
            cell(*((given | own)[parameter] for parameter in cell.parameters))
        except FormulaError:
            found[cell.name] = f"{mx.get_error()!r:.200}"
    return found


@pytest.mark.parametrize("kind", SPACES)
def test_every_cell_of_time_has_a_value_today(model, kind):
    found = errors(SPACES[kind](model), 0)
    assert {name: error for name, error in found.items() if kind != "unit-linked" or NO_RESERVE not in error} == {}


@pytest.mark.parametrize("kind", SPACES)
def test_cell_that_fails_before_today_says_why(model, kind):
    found = errors(SPACES[kind](model), -1)
    assert found
    assert {name: error for name, error in found.items() if "is before" not in error and NO_RESERVE not in error} == {}


def test_no_income_is_earned_and_no_bonus_declared_today(model):
    policy = model.Projection[1, "1+va+path2"]
    for name in ("invested", "fund_gain", "book_income", "income_credited", "bonus_declared"):
        assert policy.cells[name](0) == 0
    assert policy.bonus(0) == SHARING["Bonus"]
    assert [policy.economy().deflator_move(0), policy.economy().fund_move("Profit", 0)] == agrees([1, 1])
