"""The templates of the SCR, its modules and the MCR."""

from collections.abc import Sequence
from typing import Any

from tradlife.inputs.holding_types import charged
from tradlife.valuation.life_risks import Stresses, own_risks
from tradlife.valuation.result import SCR_PARTS
from tradlife.valuation.templates.parts import Row, Section, Template, held_in_rows, template

_SAME = "No policy shares in profits, so net and gross of their loss absorption are the same."
_BOTH = "Net capital lets future bonuses absorb the loss, and gross capital holds their value as it was."
_SCENARIO = {"C0020": "Assets before", "C0030": "Liabilities before", "C0040": "Assets after"}
_SCENARIO |= {"C0050": "Liabilities after, net", "C0060": "Net capital"}
_SCENARIO |= {"C0070": "Liabilities after, gross", "C0080": "Gross capital"}
_AMOUNT = "Amount"


def overall(portfolio: Any) -> Template:
    """S.25.01: the SCR from its modules."""
    diversified, tax = [view.diversified_basic() for view in _views(portfolio)], portfolio.scr_deferred_tax(0)
    whole = [Row("R0200", "SCR before any add-on", portfolio.scr(0))]
    if portfolio.is_gross():
        whole.append(Row("R0460", "Future discretionary benefits", portfolio.discretionary_benefits(0)))
    liability = portfolio.Inputs.constant("DeferredTaxLiability"), portfolio.deferred_tax_after()
    relief = [Row("R0640", "Loss absorbed by deferred tax", tax), Row("R0650", "  By reversing liabilities", tax)]
    sections = [
        Section({"C0030": "Net", "C0040": "Gross"}, [Row("R0060", "Diversification", *diversified)]),
        Section({"C0100": _AMOUNT}, whole),
        Section(
            {"C0110": "Before the shock", "C0120": "After the shock"},
            [Row("R0630", "Deferred tax liabilities", *liability)],
        ),
        Section({"C0130": _AMOUNT}, relief),
    ]
    return template(portfolio, "S.25.01", "Solvency capital requirement", _net_note(portfolio), *sections)


