"""The templates of the SCR, its modules and the MCR."""

from collections.abc import Sequence
from typing import Any

from tradlife.inputs.holding_types import charged
from tradlife.valuation.life_risks import Stresses, own_risks
from tradlife.valuation.result import SCR_PARTS
from tradlife.valuation.templates.parts import Row, Section, Template, held_in_rows, template

_SAME = "No policy shares in profits, so net and gross of their loss absorption are the same."
_SCENARIO = {"C0020": "Assets before", "C0030": "Liabilities before", "C0040": "Assets after"}
_SCENARIO |= {"C0050": "Liabilities after, net", "C0060": "Net capital"}
_SCENARIO |= {"C0070": "Liabilities after, gross", "C0080": "Gross capital"}
_AMOUNT = "Amount"


def overall(portfolio: Any) -> Template:
    """S.25.01: the SCR from its modules."""
    diversified, tax = portfolio.diversified_basic(), portfolio.scr_deferred_tax(0)
    liability = portfolio.Inputs.constant("DeferredTaxLiability"), portfolio.deferred_tax_after()
    relief = [Row("R0640", "Loss absorbed by deferred tax", tax), Row("R0650", "  By reversing liabilities", tax)]
    sections = [
        Section({"C0030": "Net", "C0040": "Gross"}, [Row("R0060", "Diversification", diversified, diversified)]),
        Section({"C0100": _AMOUNT}, [Row("R0200", "SCR before any add-on", portfolio.scr(0))]),
        Section(
            {"C0110": "Before the shock", "C0120": "After the shock"},
            [Row("R0630", "Deferred tax liabilities", *liability)],
        ),
        Section({"C0130": _AMOUNT}, relief),
    ]
    return template(portfolio, "S.25.01", "Solvency capital requirement", _SAME, *sections)


def market(portfolio: Any) -> Template:
    """S.26.01: the market sub-risks, with the assets and the liabilities before and after each shock."""
    foreign = portfolio.foreign_value()

    def held(charge: str) -> Any:
        return sum(map(portfolio.held, charged(charge)))

    def rates(name: str, shock: int) -> Row:
        before, after = ((portfolio.assets_on_curve(s), portfolio.bel_on_curve(s)) for s in (0, shock))
        return _scenario(_row_of(name), "", before, after)

    def on_assets(code: str, label: str, before: Any, after: Any, charge: Any = None) -> Row:
        return _scenario(code, label, (before, 0.0), (after, 0.0), charge)

    def equities(code: str, label: str, kind: str) -> Row:
        return on_assets(code, label, held(kind), portfolio.equity_after(kind), portfolio.equity_charge(kind))

    exposed = portfolio.investments() - held("INTEREST")
    bonds = held("SPREAD"), portfolio.held_after("spread", charged("SPREAD")), portfolio.risk_spread(0)
    rows = [
        rates("interest_down", portfolio.InterestShockID.DOWN),
        rates("interest_up", portfolio.InterestShockID.UP),
        equities("R0210", "  Type 1", "EQUITY1"),
        equities("R0221", "    Ordinary", "EQUITY1"),
        equities("R0250", "  Type 2", "EQUITY2"),
        equities("R0261", "    Ordinary", "EQUITY2"),
        on_assets(_row_of("property"), "", held("PROPERTY"), portfolio.held_after("property", charged("PROPERTY"))),
        on_assets("R0410", "  Bonds and loans", *bonds),
        on_assets("R0412", "    Not infrastructure", *bonds),
        Row(_row_of("concentration"), "", exposed),
        on_assets("R0610", "  Other currencies rise", foreign, portfolio.foreign_after(1), 0.0),
        on_assets("R0620", "  Other currencies fall", foreign, portfolio.foreign_after(-1), portfolio.risk_currency(0)),
        _diversification("R0700", portfolio.diversified_market()),
    ]
    note = f"Liabilities are the BEL. Under interest shocks, assets include the treaty before default. {_SAME}"
    return template(portfolio, "S.26.01", "Market risk", note, Section(_SCENARIO, rows))


def default(portfolio: Any, largest_names: Sequence[str | None]) -> Template:
    """S.26.02: default risk, with its largest single names. None among them is the reinsurer."""

    def name(place: int, bank: str | None) -> Row:
        if bank is None:
            figures = "The reinsurer", portfolio.reinsurer_lgd(0), portfolio.reinsurer_pd()
        else:
            figures = bank, portfolio.bank_lgd(bank), portfolio.bank_pd(bank)
        return Row(f"R0{100 + 10 * place}", f"  Single name {place}", *figures)

    rows = [
        *(name(place, bank) for place, bank in enumerate(largest_names, 1)),
        Row("R0310", "  Overdue from intermediaries", None, held_in_rows(portfolio, "R0360")),
        Row("R0320", "  Others", None, held_in_rows(portfolio, "R0380")),
        Row("R0330", "Diversification", None, None, None, None, portfolio.diversified_default()),
    ]
    columns = {"C0020": "Name", "C0050": "Loss given default", "C0060": "Probability of default"}
    columns |= {"C0070": "Net capital", "C0080": "Gross capital"}
    note = "The model does not know the reinsurer's name, or any name's code."
    return template(portfolio, "S.26.02", "Counterparty default risk", note, Section(columns, rows))


