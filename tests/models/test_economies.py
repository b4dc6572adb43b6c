"""One policy in any economy, live and in a trace."""

import re

import pytest

import tradlife
from books import agrees, save
from savers import VOLATILITIES, savers

TWO_PATHS = """Path,Year,Deflator,Equity,Property,Bond
1,1,0.98,1.25,1,1
2,1,0.96,0.80,1,1
"""


@pytest.fixture(scope="module")
def savings(tmp_path_factory):
    return save(tmp_path_factory.mktemp("savers") / "book.xlsx", savers(**VOLATILITIES))


def first_figure(outcome):
    assert outcome.code == 0, outcome.err
    return float(re.search(r" = (\S+)", outcome.out)[1].replace(",", ""))


def units_after_a_year(start, growth):
    """Those of U1, whose mortality at 62 is 0.071329."""
    bought = start + 0.97 * 600
    return (bought - 20 - 1.1 * 0.071329 * (9_000 - bought)) * growth * (1 - 0.012)


@pytest.mark.parametrize(
    ("words", "start", "growth"),
    [(None, 5_000, 1.033), ("basic", 5_000, 1.03), ("VA + equity1", 5_000 * 0.61, 1.033), ("1+up", 5_000, 1.051)],
)
def test_trace_is_of_the_economy_that_is_named_or_else_of_the_liability_curve(cli, savings, words, start, growth):
    outcome = cli("trace", savings, "units(1)", "--policy", "U1", *(["--economy", words] if words else []))
    assert first_figure(outcome) == pytest.approx(units_after_a_year(start, growth), abs=0.005)
    assert ("the curve with the VA" in outcome.err) == (growth == 1.033)


def test_policy_on_one_path_grows_with_that_paths_index(cli, savings, tmp_path, live):
    (file := tmp_path / "paths.csv").write_text(TWO_PATHS)
    deflated = 0.98 * 1.25, 0.96 * 0.80
    expected = units_after_a_year(5_000, 1.03 * (deflated[1] / (sum(deflated) / 2)) / (0.96 / 0.97))
    outcome = cli("trace", savings, "units(1)", "--policy", "U1", "--paths", file, "--economy", "path2")
    assert first_figure(outcome) == pytest.approx(expected, abs=0.005) and "path 2 alone" in outcome.err
    assert tradlife.to_frame(live(savings, paths=file).Projection[0, "1+path2"]).loc[1, "units"] == agrees(expected)
    assert (
        "the time value of any guarantee is left out"
        in cli("trace", savings, "bel()", "--policy", "U1", "--paths", file).err
    )


def test_trace_leads_from_the_net_equity_charge_to_a_bonus_and_on_to_the_funds_holdings(cli, savings):
    lines = cli("trace", savings, "net().risk_equity(0)", "--depth", 30).out.splitlines()

    def above(text):
        """The cells that lead to the first line with a text, from the top."""
        end = next(number for number, line in enumerate(lines) if text in line)
        chain, indent = [], 999
        for line in lines[end::-1]:
            if (own := len(line) - len(cell := line.lstrip("|`- "))) < indent:
                chain, indent = [cell, *chain], own
        return chain

    chain = above("holding_loss(S2, equity1)")
    assert chain[0].startswith("net().risk_equity(0)") and chain[-1].endswith("= 1,560.00")  # 39% of 4,000
    steps = iter(chain)
    for text in ("(policy E1)", "Projection[1, 1+va+equity1].bonus(1)", "fund_cover(Profit)", "fund_loss(Profit"):
        assert any(text in cell for cell in steps), text


def test_policies_under_a_market_loss_are_ranked_by_that_loss_and_not_by_their_size(cli, savings):
    shown = cli("trace", savings, "net().liability_loss(equity1)", "--depth", 2, "--width", 4).out
    losses = dict(re.findall(r"= (\S+)   \(policy (\w+)\)", shown)[:2])
    assert list(losses.values()) == ["U1", "E1"]  # E1 has the larger BEL
    assert sum(map(float, losses)) == pytest.approx(float(shown.split()[2].replace(",", "")), abs=0.011)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--economy", "equty1"], "did you mean equity1?"),
        (["--economy", "up+down"], "it can have only one"),
        (["--economy", "2+va"], "Choose the ScenID with --scenario"),
        (["--economy", "basic+va"], "has both basic and va"),
        (["--economy", "va", "--va", 0], "there is no VA"),
        (["--economy", "path1"], "there are no paths: give --paths"),
        (["--economy", "path9", "--paths", 8], "they count from 1 to 8"),
        (["--economy", "paths", "--paths", 8], "a workbook has room for one path"),
    ],
)
def test_economy_that_cannot_be_is_refused(cli, savings, tmp_path, options, message):
    outcome = cli("export", savings, "--policy", "U1", "-o", tmp_path / "review.xlsx", *options)
    assert outcome.code == 2 and message in outcome.err and not (tmp_path / "review.xlsx").exists()


def test_economy_needs_a_policy(cli, savings):
    outcome = cli("trace", savings, "bel(0)", "--economy", "up")
    assert outcome.code == 2 and "add --policy ID" in outcome.err


@pytest.mark.slow
def test_trace_of_a_book_on_paths_says_how_to_go_on(cli, savings):
    shown = " ".join(cli("trace", savings, "bel(0)", "--paths", 8, "--depth", 1).out.split())
    assert "a mean over the paths" in shown and "An edit" not in shown
    assert "(policy E1)" in cli("trace", savings, "central().bel(0)", "--paths", 8).out


def test_table_of_a_policy_has_the_cells_of_its_own_kind_of_savings(savings, live):
    model = live(savings)
    tables = [tradlife.to_frame(model.Projection[idx, "1+va+equity1"]) for idx in range(4)]
    shown = [{"units", "bonus", "book_income"} & set(table) for table in tables]
    assert shown == [{"units"}, {"bonus", "book_income"}, {"bonus"}, set()]
    assert {name for table in tables for name in table} >= {
        name for home in (model.Units, model.Bonuses) for name, cell in home.cells.items() if cell.parameters == ("t",)
    }
    assert list(tables[1]["book_income"].isna()) == [True, False, False, False, False]
    assert list(tables[2]["bonus"][:3]) == agrees([0, 80, 160.8])  # 1% a year on 8,000
