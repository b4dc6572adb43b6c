"""The edits of the working copy of 0.3.0 are found, and carried onto today's model with its run file's keys."""

import pytest

import observing
import tradlife
from comparing import breaks

RELEASE = observing.THIRD
EDITS = {
    "Assumptions.lapse_rate_be": ("cell", "changed"),
    "Assumptions.exps_maint_pp": ("cell", "changed"),
    "Assumptions.channel_factor": ("cell", "added"),
    "Assumptions.bank_lapse_share": ("reference", "added"),
    "Overheads.paid": ("cell", "changed"),
}


@pytest.fixture
def folder(tmp_path):
    return RELEASE.unpack(tmp_path / "old")


def test_diff_lists_exactly_the_edits_that_were_made(cli, folder):
    found = cli("diff", folder, "--json").json
    assert found["release"] == "0.3.0"
    assert {edit["name"]: (edit["kind"], edit["change"]) for edit in found["edits"]} == EDITS


@pytest.mark.slow
def test_upgrade_carries_every_edit_and_gives_the_recorded_figures(cli, folder, tmp_path):
    keep = [word for name in EDITS for word in ("--keep", name)]  # in case a later release has changed the same cell
    upgraded = cli("upgrade", folder, new := tmp_path / "new", *keep, "--json").json
    assert (upgraded["from"], upgraded["to"], set(upgraded["carried"])) == ("0.3.0", tradlife.__version__, set(EDITS))
    name = "edited model, central path"
    then = {key: value for key, value in RELEASE.figures["commands"][name].items() if key not in ("record", "notices")}
    assert breaks(then, observing.result(RELEASE, new, name)) == []
    assert upgraded["after"]["time_value"] == pytest.approx(RELEASE.figures["commands"]["edited model"]["time_value"])
