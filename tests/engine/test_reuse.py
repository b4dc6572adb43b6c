"""A recording from the cache gives the very figures of a run without the cache, whatever has changed since."""

import datetime
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import tradlife
from books import ASSUMPTIONS, HOLDINGS, ONE_OF_EACH, PRICING, TREATY, agrees, insurer, regime_file, rows, save, slow
from savers import CURVES, savers
from tradlife.engine.passes.figures import Recorded, Recording
from tradlife.engine.passes.reuse import Recordings
from tradlife.engine.passes.runner import Passes
from tradlife.engine.recording.fingerprints import NotPlain, fingerprint
from tradlife.support import cache

POLICIES = [each | {"Loyalty": loyalty} for each, loyalty in zip(ONE_OF_EACH, (1, 0.5, 0.8, 1), strict=True)]
LAPSES = "* Sensitivity.lapse"


@pytest.fixture
def runs(tmp_path, monkeypatch):
    return Runs(tmp_path, monkeypatch)


class Runs:
    """Values books with a cache of this test's own, which starts with the models that have been read."""

    def __init__(self, folder, monkeypatch):
        self.folder, self.monkeypatch, self.recorded = folder, monkeypatch, 0
        self.cache = shutil.copytree(
            cache.folder(), folder / "cache", ignore=shutil.ignore_patterns("*.tape", "*.asked", "*.tmp")
        )
        monkeypatch.setenv("TRADLIFE_CACHE", str(self.cache))
        record = Recorded.record

        def counted(recorded, *arguments):
            self.recorded += recorded._span is not None  # the policies' last steps are always found afresh
            return record(recorded, *arguments)

        monkeypatch.setattr(Recorded, "record", counted)

    def value(self, tables, **options):
        self.recorded = 0
        return tradlife.value(save(self.folder / "book.xlsx", tables), **options)

    def assert_as_without_cache(self, first, tables, is_reused, **options):
        """Value a book after another. An empty cache must give the same to the last digit."""
        found = self.value(tables, **options)
        assert (self.recorded == 0) == is_reused
        assert found.scr.total != first.scr.total
        for file in self.cache.glob("*.tape"):
            file.unlink()
        assert figures(found) == figures(self.value(tables, **options)) and self.recorded
        self.monkeypatch.setattr(Recordings, "get", lambda *_: None)  # so that it is recorded for this very book
        alone = self.value(tables, **options)
        assert (found.bel, found.scr.total, found.risk_margin) == agrees(
            (alone.bel, alone.scr.total, alone.risk_margin)
        )


def figures(valuation):
    return valuation.to_dict() | {"record": valuation.record["reconciliation"]}


def curve(folder):
    pd.DataFrame({"Maturity": range(1, 41), "Rate": np.linspace(0.04, 0.02, 40)}).to_csv(folder / "c.csv", index=False)
    return {"curve": folder / "c.csv"}


def regime(text):
    return lambda folder: {"regime": regime_file(folder, f'base = "solvency2"\n{text}\n')}


def mortality(factor):
    header, sexes, *ages = insurer()["MortalityTables"]
    return [header, sexes, *([age, q * factor if age == 56 else q, *others] for age, q, *others in ages)]


