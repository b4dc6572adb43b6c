"""The templates of the SCR, its modules and the MCR."""

from collections.abc import Sequence
from typing import Any

from tradlife.inputs.regime.schema import MARKET_RISKS
from tradlife.valuation.templates.parts import Row, Section, Template

_SAME = "No policy shares in profits, so net and gross of their loss absorption are the same."
_SCENARIO = {"C0020": "Assets before", "C0030": "Liabilities before", "C0040": "Assets after"}
_SCENARIO |= {"C0050": "Liabilities after, net", "C0060": "Net capital"}
_SCENARIO |= {"C0070": "Liabilities after, gross", "C0080": "Gross capital"}
_AMOUNT = "Amount"


def overall(book: Any) -> Template:
    """S.25.01."""
    modules = book.risk_market(0), book.risk_default(0), book.risk_life(0)
    basic = [
        Row("R0010", "Market risk", *[modules[0]] * 2),
        Row("R0020", "Counterparty default risk", *[modules[1]] * 2),
        Row("R0030", "Life underwriting risk", *[modules[2]] * 2),
        Row("R0060", "Diversification", *[_less(book.scr_basic(0), modules)] * 2),
        Row("R0100", "Basic SCR", *[book.scr_basic(0)] * 2, is_total=True),
    ]
    tax, liability = book.scr_deferred_tax(0), book.Inputs.constant("DeferredTaxLiability")
    total = [
        Row("R0130", "Operational risk", book.scr_operational(0)),
        Row("R0150", "Loss absorbed by deferred tax", tax),
        Row("R0200", "SCR before any add-on", book.scr(0)),
        Row("R0220", "SCR", book.scr(0), is_total=True),
    ]
    relief = [Row("R0640", "Loss absorbed by deferred tax", tax), Row("R0650", "  By reversing liabilities", tax)]
    sections = [
        Section({"C0030": "Net", "C0040": "Gross"}, basic),
        Section({"C0100": _AMOUNT}, total),
        Section(
            {"C0110": "Before the shock", "C0120": "After the shock"},
            [Row("R0630", "Deferred tax liabilities", liability, liability + tax)],
        ),
        Section({"C0130": _AMOUNT}, relief),
    ]
    return Template("S.25.01", "Solvency capital requirement", _SAME, sections)


def market(book: Any) -> Template:
    """S.26.01."""
    held, shocks, foreign = book.held, book.InterestShockID, book.foreign_value()

    def rates(code: str, label: str, shock: int) -> Row:
        before, after = ((book.assets_on_curve(s), book.bel_on_curve(s)) for s in (0, shock))
        return _scenario(code, label, before, after, book.risk_interest_sub(0, shock))

    def fall(code: str, label: str, value: Any, charge: Any) -> Row:
        return _scenario(code, label, (value, 0.0), (value - charge, 0.0), charge)

    with_spread, exposed = held("GOV_OTHER") + held("BOND") + held("COVERED"), book.investments() - held("GOV")
    concentration = book.risk_concentration(0)
    parts = [book.risk_market_sub(0, name) for name in MARKET_RISKS]
    rows = [
        _capital("R0100", "Interest rate risk", book.risk_interest(0)),
        rates("R0110", "  Rates down", shocks.DOWN),
        rates("R0120", "  Rates up", shocks.UP),
        _capital("R0200", "Equity risk", book.risk_equity(0)),
        fall("R0210", "  Type 1", held("EQUITY1"), book.equity_charge("EQUITY1")),
        fall("R0221", "    Ordinary", held("EQUITY1"), book.equity_charge("EQUITY1")),
        fall("R0250", "  Type 2", held("EQUITY2"), book.equity_charge("EQUITY2")),
        fall("R0261", "    Ordinary", held("EQUITY2"), book.equity_charge("EQUITY2")),
        fall("R0300", "Property risk", held("PROPERTY"), book.risk_property(0)),
        _capital("R0400", "Spread risk", book.risk_spread(0)),
        fall("R0410", "  Bonds and loans", with_spread, book.risk_spread(0)),
        fall("R0412", "    Not infrastructure", with_spread, book.risk_spread(0)),
        Row("R0500", "Concentration risk", exposed, None, None, None, concentration, None, concentration),
        _capital("R0600", "Currency risk", book.risk_currency(0)),
        _scenario("R0610", "  Other currencies rise", (foreign, 0.0), (foreign + book.risk_currency(0), 0.0), 0.0),
        fall("R0620", "  Other currencies fall", foreign, book.risk_currency(0)),
        _capital("R0700", "Diversification", _less(book.risk_market(0), parts)),
        _capital("R0800", "Market risk", book.risk_market(0), is_total=True),
    ]
    note = f"Liabilities are the BEL. Under interest shocks, assets include the treaty before default. {_SAME}"
    return Template("S.26.01", "Market risk", note, [Section(_SCENARIO, rows)])


