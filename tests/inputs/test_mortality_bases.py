"""Select tables, scales of improvement, and tables in other shapes and files."""

import datetime

import pytest

import tradlife
from books import PRICING, TERM, agrees, format_2, load, rows, save
from tradlife.inputs.read_book import read_book

IN_YEARS = {"StepsPerYear": 1, "ValuationDate": datetime.date(2013, 12, 31)}
AT_40 = {"Sex": "M", "IssueAge": 40, "SumAssured": 1, "PremTerm": 0}


def on_basis(folder, basis, *policies, settings=IN_YEARS):
    tables = format_2(
        *(policies or [TERM]),
        settings=settings,
        MortalityTables=None,
        ProductSpecTable=rows(PRICING | {"MortTablePrem": "soa:2585"}),
        AssumptionTable=rows(basis),
        Scenarios=[["ScenID", "Year", "IntRate"], [1, 0, 0.04]],
    )
    return save(folder / "b.xlsx", tables)


def published(number):
    from pymort import MortXML

    return [table.Values["vals"] for table in MortXML.from_id(number).Tables]


pytestmark = pytest.mark.filterwarnings("ignore:::pymort", "ignore::DeprecationWarning")


@pytest.mark.parametrize(
    ("table", "expected"), [("soa:2360", (20.005, 0.23056)), ("soa:2360 select", (20.009, 0.23041))]
)
def test_am92_gives_its_published_annuity_and_assurance_at_40(tmp_path, table, expected):
    book = on_basis(tmp_path, {"BaseMort": table}, AT_40 | {"Product": "ANN"}, AT_40 | {"Product": "WL"})
    annuity, assurance = tradlife.value(book, per_policy=True).per_policy["bel"]
    assert (round(annuity, 3), round(assurance, 5)) == expected


def test_select_rates_go_by_issue_age_and_policy_year_and_then_are_ultimate(tmp_path, live):
    select, ultimate = published(3265)
    policies = TERM | {"Duration": 23}, TERM | {"Policy": "T2", "IssueAge": 30}
    model = live(on_basis(tmp_path, {"BaseMort": "soa:3265 select"}, *(p | {"PolicyTerm": 30} for p in policies)))
    assert [model.Projection[0].mort_rate_be(t) for t in range(3)] == [select[50, 24], select[50, 25], ultimate[75]]
    assert model.Projection[range(2)].mort_rate_be(1).tolist() == [select[50, 25], select[30, 2]]


def test_scale_improves_mortality_from_the_base_year(tmp_path, live):
    basis, policy = {"BaseMort": "soa:2585", "MortImprove": "soa:2583"}, TERM | {"IssueAge": 65}
    in_column = live(on_basis(tmp_path, basis | {"MortBaseYear": 2012}, policy)).Projection[0]
    assert in_column.mort_rate_be(0) == agrees(0.008106 * 0.985**2)
    settings = {"ValuationDate": datetime.date(2014, 10, 31), "MortBaseYear": 2012}
    monthly = live(on_basis(tmp_path, basis, policy, settings=settings)).Projection[0]
    assert [monthly.mort_rate_be(t) for t in (1, 2)] == agrees([0.008106 * 0.985**2, 0.008106 * 0.985**3])


def test_scale_by_calendar_year_whose_last_age_and_year_continue_beside_a_plain_rate(tmp_path, live):
    (tmp_path / "scale.csv").write_text("Our scale\nage,2013,2014\n50,0.1,0.2\n51,0.15,-0.1\n")
    tables = [
        {"BaseMort": "soa:2585", "MortImprove": "scale.csv", "MortBaseYear": 2012},
        {"PolType": 2, "MortImprove": 0.5},
    ]
    book = on_basis(tmp_path, tables[0], TERM, TERM | {"Policy": "T2", "PolType": 2})
    block = live(save(book, load(book) | {"AssumptionTable": rows(*tables)})).Projection[range(2)]
    (q,) = published(2585)
    assert block.mort_rate_be(0) == agrees([q[50] * 0.9 * 0.8, q[50]])
    assert block.mort_rate_be(2) == agrees([q[52] * 0.85 * 1.1**3, q[52] * 0.25])


def test_base_year_beside_a_plain_rate_gets_a_notice(tmp_path):
    found = read_book(on_basis(tmp_path, {"BaseMort": "soa:2585", "MortImprove": 0.02, "MortBaseYear": 2012}))
    assert any("MortBaseYear is only for a scale" in notice for notice in found.notices)


def test_published_scale_by_calendar_year(tmp_path, live):
    basis = {"BaseMort": "soa:2585", "MortImprove": "soa:3608", "MortBaseYear": 2012}
    (scale,), (q,) = published(3608), published(2585)
    expected = q[50] * (1 - scale[50, 2013]) * (1 - scale[50, 2014])
    assert live(on_basis(tmp_path, basis)).Projection[0].mort_rate_be(0) == agrees(expected)


