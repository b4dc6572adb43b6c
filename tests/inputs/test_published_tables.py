"""Mortality tables from outside the workbook."""

import pytest

import tradlife
from books import ONE_OF_EACH, PRICING, TERM, agrees, rows, save, small_book
from tradlife.inputs.read_book import read_book


def on_table(folder, table, *policies):
    tables = small_book(
        *(policies or [TERM]), MortalityTables=None, ProductSpecTable=rows(PRICING | {"MortTablePrem": table})
    )
    return save(folder / "b.xlsx", tables | {"AssumptionTable": rows({"BaseMort": table})})


def test_unisex_table_by_its_id(tmp_path):
    found = read_book(on_table(tmp_path, "soa:15004", TERM, ONE_OF_EACH[1]))
    for sex in "MF":
        table = found.age_table("soa:15004", sex)
        assert (table.first_age, table.last_age, table.rate(40)) == (12, 100, 0.003166)
    assert "CNSF 2000-I" in found.notices[0] and "table soa:15004" in found.sources


def test_table_that_ends_below_one_is_closed_and_a_pair_serves_the_two_sexes(tmp_path, live):
    model = live(on_table(tmp_path, "soa:2581 | soa:2582", ONE_OF_EACH[3], ONE_OF_EACH[1]))
    man, (first, second) = model.Projection[0], model.Inputs.book().notices
    assert (man.age(62), man.mort_rate_be(62), man.death_rate(62), man.pols_if(63)) == (120, 0.4, 1, 0)
    assert "Male" in first and first.endswith("closed with q = 1 at that age. It is used for M")
    assert "Female" in second and second.endswith("It is used for F")


@pytest.mark.filterwarnings("ignore:::pymort", "ignore::DeprecationWarning")
def test_select_table_says_that_its_ultimate_rates_are_used(tmp_path):
    from pymort import MortXML

    found = read_book(on_table(tmp_path, "soa:3265"))
    assert "only its ultimate rates are used" in found.notices[0]
    assert found.age_table("soa:3265", "M").rate(60) == MortXML.from_id(3265).Tables[1].Values.loc[60, "vals"]


def xtbml(rates):
    values = "".join(f'<Y t="{age}">{rate}</Y>' for age, rate in rates.items())
    axis = "<MetaData><AxisDef><AxisName>Age</AxisName></AxisDef></MetaData>"
    return f"<XTbML><Table>{axis}<Values><Axis>{values}</Axis></Values></Table></XTbML>"


def test_xtbml_file_beside_the_workbook_values_like_the_same_rates_inside_it(tmp_path):
    inside = small_book(TERM, AssumptionTable=rows({"BaseMort": 1}))
    (tmp_path / "ours.xml").write_text(xtbml({row[0]: row[1] for row in inside["MortalityTables"][2:]}))
    expected = tradlife.value(save(tmp_path / "inside.xlsx", inside))
    assert tradlife.value(on_table(tmp_path, "ours.xml")).risk_margin == agrees(expected.risk_margin)


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("soa:999999", "", "is not the id of a table"),
        ("soa:923", "", "whose content is Projection Scale"),
        ("soa:951", "", "whose content is Remarriage"),
        ("soa:950", "", "Remarriage Table - Female, ANB, which by its title"),
        ("soa:1584", "", "whose content is Disability Recovery"),
        ("soa:754", "", "whose content is Premium Persistency"),
        ("soa:3139", "", "which by its title"),
        ("soa:1578", "", "has rates by age and year"),
        ("soa:3123", "", "has 3 XTbML tables by age alone"),
        ("soa:3123", "", "#2 RP-2014"),
        ("soa:3123#4", "", "has no table #4"),
        ("soa:3265 select", "", "only BaseMort takes select rates"),
        ("absent.xml", "", "there is no such file"),
        ("t.xml", "<XTbML>", "is not valid XML"),
        ("t.xml", "<html/>", "has 0 XTbML tables by age alone"),
        ("t.xml", xtbml({50: 0.1, 52: 0.2}), "age jumps from 50 to 52"),
        ("t.xml", xtbml({50: 3.2}), "rate 3.2 is outside 0 to 1"),
    ],
)
def test_fault_in_an_outside_table_is_named(cli, tmp_path, table, text, message):
    (tmp_path / "t.xml").write_text(text)
    outcome = cli("check", on_table(tmp_path, table))
    assert outcome.code == 2 and "ProductSpecTable row 2: MortTablePrem" in outcome.err and message in outcome.err


def test_am92_gives_its_published_ultimate_rates_and_annuity(tmp_path, live):
    model = live(on_table(tmp_path, "soa:2360", TERM | {"IssueAge": 40}))
    table = model.CommTable["M", 0.04, "soa:2360"]
    assert model.Projection[0].mort_rate_be(0) == 0.000937
    assert table.Nx(40) / table.Dx(40) == pytest.approx(20.005, abs=0.0005)


def test_incidence_table_serves_for_disability_only(cli, tmp_path):
    policy = TERM | {"DisabBenefit": 1000}
    tables = small_book(policy, AssumptionTable=rows({"BaseMort": 1, "DisabTable": "soa:1230"}))
    assert cli("check", save(tmp_path / "d.xlsx", tables)).code == 0
    assert "Claim Incidence, not rates of death" in cli("check", on_table(tmp_path, "soa:1230")).err
