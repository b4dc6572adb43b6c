"""--va: the volatility adjustment from EIOPA's workbook, from a rate, or from VAScenario."""

import csv

import openpyxl
import pytest

import tradlife
from books import agrees, format_2, outside_file, rows, save, slow
from tradlife.inputs.data.curve import read_curve
from tradlife.models.saved import releases

PENSION = {"Product": "ANN", "Sex": "M", "IssueAge": 50, "Duration": 1, "PolicyTerm": 11, "SumAssured": 1000}
SCENARIOS = [["ScenID", "Year", "IntRate"], [1, 0, 0.02], [2, 0, 0.023]]


def annuity(rate):
    return 1000 * sum((1 + rate) ** -t for t in range(10))


def annuity_book(path, **settings):
    """It pays 1,000 at times 0 to 9."""
    settings = {"Format": 3, "StepsPerYear": 1} | settings
    basis = rows({"BaseMort": 1, "MortFactor": 0})
    return save(path, format_2(PENSION, settings=settings, AssumptionTable=basis, Scenarios=SCENARIOS))


@pytest.fixture
def book(tmp_path):
    return annuity_book(tmp_path / "book.xlsx")


@pytest.fixture
def adjusted_book(tmp_path):
    return annuity_book(tmp_path / "adjusted.xlsx", VAScenario=2)


@pytest.fixture
def eiopa(tmp_path):
    """A synthetic workbook in EIOPA's layout: flat at 3%, and with a VA of 20 basis points that Mexico lacks."""

    def sheet(rate, *va):
        stated = [[], ["Coupon_freq", 1, 1], ["LLP", 20, 20], ["Convergence", 40, 40], ["UFR", 3.3, 3.3]]
        stated += [["alpha", 0.1, 0.1], ["CRA", 10, 10], ["VA", *va]]
        return [[], ["Main menu", "Euro", "Mexico"], *stated, *([m, rate, 0.08] for m in range(1, 151))]

    return save(tmp_path / "e.xlsx", {"RFR_spot_no_VA": sheet(0.03), "RFR_spot_with_VA": sheet(0.032, 20, "n/a")})


def flat_file(folder, header="maturity,spot", years=20):
    (folder / "curve.csv").write_text(f"{header}\n" + "".join(f"{m},0.03\n" for m in range(1, years + 1)))
    return folder / "curve.csv"


def spots_of(forwards):
    growth, spots = 1.0, []
    for maturity, rate in enumerate(forwards.rates, 1):
        spots.append((growth := growth * (1 + rate)) ** (1 / maturity) - 1)
    return spots


@pytest.mark.parametrize("country", ["Euro", "Sweden", "Switzerland", "United Kingdom", "Japan", "United States"])
@pytest.mark.parametrize("year", [2020, 2025])
def test_rates_without_the_va_and_the_va_alone_give_eiopas_rates_with_it(year, country):
    file = outside_file(f"EIOPA_RFR_{year}1231_Term_Structures.xlsx")
    workbook = openpyxl.load_workbook(file, read_only=True, data_only=True)
    sheet = list(workbook["RFR_spot_with_VA"].values)
    workbook.close()
    column = [row[sheet[1].index(country)] for row in sheet[:160]]
    va, ufr, expected = column[9] / 10_000, column[6] / 100, column[10:]
    assert spots_of(read_curve(file, country, va=va).va.forwards) == pytest.approx(expected, abs=0.00005)
    if country == "Euro":
        assert spots_of(read_curve(file, ufr=ufr, va=va).va.forwards) == pytest.approx(expected, abs=0.00005)
        published = read_curve(file, va="published").va
        assert published.rate == agrees(va) and spots_of(published.forwards) == pytest.approx(expected, abs=1e-12)


def test_published_va_is_the_sheet_with_it_in_a_run_and_in_the_live_model(cli, book, eiopa, live):
    found = cli("run", book, "--curve", eiopa, "--va", "Published", "--json").json
    assert found["bel"] == agrees(annuity(0.032))
    assert found["record"]["va"] == {"rate": 0.002, "source": "published in RFR_spot_with_VA"}
    assert found["record"]["interest_rates"] == "e.xlsx, Euro, with a VA of 20 bp (published in RFR_spot_with_VA)"
    model = live(book, curve=eiopa, va="published")
    assert model.Portfolio.bel(0) == agrees(annuity(0.032))
    for va, rate in ((0, 0.03), (-0.001, 0.029), (None, 0.03)):
        model.Inputs.va = va
        assert model.Portfolio.bel(0) == agrees(annuity(rate))