def default(book: Any, largest_names: Sequence[str | None]) -> Template:
    """S.26.02."""
    types = book.risk_default_type1(0), book.risk_default_type2(0)

    def name(place: int, bank: str | None) -> Row:
        figures = (
            (book.reinsurer_lgd(0), book.reinsurer_pd()) if bank is None else (book.bank_lgd(bank), book.bank_pd(bank))
        )
        return Row(f"R0{100 + 10 * place}", f"  Single name {place}", bank or "The reinsurer", *figures)

    rows = [
        Row("R0100", "Type 1: banks and the reinsurer", None, None, None, None, types[0]),
        *(name(place, bank) for place, bank in enumerate(largest_names, 1)),
        Row("R0300", "Type 2: receivables", None, None, None, None, types[1]),
        Row("R0310", "  Overdue from intermediaries", None, book.held("OVERDUE")),
        Row("R0320", "  Others", None, book.held("RECEIVABLE")),
        Row("R0330", "Diversification", None, None, None, None, _less(book.risk_default(0), types)),
        Row("R0400", "Counterparty default risk", None, None, None, *[book.risk_default(0)] * 2, is_total=True),
    ]
    columns = {"C0020": "Name", "C0050": "Loss given default", "C0060": "Probability of default"}
    columns |= {"C0070": "Net capital", "C0080": "Gross capital"}
    note = "The model does not know the reinsurer's name, or any name's code."
    return Template("S.26.02", "Counterparty default risk", note, [Section(columns, rows)])


def life(book: Any) -> Template:
    """S.26.03."""
    risks, shocks = book.LifeRiskID, book.LapseShockID

    def stress(code: str, label: str, risk: int, shock: int = 0) -> Row:
        on_treaty, loss = book.totals().book_loss_reins(0, risk, shock), book.stress_loss(0, risk, shock)
        after = book.pv_reins(0) - on_treaty, book.bel(0) + loss - on_treaty
        charge = book.risk_lapse(0, shock) if shock else book.risk_life_sub(0, risk)
        return _scenario(code, label, (book.pv_reins(0), book.bel(0)), after, charge)

    rows = [
        stress("R0100", "Mortality risk", risks.MORT),
        stress("R0200", "Longevity risk", risks.LONGV),
        stress("R0300", "Disability risk", risks.DISAB),
        _capital("R0400", "Lapse risk", book.risk_life_sub(0, risks.LAPSE)),
        stress("R0410", "  Lapses up", risks.LAPSE, shocks.UP),
        stress("R0420", "  Lapses down", risks.LAPSE, shocks.DOWN),
        stress("R0430", "  Mass lapse", risks.LAPSE, shocks.MASS),
        stress("R0500", "Expense risk", risks.EXPS),
        stress("R0600", "Revision risk", risks.REV),
        stress("R0700", "Catastrophe risk", risks.CAT),
        _capital("R0800", "Diversification", book.risk_life(0) - book.risk_life_undiversified(0)),
        _capital("R0900", "Life underwriting risk", book.risk_life(0), is_total=True),
    ]
    note = f"Assets are the treaty before default, and liabilities the BEL, of the whole book. {_SAME}"
    return Template("S.26.03", "Life underwriting risk", note, [Section(_SCENARIO, rows)])


def operational(book: Any) -> Template:
    """S.26.06."""
    prior = book.Inputs.constant("PriorPremiums") if book.Inputs.has_constant("PriorPremiums") else None
    rows = [
        Row("R0100", "Gross life best estimate", book.bel(0)),
        Row("R0130", "Charge on technical provisions", book.op_on_provisions(0)),
        Row("R0200", "Life premiums earned in the last twelve months", book.earned_premiums(0)),
        Row("R0230", "Those of the twelve months before", prior),
        Row("R0260", "Charge on premiums", book.op_on_premiums(0)),
        Row("R0300", "Charge before the cap", book.op_uncapped(0)),
        Row("R0310", "The cap", book.Regime.op_cap() * book.scr_basic(0)),
        Row("R0320", "Charge after the cap", book.scr_operational(0)),
        Row("R0340", "Operational risk", book.scr_operational(0), is_total=True),
    ]
    return Template(
        "S.26.06", "Operational risk", "There is no unit-linked business.", [Section({"C0020": _AMOUNT}, rows)]
    )


def minimum(book: Any) -> Template:
    """S.28.01."""
    bases = [
        Row("R0240", "Other life obligations", book.mcr_provisions()),
        Row("R0250", "Capital at risk", None, book.totals().capital_at_risk()),
    ]
    rows = [
        Row("R0300", "Linear MCR", book.mcr_linear()),
        Row("R0310", "SCR", book.scr(0)),
        Row("R0320", "Cap", book.Regime.mcr_corridor_high() * book.scr(0)),
        Row("R0330", "Floor", book.Regime.mcr_corridor_low() * book.scr(0)),
        Row("R0340", "Combined MCR", book.mcr_combined()),
        Row("R0350", "Absolute floor", book.Inputs.constant("MCRFloor")),
        Row("R0400", "MCR", book.mcr(), is_total=True),
    ]
    sections = [
        Section({"C0040": _AMOUNT}, [Row("R0200", "Linear formula for life", book.mcr_linear())]),
        Section({"C0050": "Net best estimate", "C0060": "Net capital at risk"}, bases),
        Section({"C0070": _AMOUNT}, rows),
    ]
    return Template("S.28.01", "Minimum capital requirement", "All obligations are other life.", sections)


def _scenario(code: str, label: str, before: tuple[Any, Any], after: tuple[Any, Any], charge: Any) -> Row:
    """``before`` and ``after`` are each the assets and the liabilities."""
    return Row(code, label, *before, *after, charge, after[1], charge)


def _capital(code: str, label: str, charge: Any, is_total: bool = False) -> Row:
    return Row(code, label, None, None, None, None, charge, None, charge, is_total=is_total)


def _less(whole: Any, parts: Sequence[Any]) -> Any:
    for part in parts:
        whole = whole - part
    return whole
