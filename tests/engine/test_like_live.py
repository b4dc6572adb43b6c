"""What a formula gives in the live model, it gives in a run."""

import os
import subprocess
import sys

import pytest

import tradlife
import tradlife.ops
from books import TERM, agrees, save, small_book
from three_ways import assert_three_ways_agree


@pytest.fixture
def summed(edited_model):
    """Makes a model whose Totals.own is the sum of own(0), from the source of that cell and any others."""

    def model(cells):
        edited_model("Projection", "# Cells\n", f"# Cells\n\n{cells}\n\n")
        return edited_model("Totals", "# Cells\n", "# Cells\n\ndef own():\n    return ops.total(proj().own(0))\n\n")

    return model


def total(book, model):
    return tradlife.value(book, model=model)._totals.own()


def one_year_policies(folder, numbers):
    policies = (TERM | {"Policy": f"T{n}", "PolicyTerm": 1, "Number": number} for n, number in enumerate(numbers))
    return save(folder / "book.xlsx", small_book(*policies))


NUMBERS = (123_456_789_012_345, 987_654_321_098_767, 7)
UNRECORDED = "def kept():\n    try:\n        return field('Number')\n    except KeyError:\n        return 0\n\n"


@pytest.mark.parametrize(
    "expression",
    [
        "n * 1103515245 % 1009",
        "n**2 % 1009",
        "(n + 2**60) // 1 % (n % 1009 + 7)",
        "(n * n + n % 7) - n * n",
        "int(n * 1e6) % 1009",
        "int(2.0 ** (n % 7 + 44.5)) * 1001 % 1009",
        "ops.where(n > 10, 2**60 + 77, 3) % 1009",
        "kept() * 1103515245 % 1009",
    ],
)
def test_whole_numbers_past_2_to_the_53_keep_their_last_digits(tmp_path, summed, expression):
    model = summed(f"{UNRECORDED}def own(t):\n    n = field('Number')\n    return {expression}")
    expected = sum(eval(expression, {"n": n, "ops": tradlife.ops, "kept": lambda n=n: n}) for n in NUMBERS)
    assert total(one_year_policies(tmp_path, NUMBERS), model) == expected


def test_ids_of_twenty_digits_keep_their_last_digits(tmp_path, summed):
    book = one_year_policies(tmp_path, ["12345678901234567891", "12345678901234567893"])
    assert total(book, summed("def own(t):\n    return int(field('Number')) % 100")) == 91 + 93


@pytest.mark.parametrize("function", ["sum", "max"])
def test_chain_of_2400_months_may_pass_through_a_generator(tmp_path, summed, function):
    model = summed(f"def own(t):\n    return 0 if t == 2400 else {function}(own(t + k) + field('Number') for k in [1])")
    assert total(one_year_policies(tmp_path, [2, 3]), model) == 2400 * 5


def in_new_process(script, **environment):
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("function", ["sum", "any"])
def test_endless_chain_through_a_generator_is_named_and_does_not_crash_python(tmp_path, summed, function):
    model = summed(f"def own(t):\n    return {function}(own(t + k) for k in [1])")
    script = f"""
import threading, modelx, tradlife
def run():
    try:
        tradlife.value({str(one_year_policies(tmp_path, [1]))!r}, model={str(model)!r})
    except tradlife.ModelError as error:
        print(error)
threading.stack_size(8 << 20)
threading.Thread(target=run).start()
"""
    assert "the cell Projection.own needs itself" in in_new_process(script)


def test_formula_finds_the_models_path_and_the_spaces_around_it(tmp_path, summed, live):
    parts = [
        "len(_model.path.name)",
        "_self.parent.parent.Inputs.policy_rows()",
        "_space._cells['sum_assured'](0)",
        "('age' in _space) + 2 * ('agee' in _space)",
    ]
    book, model = one_year_policies(tmp_path, [1]), summed(f"def own(t):\n    return {' + '.join(parts)}")
    assert total(book, model) == live(book, model=model).Projection[0].own(0) == len("edited") + 1 + 100_000 + 1


@pytest.mark.slow
def test_child_space_reaches_its_parent_live_in_a_run_and_in_excel(book, tmp_path, live):
    model = live(book, method="recursive")
    before = model.Projection[0].exps_maint_pp(0)
    model.Projection.new_space("Rider").new_cells("cost", "def cost(t): return 0.0008 * _space.parent.sum_assured(t)")
    model.Projection.exps_maint_pp.formula = "def exps_maint_pp(t): return exps_indexed_pp(t) + Rider.cost(t)"
    assert model.Projection[0].exps_maint_pp(0) == agrees(before + 80)
    assert_three_ways_agree(model, tmp_path, "T1")
