"""--by: several columns, and each group's cash flows."""

import pandas as pd
import pytest

import tradlife
from books import ONE_OF_EACH_SHAPE, Text, agrees, format_2, save
from spreadsheets import cells
from tradlife.valuation import groups

POLICIES = [p | {"Team": team} for p, team in zip(ONE_OF_EACH_SHAPE, [Text("=b"), 2, None, Text("=b")], strict=True)]


@pytest.fixture
def teams(tmp_path):
    return save(tmp_path / "b.xlsx", format_2(*POLICIES))


def test_each_groups_cash_flows_are_those_of_its_policies_alone(teams, monkeypatch):
    monkeypatch.setattr("tradlife.engine.passes.runner.BATCH", 3)
    result = tradlife.value(teams, by=["team", "Product"])
    assert result.groups.index.tolist() == [(2, "TERM"), ("=b", "ANN"), ("=b", "TERM"), ("(blank)", "ENDW")]
    flows = tradlife.value(teams, by="Team").group_cash_flows
    alone = tradlife.value(teams, pd.DataFrame([POLICIES[0], POLICIES[3]])).cash_flows
    assert flows.loc["=b"].to_numpy() == agrees(alone[list(flows)].to_numpy())
    assert result.group_cash_flows.groupby("t").sum().to_numpy() == agrees(result.cash_flows[list(flows)].to_numpy())


@pytest.mark.slow
def test_by_may_be_repeated_or_have_commas_and_reaches_every_file(cli, teams, tmp_path):
    result = cli("run", teams, "--by", "Team", "--by", "Product", "--out", tmp_path, "--json").json
    assert result == cli("run", teams, "--by", "Team, Product", "--json").json
    assert list(result["group_cash_flows"][0])[:4] == ["Team", "Product", "t", "premiums"]
    assert "\n'=b,ANN,0,0.0," in (tmp_path / "group_cash_flows.csv").read_text()
    report = cells(tmp_path / "report.xlsx")
    assert (report["Groups", "A6"], report["Groups", "B6"]) == ("=b", "ANN")
    assert report["Group cash flows", "D5"] == agrees(result["group_cash_flows"][0]["premiums"])
    assert "=b, TERM" in cli("run", teams, "--by", "Team,Product").out


def test_too_many_groups_get_their_figures_and_a_notice_in_place_of_cash_flows(teams, monkeypatch):
    monkeypatch.setattr(groups, "_MOST_WITH_FLOWS", 3)
    with pytest.warns(tradlife.Notice, match="at most 3 groups, and there are 4"):
        result = tradlife.value(teams, by="Policy")
    assert len(result.groups) == 4 and result.group_cash_flows is None


@pytest.mark.slow
def test_policy_without_a_shape_is_in_the_blank_group_and_workers_give_the_same(teams, monkeypatch):
    monkeypatch.setattr("tradlife.engine.passes.runner.BATCH", 2)
    one, two = (tradlife.value(teams, by="LoanRate,Sex2", workers=count) for count in (1, 2))
    assert one.groups.index.tolist() == [(0.05, "(blank)"), ("(blank)", "F"), ("(blank)", "(blank)")]
    assert one.group_cash_flows.equals(two.group_cash_flows)