BOOK = insurer(*POLICIES)
NEW_POLICY = POLICIES[0] | {"Policy": "T2", "IssueAge": 62, "PolicyTerm": 5, "SumAssured": 7e6, "Duration": 4}
SERVES = {
    "new policies in another order": (insurer(NEW_POLICY, *POLICIES[::-1]), None),
    "new rates": (BOOK | {"Scenarios": [["ScenID", "Year", "IntRate"], [1, 0, -0.002], [1, 1, 0.05]]}, None),
    "a curve file": (BOOK, curve),
    "new holdings": (insurer(*POLICIES, holdings=HOLDINGS[1:]), None),
    "a market shock": (BOOK, regime("[market]\nproperty = 0.4")),
}
DOES_NOT = {
    "one rate of mortality": (BOOK | {"MortalityTables": mortality(1.0001)}, None),
    "a lapse rate": (BOOK | {"AsmpByDuration": [["Year", "Lapse"], [0, 0.1], [1, 0.07], [2, 0.051]]}, None),
    "an expense": (BOOK | {"AssumptionTable": rows(ASSUMPTIONS | TREATY | {"ExpsMaintPol": 41})}, None),
    "a loading": (BOOK | {"ProductSpecTable": rows(PRICING | {"LoadAcqSAParam1": 0.02})}, None),
    "inflation": (insurer(*POLICIES, InflRate=0.021), None),
    "no treaty": (insurer(*POLICIES, treaty=None), None),
    "a life shock": (BOOK, regime("[shocks]\nlongevity = 0.21")),
    "a column that was the same for all": (insurer(*POLICIES, NEW_POLICY | {"PremFreq": 12}), None),
    "an age past the bounds": (insurer(*POLICIES, NEW_POLICY | {"IssueAge": 64, "Duration": 1}), None),
    "a longer policy": (insurer(*POLICIES, POLICIES[1] | {"Policy": "W2", "IssueAge": 50, "Duration": 0}), None),
}


@pytest.mark.parametrize(
    "change", [*list(SERVES)[:2], *list(DOES_NOT)[:2], *slow(*list(SERVES)[2:], *list(DOES_NOT)[2:])]
)
def test_recording_serves_new_policies_rates_and_holdings_but_no_other_change(runs, change):
    tables, options = (SERVES | DOES_NOT)[change]
    runs.assert_as_without_cache(runs.value(BOOK), tables, change in SERVES, **options(runs.folder) if options else {})


@pytest.mark.parametrize("steps", [1, *slow(12)])
def test_recording_of_savings_serves_new_funds_and_a_new_va(runs, steps):
    book_value = 21_000 if steps == 1 else 33_000
    first, tables = runs.value(savers(steps=steps, fund={"BookValue": book_value})), savers(steps=steps)
    tables["Funds"][1][1] = book_value - 1_000
    tables["PolicyData"][1:] = tables["PolicyData"][:0:-1]
    tables["Assets"][1][2], tables["Scenarios"] = 9_900, [*CURVES[:3], [2, 0, 0.031], [2, 1, 0.036]]
    runs.assert_as_without_cache(first, tables, True)


@pytest.mark.slow
def test_fund_that_gains_a_type_of_holding_is_stressed_for_it(runs):
    first, tables = runs.value(savers()), savers()
    tables["Assets"][1][1] = "PROPERTY"
    runs.assert_as_without_cache(first, tables, False)


@pytest.mark.slow
@pytest.mark.parametrize("other", [{"seed": 2}, {"paths": 9}])
def test_recording_on_paths_serves_other_paths(runs, other):
    tables, options = savers(MeanReversion=0.05, RateVolatility=0.01, EquityVolatility=0.15), {"paths": 8, "seed": 1}
    first = runs.value(tables, **options)
    assert figures(runs.value(tables, **options)) == figures(first) and not runs.recorded
    runs.assert_as_without_cache(first, tables, True, **options | other)


@pytest.mark.slow
def test_new_date_is_seen_by_a_formula_that_reads_the_calendar(runs, edited_model):
    model = edited_model("Assumptions", LAPSES, f"{LAPSES} * (Inputs.calendar_year(t) - 2020) / 10")
    first, later = runs.value(BOOK, model=model), insurer(*POLICIES, ValuationDate=datetime.date(2026, 12, 31))
    runs.assert_as_without_cache(first, later, False, model=model)


@pytest.mark.slow
@pytest.mark.parametrize(
    "change", [{}, {"Factors": [["Key", "Factor"], ["a", 0.6]]}, {"ConstParams": [*BOOK["ConstParams"], ["Own", 2]]}]
)
def test_edited_model_reuses_its_recording_until_an_own_input_changes(runs, edited_model, change):
    own = 'Inputs.table("Factors")["Factor"]["a"] * Inputs.constant("Own") * field("Loyalty")'
    model = edited_model("Assumptions", LAPSES, f"{LAPSES} * {own}")
    given = {"Factors": [["Key", "Factor"], ["a", 0.5]], "ConstParams": [*BOOK["ConstParams"], ["Own", 1]]}
    first, later = runs.value(BOOK | given, model=model), insurer(*POLICIES, NEW_POLICY) | given | change
    runs.assert_as_without_cache(first, later, not change, model=model)


