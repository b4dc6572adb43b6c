"""Each step of the bridge carries its own cash. The figures are worked by hand.

Nobody is expected to die or surrender, and money earns 3%. So a paid-up endowment's BEL is its sum assured, discounted.
It is priced at 0%, so its cash value is 80% of that sum.
"""

import datetime
import json

import pytest

import tradlife
from books import ROOT, agrees, flat_curve, format_2, rows, save, small_book

QUARTER = 1.03**0.25
ENDOWMENT = {"Product": "ENDW", "Sex": "F", "IssueAge": 60, "PolicyTerm": 5, "PremTerm": 1, "AnnualPremium": 0}
ENDOWMENT |= {"DurationMonths": 21, "Status": "in force", "PremFreq": 1}
POLICIES = {"A": 100_000, "B": 50_000, "C": 10_000}
SALE = ENDOWMENT | {"Policy": "N", "SumAssured": 220_000, "AnnualPremium": 200_000, "DurationMonths": 2}
SHARES = {"Asset": "E", "Type": "EQUITY1", "MarketValue": 100_000}
BANK = {"Asset": "C", "Type": "CASH", "MarketValue": 300_000}


def firm(policies, holdings=(SHARES, BANK), date="2026-09-30", basis=None, settings=None, **tables):
    constants = {"Format": 3, "InflRate": 0, "OtherAssets": None, "SymmetricAdjustment": 0}
    constants["ValuationDate"] = datetime.date.fromisoformat(date)
    pricing = {"Product": None, "MortTablePrem": 1, "IntRatePrem": 0, "SurrValueFactor": 0.8}
    own = {
        "MortalityTables": [["TableID", 1, None], ["Sex", "M", "F"], *([x, x // 70, x // 70] for x in range(60, 71))],
        "ProductSpecTable": rows(pricing),
        "AssumptionTable": rows({"Product": None, "BaseMort": 1, "Surrender": 0, "ExpsAcqPol": 500} | (basis or {})),
        "Assets": rows(*holdings),
    }
    return format_2(*policies, settings=constants | (settings or {}), **own | flat_curve(0.03) | tables)


def opening_policies(**columns):
    return [ENDOWMENT | {"Policy": name, "SumAssured": amount} | columns for name, amount in POLICIES.items()]


def quarter_on(*new, cash=0, shares=100_000 * QUARTER, statuses=None, holdings=None, columns=None, **more):
    """The firm three months later. A status of None takes the policy off the file."""
    told = dict.fromkeys(POLICIES, "in force") | (statuses or {})
    older = opening_policies(**{"DurationMonths": 24} | (columns or {}))
    policies = [policy | {"Status": told[policy["Policy"]]} for policy in older if told[policy["Policy"]]]
    held = holdings or [SHARES | {"MarketValue": shares}]
    return firm([*policies, *new], [*held, BANK | {"MarketValue": 300_000 * QUARTER + cash}], "2026-12-31", **more)


def actuals(*lines):
    return {"Actuals": [["Item", "Amount", "NewBusiness"], *lines]}


@pytest.fixture
def bridge(tmp_path):
    def between(closing, opening=None, **options):
        opening = save(tmp_path / "a.xlsx", opening or firm(opening_policies()))
        return tradlife.change(opening, save(tmp_path / "b.xlsx", closing), **options)

    return between


def test_a_sale_a_death_a_surrender_and_a_fall_in_equities_each_show_in_their_own_line(bridge):
    cash = 200_000 - 500 - 100_000 - 0.8 * 50_000
    change = bridge(quarter_on(SALE, cash=cash, shares=80_000, statuses={"A": "dead", "B": "surrendered"}))
    in_force, new, closing = change.own_funds.values()
    assert in_force["deaths"] == agrees(-100_000 + 100_000 / 1.03**3)
    assert in_force["surrenders"] == agrees(-40_000 + 50_000 / 1.03**3)
    assert [in_force["other"], in_force["ledger"]] == agrees([0, 0])
    assert in_force["expected"] == agrees((400_000 - 160_000 / 1.03**3.25) * (QUARTER - 1))
    assert [new["cash"], new["provisions"]] == agrees([199_500, -220_000 / 1.03 ** (58 / 12)])
    fall = 80_000 - 100_000 * QUARTER
    assert closing == agrees({"markets": fall, "capital": 0, "deferred_tax": 0, "unexplained": 0})
    assert {step: sum(parts.values()) for step, parts in change.own_funds.items()} == agrees(
        change.moves["own_funds"][-3:].to_dict()
    )
    assert list(change.experience["actual"][:2]) == agrees([1, 1])
    assert change.experience["bel"].sum() == agrees(change.in_force["experience"])
    assert change.cash["estimated"].tolist() == agrees([200_000, -140_000, -500, 0, 0])
    json.dumps(change.to_dict(), allow_nan=False)


def test_money_that_is_missing_is_unexplained_and_is_no_market_loss(bridge):
    parts = bridge(quarter_on(cash=-70_000)).own_funds["closing"]
    assert [parts["markets"], parts["unexplained"]] == agrees([0, -70_000])
    change = bridge(quarter_on(holdings=[SHARES | {"Asset": "other", "MarketValue": 1_000}]))
    assert [change.own_funds["closing"][name] for name in ("markets", "unexplained")] == agrees(
        [0, 1_000 - 100_000 * QUARTER]
    )
    assert any("investments of 100,000 are only in the opening list, and of 1,000" in n for n in change.notices)


def test_quantity_and_nominal_tell_a_trade_from_a_move_in_price(bridge):
    bond = {"Asset": "G", "Type": "GOV", "Nominal": 50_000, "MarketValue": 50_000 / 1.03**2, "Maturity": 2}
    opening = firm(opening_policies(), [SHARES | {"Quantity": 1_000}, bond, BANK])
    price = 1.03**-1.75
    doubled = bond | {"Nominal": 100_000, "MarketValue": 100_000 * (price - 0.01), "Maturity": 1.75}
    halved = SHARES | {"Quantity": 500, "MarketValue": 500 * 90}
    closing = quarter_on(holdings=[halved, doubled], cash=500 * 90 - 50_000 * (price - 0.01))
    parts = bridge(closing, opening).own_funds["closing"]
    assert [parts["markets"], parts["unexplained"]] == agrees([90_000 - 100_000 * QUARTER - 500, 0])


def test_coupon_just_after_the_closing_date_is_not_counted_twice(bridge):
    bond = {"Asset": "G", "Type": "GOV", "Nominal": 50_000, "Coupon": 0.04, "MaturityDate": "2028-01-05"}
    opening = firm(opening_policies(), [bond | {"MarketValue": (2_000 + 52_000 / 1.03) / QUARTER}, BANK])
    parts = bridge(quarter_on(holdings=[bond | {"MarketValue": 2_000 + 52_000 / 1.03}]), opening).own_funds["closing"]
    assert [parts["markets"], parts["unexplained"]] == agrees([0, 0])


def test_policy_that_dies_stops_paying_and_the_reinsurer_pays_its_share(bridge):
    terms = {"Product": "TERM", "PremTerm": 5, "PremFreq": 12, "AnnualPremium": 1_200}
    treaty = {"basis": {"QuotaShare": 0.4, "ReinsRate": 1}, "settings": {"ReinsurerCQS": 1}}
    change = bridge(
        quarter_on(statuses={"A": "dead"}, columns=terms, **treaty), firm(opening_policies(**terms), **treaty)
    )
    # It is as likely to have paid one premium of 100 as two or three.
    assert change.cash["experience"].tolist() == agrees([-100, -100_000, 0, 0, 40_000])
    lost_premiums = sum(100 / 1.03 ** (month / 12) for month in range(36))
    assert change.own_funds["in_force"]["deaths"] == agrees(-60_100 - lost_premiums)


def test_missing_policy_is_shared_between_death_and_surrender_as_the_rates_are(bridge):
    table = [["TableID", 1, None, 2, None], ["Sex", "M", "F", "M", "F"]]
    table += [[x, *[x // 70] * 2, *[max(x // 70, 0.01)] * 2] for x in range(60, 71)]
    rates = {"basis": {"BaseMort": 2, "Surrender": 0.04}, "MortalityTables": table}
    change = bridge(quarter_on(statuses={"A": None}, **rates), firm(opening_policies(), **rates))
    assert list(change.experience["actual"][:2]) == agrees([0.2, 0.8])
    assert change.cash.loc["claims", "estimated"] == agrees(-0.2 * 100_000 - 0.8 * 80_000)
    assert any(n.startswith("policy A left with no Status") for n in change.notices)


@pytest.mark.parametrize("months", [58, 60, 57])
def test_maturity_is_paid_once_whether_it_is_told_or_the_policy_is_missing(bridge, months):
    opening = firm([opening_policies()[2], *opening_policies(DurationMonths=months)[:2]])
    change = bridge(quarter_on(statuses={"A": "matured", "B": None}), opening)
    assert change.cash.loc["claims", "estimated"] == agrees(-150_000)
    assert change.experience["own_funds"].tolist() == agrees([0, 0, 0])
    assert not [n for n in change.notices if "no Status" in n]


def test_quarter_in_yearly_steps_still_pays_its_death_and_counts_its_sale(bridge):
    def yearly(policy):
        return {k: v for k, v in policy.items() if k != "DurationMonths"} | {"Duration": 1}

    settings, (a, *others) = {"StepsPerYear": 1}, map(yearly, opening_policies())
    closing = firm([a | {"Status": "dead"}, *others, yearly(SALE)], date="2026-12-31", settings=settings)
    parts = bridge(closing, firm([a, *others], settings=settings)).own_funds
    assert [parts["in_force"]["deaths"], parts["new_business"]["cash"]] == agrees([1e5 / 1.03**4 - 1e5, 199_500])


def test_reinstated_policy_brings_only_the_periods_cash(bridge):
    back = SALE | {"PremTerm": 5, "PremFreq": 12, "AnnualPremium": 1_200, "DurationMonths": 9}
    opening = firm([*opening_policies(), back | {"Status": "lapsed"}])
    change = bridge(quarter_on(back, SALE | {"Policy": "brief", "Status": "dead"}), opening)
    assert change.own_funds["new_business"]["cash"] == agrees(300)
    assert any("1 reinstated or older, from policy N" in n for n in change.notices)
    assert any("1 came and left within the period, from policy brief" in n for n in change.notices)


def test_actuals_replace_the_estimates_that_they_give(bridge):
    ledger = actuals(
        ["Expenses", 3_000, 800],
        ["claims", 99_000],
        ["Capital in", 50_000],
        ["CapitalOut", 20_000],
        ["DividendsAndRent", 700],
    )
    cash = 200_000 - 3_000 - 99_000 + 30_000 + 700
    change = bridge(quarter_on(SALE, cash=cash, statuses={"A": "dead"}, **ledger))
    assert change.own_funds["in_force"]["ledger"] == agrees(1_000 - 2_200)
    assert change.own_funds["new_business"]["cash"] == agrees(199_200)
    assert change.own_funds["closing"] == agrees(
        {"markets": 700, "capital": 30_000, "deferred_tax": 0, "unexplained": 0}
    )
    assert [row["actual"] for row in change.to_dict()["cash"].values()] == [None, -99_000, -3_000, None, None]


def test_without_actuals_a_new_loan_is_capital_and_deferred_tax_has_its_own_line(bridge):
    parts = bridge(quarter_on(cash=40_000, settings={"Tier2": 40_000, "DeferredTaxLiability": 900})).own_funds
    assert parts["closing"] == agrees({"markets": 0, "capital": 40_000, "deferred_tax": -900, "unexplained": 0})


def test_actuals_that_were_left_from_the_last_period_get_a_notice(bridge):
    ledger = actuals(["Expenses", 3_000])
    assert any(
        "same as in a.xlsx" in n for n in bridge(quarter_on(**ledger), firm(opening_policies(), **ledger)).notices
    )


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([["Dividends", 5]], "row 2: Item 'Dividends'.*CapitalOut"),
        ([["Claims", -5]], "row 2: Amount -5"),
        ([["Claims", None]], "row 2: Amount is blank"),
        ([["Claims", 5], ["Claims", 6]], "row 3: Claims is given twice"),
        ([["Premiums", 5, 6]], "row 2: NewBusiness is a part of Amount"),
        ([["CapitalIn", 5, 1]], "row 2: CapitalIn has no part from new business"),
    ],
)
def test_bad_actuals_are_refused(tmp_path, lines, message):
    with pytest.raises(tradlife.InputError, match=f"b.xlsx, Actuals {message}"):
        tradlife.value(save(tmp_path / "b.xlsx", quarter_on(**actuals(*lines))))


def test_actuals_stay_the_users_own_in_format_2(bridge):
    change = bridge(quarter_on(settings={"Format": 2}, **actuals(["Expenses", 3_000])))
    assert change.cash["actual"].isna().all() and any("To have Actuals read" in n for n in change.notices)


@pytest.mark.slow
def test_opening_is_tied_to_what_was_reported_and_a_restatement_is_measured(cli, tmp_path):
    opening, closing = (save(tmp_path / name, small_book()) for name in ("a.xlsx", "b.xlsx"))
    (tmp_path / "results.json").write_text(cli("run", opening, "--json").out, encoding="utf-8")
    tied = cli("change", opening, closing, "--reported", tmp_path)
    assert "The opening ties" in tied.out and "restated" not in tied.err
    save(opening, small_book(ConstParams=[["InflRate", 0.02], ["OtherAssets", 151_000]]))
    change = tradlife.change(opening, closing, reported=tmp_path / "results.json")
    assert change.reported["restated"].tolist() == agrees([0, 0, 0, 1_000, 1_000 / change.opening.scr.total])
    (notice,) = (n for n in change.notices if "restated" in n)
    assert "Own funds by +1,000.00" in notice and notice.endswith("differ in their book")
    pack = cli("run", closing, "--with-change", opening, "--reported", tmp_path, "--out", tmp_path)
    assert "results.json" in pack.err and "is an input of this run" in pack.err


@pytest.mark.slow
@pytest.mark.parametrize(("release", "command"), [("0.1.0", "shipped model"), ("0.2.0", "opening")])
def test_results_of_each_release_can_be_tied_to(tmp_path, release, command):
    then = json.loads((ROOT / "tests" / "releases" / release / "figures.json").read_text("utf-8"))["commands"][command]
    (tmp_path / "results.json").write_text(json.dumps(then), encoding="utf-8")
    book = save(tmp_path / "b.xlsx", small_book())
    reported = tradlife.change(book, book, reported=tmp_path).reported["reported"]
    assert [reported["bel"], reported["scr"]] == [then["bel"], then["scr"]["total"]]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: text[:-20], "not the results.json"),
        (lambda text: "[1]", "not the results.json"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "format_version is 2"),
        (lambda text: text.replace("2026-09-30", "2026-06-30"), "at 2026-06-30, but the opening date is 2026-09-30"),
    ],
)
def test_results_that_are_not_the_openings_are_refused(tmp_path, edit, message):
    book = save(tmp_path / "b.xlsx", format_2(settings={"StepsPerYear": 1}))
    (tmp_path / "results.json").write_text(edit(json.dumps(tradlife.value(book).to_dict())), encoding="utf-8")
    with pytest.raises(tradlife.InputError, match=message):
        tradlife.change(book, book, reported=tmp_path)
