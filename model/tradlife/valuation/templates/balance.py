"""The templates of the balance sheet, the technical provisions and own funds."""

from functools import partial
from typing import Any

from tradlife.inputs.layout import TIERS
from tradlife.valuation.result import FIGURES
from tradlife.valuation.templates.parts import Row, Section, Template, held_in_rows, template

_OF_THE_MCR = ("R0510", "R0550", "R0600", "R0640")
"""The rows of S.23.01 that a regime without an MCR does not have."""
_LINE_COLUMNS = {"with_profit": ("C0020", "C0020"), "unit_linked": ("C0030", "C0040"), "other": ("C0060", "C0070")}
"""By line of business, its column of S.12.01, and the one that has its rows above R0100."""
_COLUMNS = {"C0020": "With-profit", "C0030": "Unit-linked", "C0040": "Unit-linked, without guarantees"}
_COLUMNS |= {"C0050": "Unit-linked, with guarantees", "C0060": "Other life insurance"}
_COLUMNS |= {"C0070": "Without options or guarantees", "C0150": "Total"}
_ROWS = {
    "R0030": "Gross best estimate",
    "R0040": "Recoverables before the adjustment for default",
    "R0050": "  From ordinary reinsurance",
    "R0080": "Recoverables after it",
    "R0090": "Net best estimate",
    "R0100": "Risk margin",
    "R0200": "Technical provisions",
    "R0210": "Net of recoverables",
    "R0220": "Best estimate of policies with a surrender value",
    "R0230": "Value of future benefits",
    "R0240": "  Guaranteed",
    "R0250": "  Discretionary",
    "R0260": "Value of future expenses",
    "R0270": "Value of future premiums",
    "R0300": "Surrender value",
    "R0330": "Best estimate under the volatility adjustment",
    "R0340": "Technical provisions without it",
}
WITH_AND_WITHOUT = {"R0010": "technical_provisions", "R0020": "own_funds", "R0050": "eligible_scr"}
WITH_AND_WITHOUT |= {"R0090": "total", "R0100": "eligible_mcr", "R0110": "mcr"}
"""By row of S.22.01, its figure."""


def balance_sheet(portfolio: Any) -> Template:
    """S.02.01: the assets and the liabilities."""
    held, constant = partial(held_in_rows, portfolio), portfolio.Inputs.constant
    subordinated = portfolio.subordinated_liabilities()
    rows = [
        Row("R0070", "Investments", portfolio.total_investments()),
        Row("R0080", "  Property", held("R0080")),
        Row("R0100", "  Equities", held("R0110", "R0120")),
        Row("R0110", "    Listed (EQUITY1)", held("R0110")),
        Row("R0120", "    Unlisted (EQUITY2)", held("R0120")),
        Row("R0130", "  Bonds", held("R0140", "R0150")),
        Row("R0140", "    Government (GOV and GOV_OTHER)", held("R0140")),
        Row("R0150", "    Corporate (BOND and COVERED)", held("R0150")),
        Row("R0210", "  Other investments (AssetCashFlows)", portfolio.pv_asset_flows(0)),
        Row("R0270", "Reinsurance recoverables", portfolio.recoverables()),
        Row("R0310", "  Life and similar health", portfolio.recoverables()),
        Row("R0360", "Insurance receivables (OVERDUE)", held("R0360")),
        Row("R0380", "Trade receivables (RECEIVABLE)", held("R0380")),
        Row("R0410", "Cash", held("R0410")),
        Row("R0420", "Other assets (OtherAssets)", constant("OtherAssets")),
        *_provisions(portfolio),
        Row("R0780", "Deferred tax liabilities", constant("DeferredTaxLiability")),
        Row("R0850", "Subordinated liabilities", subordinated),
        Row("R0870", "  In basic own funds", subordinated),
        Row("R0880", "Other liabilities", constant("OtherLiabilities")),
        Row("R0900", "Total liabilities", portfolio.total_liabilities(), is_total=True),
        Row("R1000", "Excess of assets over liabilities", portfolio.tier1_unrestricted(), is_total=True),
    ]
    note = (
        "Holdings are placed by their Type, so move funds, loans and deposits. The lower tiers count as subordinated."
    )
    return template(portfolio, "S.02.01", "Balance sheet", note, Section({"C0010": "Solvency II value"}, rows))


