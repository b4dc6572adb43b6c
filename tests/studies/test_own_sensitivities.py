"""A run file's own sensitivities."""

import tomllib

import openpyxl
import pandas as pd
import pytest

import tradlife
from books import ASSUMPTIONS, TERM, agrees, flat_curve, rows, save, small_book

FEE = "return pols_if_beg1(t) * amount", "return pols_if_beg1(t) * (amount + policy.Sensitivity.fee)"


@pytest.fixture
def run_file(tmp_path):
    save(tmp_path / "book.xlsx", small_book(TERM, **flat_curve(0.03)))

    def write(text):
        (tmp_path / "run.toml").write_text(f'book = "book.xlsx"\n{text}', encoding="utf-8")
        return tmp_path / "run.toml"

    return write


@pytest.fixture
def model(edited_model):
    edited_model("Sensitivity", "spreads = 0.0", "spreads = 0.0\n\nfee = 0.0\n\ntake_up = 0.03\n\nis_on = False")
    return edited_model("BaseProj", *FEE)


def by_name(document):
    return {entry["name"]: entry for entry in document["sensitivities"]}


@pytest.mark.slow
def test_changes_at_once_equal_a_book_with_those_assumptions_in_every_output(cli, run_file, tmp_path):
    name, out = "=1+1 $\\ $ crisis", tmp_path / "out"
    file = run_file(f"[sensitivities.'{name}']\nmortality = 1.25\nrates = -0.01")
    assert cli("run", file, "--with-sensitivity", "--out", out).code == 0
    changed = small_book(TERM, AssumptionTable=rows(ASSUMPTIONS | {"MortFactor": 1.0}), **flat_curve(0.02))
    expected = tradlife.value(save(tmp_path / "changed.xlsx", changed))
    found = pd.read_csv(out / "sensitivity.csv").iloc[-1]
    assert found["name"] == f"'{name}"
    assert found[["bel", "scr.total"]].tolist() == agrees([expected.bel, expected.scr.total])
    label, bel, *_ = list(openpyxl.load_workbook(out / "report.xlsx")["Sensitivities"].rows)[-1]
    assert (label.value, label.data_type, bel.value) == (name, "s", agrees(expected.bel))
    assert name in cli("sensitivity", file).out


def test_own_reference_takes_the_value_that_is_given(cli, run_file, tmp_path, model):
    file = run_file("[sensitivities.fee]\nfee = 25\nexpense = 2\n[sensitivities.idle]\ntake_up = 0.05\nis_on = true")
    document = cli("sensitivity", file, "--model", model, "--json").json
    found = by_name(document)
    costs = {"ExpsMaintPol": 80, "ExpsAcqPol": 300}
    dearer = small_book(TERM, AssumptionTable=rows(ASSUMPTIONS | costs), **flat_curve(0.03))
    expected = tradlife.value(save(tmp_path / "dearer.xlsx", dearer))
    annuity = sum(expected.runoff.at[t, "in_force"] / 1.03**t for t in range(10))
    assert found["fee"]["bel"] == agrees(expected.bel + 25 * annuity)
    assert [text.partition(".")[0] for text in document["notices"] if text.startswith("sensitivity")] == [
        "sensitivity 'idle': it moves no figure"
    ]


def test_change_that_may_not_be_what_was_meant_gets_a_notice(cli, run_file):
    outcome = cli("sensitivity", run_file("[sensitivities.a]\nlapse = 0.1\nequity_values = 0.7"), "--json")
    assert outcome.json["notices"][-2:] == [
        "sensitivity 'a': lapse is a factor, so 0.1 is a fall of 90%. For +10%, write 1.1",
        "sensitivity 'a': equity_values moves nothing, because the book lists no such holdings",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[sensitivities.a]\nmortalty = 1.1", "run.toml, sensitivity 'a': mortalty is not a number in the model's"),
        ("[sensitivities.a]\nlapses = 1.1", "did you mean lapse?"),
        ("[sensitivities.a]\nmortality = 110", "write 1.1 for +10%"),
        ("[sensitivities.a]\nequity_values = -0.25", "0.9 for -10%"),
        ("[sensitivities.a]\nrates = -0.5", "write 0.01 for 100 bp"),
        ("[sensitivities.a]\ntake_up = 5", "if you mean 5%, write 0.05"),
        ("[sensitivities.a]\nlapse = true", "it must be a number"),
        ("[sensitivities.a]\nis_on = 2", "it must be true or false"),
        ('[sensitivities.a]\nlapse = "10%"', "write a plain number"),
        ("[sensitivities.a]\nfee = nan", "write a plain number"),
        ("[sensitivities.a]", "at least one change"),
        ("[sensitivities.Base]\nlapse = 1.1", "a shipped sensitivity has that name"),
        ("[sensitivities]\nlapse = 1.1", "each sensitivity needs a line such as"),
        ("[sensitivity.a]\nlapse = 1.1", "did you mean sensitivities?"),
    ],
)
def test_slip_is_refused_with_what_would_be_right(cli, run_file, model, text, message):
    outcome = cli("sensitivity", run_file(text), "--model", model)
    assert (outcome.code, outcome.out) == (2, "") and message in outcome.err


def test_key_of_the_run_below_a_sensitivity_is_not_lost_in_it(run_file):
    with pytest.raises(tradlife.InputError, match="scenario has become part of sensitivity 'a'"):
        tradlife.value(run_file("[sensitivities.a]\nlapse = 1.1\nscenario = 2"))


@pytest.mark.slow
@pytest.mark.parametrize("on_another_book", [False, True])
def test_upgrade_keeps_the_cells_the_method_and_the_sensitivities(cli, run_file, tmp_path, model, on_another_book):
    keys = 'model = "edited"\nmethod = "recursive"\ncells = ["claims", "Portfolio.scr"]\n'
    file = run_file(keys + "[sensitivities.'\"é\" a.b\\']\nfee = 25\nrates = -1e-5\nis_on = true")
    options = ["--book", tmp_path / "book.xlsx"] * on_another_book
    assert cli("upgrade", file, tmp_path / "new", *options).code == 0
    old, new = (tomllib.loads(path.read_text("utf-8")) for path in (file, tmp_path / "new" / "run.toml"))
    assert [new[key] for key in ("method", "cells", "sensitivities")] == [
        old[key] for key in ("method", "cells", "sensitivities")
    ]


@pytest.mark.slow
def test_examples_in_a_new_run_file_work_once_uncommented(cli, tmp_path):
    cli("init", tmp_path)
    save(tmp_path / "book.xlsx", small_book(TERM))
    text = (tmp_path / "run.toml").read_text()
    for start in ("method", "cells", "[sensitivities", "mortality", "rates"):
        text = text.replace(f"\n# {start}", f"\n{start}")
    (tmp_path / "run.toml").write_text(text)
    result = tradlife.value(tmp_path)
    assert (list(result.cells), result.record["method"]) == (["claims_surr", "Portfolio.scr"], "nested")
    assert "pandemic and low rates" in by_name(cli("sensitivity", tmp_path, "--method", "recursive", "--json").json)