def test_va_is_added_up_to_the_last_liquid_point_and_then_fades(book, tmp_path):
    found = tradlife.value(book, curve=flat_file(tmp_path), ufr=0.03, alpha=0.3, va=0.0014)
    gap = found.curves["with_va"] - found.curves["basic"]
    assert found.bel == agrees(annuity(0.0314)) and list(gap[:20]) == pytest.approx([0.0014] * 20, abs=1e-12)
    assert gap[20:].is_monotonic_decreasing and 0 < gap[150] < 0.0004
    assert found.record["va"]["source"].startswith("given; Smith-Wilson from 20 years to UFR 3%, alpha 0.0")


def test_curves_are_in_the_json_a_csv_file_and_a_chart(cli, book, adjusted_book, tmp_path):
    """At one year Solvency II raises a rate by 70% and lowers it by 75%. The VA is not shocked."""
    first = {"maturity": 1, "basic": 0.02, "up": 0.034, "down": 0.005}
    plain = cli("run", book, "--json").json
    assert [plain["curves"][0].pop(name) for name in ("with_va", "up_va", "down_va")] == [None] * 3
    assert plain["curves"][0] == agrees(first)
    assert len(plain["curves"]) == 150 and plain["record"]["va"] is None
    found = cli("run", adjusted_book, "--out", tmp_path / "out", "--json").json
    assert found["curves"][0] == agrees(first | {"with_va": 0.023, "up_va": 0.037, "down_va": 0.008})
    assert found["record"]["va"] == {"rate": 0.003, "source": "VAScenario 2"}
    with (tmp_path / "out" / "curves.csv").open() as file:
        assert [{key: float(text) for key, text in row.items()} for row in csv.DictReader(file)] == found["curves"]
    assert (tmp_path / "out" / "curves.png").read_bytes().startswith(b"\x89PNG")


def test_edited_rates_that_end_after_the_last_cash_flow_end_the_curves_there(book, edited_model):
    model = edited_model("Rates", "Inputs.forward_rates(scen_id).rate(t // year_len())", "([0.04] * 70)[t]")
    found = tradlife.value(book, model=model)
    assert found.bel == agrees(annuity(0.04)) and list(found.curves["basic"]) == agrees([0.04] * 70)


def test_va_0_switches_off_the_workbooks_and_a_rate_replaces_it(adjusted_book, eiopa):
    assert tradlife.value(adjusted_book).bel == agrees(annuity(0.023))
    for options, rate in (({"va": 0}, 0.02), ({"va": 0, "curve": eiopa}, 0.03), ({"va": 0.001, "curve": eiopa}, 0.031)):
        found = tradlife.value(adjusted_book, **options)
        assert found.bel == agrees(annuity(rate))
        assert f"VAScenario 2 is not used, because va is {options['va']}" in " ".join(found.notices)


def test_va_scenario_is_not_mixed_with_a_curve_file_or_with_itself(cli, adjusted_book, eiopa, live):
    assert "but e.xlsx replaces that table. Give the VA" in cli("check", adjusted_book, "--curve", eiopa).err
    assert "VAScenario 2 already has the VA" in cli("run", adjusted_book, "--scenario", 2).err
    with pytest.raises(tradlife.InputError, match="replaces that table"):
        live(adjusted_book, curve=eiopa)
    model = live(adjusted_book)
    model.Inputs.curve_file = str(eiopa)
    with pytest.raises(Exception, match="replaces that table"):
        model.Portfolio.bel(0)


@pytest.mark.parametrize(
    ("header", "options", "message"),
    [
        ("m,spot", ["--ufr", 0.033, "--va", 14], "va 14 looks like basis points, but a VA is a decimal; for 14 bp, wr"),
        (
            "m,spot",
            ["--ufr", 0.033, "--va", 0.14],
            "percent, but a VA is a decimal; for 14 bp, write 0.0014",
        ),
        ("m,spot", ["--ufr", 0.033, "--va", -0.04], "for -4 bp, write -0.0004"),
        ("m,spot", ["--ufr", 0.033, "--va", "14bp"], "va '14bp' is neither published nor a plain number"),
        ("m,spot", ["--ufr", 0.033, "--va", "nan"], "neither published nor a plain number"),
        ("m,spot", ["--va", 0.0014], "end the file at that point and give an ultimate forward rate (--ufr), or"),
        ("m,spot", ["--va", "published"], "needs EIOPA's sheet RFR_spot_with_VA"),
        ("m,Spot with VA", ["--ufr", 0.033, "--va", 0.0014], "'Spot with VA' says that these rates already have a VA"),
        ("m,spot_va", ["--va", 0], "already have a VA"),
        ("EUR incl. volatility adjustment\nm,spot", ["--ufr", 0.033, "--va", 0.0014], "already have a VA"),
    ],
)
def test_fault_in_a_va_is_named(cli, book, tmp_path, header, options, message):
    outcome = cli("check", book, "--curve", flat_file(tmp_path, header), *options)
    assert outcome.code == 2 and message in outcome.err


