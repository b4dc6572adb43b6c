"""The review workbook of a savings policy, recalculated by LibreOffice."""

import warnings

import pytest

import tradlife
from books import agrees, case, save
from savers import PLAIN, VOLATILITIES, savers
from spreadsheets import assert_same, cells, changed, column, recalculate

RESULTS = ("bel", "risk_life", "risk_margin")
CHARGES = {"Allocation": 0.9, "PolicyFee": 35, "RiskCharge": 1.4, "FundCharge": 0.02, "DeathFactor": 1.6}
SHARES, FUND = {"Participation": 0.95, "MinRetained": 0.0}, {"Release": 0.6}


def exported(model, policy, path, economy):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*(marked value|checks fail)", tradlife.Notice)
        return tradlife.export(model, policy, path, economy=economy)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("steps", "economy"),
    [(1, "va"), pytest.param(12, "va+down+path3", marks=pytest.mark.slow)],
)
def test_workbook_follows_its_charges_and_participation_as_the_model_does(tmp_path, live, steps, economy):
    terms = {"charges": CHARGES, "shares": SHARES, "fund": FUND}
    books = (savers(steps=steps, **VOLATILITIES, **each) for each in ({}, terms))
    model, other = (
        live(save(tmp_path / f"{n}.xlsx", book), paths=8, method="recursive") for n, book in enumerate(books)
    )
    files = []
    for policy, changes in (("U1", CHARGES), ("E1", SHARES | FUND)):
        files.append(exported(model, policy, tmp_path / f"{policy}.xlsx", economy))
        files.append(changed(files[-1], tmp_path / f"{policy} changed.xlsx", changes))
    found = recalculate(files, tmp_path)
    for idx, (sheet, cell) in enumerate([("Units", "units"), ("Bonuses", "bonus")]):
        same, moved = found[2 * idx : 2 * idx + 2]
        assert_same(same, cells(files[2 * idx]))
        assert moved["bel"] != agrees(same["bel"])
        for workbook, expected in ((same, model), (moved, other)):
            policy = expected.Projection[idx, f"1+{economy}"]
            assert [workbook[name] for name in RESULTS] == agrees([policy.cells[name](0) for name in RESULTS])
            by_step = list(column(workbook, sheet, cell).values())[: policy.proj_len() + 1]
            assert by_step == agrees([policy.cells[cell](t) for t in range(policy.proj_len() + 1)])


@pytest.mark.slow
def test_workbook_is_on_the_curve_of_the_runs_results_unless_the_basic_one_is_asked_for(cli, tmp_path):
    book = save(tmp_path / "book.xlsx", savers(PLAIN, VAScenario=None))
    (curve := tmp_path / "curve.csv").write_text("Maturity,Rate\n" + "".join(f"{n},0.02\n" for n in range(1, 11)))
    options = "--curve", curve, "--ufr", 0.033, "--va", 0.005, "--policy", "T1"
    for name, more, rate in (("va", (), 0.025), ("basic", ("--economy", "basic"), 0.02)):
        file = tmp_path / f"{name}.xlsx"
        assert cli("export", book, *options, *more, "-o", file).code == 0
        found = cells(file)
        assert list(column(found, "Assumptions", "disc_rate").values()) == agrees([rate] * 5)
        assert any("1+va: the curve with the VA" in str(text) for text in found.values()) == (name == "va")


@pytest.mark.slow
def test_workbooks_have_the_figures_of_the_separate_implementation(tmp_path, live):
    path, expected = case("savings")
    model = live(path, method="recursive")
    policies = {figures["idx"]: model.Projection[figures["idx"]] for figures in expected["policies_solvency2"]}
    kinds = {}
    for idx, policy in sorted(policies.items(), key=lambda each: -each[1].proj_len()):  # the shortest of each
        kinds[policy.product(), bool(policy.has_fund()), bool(policy.is_with_profit())] = idx
    chosen = [idx for idx in kinds.values() if policies[idx].proj_len() < 30]
    files = [exported(model, policies[idx].policy_id(), tmp_path / f"{idx}.xlsx", "basic") for idx in chosen]
    assert len(files) >= 3
    for idx, found in zip(chosen, recalculate(files, tmp_path), strict=True):
        figures = expected["policies_solvency2"][idx]
        assert [found["pv_net_cf"], found["risk_life"]] == agrees([figures["pv_net_cf"], figures["risk_life"]])