def _provisions(portfolio: Any) -> list[Row]:
    """The technical provisions in the balance sheet, where unit-linked ones stand apart."""
    whole = [portfolio.technical_provisions(), portfolio.bel(0), portfolio.risk_margin(0)]
    rows = []
    if portfolio.Inputs.is_given("Units"):
        cells = portfolio.line_provisions, portfolio.line_bel, portfolio.line_margin
        whole = [cell("with_profit") + cell("other") for cell in cells]
        rows = [
            Row("R0220", "Assets held for unit-linked policies", portfolio.linked_assets()),
            Row("R0690", "Technical provisions: unit-linked", portfolio.line_provisions("unit_linked")),
            Row("R0710", "  Best estimate", portfolio.line_bel("unit_linked")),
            Row("R0720", "  Risk margin", portfolio.line_margin("unit_linked")),
        ]
    return [
        Row("R0600", "Technical provisions: life and similar health", whole[0]),
        Row("R0650", "  Life", whole[0]),
        Row("R0670", "    Best estimate", whole[1]),
        Row("R0680", "    Risk margin", whole[2]),
        *rows,
    ]


def technical_provisions(portfolio: Any) -> Template:
    """S.12.01: the best estimate, the recoverables and the risk margin, by line of business."""
    has_lines, total = portfolio.Inputs.has_savings(), _of_book(portfolio)
    given = {"with_profit": portfolio.Inputs.is_given("WithProfit"), "unit_linked": portfolio.Inputs.is_given("Units")}
    lines = [line for line in _LINE_COLUMNS if given.get(line, True)]
    cells = {(row, "C0150"): value for row, value in total.items()}
    for line in lines:
        whole, part = _LINE_COLUMNS[line]
        values = _of_line(portfolio, line) if has_lines else total
        cells |= {(row, part if row < "R0100" else whole): value for row, value in values.items()}
    if "with_profit" in lines:
        bonuses = portfolio.discretionary_benefits(0)
        cells |= {("R0240", "C0020"): cells["R0230", "C0020"] - bonuses, ("R0250", "C0020"): bonuses}
    if "unit_linked" in lines:
        guaranteed = portfolio.totals().bel_linked_guaranteed()
        for row in ("R0030", "R0090"):
            cells |= {(row, "C0040"): cells[row, "C0040"] - guaranteed, (row, "C0050"): guaranteed}
    columns = {code: heading for code, heading in _COLUMNS.items() if any(code == column for _, column in cells)}
    rows = [
        Row(code, label, *(cells.get((code, column)) for column in columns), is_total=code in ("R0200", "R0210"))
        for code, label in _ROWS.items()
        if any(code == row for row, _ in cells)
    ]
    note = "The model values no options or guarantees, so all is in C0070. Move what belongs in C0080."
    if has_lines:
        note = (
            "The risk margin is split in proportion to each line's own life SCR today. Other life has the overheads "
            "and the adjustment for default, and is all in C0070: move what belongs in C0080."
        )
        if portfolio.has_paths():
            note += " R0260 and R0270 are on the central path, so R0230 has all the time value."
        elif portfolio.Inputs.is_given("Funds"):
            note += " The time value of any guarantees is left out, as the run had no paths."
    return template(portfolio, "S.12.01", "Life technical provisions", note, Section(columns, rows))


def _of_book(portfolio: Any) -> dict[str, Any]:
    """By row of S.12.01, the figure of the whole book."""
    totals = portfolio.totals()
    rows = {
        "R0030": portfolio.bel(0),
        **dict.fromkeys(["R0040", "R0050"], portfolio.pv_reins(0)),
        "R0080": portfolio.recoverables(),
        "R0090": portfolio.bel_net(),
        "R0100": portfolio.risk_margin(0),
        "R0200": portfolio.technical_provisions(),
        "R0210": portfolio.provisions_net(),
        "R0220": totals.bel_with_cash_value(),
        "R0230": portfolio.pv_benefits(),
        "R0260": portfolio.pv_expenses(),
        "R0270": portfolio.pv_premiums(),
        "R0300": totals.surrender_value(),
    }
    if portfolio.has_va():
        rows |= {"R0330": portfolio.bel(0), "R0340": portfolio.without_va().technical_provisions()}
    return rows