def life(portfolio: Any, stresses: Stresses) -> Template:
    """S.26.03: the life sub-risks, with the treaty and the BEL before and after each stress."""
    before, rows = (portfolio.pv_reins(0), portfolio.bel(0)), [_diversification("R0800", portfolio.diversified_life())]
    for stress in portfolio.stresses():
        for entry in stresses[stress].entries if stress in stresses else ():
            rows.append(
                _scenario(entry.row, "", before, (portfolio.reins_after(*stress), portfolio.bel_after(*stress)))
            )
    note = f"Assets are the treaty before default, and liabilities the BEL, of the whole book. {_SAME}"
    own = [
        _scenario(
            figure.name,
            f"{figure.label} (your own sub-risk)",
            before,
            (portfolio.reins_after(risk, 0), portfolio.bel_after(risk, 0)),
            figure.read(portfolio),
        )
        for risk, figure in own_risks(stresses).items()
    ]
    if own:
        note += " EIOPA has no row for a sub-risk of your own."
    filled = template(portfolio, "S.26.03", "Life underwriting risk", note, Section(_SCENARIO, rows))
    filled.sections[0].rows[-2:-2] = own  # above the diversification and the total
    return filled


def operational(portfolio: Any) -> Template:
    """S.26.06: operational risk, from its two charges and its cap."""
    prior = portfolio.Inputs.constant("PriorPremiums") if portfolio.Inputs.has_constant("PriorPremiums") else None
    rows = [
        Row("R0100", "Gross life best estimate", portfolio.bel(0)),
        Row("R0130", "Charge on technical provisions", portfolio.op_on_provisions(0)),
        Row("R0200", "Life premiums earned in the last twelve months", portfolio.earned_premiums(0)),
        Row("R0230", "Those of the twelve months before" + (": to be supplied" if prior is None else ""), prior),
        Row("R0260", "Charge on premiums", portfolio.op_on_premiums(0)),
        Row("R0300", "Charge before the cap", portfolio.op_uncapped(0)),
        Row("R0310", "The cap", portfolio.op_limit()),
        Row("R0320", "Charge after the cap", portfolio.scr_operational(0)),
        Row("R0340", "Operational risk", portfolio.scr_operational(0), is_total=True),
    ]
    note = "There is no unit-linked business."
    if prior is None:
        note = f"R0230 must be supplied, as PriorPremiums in ConstParams, or EIOPA's rule BV652 fails. {note}"
    return template(portfolio, "S.26.06", "Operational risk", note, Section({"C0020": _AMOUNT}, rows))


def minimum(portfolio: Any) -> Template:
    """S.28.01: the MCR, from its linear formula, its corridor and its floor."""
    bases = [
        Row("R0240", "Other life obligations", portfolio.mcr_provisions()),
        Row("R0250", "Capital at risk", None, portfolio.totals().capital_at_risk()),
    ]
    rows = [
        Row("R0300", "Linear MCR", portfolio.mcr_linear()),
        Row("R0310", "SCR", portfolio.scr(0)),
        Row("R0320", "Cap", portfolio.mcr_corridor(True)),
        Row("R0330", "Floor", portfolio.mcr_corridor(False)),
        Row("R0340", "Combined MCR", portfolio.mcr_combined()),
        Row("R0350", "Absolute floor", portfolio.Inputs.constant("MCRFloor")),
    ]
    sections = [
        Section({"C0040": _AMOUNT}, [Row("R0200", "Linear formula for life", portfolio.mcr_linear())]),
        Section({"C0050": "Net best estimate", "C0060": "Net capital at risk"}, bases),
        Section({"C0070": _AMOUNT}, rows),
    ]
    return template(portfolio, "S.28.01", "Minimum capital requirement", "All obligations are other life.", *sections)


def _row_of(name: str) -> str:
    """The row that a sub-risk declares. The declaration gives that row its label and its capital."""
    return SCR_PARTS[name].entries[0].row


def _scenario(code: str, label: str, before: tuple[Any, Any], after: tuple[Any, Any], charge: Any = None) -> Row:
    """The row of a shock. ``before`` and ``after`` are each the assets and the liabilities."""
    return Row(code, label, *before, *after, charge, after[1], charge)


def _diversification(code: str, amount: Any) -> Row:
    return Row(code, "Diversification", None, None, None, None, amount, None, amount)
