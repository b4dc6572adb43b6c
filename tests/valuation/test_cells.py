"""A cell that is asked for reaches every output, as the live model gives it."""

import openpyxl
import pandas as pd
import pytest

import tradlife
from books import ONE_OF_EACH, TERM, agrees, format_2, save, slow, small_book
from tradlife.models.saved import releases

OWN = """def pv_surr(t):
    return 0.0 if t > horizon() else (claims_surr(t) + pv_surr(t + 1)) / (1 + disc_rate(t))


def one(t):
    return 1


def count():
    return 7.0


def step():
    return 2.0


def cannot_be_recorded(t):
    try:
        return sum_assured(0) / 1000
    except ZeroDivisionError:
        return 0.0


def sometimes_none(t):
    return None if product() == "ENDW" and t == 3 else 1.0


def sometimes_nan(t):
    return float("nan") if product() == "ENDW" and t == 3 else 1.0


def method("""
SHORT = TERM | {"Policy": "S", "PolicyTerm": 1}, TERM | {"Policy": "L", "PolicyTerm": 2, "PolicyCount": 3}


@pytest.fixture
def model(edited_model):
    return edited_model("Projection", "def method(", OWN)


@pytest.mark.parametrize("method", ["recursive", *slow("nested")])
def test_cells_are_the_sums_of_the_live_policies_and_the_live_portfolio(book, model, live, method):
    asked = ["pv_surr", "Projection.risk_life", "Portfolio.risk_life", "own_funds"]
    result = tradlife.value(book, model=model, method=method, cells=asked, by="Sex", per_policy=True)
    opened = live(book, model=model, method="recursive")
    policies = [opened.Projection[idx] for idx in range(4)]
    years = range(max(policy.horizon() for policy in policies) + 1)
    assert list(result.cells) == asked
    assert result.cells["pv_surr"] == agrees([sum(p.pv_surr(t) for p in policies) for t in years])
    assert result.cells["Projection.risk_life"] == agrees([sum(p.risk_life(t) for p in policies) for t in years])
    assert result.cells["Portfolio.risk_life"] == agrees([opened.Portfolio.risk_life(t) for t in years])
    assert result.cells["own_funds"] == agrees(opened.Portfolio.own_funds())
    assert result.per_policy["pv_surr"].tolist() == agrees([p.pv_surr(0) for p in policies])
    women = [policies[1].pv_surr(t) + policies[2].pv_surr(t) for t in years]
    assert result.groups.at["F", "pv_surr"] == agrees(women[0])
    assert result.group_cells.loc["F", "pv_surr"].tolist() == agrees(women)
    assert not any("cell" in notice for notice in result.notices)


@pytest.mark.slow
def test_monthly_sums_are_by_step_over_the_rows_that_have_not_ended(cli, tmp_path, model):
    book, out = save(tmp_path / "b.xlsx", format_2(*SHORT)), tmp_path / "out"
    asked = ("--cell", "one", "--cell", "Portfolio.pols_if", "--cell", "count")
    found = cli("run", book, "--model", model, *asked, "--by", "Policy", "--out", out, "--json").json
    in_force = [year["in_force"] for year in found["runoff"]]
    assert found["cells"] == {"one": [2] * 13 + [1] * 12, "Portfolio.pols_if": in_force, "count": 14}
    table = pd.read_csv(out / "cells.csv", index_col="step")
    assert table["one"].tolist() == found["cells"]["one"] and table.at[23, "year"] == 1
    assert table["Portfolio.pols_if"].dropna().to_dict() == agrees(dict(zip((0, 12, 24), in_force, strict=True)))
    assert table["count (cell)"].dropna().to_dict() == {0: 14}
    assert pd.read_csv(out / "group_cells.csv").groupby("Policy")["one"].sum().to_dict() == {"L": 25, "S": 13}
    report = openpyxl.load_workbook(out / "report.xlsx", data_only=True)
    assert list(report["Cells"].values)[3:6] == [
        ("Step", "Year", "Sum of one", "Portfolio.pols_if", "Sum of count"),
        (0, 0, 2, 4, 14),
        (1, 0, 2, None, None),
    ]
    assert [row[-2:] for row in report["Groups"].values][3:5] == [("Sum of one(0)", "Sum of count"), (1, 7)]


