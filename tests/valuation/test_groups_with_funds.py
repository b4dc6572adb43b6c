"""Groups and single policies add up to a book with a VA, overheads, savings and a treaty."""

import pandas as pd
import pytest

import tradlife
from books import agrees, save, slow
from fund_books import fund_book
from spreadsheets import cells
from tradlife.outputs.terminal import summary


def assert_adds_up(table, book):
    sums = table[["bel", "discretionary_benefits", "life_share", "risk_margin_share", "expense"]].sum()
    expected = [book["bel"], book["discretionary_benefits"], book["scr_net"]["life"], book["risk_margin"]]
    assert sums.tolist() == agrees([*expected, book["scr_net"]["expense"]])


@pytest.mark.parametrize("steps", [1, *slow(12)])
def test_groups_and_policies_add_up_to_the_book(tmp_path, steps):
    book = save(tmp_path / "b.xlsx", fund_book(settings={"StepsPerYear": steps}))
    result = tradlife.value(book, by=["Product", "Fund"], per_policy=True, cells=["bel", "pols_if"])
    assert_adds_up(result.groups, result.to_dict())
    assert_adds_up(result.per_policy, result.to_dict())
    by_product, lines = result.groups["bel"].groupby("Product").sum(), result.bel_by_line
    assert [by_product["ENDW"], by_product["UL"]] == agrees([lines["with_profit"], lines["unit_linked"]])
    assert by_product["TERM"] + by_product["(overheads)"] == agrees(lines["other"])
    flows = result.group_cash_flows.groupby("t").sum()
    assert flows.to_numpy() == agrees(result.cash_flows.loc[flows.index, list(flows)].to_numpy())
    assert result.cells["bel"][0] + by_product["(overheads)"] == agrees(result.bel)
    assert result.group_cells.groupby("step").sum().iloc[:, 0].tolist() == agrees(result.cells["bel"])
    assert result.groups["policies"].sum() == 3 and result.per_policy["count"].sum() == 7


@pytest.mark.parametrize(("ending", "read"), [("csv", pd.read_csv), ("parquet", pd.read_parquet)])
def test_overheads_have_their_row_in_a_file_of_policies_with_numbers_for_ids(cli, tmp_path, ending, read):
    book, file = save(tmp_path / "b.xlsx", fund_book()), tmp_path / f"policies.{ending}"
    result = cli("run", book, "--per-policy", file, "--by", "PolicyCount", "--cell", "units", "--json").json
    table = read(file).set_index("Policy")
    assert table.index.tolist() == ["1", "2", "3", "(overheads)"]
    assert_adds_up(table, result)
    assert_adds_up(pd.DataFrame(result["groups"]), result)
    assert table.loc["(overheads)", ["life_standalone", "risk_margin_standalone"]].isna().all()


def test_terminal_shows_the_overheads_even_if_it_leaves_groups_out(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(summary, "_MOST_GROUPS", 2)
    shown = cli("run", save(tmp_path / "b.xlsx", fund_book()), "--by", "Product").out
    assert "\n(overheads)" in shown and "the first 2 of 3 groups" in shown


@pytest.mark.slow
def test_pack_has_the_overheads_among_its_groups(cli, tmp_path):
    book, out = save(tmp_path / "b.xlsx", fund_book()), tmp_path / "pack"
    result = cli("run", book, "--by", "Fund", "--cell", "bonus", "--out", out, "--json").json
    assert_adds_up(pd.read_csv(out / "groups.csv"), result)
    assert "(overheads)" in [value for key, value in cells(out / "report.xlsx").items() if key[0] == "Groups"]