def _of_line(portfolio: Any, line: str) -> dict[str, Any]:
    """By row of S.12.01, the figure of one line of business."""
    totals, bel, ceded = portfolio.totals(), portfolio.line_bel(line), portfolio.line_recoverables(line)
    rows = {
        "R0030": bel,
        **dict.fromkeys(["R0040", "R0050"], portfolio.line_treaty(line)),
        "R0080": ceded,
        "R0090": bel - ceded,
        "R0100": portfolio.line_margin(line),
        "R0200": portfolio.line_provisions(line),
        "R0210": portfolio.line_provisions(line) - ceded,
        "R0220": totals.line_bel_with_cash_value(line),
        "R0230": portfolio.line_benefits(line),
        "R0260": portfolio.line_expenses(line),
        "R0270": totals.line_premiums(line),
        "R0300": totals.line_surrender_value(line),
    }
    if portfolio.has_va():
        rows |= {"R0330": bel, "R0340": portfolio.without_va().line_provisions(line)}
    return rows


def adjustment(portfolio: Any) -> Template:
    """S.22.01: the position with and without the volatility adjustment."""
    rows = []
    for code, name in WITH_AND_WITHOUT.items():
        with_va, without = (FIGURES[name].read(view) for view in (portfolio, portfolio.without_va()))
        if with_va is not None:
            rows.append(Row(code, FIGURES[name].label, with_va, without, without - with_va))
    columns = {"C0010": "With the VA", "C0060": "Without it", "C0070": "Effect of setting it to zero"}
    note = "The model has no transitional measure or matching adjustment. Deferred tax is the same in both columns."
    return template(portfolio, "S.22.01", "Effect of the volatility adjustment", note, Section(columns, rows))


def own_funds(portfolio: Any) -> Template:
    """S.23.01: own funds by tier, and how much of them is eligible."""
    restricted, tier2, tier3 = map(portfolio.Inputs.constant, TIERS)
    free, counted = portfolio.tier1_unrestricted(), portfolio.eligible_restricted()

    whole, available_mcr = portfolio.own_funds(), portfolio.available_mcr()
    lower_tiers = portfolio.eligible_tier2(), portfolio.eligible_tier3()
    rows = [
        Row("R0130", "Reconciliation reserve", free, free),
        Row("R0140", "Subordinated liabilities", portfolio.subordinated_liabilities(), None, restricted, tier2, tier3),
        Row("R0290", "Basic own funds", whole, free, restricted, tier2, tier3, is_total=True),
        Row("R0500", "Available for the SCR", whole, free, restricted, tier2, tier3),
        Row("R0510", "Available for the MCR", available_mcr, free, restricted, tier2),
        Row("R0540", "Eligible for the SCR", portfolio.eligible_scr(), free, counted, *lower_tiers),
        Row("R0550", "Eligible for the MCR", portfolio.eligible_mcr(), free, counted, portfolio.eligible_tier2_mcr()),
        Row("R0580", "SCR", portfolio.scr(0)),
        Row("R0600", "MCR", portfolio.mcr()),
    ]
    tiers = {"C0010": "Total", "C0020": "Tier 1, unrestricted", "C0030": "Tier 1, restricted"}
    tiers |= {"C0040": "Tier 2", "C0050": "Tier 3"}
    reserve = [Row("R0700", "Excess of assets over liabilities", free), Row("R0760", "Reconciliation reserve", free)]
    note = "The model knows no share capital, dividends or deferred tax asset: take them out of R0130 and R0140."
    filled = template(
        portfolio, "S.23.01", "Own funds", note, Section(tiers, rows), Section({"C0060": "Amount"}, reserve)
    )
    if portfolio.mcr() is None:
        by_tier = filled.sections[0].rows
        by_tier[:] = [row for row in by_tier if row.code not in _OF_THE_MCR]
    return filled