def test_edit_is_not_served_by_the_recording_before_it(runs, edited_model):
    first = runs.value(BOOK, model=edited_model("Assumptions", LAPSES, f"{LAPSES} * 0.9"))
    runs.assert_as_without_cache(first, BOOK, False, model=edited_model("Assumptions", "* 0.9", "* 0.8"))


@pytest.mark.slow
def test_lapses_that_follow_rates_are_reused_on_new_rates(runs, edited_model):
    model = edited_model("Assumptions", LAPSES, f"{LAPSES} * (2 if disc_rate(t) > 0.025 else 1)")
    runs.assert_as_without_cache(runs.value(BOOK, model=model), SERVES["new rates"][0], True, model=model)


@pytest.mark.slow
def test_lapses_that_are_looked_up_by_the_rate_are_still_recorded_whole(runs, edited_model):
    model = edited_model("Assumptions", LAPSES, f"{LAPSES} * len(str(round(disc_rate(t), 3))) / 4")
    assert not any("policy by policy" in notice for notice in runs.value(BOOK, model=model).notices)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("space", "old", "new"),
    [
        ("Assumptions", LAPSES, LAPSES + ' * float((_model.path.parent / "factor.txt").read_text())'),
        ("Assumptions", LAPSES, LAPSES + " * float(open(FILE).read())"),
        ("Assumptions", LAPSES, LAPSES + ' * float(__import__("os").environ["FACTOR"])'),
        ("DurationTable", "    return Inputs", "    import numpy\n    return float(numpy.loadtxt(FILE)) * Inputs"),
        ("DurationTable", "    return Inputs", '    import os\n    return float(os.environ.get("FACTOR")) * Inputs'),
        ("Inputs", "return book().constant(name)", "return book().constant(name) * float(open(FILE).read())"),
    ],
)
@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_edit_that_reads_a_file_or_the_environment_sees_its_change(runs, edited_model, space, old, new):
    file = runs.folder / "factor.txt"
    model, valued = edited_model(space, old, new.replace("FILE", repr(str(file)))), []
    for factor in ("1", "0.5"):
        file.write_text(factor)
        runs.monkeypatch.setenv("FACTOR", factor)
        valued.append(runs.value(BOOK, model=model).bel)
    runs.monkeypatch.setattr(Recordings, "get", lambda *_: None)
    assert valued[0] != valued[1] == agrees(runs.value(BOOK, model=model).bel)


CHANNELS = [each | {"Channel": channel} for each, channel in zip(POLICIES, "ABAB", strict=True)]
RISING = {"Scenarios": [["ScenID", "Year", "IntRate"], [1, 0, 0.03], [1, 1, 0.02], [2, 0, 0.034], [2, 1, 0.027]]}
WITH_VA = insurer(*CHANNELS, Format=3, VAScenario=2) | RISING
OWN, CURVE = "DurationTable[0.0].own", "Inputs.forward_rates(scen_id)"
BY_RATE = "return 2 if x(t) > 0.025 else 1"