def test_cell_with_the_name_of_a_column_leaves_that_column_as_it_is(tmp_path, model):
    book = save(tmp_path / "b.xlsx", small_book(*(policy | {"step": "x", "one": "y"} for policy in SHORT)))
    result = tradlife.value(book, model=model, cells=["count", "step", "one"], by="step,one", per_policy=True)
    assert result.per_policy[["count", "count (cell)"]].to_numpy().tolist() == [[1, 7], [3, 7]]
    group = result.to_dict()["groups"][0]
    assert [group[key] for key in ("count", "count (cell)", "step", "step (cell)", "one")] == [4, 14, "x", 4, "y"]
    assert result.group_cells.reset_index().iloc[0].to_dict() == {
        "step (group)": "x",
        "one": "y",
        "step": 0,
        "one (cell)": 2,
    }


def test_name_in_both_spaces_is_the_sum_over_policies_with_a_notice(cli, book):
    found = cli("run", book, "--cell", "risk_margin", "--json").json
    assert found["cells"]["risk_margin"][0] > 1.01 * found["risk_margin"]
    assert any("Portfolio.risk_margin" in notice for notice in found["notices"])


def test_run_file_names_cells_and_an_option_overrides_them(cli, book, tmp_path):
    (tmp_path / "run.toml").write_text('book = "book.xlsx"\ncells = ["policy_count"]')
    assert tradlife.value(tmp_path).cells == {"policy_count": 5.5}
    assert tradlife.value(tmp_path, cells=[]).cells == {}
    printed = cli("run", tmp_path, "--cell", "issue_age").out
    assert ["Sum", "of", "issue_age", "214.0000"] in map(str.split, printed.splitlines())
    assert "policy_count" not in printed


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("pv_claim", "did you mean pv_claims"),
        ("Portfolio.claims", "did you mean Projection.claims"),
        ("step_net", "but in Totals"),
        ("bel(0)", "without arguments"),
        ("stress_loss", "takes t, risk and shock"),
    ],
)
def test_name_that_cannot_be_given_is_refused_before_any_policy_is_valued(book, name, message, monkeypatch):
    monkeypatch.delattr("tradlife.engine.passes.runner.Passes.run")
    with pytest.raises(tradlife.InputError, match=message):
        tradlife.value(book, cells=name)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("product", r"policy T1: Projection.product\(\) is 'TERM'"),
        ("sometimes_none", r"policy E1: Projection.sometimes_none\(3\) is None"),
        ("sometimes_nan", "policy E1: its sometimes_nan is not a number"),
        ("own_funds", r"Portfolio.own_funds\(\) is None"),
    ],
)
def test_value_that_is_no_number_gives_an_error_and_no_sum(tmp_path, model, name, message):
    book = save(tmp_path / "b.xlsx", small_book(TERM, ONE_OF_EACH[2], ConstParams=[["InflRate", 0.02]]))
    with pytest.raises(tradlife.ModelError, match=message):
        tradlife.value(book, model=model, cells=name)


@pytest.mark.slow
def test_cell_that_cannot_be_recorded_is_summed_on_workers_with_a_notice(tmp_path, model, monkeypatch):
    monkeypatch.setattr("tradlife.engine.passes.runner.BATCH", 1)
    book = save(tmp_path / "b.xlsx", small_book(*SHORT))
    result = tradlife.value(book, model=model, cells="cannot_be_recorded", workers=2, per_policy=True)
    assert result.cells == {"cannot_be_recorded": [200, 200, 100]}
    assert result.per_policy["cannot_be_recorded"].tolist() == [100, 100]
    assert any("cannot_be_recorded is worked out policy by policy" in notice for notice in result.notices)


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_older_copy_gives_its_own_cell_and_not_a_later_one_of_that_name(tmp_path, release):
    for name, content in releases.files_of(release).items():
        own = b"def bel_net():\n    return 3.0\n\n\n" * (name == "Portfolio/__init__.py")
        (file := tmp_path / "old" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content.replace(b"# Cells\n\n", b"# Cells\n\n" + own))
    book = save(tmp_path / "b.xlsx", small_book(*SHORT))
    result = tradlife.value(book, model=tmp_path / "old", cells=["bel_net", "issue_age", "premiums"])
    assert result.cells == {"bel_net": 3, "issue_age": 100, "premiums": agrees(result.cash_flows["premiums"].tolist())}
