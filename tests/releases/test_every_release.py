"""What each release offered is still there, and what it stored still gives its figures. See README.md here."""

import pytest

import observing
from comparing import breaks
from observing import RELEASES
from tradlife.models.saved import releases
from tradlife.models.saved.folder import sha256

# These keys must stay, but their values describe the software and not the book.
DESCRIPTIVE = ["*/record/versions/*", "*/record/model/sha256", "*/notices", "*/largest_relative_gap"]
DESCRIPTIVE += ["the sample/record/inputs/*/sha256", "*/inputs/regime base */sha256"]
DESCRIPTIVE += [f"*/inputs/{role}/sha256" for role in ("regime", "interest shocks")]
# Sampled figures move with SciPy's generators. They are compared within their standard errors instead.
SAMPLED = [f"{command}/{key}*" for command in ("simulate", "aggregate") for key in ("mean", "var", "tvar", "scr")]
SAMPLED += ["*/diversification", "*/standard_errors/*", "simulate/proxy/*", "simulate/dependence/*", "*/backtest/*"]
SAMPLED += [f"*/allocation/*/{key}*" for key in ("mean", "var", "tvar", "scr")]
# A run on the shipped model names the release of that model, and so does its reference Inputs.release.
DESCRIPTIVE += [f"{command}/record/model/release" for command in ("shipped model*", "the *sample")]
DESCRIPTIVE += ["the second sample/record/inputs/*/sha256"]
ON_SHIPPED_MODEL = {"0.3.0": [f"{run}/record/model/release" for run in ("compare/*", "sensitivity", "change/opening")]}
# In a long monthly book, the check of the shortcut rounds its last anchor: see the changelog.
DESCRIPTIVE += ["the second sample/record/reconciliation/anchors/2"]
MARK = "/Inputs/references/release"

# The wrong results that the changelog corrects. The release's own test module has the right value of each.
CORRECTED = {
    "0.2.0": [
        f"check/products/{row}/{sums}/AnnualPremium"
        for row in ("ENDW", "Total")
        for sums in ("sums", "sums_times_count")
    ]
    + [
        place.format(figure)
        for figure in ("own_funds", "solvency_ratio")
        for place in (
            *("change/steps/[45]/{}", "change/steps/[456]/change/{}"),
            *("/tables/change.csv/in_force/{}*", "/tables/change.csv/new_business/{}*"),
            "/tables/change.csv/closing/{}_change",
        )
    ]
}
SLOW = {("0.2.0", name) for name in ("edited model", "the sample", "the second sample", "compare")}
SLOW |= {(number, name) for number in RELEASES for name in ("simulate", "change")}
SLOW |= {("0.2.0", "sensitivity"), ("0.3.0", "sensitivity"), ("0.3.0", "edited model")}


def case(number, name):
    return pytest.param(
        RELEASES[number], name, id=f"{number}-{name}", marks=[pytest.mark.slow] * ((number, name) in SLOW)
    )


@pytest.fixture(params=RELEASES.values(), ids=RELEASES)
def release(request):
    return request.param


@pytest.fixture
def folder(release, tmp_path):
    return release.unpack(tmp_path)


@pytest.mark.parametrize(
    ("release", "name"),
    [case(number, name) for number, release in RELEASES.items() for name in release.commands if name != "edited model"],
)
def test_command_gives_the_same_figures_under_the_same_keys(release, folder, name):
    then, now = release.figures["commands"][name], observing.result(release, folder, name)
    unchecked = DESCRIPTIVE + CORRECTED.get(release.number, []) + SAMPLED * ("standard_errors" in then)
    unchecked += ON_SHIPPED_MODEL.get(release.number, [])
    assert breaks(then, now, name, unchecked) == []
    for measure, error in then.get("standard_errors", {}).items():
        assert now[measure] == pytest.approx(then[measure], abs=5 * error), measure


@pytest.mark.parametrize(("release", "name"), [case(number, "edited model") for number in RELEASES])
def test_working_copy_runs_and_writes_the_same_files(release, folder, name):
    assert breaks(release.figures["commands"][name], observing.result(release, folder, name), name, DESCRIPTIVE) == []
    corrected = CORRECTED.get(release.number, [])
    assert breaks(release.figures["written"], observing.written(release, folder), "", corrected) == []


def test_archived_model_is_the_one_that_gave_the_record(release):
    recorded = next(run for name, run in release.figures["commands"].items() if name.startswith("shipped model"))
    assert sha256(releases.files_of(release.number)) == recorded["record"]["model"]["sha256"]


def test_working_copy_opens_in_modelx_alone(release, folder):
    assert breaks(release.figures["opened"], observing.opened(folder)) == []


def test_working_copy_traces_into_its_own_cells(release, folder):
    assert observing.traced(release, folder) == release.figures["trace"]


def test_working_copy_exports_the_same_named_values(release, folder):
    assert breaks(release.figures["exported"], observing.exported(release, folder)) == []


def test_every_function_class_and_argument_is_still_there(release, folder):
    assert breaks(release.names["python"], observing.python_names(folder)) == []


def test_every_command_and_option_is_still_there(release):
    assert breaks(release.names["commands"], observing.command_line()) == []


def test_every_space_cell_and_reference_is_still_there(release):
    assert breaks(release.names["model"], observing.model_names(), unchecked=[MARK]) == []


@pytest.mark.parametrize(
    ("now", "found"),
    [
        ({"positional": ["a", "b", "c"], "defaults": {"a": "1", "c": "2"}, "bel": 5.0, "new": 1}, []),
        ({"positional": ["a", "c", "b"], "defaults": {"a": "1"}, "bel": 5.0}, ["/positional/1 was b, and is c"]),
        ({"positional": ["a", "b"], "defaults": {"a": "2"}}, ["/bel is gone", "/defaults/a was 1, and is 2"]),
        ({"positional": ["a", "b"], "defaults": {"a": "1"}, "bel": 5.00001}, ["/bel was 5.0, and is 5.00001"]),
        ({"positional": ["a", "b"], "defaults": {"a": "1"}, "bel": None}, ["/bel was 5.0, and is None"]),
        (
            {"positional": ["a"], "defaults": {"a": "1", "c": "required"}, "bel": 5.0},
            ["/positional was ['a', 'b'], and is ['a']", "/defaults/c is new and required"],
        ),
    ],
)
def test_the_guard_tells_a_break_from_an_addition(now, found):
    assert breaks({"positional": ["a", "b"], "defaults": {"a": "1"}, "bel": 5.0}, now) == found
