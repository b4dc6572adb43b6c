"""The tables behind the sheet Paths, against closed forms and separate runs."""

import math
from statistics import NormalDist

import pandas as pd
import pytest

import tradlife
from books import CASES, agrees, save
from fund_books import VOLATILITIES, fund_book
from guarantees import linked_book, sharing_book
from spreadsheets import cells
from tradlife.inputs.subject import Subject
from tradlife.studies.path_evidence import path_evidence
from tradlife.valuation.valuation import Valuer, prepare


def evidence_of(book, paths, model=None):
    job, valuer = prepare(Subject(book, paths=paths, model=model)), Valuer()
    return path_evidence(job, valuer.value(job), valuer)


def test_fan_of_bonuses_is_the_share_of_a_lognormal_return_above_the_guarantee(tmp_path):
    def bonus(level):
        earned = 1.03 * math.exp(0.15 * NormalDist().inv_cdf(level) - 0.15**2 / 2) - 1
        return max(0.8 * earned - 0.02, 0) / 1.02

    fans = evidence_of(sharing_book(tmp_path / "b.xlsx"), 4096).fans
    expected = [0.004 / 1.02, *map(bonus, (0.05, 0.25, 0.5, 0.75, 0.95))]
    assert list(fans["bonuses"].table.index) == list(range(1, 11))
    assert fans["bonuses"].table.mean().tolist() == pytest.approx(expected, abs=0.002)
    assert fans["rates"].table.to_numpy() == pytest.approx(0.03)


def test_fan_of_rates_has_the_spread_of_the_hull_white_model(tmp_path):
    evidence = evidence_of(linked_book(tmp_path / "b.xlsx"), 4096)
    last, spread = evidence.fans["rates"].table.loc[10], 0.01 * math.sqrt(-math.expm1(-0.1 * 9.33) / 0.1)
    assert math.log((1 + last["p95"]) / (1 + last["p5"])) == pytest.approx(2 * 1.645 * spread, rel=0.04)
    assert last["central"] == agrees(math.expm1(0.02)) and list(evidence.fans) == ["rates"]


@pytest.mark.slow
def test_fan_is_drawn_path_by_path_after_an_edit_that_cannot_take_them_all(tmp_path, edited_model):
    old = "return ops.maximum(share - int_rate(RateBasisID.PREM) * invested(t), 0.0)"
    model = edited_model("Bonuses", old, "return share - 0.02 * invested(t) if share > 0.02 * invested(t) else 0.0")
    book = sharing_book(tmp_path / "b.xlsx")
    found, expected = (evidence_of(book, 16, each).fans["bonuses"] for each in (model, None))
    assert found.table.to_numpy() == agrees(expected.table.to_numpy()) and "the first 16 paths" in found.subject


@pytest.mark.slow
def test_convergence_has_the_bel_of_a_run_on_the_first_paths(tmp_path):
    book, table = save(tmp_path / "b.xlsx", fund_book()), pd.read_csv(CASES / "paths.csv")
    found, half = evidence_of(book, table), tradlife.value(book, paths=table.query("Path <= 4"))
    assert found.convergence.loc[4, ["bel", "time_value"]].tolist() == agrees([half.bel, half.time_value])
    assert found.convergence.loc[8, "error"] == found.valuation.time_value_error
    means = table.eval("deflated = Deflator * Equity").groupby("Year")["deflated"].mean()
    assert found.martingale.loc["equity"]["mean"].tolist() == agrees(means[: len(found.fans["rates"].table)].tolist())


@pytest.mark.slow
def test_pack_has_the_time_value_by_line_and_by_group_and_its_evidence(cli, tmp_path):
    book, out = save(tmp_path / "b.xlsx", fund_book(settings=VOLATILITIES)), tmp_path / "pack"
    result = cli("run", book, "--paths", 40, "--by", "Product", "--out", out, "--json").json
    linked, summary = (
        result["time_value_by_line"]["unit_linked"],
        pd.read_csv(out / "summary.csv", index_col=0)["value"],
    )
    group = pd.read_csv(out / "groups.csv", index_col=0).loc["UL"]
    assert [group["time_value"], group["time_value_error"]] == agrees([linked["value"], linked["error"]])
    assert float(summary["time_value_by_line.unit_linked.error"]) == agrees(linked["error"])
    sheet = {key[1]: value for key, value in cells(out / "report.xlsx").items() if key[0] == "Paths"}
    assert [sheet["C6"], sheet["E6"], sheet["D8"]] == agrees([linked["value"], linked["error"], result["bel"]])
    assert pd.read_csv(out / "convergence.csv")["bel"].iloc[-1] == agrees(result["bel"])
    assert set(pd.read_csv(out / "fans.csv")["fan"]) == {"rates", "bonuses"}
    for name in ("martingale_tests", "convergence", "fan_rates", "fan_bonuses"):
        assert (out / f"{name}.png").read_bytes().startswith(b"\x89PNG")