def assert_as_in_plain_python(runs, tables, model, is_fast):
    """A run gives what the formulas give for each policy alone, with and without any VA."""
    found = runs.value(tables, model=model)
    assert is_fast != any("slower" in notice for notice in found.notices)
    runs.monkeypatch.setattr(Passes, "_recording", lambda _, figures, __: Recording(figures, None, {}, []))
    plain = runs.value(tables, model=model)
    assert (found.bel, found.scr.total, found.risk_margin) == agrees((plain.bel, plain.scr.total, plain.risk_margin))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("factor", "body", "is_fast"),
    [
        (f"{OWN}(disc_rate, t)", BY_RATE, True),
        (f"{OWN}({CURVE}.rate, t)", BY_RATE, True),
        (f"{OWN}(age, t)", "return 2 if x(t) > 55 else 1", False),
        (f"{OWN}(age(t), t)", "return 1 / len(Inputs.book()) if x > 55 else 1", True),
        (f"{OWN}(0, t)", 'try:\n        return Inputs.constant(name="InflRate")\n    except:\n        return 1', True),
        (f"(0.5 if Inputs.book().scenario(1) == {CURVE} else 1)", "return 1", True),
    ],
)
def test_edit_that_hands_a_cell_to_a_table_or_needs_a_whole_input_is_valued_as_written(
    runs, edited_model, factor, body, is_fast
):
    edited_model("DurationTable", "# Cells\n", f"# Cells\n\ndef own(x, t):\n    {body}\n\n")
    model = edited_model("Assumptions", LAPSES, f"{LAPSES} * {factor}")
    assert_as_in_plain_python(runs, BOOK | RISING, model, is_fast)


@pytest.mark.slow
def test_cell_of_inputs_that_is_given_the_policy_tells_the_policies_apart(runs, edited_model):
    edited_model("Inputs", "# Cells\n", '# Cells\n\ndef channel(row):\n    return book().select(row)["Channel"]\n\n')
    model = edited_model("Assumptions", LAPSES, LAPSES + ' * (0.5 if Inputs.channel(idx) == "A" else 1)')
    assert_as_in_plain_python(runs, insurer(*CHANNELS), model, True)


@pytest.mark.slow
@pytest.mark.parametrize("rates", ["Inputs.Economy[scen_id].forward_rates()", "rates_of(scen_id)"])
def test_rates_that_are_reached_another_way_still_differ_with_the_va(runs, edited_model, rates):
    link = 'rates_of = ("Interface", ("..", "Inputs", "forward_rates"), "absolute")'
    edited_model("Projection", "# References\n", f"# References\n\n{link}\n")
    model = edited_model("Assumptions", LAPSES, f"{LAPSES} * len(Inputs.book()) * 10 * {rates}.rate(t)")
    assert_as_in_plain_python(runs, WITH_VA, model, True)


@pytest.mark.slow
def test_own_array_or_blank_in_sensitivity_is_still_recorded_whole(runs, live, cli):
    model, folder = live(), runs.folder / "own"
    model.Sensitivity.shape, model.Sensitivity.cap = np.array([1, 0.5]), np.nan
    factor = " * Sensitivity.shape[min(t, 1)] * (1 if Sensitivity.cap != Sensitivity.cap else Sensitivity.cap)"
    cell = model.Assumptions.lapse_rate_be
    cell.formula = cell.formula.source.replace(LAPSES, LAPSES + factor)
    model.write(folder)
    shown = cli("sensitivity", save(runs.folder / "va.xlsx", WITH_VA), "--model", folder)
    assert "lapses +10%" in shown.out and "slower" not in shown.out + shown.err
    assert_as_in_plain_python(runs, WITH_VA, folder, True)


@pytest.mark.slow
@pytest.mark.parametrize(("before", "after"), [("False", "true"), ("0", "1"), ("0", "0.5")])
def test_own_switch_or_whole_number_that_a_sensitivity_moves_is_not_served_by_the_base(
    runs, edited_model, cli, before, after
):
    edited_model("Sensitivity", "# References\n", f"# References\n\nown = {before}\n")
    model = edited_model("Assumptions", LAPSES, f"{LAPSES} * (1.1 if Sensitivity.own else 1)")
    save(runs.folder / "book.xlsx", BOOK)
    (run := runs.folder / "run.toml").write_text(f'book = "book.xlsx"\n[sensitivities."my own"]\nown = {after}\n')
    shown = cli("sensitivity", run, "--model", model)
    mine, lapses = (shown.out.split(label)[1].splitlines()[0].split() for label in ("my own", "lapses +10%"))
    assert mine == lapses != [] and "slower" not in shown.out + shown.err


