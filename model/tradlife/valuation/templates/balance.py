"""The templates of the balance sheet, the technical provisions and own funds."""

from functools import partial
from typing import Any

from tradlife.inputs.layout import TIERS
from tradlife.valuation.templates.parts import Row, Section, Template, held_in_rows, template

_OF_THE_MCR = ("R0510", "R0550", "R0600", "R0640")
"""The rows of S.23.01 that a regime without an MCR does not have."""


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
        Row("R0600", "Technical provisions: life and similar health", portfolio.technical_provisions()),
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


def technical_provisions(portfolio: Any) -> Template:
    """S.12.01: the best estimate, the recoverables and the risk margin."""

    def whole(code: str, label: str, value: Any, is_total: bool = False) -> Row:
        return Row(code, label, value, None, value, is_total=is_total)

    def part(code: str, label: str, value: Any) -> Row:
        return Row(code, label, None, value, value)

    totals = portfolio.totals()
    rows = [
        part("R0030", "Gross best estimate", portfolio.bel(0)),
        part("R0040", "Recoverables before the adjustment for default", portfolio.pv_reins(0)),
        part("R0050", "  From ordinary reinsurance", portfolio.pv_reins(0)),
        part("R0080", "Recoverables after it", portfolio.recoverables()),
        part("R0090", "Net best estimate", portfolio.bel_net()),
        whole("R0100", "Risk margin", portfolio.risk_margin(0)),
        whole("R0200", "Technical provisions", portfolio.technical_provisions(), is_total=True),
        whole("R0210", "Net of recoverables", portfolio.provisions_net(), is_total=True),
        whole("R0220", "Best estimate of policies with a surrender value", totals.bel_with_cash_value()),
        whole("R0230", "Value of future benefits", portfolio.pv_benefits()),
        whole("R0260", "Value of future expenses", portfolio.pv_expenses()),
        whole("R0270", "Value of future premiums", portfolio.pv_premiums()),
        whole("R0300", "Surrender value", totals.surrender_value()),
    ]
    columns = {"C0060": "Other life insurance", "C0070": "Without options or guarantees", "C0150": "Total"}
    note = "The model values no options or guarantees, so all is in C0070. Move what belongs in C0080."
    return template(portfolio, "S.12.01", "Life technical provisions", note, Section(columns, rows))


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