def test_va_needs_a_curve_file_and_a_country_that_has_one(cli, book, eiopa):
    assert "adjusts a curve file, but none was given" in cli("check", book, "--va", 0.0014).err
    assert (
        "states no VA for this" in cli("check", book, "--curve", eiopa, "--country", "Mexico", "--va", "published").err
    )


def test_regime_without_a_place_for_the_va_refuses_it_before_any_is_valued(cli, book, eiopa):
    for command in ("check", "compare"):
        assert "takes no volatility" in cli(command, book, "--curve", eiopa, "--va", 0.001, "--regime", "cnsf").err


@pytest.mark.parametrize("header", ["Spot without VA", "spot_no_VA", "Rate (VA excluded)", "Rate with valuation date"])
def test_header_that_does_not_claim_a_va_is_taken(tmp_path, header):
    assert read_curve(flat_file(tmp_path, f"m,{header}"), ufr=0.033, va=0.0014).notices == ()


def test_doubtful_va_gets_a_notice(tmp_path):
    assert "taken as the basic curve" in read_curve(flat_file(tmp_path, "m,with VA")).notices[0]
    assert "140 bp, which is unusual" in read_curve(flat_file(tmp_path), ufr=0.033, va=0.014).notices[0]
    assert "added in full up to 150 years" in read_curve(flat_file(tmp_path, years=150), ufr=0.03, va=0.001).notices[0]


def run_file(folder, name, book, va):
    (folder / name).write_text(f'book = "{book.name}"\ncurve = "e.xlsx"\nva = {va}\n')
    return folder / name


def test_run_file_gives_the_va_and_an_option_overrides_it(cli, book, eiopa, tmp_path):
    file = run_file(tmp_path, "run.toml", book, '"published"')
    assert tradlife.value(file).bel == agrees(annuity(0.032))
    assert cli("run", file, "--va", 0, "--json").json["bel"] == agrees(annuity(0.03))
    assert "bad.toml: va 14 looks like basis points" in cli("check", run_file(tmp_path, "bad.toml", book, 14)).err


def test_change_of_the_va_alone_is_in_the_step_for_rates(book, adjusted_book, eiopa, tmp_path):
    files = [run_file(tmp_path, f"{va}.toml", book, va) for va in (0.001, 0.002)]
    for ends, rates in ((files, (0.031, 0.032)), ((book, adjusted_book), (0.02, 0.023))):
        bel = tradlife.change(*ends).steps["bel"]
        assert [bel["assumptions"], bel["rates"]] == agrees([annuity(rate) for rate in rates])


@pytest.mark.slow
def test_saved_working_copy_keeps_its_va_and_a_run_says_that_it_has_another(book, eiopa, live, tmp_path, cli):
    live(book, curve=eiopa, va=0.002).write(tmp_path / "copy")
    assert cli("diff", tmp_path / "copy", "--json").json["edits"] == []
    assert "\nva = 0.002\n" in (tmp_path / "copy" / "Inputs" / "__init__.py").read_text()
    with pytest.warns(tradlife.Notice, match="saved with va = 0.002"):
        assert tradlife.value(book, curve=eiopa, model=tmp_path / "copy").bel == agrees(annuity(0.03))


@pytest.mark.parametrize("release", [*slow("0.1.0"), "0.2.0"])
def test_older_model_refuses_a_va_and_market_rates(book, adjusted_book, eiopa, live, tmp_path, release):
    for name, content in releases.files_of(release).items():
        (file := tmp_path / "old" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)
    (market := tmp_path / "market.csv").write_text("maturity,rate,weight\n20,0.03,1\n")
    cases = (book, {"curve": eiopa, "va": 0.002}), (book, {"curve": market}), (adjusted_book, {})
    for workbook, options in cases:
        for function in (tradlife.value, live):
            with pytest.raises(tradlife.InputError, match="tradlife upgrade"):
                function(workbook, model=tmp_path / "old", **options)
    assert tradlife.value(book, curve=eiopa, va=0, model=tmp_path / "old").bel == agrees(annuity(0.03))
