"""The templates of the balance sheet, the technical provisions and own funds."""

from typing import Any

from tradlife.inputs.layout.constants import TIERS
from tradlife.valuation.templates.parts import Row, Section, Template


def balance_sheet(book: Any) -> Template:
    """S.02.01."""
    held, constant = book.held, book.Inputs.constant
    government, corporate = held("GOV") + held("GOV_OTHER"), held("BOND") + held("COVERED")
    subordinated = _subordinated(book)
    rows = [
        Row("R0070", "Investments", book.investments() + book.pv_asset_flows(0)),
        Row("R0080", "  Property", held("PROPERTY")),
        Row("R0100", "  Equities", held("EQUITY1") + held("EQUITY2")),
        Row("R0110", "    Listed (EQUITY1)", held("EQUITY1")),
        Row("R0120", "    Unlisted (EQUITY2)", held("EQUITY2")),
        Row("R0130", "  Bonds", government + corporate),
        Row("R0140", "    Government (GOV and GOV_OTHER)", government),
        Row("R0150", "    Corporate (BOND and COVERED)", corporate),
        Row("R0210", "  Other investments (AssetCashFlows)", book.pv_asset_flows(0)),
        Row("R0270", "Reinsurance recoverables", book.recoverables()),
        Row("R0310", "  Life and similar health", book.recoverables()),
        Row("R0330", "    Life", book.recoverables()),
        Row("R0360", "Insurance receivables (OVERDUE)", held("OVERDUE")),
        Row("R0380", "Trade receivables (RECEIVABLE)", held("RECEIVABLE")),
        Row("R0410", "Cash", held("CASH")),
        Row("R0420", "Other assets (OtherAssets)", constant("OtherAssets")),
        Row("R0500", "Total assets", book.assets(), is_total=True),
        Row("R0600", "Technical provisions: life and similar health", book.technical_provisions()),
        Row("R0650", "  Life", book.technical_provisions()),
        Row("R0670", "    Best estimate", book.bel(0)),
        Row("R0680", "    Risk margin", book.risk_margin(0)),
        Row("R0780", "Deferred tax liabilities", constant("DeferredTaxLiability")),
        Row("R0850", "Subordinated liabilities", subordinated),
        Row("R0870", "  In basic own funds", subordinated),
        Row("R0880", "Other liabilities", constant("OtherLiabilities")),
        Row("R0900", "Total liabilities", book.assets() - book.own_funds() + subordinated, is_total=True),
        Row("R1000", "Excess of assets over liabilities", book.tier1_unrestricted(), is_total=True),
    ]
    note = (
        "Holdings are placed by their Type, so move funds, loans and deposits. The lower tiers count as subordinated."
    )
    return Template("S.02.01", "Balance sheet", note, [Section({"C0010": "Solvency II value"}, rows)])


def technical_provisions(book: Any) -> Template:
    """S.12.01."""

    def whole(code: str, label: str, value: Any, is_total: bool = False) -> Row:
        return Row(code, label, value, None, value, is_total=is_total)

    def part(code: str, label: str, value: Any) -> Row:
        return Row(code, label, None, value, value)

    totals = book.totals()
    rows = [
        part("R0030", "Gross best estimate", book.bel(0)),
        part("R0040", "Recoverables before the adjustment for default", book.pv_reins(0)),
        part("R0050", "  From ordinary reinsurance", book.pv_reins(0)),
        part("R0080", "Recoverables after it", book.recoverables()),
        part("R0090", "Net best estimate", book.bel(0) - book.recoverables()),
        whole("R0100", "Risk margin", book.risk_margin(0)),
        whole("R0200", "Technical provisions", book.technical_provisions(), is_total=True),
        whole("R0210", "Net of recoverables", book.technical_provisions() - book.recoverables(), is_total=True),
        whole("R0220", "Best estimate of policies with a surrender value", totals.bel_with_cash_value()),
        whole("R0230", "Value of future benefits", book.bel(0) + book.pv_premiums() - book.pv_expenses()),
        whole("R0260", "Value of future expenses", book.pv_expenses()),
        whole("R0270", "Value of future premiums", book.pv_premiums()),
        whole("R0300", "Surrender value", totals.surrender_value()),
    ]
    columns = {"C0060": "Other life insurance", "C0070": "Without options or guarantees", "C0150": "Total"}
    note = "The model values no options or guarantees, so all is in C0070. Move what belongs in C0080."
    return Template("S.12.01", "Life technical provisions", note, [Section(columns, rows)])


def own_funds(book: Any) -> Template:
    """S.23.01."""
    restricted, tier2, tier3 = map(book.Inputs.constant, TIERS)
    free, counted = book.tier1_unrestricted(), book.eligible_restricted()

    def for_mcr(row: Row) -> list[Row]:
        return [] if book.mcr() is None else [row]

    rows = [
        Row("R0130", "Reconciliation reserve", free, free),
        Row("R0140", "Subordinated liabilities", _subordinated(book), None, restricted, tier2, tier3),
        Row("R0290", "Basic own funds", book.own_funds(), free, restricted, tier2, tier3, is_total=True),
        Row("R0500", "Available for the SCR", book.own_funds(), free, restricted, tier2, tier3),
        *for_mcr(Row("R0510", "Available for the MCR", book.own_funds() - tier3, free, restricted, tier2)),
        Row(
            "R0540",
            "Eligible for the SCR",
            book.eligible_scr(),
            free,
            counted,
            book.eligible_tier2(),
            book.eligible_tier3(),
        ),
        *for_mcr(Row("R0550", "Eligible for the MCR", book.eligible_mcr(), free, counted, book.eligible_tier2_mcr())),
        Row("R0580", "SCR", book.scr(0)),
        *for_mcr(Row("R0600", "MCR", book.mcr())),
        Row("R0620", "Eligible own funds over the SCR", book.solvency_ratio(), is_total=True, is_rate=True),
        *for_mcr(Row("R0640", "Eligible own funds over the MCR", book.mcr_ratio(), is_total=True, is_rate=True)),
    ]
    tiers = {"C0010": "Total", "C0020": "Tier 1, unrestricted", "C0030": "Tier 1, restricted"}
    tiers |= {"C0040": "Tier 2", "C0050": "Tier 3"}
    reserve = [Row("R0700", "Excess of assets over liabilities", free), Row("R0760", "Reconciliation reserve", free)]
    note = "The model knows no share capital, dividends or deferred tax asset: take them out of R0130 and R0140."
    return Template("S.23.01", "Own funds", note, [Section(tiers, rows), Section({"C0060": "Amount"}, reserve)])


def _subordinated(book: Any) -> Any:
    restricted, tier2, tier3 = map(book.Inputs.constant, TIERS)
    return restricted + tier2 + tier3