def market(portfolio: Any) -> Template:
    """S.26.01: the market sub-risks, with the assets and the liabilities before and after each shock."""
    views, has_funds, foreign = _views(portfolio), portfolio.Inputs.is_given("Funds"), portfolio.foreign_value()

    def held(charge: str) -> Any:
        return sum(map(portfolio.held, charged(charge)))

    def rates(name: str, shock: int) -> Row:
        before = portfolio.assets_on_curve(0), portfolio.bel_on_curve(0)
        after = portfolio.assets_on_curve(shock), *(view.bel_on_curve(shock) for view in views)
        return _scenario(_row_of(name), "", before, after)

    def fall(code: str, label: str, market: str, before: Any, after: Any, charges: Sequence[Any] = ()) -> Row:
        """The row of a shock to some holdings. Only through a fund does it reach the liabilities."""
        bel, *bel_after = [portfolio.bel(0), *(v.bel_after_market(market) for v in views)] if has_funds else [0.0] * 3
        return _scenario(code, label, (before, bel), (after, *bel_after), *charges)

    def equities(code: str, label: str, kind: str) -> Row:
        charges = [view.equity_loss(kind) if has_funds else view.equity_charge(kind) for view in views]
        return fall(code, label, kind.lower(), held(kind), portfolio.equity_after(kind), charges)

    exposed = portfolio.concentration_base() - sum(map(portfolio.held_at_risk, charged("INTEREST")))
    bonds = held("SPREAD"), portfolio.held_after("spread", charged("SPREAD")), [view.risk_spread(0) for view in views]
    buildings = held("PROPERTY"), portfolio.held_after("property", charged("PROPERTY"))
    currencies = foreign, portfolio.foreign_after(-1), [view.risk_currency(0) for view in views]
    rows = [
        rates("interest_down", portfolio.InterestShockID.DOWN),
        rates("interest_up", portfolio.InterestShockID.UP),
        equities("R0210", "  Type 1", "EQUITY1"),
        equities("R0221", "    Ordinary", "EQUITY1"),
        equities("R0250", "  Type 2", "EQUITY2"),
        equities("R0261", "    Ordinary", "EQUITY2"),
        fall(_row_of("property"), "", "property", *buildings),
        fall("R0410", "  Bonds and loans", "spread", *bonds),
        fall("R0412", "    Not infrastructure", "spread", *bonds),
        Row(_row_of("concentration"), "", exposed),
        fall("R0620", "  Other currencies fall", "currency", *currencies),
        _diversification("R0700", *(view.diversified_market() for view in views)),
    ]
    note = "Liabilities are the BEL. Under interest shocks, assets include the treaty before default."
    if has_funds:
        note += " Policies are not projected after a rise in other currencies, so R0610 is left to you."
    else:
        rows.append(fall("R0610", "  Other currencies rise", "", foreign, portfolio.foreign_after(1), (0.0, 0.0)))
    return template(portfolio, "S.26.01", "Market risk", f"{note} {_net_note(portfolio)}", Section(_SCENARIO, rows))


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
    views, before = _views(portfolio), (portfolio.pv_reins(0), portfolio.bel(0))

    def after(risk: int, shock: int) -> list[Any]:
        return [portfolio.reins_after(risk, shock), *(view.bel_after(risk, shock) for view in views)]

    rows = [_diversification("R0800", *(view.diversified_life() for view in views))]
    for stress in portfolio.stresses():
        entries = stresses[stress].entries if stress in stresses else ()
        rows += [_scenario(entry.row, "", before, after(*stress)) for entry in entries]
    note = f"Assets are the treaty before default, and liabilities the BEL, of the whole book. {_net_note(portfolio)}"
    own = [
        _scenario(figure.name, f"{figure.label} (your own sub-risk)", before, after(risk, 0), *map(figure.read, views))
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
    has_units, bel = portfolio.Inputs.is_given("Units"), portfolio.bel(0)
    rows = [
        Row("R0100", "Gross life best estimate", bel - portfolio.bel_linked(0) if has_units else bel),
        Row("R0130", "Charge on technical provisions", portfolio.op_on_provisions(0)),
        Row("R0200", "Life premiums earned in the last twelve months", portfolio.earned_premiums(0)),
        Row(
            "R0230", "Life premiums of the twelve months before" + (": to be supplied" if prior is None else ""), prior
        ),
        Row("R0260", "Charge on premiums", portfolio.op_on_premiums(0)),
        Row("R0300", "Charge before the cap", portfolio.op_uncapped(0)),
        Row("R0310", "The cap", portfolio.op_limit()),
        Row("R0320", "Charge after the cap", portfolio.op_capped()),
        Row("R0340", "Operational risk", portfolio.scr_operational(0), is_total=True),
    ]
    note = "There is no unit-linked business."
    if has_units:
        note = "R0100, R0200 and R0230 are without unit-linked business. R0210 is the model's estimate."
        rows += [
            Row("R0110", "Unit-linked best estimate", portfolio.bel_linked(0)),
            Row("R0210", "Unit-linked premiums of those months", portfolio.totals().premiums_last_year_linked()),
            Row("R0330", "Expenses of unit-linked business", portfolio.linked_expenses(0)),
        ]
    if prior is None:
        note = f"R0230 must be supplied, as PriorPremiums in ConstParams, or EIOPA's rule BV652 fails. {note}"
    return template(portfolio, "S.26.06", "Operational risk", note, Section({"C0020": _AMOUNT}, rows))


def minimum(portfolio: Any) -> Template:
    """S.28.01: the MCR, from its linear formula, its corridor and its floor."""
    bases = [
        Row("R0240", "Other life obligations", portfolio.mcr_provisions()),
        Row("R0250", "Capital at risk", None, portfolio.totals().capital_at_risk()),
    ]
    note = "All obligations are other life."
    if portfolio.Inputs.has_savings():
        note = "Other life has the overheads, and all the adjustment for the reinsurer's default."
        bases += [
            Row("R0210", "With-profit: guaranteed benefits", portfolio.mcr_guaranteed()),
            Row("R0220", "With-profit: discretionary benefits", portfolio.mcr_discretionary()),
            Row("R0230", "Unit-linked obligations", portfolio.mcr_linked()),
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
    return template(portfolio, "S.28.01", "Minimum capital requirement", note, *sections)


def _row_of(name: str) -> str:
    """The row that a sub-risk declares. The declaration gives that row its label and its capital."""
    return SCR_PARTS[name].entries[0].row


def _views(portfolio: Any) -> tuple[Any, Any]:
    """The book net of what bonuses absorb, and gross: the order of the templates' columns."""
    return portfolio.net(), portfolio


def _net_note(portfolio: Any) -> str:
    return _BOTH if portfolio.is_gross() else _SAME


def _scenario(code: str, label: str, before: Sequence[Any], after: Sequence[Any], *capital: Any) -> Row:
    """The row of a shock. ``before`` has the assets and the liabilities.

    ``after`` has the assets, and the liabilities net and gross. Any ``capital`` is net and gross too.
    """
    net, gross = capital or (None, None)
    return Row(code, label, *before, after[0], after[1], net, after[2], gross)


def _diversification(code: str, net: Any, gross: Any) -> Row:
    return Row(code, "Diversification", None, None, None, None, net, None, gross)
