"""Unless a method is asked for, an edit that breaks the recursive shortcut is run nested."""

import openpyxl
import pytest

import tradlife
from books import TERM, agrees, save, small_book

SHORT = TERM | {"PolicyTerm": 4}
PER_POLICY = "return pols_if_beg1(t) * amount"
SAID = "so the nested method was used"


@pytest.fixture
def book(tmp_path):
    return save(tmp_path / "book.xlsx", small_book(SHORT))


@pytest.fixture
def model(edited_model):
    """An expense that grows with the square of the in-force."""
    return edited_model("BaseProj", PER_POLICY, f"{PER_POLICY} + 900 * pols_if_beg1(t) ** 2")


def says_so(notices):
    return sum(SAID in notice for notice in notices) == 1


def test_run_gives_the_figures_of_the_live_nested_policy_and_says_so(book, model, live):
    with pytest.warns(tradlife.Notice, match=SAID):
        result = tradlife.value(book, model=model, per_policy=True, cells="Projection.risk_life")
    policy = live(book, model=model).Projection[0]
    assert result.runoff["life"].tolist() == agrees([policy.risk_life(t) for t in range(5)])
    assert result.cells["Projection.risk_life"] == agrees([policy.risk_life(t) for t in range(5)])
    assert result.per_policy.at["T1", "risk_margin_standalone"] == agrees(policy.risk_margin(0))
    assert result.record["method"] == "nested" and says_so(result.notices)


def test_recursive_method_that_is_asked_for_is_never_replaced(cli, book, model, tmp_path):
    (tmp_path / "run.toml").write_text('book = "book.xlsx"\nmodel = "edited"\nmethod = "recursive"')
    for arguments in ([book, "--model", model, "--method", "recursive"], [tmp_path]):
        refused = cli("run", *arguments)
        assert (refused.code, refused.out) == (1, "") and "--method nested" in refused.err
    with pytest.raises(tradlife.ModelError, match="--method nested"):
        tradlife.value(book, model=model, method="recursive")
    chosen = cli("run", tmp_path, "--method", "nested", "--json").json
    assert chosen["record"]["method"] == "nested" and not says_so(chosen["notices"])


def test_run_file_names_the_method_of_a_run_and_of_the_live_book(cli, book, tmp_path, live):
    (tmp_path / "run.toml").write_text('book = "book.xlsx"\nmethod = "nested"')
    assert cli("run", tmp_path, "--json").json["record"]["method"] == "nested"
    assert tradlife.value(tmp_path, method="recursive").record["method"] == "recursive"
    assert live(tmp_path).Inputs.book_method == "nested"


@pytest.mark.slow
@pytest.mark.parametrize("command", ["compare", "sensitivity", "simulate", "change"])
def test_study_is_the_same_as_by_the_nested_method(cli, book, model, tmp_path, command):
    later = save(tmp_path / "later.xlsx", small_book(SHORT | {"Duration": 1}, SHORT | {"Policy": "new"}))
    own = {"simulate": ["--simulations", 10_000], "change": [later]}.get(command, [])
    found, nested = (
        cli(command, book, *own, "--model", model, *method, "--json").json for method in ([], ["--method", "nested"])
    )
    assert says_so(found["notices"])
    assert found | {"notices": None} == nested | {"notices": None}


@pytest.mark.slow
def test_each_end_of_a_change_has_the_method_that_its_model_needs(book, model, tmp_path):
    (tmp_path / "opening.toml").write_text('book = "book.xlsx"\nmodel = "edited"')
    change = tradlife.change(tmp_path / "opening.toml", book)
    assert (change.opening.record["method"], change.closing.record["method"]) == ("nested", "recursive")
    assert says_so(change.notices)


@pytest.mark.slow
def test_notice_reaches_the_cover_and_an_upgrade(cli, book, model, tmp_path):
    assert cli("run", book, "--model", model, "--out", tmp_path / "out").code == 0
    cover = openpyxl.load_workbook(tmp_path / "out" / "report.xlsx")["Cover"]
    assert says_so(str(row[0]) for row in cover.values)
    upgraded = cli("upgrade", model, tmp_path / "new", "--book", book, "--json").json
    assert upgraded["after"]["record"]["method"] == "nested" and says_so(upgraded["notices"])
    assert "\nmethod" not in (tmp_path / "new" / "run.toml").read_text()


@pytest.mark.slow
def test_own_sensitivity_that_breaks_the_shortcut_is_run_nested(cli, book, edited_model, tmp_path, live):
    edited_model("Sensitivity", "spreads = 0.0", "spreads = 0.0\n\nfee = 0.0")
    model = edited_model("BaseProj", PER_POLICY, f"{PER_POLICY} + policy.Sensitivity.fee * pols_if_beg1(t) ** 2")
    (tmp_path / "run.toml").write_text('book = "book.xlsx"\nmodel = "edited"\n[sensitivities.fee]\nfee = 900')
    found, opened = cli("sensitivity", tmp_path, "--json").json, live(book, model=model)
    opened.Sensitivity.fee = 900
    opened.Inputs.book_method = "nested"
    assert found["sensitivities"][-1]["risk_margin"] == agrees(opened.Portfolio.risk_margin())
    assert found["record"]["method"] == "recursive" and says_so(found["notices"])
    assert cli("sensitivity", tmp_path, "--method", "recursive").code == 1
