"""The edits of the working copy of 0.2.0 are found, and carried onto today's model, and its errors are corrected."""

import pytest

import observing
import tradlife
from books import agrees
from comparing import breaks

RELEASE = observing.SECOND
EDITS = {
    "Assumptions.lapse_rate_be": ("cell", "changed"),
    "Assumptions.fund_loyalty": ("cell", "added"),
    "Assumptions.legacy_lapse_share": ("reference", "added"),
    "BaseProj.claims_death": ("cell", "changed"),
    "Holdings.market_value": ("cell", "changed"),
    "MarketRisk.risk_property": ("cell", "changed"),
    "MarketRisk.property_add_on": ("reference", "added"),
}


@pytest.fixture
def folder(tmp_path):
    return RELEASE.unpack(tmp_path / "old")


def edits_of(document):
    return {edit["name"]: (edit["kind"], edit["change"]) for edit in document["edits"]}


def test_diff_lists_exactly_the_edits_that_were_made(cli, folder):
    found = cli("diff", folder, "--json").json
    assert (found["release"], edits_of(found)) == ("0.2.0", EDITS)


@pytest.mark.slow
def test_upgrade_carries_every_edit_and_gives_the_recorded_figures(cli, folder, tmp_path):
    keep = [word for name in EDITS for word in ("--keep", name)]  # in case a later release has changed the same cell
    upgraded = cli("upgrade", folder, new := tmp_path / "new", *keep, "--json").json
    assert (upgraded["from"], upgraded["to"], set(upgraded["carried"])) == ("0.2.0", tradlife.__version__, set(EDITS))
    assert upgraded["notices"] == []

    found = cli("diff", new, "--json").json
    assert (found["release"], set(edits_of(found))) == (tradlife.__version__, set(upgraded["carried"].values()))
    name = "edited model, by fund"
    then = {key: value for key, value in RELEASE.figures["commands"][name].items() if key not in ("record", "notices")}
    assert breaks(then, observing.result(RELEASE, new, name)) == []


def test_check_leaves_the_single_premium_out_of_the_yearly_premiums(folder):
    then, now = RELEASE.figures["commands"]["check"]["products"], observing.result(RELEASE, folder, "check")["products"]
    for row in ("ENDW", "Total"):
        for sums in ("sums", "sums_times_count"):
            assert now[row][sums]["AnnualPremium"] == then[row][sums]["AnnualPremium"] - 28_500  # that of policy S1
            assert now[row][sums]["SinglePremium"] == 28_500


@pytest.mark.slow
def test_change_has_moved_the_policies_cash_out_of_the_closing_step(folder):
    then, now = RELEASE.figures["commands"]["change"], observing.result(RELEASE, folder, "change")
    moved = [
        new["change"]["own_funds"] - old["change"]["own_funds"]
        for old, new in zip(then["steps"][4:], now["steps"][4:], strict=True)
    ]
    experience, sold = (sum(item[name] for item in now["cash"].values()) for name in ("experience", "new_business"))
    assert moved == agrees([experience, sold, -experience - sold])
    assert now["cash"]["premiums"]["new_business"] == agrees(2 * 390)  # N1 has paid in August and September