@pytest.mark.parametrize(
    ("text", "male", "female"),
    [
        ("age,qx_male,qx_female\n50,0.01,0.02\n51,1,1\n", 0.01, 0.02),
        ("Ours\n\nAlter;F;M\n51;1;1\n50;0,02;0,01\n", 0.01, 0.02),
        ("50,0.01\n51,1\n", 0.01, 0.01),
        ("female,male,Age\n0.02,0.01,50\n1,1,51\n", 0.01, 0.02),
        ("x,Women,Men\n49,,0.5\n50,0.02,0.01\n51,1,1\n", 0.01, 0.02),
        ("age,lx\n50,1000\n51,990\n52,10\n", 0.01, 0.01),
    ],
)
def test_table_in_a_csv_file(tmp_path, text, male, female):
    (tmp_path / "ours.csv").write_text(text)
    found = read_book(on_basis(tmp_path, {"BaseMort": "ours.csv"}))
    assert [found.age_table("ours.csv", sex).rate(50) for sex in "MF"] == agrees([male, female])
    assert "table ours.csv" in found.sources


def test_one_of_several_tables_and_a_table_of_survivors(tmp_path):
    found = read_book(on_basis(tmp_path, {"BaseMort": "soa:3123#2 | soa:2745"}))
    second, alive = published(3123)[1], published(2745)[0]
    assert found.age_table("soa:3123#2 | soa:2745", "M").rate(70) == second[70]
    assert found.age_table("soa:3123#2 | soa:2745", "F").rate(70) == agrees(1 - alive[71] / alive[70])
    assert any("it holds survivors l(x)" in notice for notice in found.notices)


SCALED = {"BaseMort": "soa:2585", "MortImprove": "soa:2583", "MortBaseYear": 2012}


@pytest.mark.parametrize(
    ("basis", "text", "message"),
    [
        ({"BaseMort": "soa:2319 select"}, "", "the CMI's tables come both ways"),
        ({"BaseMort": "soa:2585 select"}, "", "is not a select table"),
        ({"BaseMort": "t.csv"}, "age,a,b\n50,0.1,0.2\n", "one for each sex, headed Male and Female; it has a and b"),
        ({"BaseMort": "t.csv"}, "age,q\n50,0.1\n52,0.2\n", "t.csv row 3: age jumps from 50 to 52"),
        ({"BaseMort": "t.csv"}, "age,q\n50,2.5\n51,2.7\n", "t.csv row 2: rate 2.5 is outside 0 to 1"),
        ({"BaseMort": "t.csv"}, "age,q per mille\n50,0.5\n", "but rates are decimals"),
        ({"BaseMort": "t.csv"}, "age,lx\n50,1000\n51,990\n52,980\n", "every survivor would be paid as a death"),
        ({"BaseMort": "t.csv"}, "age,px\n50,0.998\n51,0.997\n", "chances of dying, not of surviving"),
        ({"BaseMort": "t.csv"}, "age,male,female\n50,0.01,\n51,1,\n", "it has no rows"),
        (SCALED | {"MortImprove": "t.csv"}, "age,rate\n50,0.98\n", "the yearly fall in mortality, so 2% is 0.02"),
        (SCALED | {"MortBaseYear": None}, "", "needs a MortBaseYear"),
        (SCALED | {"MortImprove": "soa:2585"}, "", "not a scale of improvement"),
        (SCALED | {"MortImprove": "lots"}, "", "is neither a number nor a scale"),
        (SCALED | {"MortImprove": "t.csv"}, "age,2020,2021\n50,0,0\n", "starts in 2020, but MortBaseYear is 2012"),
        (SCALED | {"MortImprove": "t.csv"}, "age,2010,2015\n50,0,0\n", "a column for every calendar year"),
        (SCALED | {"MortImprove": "t.csv"}, "age,rate\n60,0.01\n", "(policy T1): age 50 is below the scale t.csv"),
    ],
)
def test_fault_in_a_basis_is_named(cli, tmp_path, basis, text, message):
    (tmp_path / "t.csv").write_text(text)
    outcome = cli("check", on_basis(tmp_path, basis))
    assert outcome.code == 2 and message in outcome.err


def test_scale_needs_a_valuation_date_and_a_select_table_the_issue_age(cli, tmp_path):
    assert "needs a ValuationDate" in cli("check", on_basis(tmp_path, SCALED, settings={"ValuationDate": None})).err
    old = on_basis(tmp_path, {"BaseMort": "soa:2360 select"}, TERM | {"IssueAge": 90})
    assert "has select rates for issue ages 17 to 89, not 90" in cli("check", old).err