def test_regimes_that_differ_in_a_life_shock_are_each_projected_when_the_first_is_from_the_cache(runs, cli):
    runs.value(BOOK)
    other = regime("[shocks]\nlongevity = 0.3")(runs.folder)["regime"]
    compared = cli("compare", runs.folder / "book.xlsx", "--regime", "solvency2", "--regime", other, "--json").json
    assert str(runs.value(BOOK, regime=other).scr.longevity) in str(compared)


def swap(first, second):
    contents = first.read_bytes(), second.read_bytes()
    first.write_bytes(contents[1]), second.write_bytes(contents[0])


def flip(file, _):
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)


@pytest.mark.parametrize("ending", ["tape", *slow("asked")])
@pytest.mark.parametrize("damage", [swap, flip, lambda file, _: file.write_bytes(file.read_bytes()[:20])])
def test_damaged_entry_is_recorded_again_and_mended(runs, damage, ending):
    first = figures(runs.value(BOOK))
    damage(*runs.cache.glob(f"*.{ending}"))
    assert figures(runs.value(BOOK)) == first and runs.recorded
    assert figures(runs.value(BOOK)) == first and not runs.recorded


def name(number):
    return f"{number:064x}-x.tape"


def test_cache_drops_what_has_gone_unused_longest_and_none_of_the_users_files(tmp_path, monkeypatch):
    monkeypatch.setenv("TRADLIFE_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "MOST_BYTES", 350_000)
    (tmp_path / "mine.tape").write_bytes(bytes(500_000))
    for number, file in enumerate(["mine.tape", *map(name, (1, 2, 3))]):
        if number:
            cache.write(file, bytes(100_000))
        os.utime(tmp_path / file, (number, number))
    assert cache.read(name(1)) == bytes(100_000)
    cache.write(name(4), bytes(100_000))
    cache.write(name(5), bytes(200_000))
    assert {file.name for file in tmp_path.iterdir()} == {"mine.tape", name(1), name(3), name(4)}


def test_entry_that_others_are_writing_is_read_whole_or_not_at_all(tmp_path, monkeypatch):
    monkeypatch.setenv("TRADLIFE_CACHE", str(tmp_path))
    contents = [bytes([number]) * 300_000 for number in range(4)]

    def write_and_read(content):
        cache.write(name(1), content)
        return cache.read(name(1))

    with ThreadPoolExecutor(4) as threads:
        found = [each for each in threads.map(write_and_read, contents * 10) if each is not None]
    assert found and all(each in contents for each in map(bytes, found))


@pytest.mark.slow
def test_runs_that_share_a_cache_at_once_each_give_their_own_figures(runs):
    books = [save(runs.folder / f"{n}.xlsx", insurer(*POLICIES, InflRate=n % 2 / 100)) for n in range(3)]
    program = "import sys, tradlife; print(tradlife.value(sys.argv[1]).bel)"
    started = [subprocess.Popen([sys.executable, "-c", program, book], stdout=subprocess.PIPE) for book in books]
    together = [float(process.communicate()[0]) for process in started]
    runs.monkeypatch.setattr(Recordings, "get", lambda *_: None)
    assert together == agrees([tradlife.value(book).bel for book in books]) and together[0] != together[1]


def test_fingerprints_tell_apart_values_that_compare_equal_or_print_alike():
    long = np.zeros(5000)
    frame = pd.DataFrame({"a": long})
    values = [1, 1.0, True, "1", np.float64(1), (1,), [1], {1}, (1, 2), ((1,), 2), ("1,2",), ("1", "2"), {1: 2}]
    values += [long, long + (np.arange(5000) == 2500), long.astype(np.int64), long.reshape(50, 100), frame["a"], frame]
    values += [
        frame.rename(columns={"a": "b"}),
        frame.set_axis(frame.index + 1),
        frame.mask(frame.index.to_frame(name="a") == 2500),
    ]
    assert len({fingerprint(value) for value in values}) == len(values)
    assert fingerprint(frame.copy()) == fingerprint(frame)


@pytest.mark.parametrize("value", [object(), lambda: 1, os, [{"a": os.getcwd}], type("Own", (dict,), {})()])
def test_value_that_may_hold_more_than_it_shows_has_no_fingerprint(value):
    with pytest.raises(NotPlain):
        fingerprint(value)
