"""A call in a formula is translated for Excel only with the number of arguments that its function is declared with."""

import inspect
import math
from types import SimpleNamespace

import numpy as np
import pytest

from books import TERM, agrees, save, small_book
from three_ways import assert_three_ways_agree
from tradlife import ops
from tradlife.engine.vocabulary import FUNCTIONS
from tradlife.outputs.excel.formulas import formula_text
from tradlife.outputs.excel.symbolic.expression import Untranslatable, reference
from tradlife.outputs.excel.symbolic.functions import BUILTINS, symbolic_module

X = reference("A1", 1000.0, False)


def test_logarithm_is_ln_alone_and_log_with_a_base():
    log = symbolic_module(math).log
    assert (formula_text(log(X), str), formula_text(log(X, 10), str)) == ("LN(A1)", "LOG(A1,10)")
    assert log(X, 10).value == agrees(3.0)


@pytest.mark.parametrize(
    ("module", "name", "more"),
    [(np, "log", [10]), (ops, "log", [10]), (math, "log", [10, 2]), (np, "minimum", [1, 2]), (ops, "maximum", [])],
)
def test_call_with_another_number_of_arguments_is_not_translated(module, name, more):
    with pytest.raises(Untranslatable, match=f"it calls {name} with a number of arguments"):
        getattr(symbolic_module(module), name)(X, *more)


def test_call_on_plain_values_may_have_any_number_of_arguments():
    assert (BUILTINS["int"]("ff", 16), BUILTINS["pow"](2, 5, 7)) == (255, 4)


def test_every_function_of_ops_is_declared_with_its_own_number_of_arguments():
    declared = {name: f.arguments for f in FUNCTIONS for module, name in f.places() if module is ops}
    codes = {name: function.__code__ for name, function in inspect.getmembers(ops, inspect.isfunction)}
    codes.pop("__annotate__", None)  # which Python 3.14 gives a module
    counts = {n: () if c.co_flags & inspect.CO_VARARGS else (c.co_argcount,) for n, c in codes.items()}
    assert declared == counts | {"at": (2, 3)}  # Excel has a rule for it with one further argument, or none


@pytest.mark.slow
def test_logarithm_with_a_base_is_the_same_live_in_a_run_and_in_excel(tmp_path, live):
    policies = [TERM | {"Policy": f"T{n}", "SumAssured": 10**n} for n in (4, 5)]
    model = live(save(tmp_path / "book.xlsx", small_book(*policies)), method="recursive")
    model.math = math
    model.Assumptions.lapse_rate_be.formula = "def lapse_rate_be(t): return math.log(sum_assured(t), 10) / 100"
    assert model.Projection[1].lapse_rate_be(0) == agrees(0.05)
    assert_three_ways_agree(model, tmp_path, "T5")


def test_a_space_for_each_policy_takes_a_negative_argument():
    def line(slope):
        return SimpleNamespace(value=lambda x: slope * x + 1)

    lines = ops.each(line, np.array([2, 3, 2]))
    assert lines.value(np.array([4, 5, 0])).tolist() == [9, 16, 1]
    assert lines.value(np.array([-1, 5, -3])).tolist() == [-1, 16, -5]
    assert lines.value(-2).tolist() == [-3, -5, -3]
