"""report.xlsx: a book's results, with Portfolio's cells as live formulas over the run's totals."""

import warnings
from dataclasses import replace
from typing import Any

import pandas as pd

from tradlife.engine.older_models import completed
from tradlife.engine.passes.shortcut import TOLERANCE
from tradlife.errors import Notice
from tradlife.models.live.edits import live_difference
from tradlife.models.live.model import own_errors, scratch_model
from tradlife.models.saved.edits import Difference
from tradlife.outputs.excel import report_charts, report_front, report_listings, report_templates
from tradlife.outputs.excel.edits_sheet import write_edits
from tradlife.outputs.excel.layout import Layout, reachable
from tradlife.outputs.excel.leaves import Leaves
from tradlife.outputs.excel.pages import MARGIN, Page
from tradlife.outputs.excel.report_bel import BelSheet
from tradlife.outputs.excel.report_cover import Check, add_cover, write_cover
from tradlife.outputs.excel.report_holdings import ReportHoldings
from tradlife.outputs.excel.report_views import ReportViews
from tradlife.outputs.excel.sheets import Workbook
from tradlife.outputs.excel.study_sheets import Studies, write_studies
from tradlife.outputs.excel.symbolic.expression import every_branch
from tradlife.outputs.excel.symbolic.translator import Node, Translator
from tradlife.support.memory import collection_paused
from tradlife.support.notices import printed_notices
from tradlife.valuation.job import Job
from tradlife.valuation.result import SCR_PARTS, Valuation, has_treaty, parts_of
from tradlife.valuation.templates import fill_templates

_TODAY = Page((0,), "Today", "The book's figures at the valuation date", "Each row is a cell of Portfolio.")
_BY_YEAR = Page((1,), "Capital", "The book's capital at every t", first=("bel",), last=("margin_rate", "risk_margin"))
_GROSS = Page((1, 1), "Gross life", "The life SCR at every t without the treaty")
_MARKET = Page((1, 2), "Market and default", "Market and default risk at every t")
_DISCOUNTING = Page((2,), "Discounting", "Discounting, and the value of the assets")
_LIABILITY_CURVE = Page((2, 1), "Liability curve", "Discounting with the volatility adjustment")
_FROZEN = {"IntRate", "Sensitivity_rates", "Sensitivity_spreads"}
"""The inputs that are not editable in the report, because the totals would not follow them."""


def report_bytes(job: Job, valuation: Valuation, studies: Studies | None = None) -> bytes:
    """The report of a run."""
    job = replace(job, method=valuation.record["method"])
    with collection_paused(), scratch_model(job.model.folder) as model, own_errors():
        edits = live_difference(model) if job.model.difference.edits else job.model.difference
        for space, values in job.references(valuation._totals).items():
            for name, value in values.items():
                setattr(getattr(model, space), name, value)
        return _build(model, job, valuation, studies or Studies(), edits)


def _build(model: Any, job: Job, valuation: Valuation, studies: Studies, edits: Difference) -> bytes:
    holdings = ReportHoldings(job.book, valuation)
    leaves = Leaves(frozen=_FROZEN, holding_rows=holdings.rows)
    translator = Translator(leaves)
    views = ReportViews(model, translator, leaves, job.release)
    views.take_from_run(valuation._sums.over_steps, holdings.taken_from_run())
    portfolio, templates = completed(views.spaces[()], "Portfolio", job.release, every_branch), []
    if not job.is_first_release:
        for view in views.spaces.values():
            _leave_out_idle(view, valuation)
        templates = fill_templates(portfolio, job.life_stresses(), valuation._sums.largest_names)
    if job.book.is_given("Funds"):
        _freeze_market_shocks(portfolio)

    workbook = Workbook("Solvency report")
    cover = add_cover(workbook, valuation)
    front = report_front.Front(workbook, portfolio, valuation)
    write_studies(workbook, studies)
    write_edits(workbook, edits)
    holdings.add_sheet(workbook)
    report_templates.add_sheets(workbook, templates)
    report_listings.write_tables(workbook, valuation)
    bel = BelSheet(workbook, portfolio, model.Portfolio, valuation)
    rows_add_up = report_listings.write_reconciliation(workbook, valuation)
    report_listings.write_assumptions(workbook, job.book, valuation)
    layout = Layout(workbook, translator, leaves, model)
    layout.titles = views.titles
    roots = [
        *front.expressions(),
        *holdings.translate(portfolio),
        *report_templates.expressions(templates, portfolio, job.life_stresses()),
    ]
    layout.write([*roots, *bel.rates], lambda node: holdings.page(node) or _page(layout, node))
    verdict, passed = None, True
    if templates:
        verdict, passed = report_templates.write_templates(layout, templates, portfolio, job.life_stresses())
    front.write(layout, verdict, passed)
    holdings.write(layout)
    report_charts.write_charts(workbook.sheets["Charts"], layout, front, valuation)
    layout.write_sources()
    inputs = workbook.sheets["Inputs"]  # not a signed sheet, which is also handed over without its formulas
    inputs.legend(inputs.cells.dim_rowmax + 2, layout.styles_used(checks=True))
    report_listings.write_record(workbook, valuation)
    layout.announce_marked("report.xlsx")
    checks = [rows_add_up, Check("The cash flows, discounted on the curve, give the BEL", *bel.write(layout))]
    checks += [Check("The checks and the sums of the templates hold", verdict, passed)] if verdict else []
    checks += _shortcut_check(valuation)
    said = []
    if not checks[1].passed:
        said.append("in report.xlsx the cash flows do not give the BEL: an edit discounts them in another way")
    for text in said:
        warnings.warn(text, Notice, stacklevel=4)
    notices = dict.fromkeys([*valuation.notices, *printed_notices(), *said])
    shown = replace(valuation, notices=tuple(notices))
    write_cover(cover, shown, edits, job.regime.own_keys(), checks, front.named, studies.change)
    return workbook.content()


def _shortcut_check(valuation: Valuation) -> list[Check]:
    if not (found := valuation.record["reconciliation"]):
        return []
    gap, count = found["largest_relative_gap"], found["policies_checked"]
    label = f"The recursive and the nested method agreed in the run, on {count:,} of {valuation.policies:,} policies"
    return [Check(label, f'IF({gap:.1E}<={TOLERANCE:.0E},"OK","FAIL")', gap <= TOLERANCE)]


def _freeze_market_shocks(portfolio: Any) -> None:
    """A market shock moves the liabilities of funds too. That loss is a total from the run, and would not follow."""
    losses = [portfolio.equity_charge("EQUITY1"), portfolio.equity_charge("EQUITY2"), portfolio.property_charge()]
    for leaf in reachable([*losses, portfolio.spread_today(), portfolio.Regime.shock_currency()])[1]:
        leaf.editable = leaf.editable and leaf.group == "holding"


def _leave_out_idle(portfolio: Any, valuation: Valuation) -> None:
    """A book without holdings or a treaty gets no columns for them, unless an edit has given it such a charge."""
    runoff, idle = valuation.runoff, []
    on_holdings = [part for part in (*parts_of("market"), SCR_PARTS["default_type2"]) if part.name != "interest"]
    runoff = pd.concat([runoff, pd.DataFrame([valuation.scr_parts()])])  # today's figures may be on another basis
    if valuation.holdings is None and not runoff[[part.name for part in on_holdings]].any(axis=None):
        idle += [*(part.cell for part in on_holdings), "equity_charge", "foreign_value"]
        idle += ["held", "investments", "holdings_value"]
        if runoff["market"].equals(runoff["interest"]):
            portfolio._names["risk_market"] = portfolio.risk_interest
            portfolio._names["risk_market_sub"] = lambda t, name: (
                portfolio.risk_interest(t) if name == "interest" else 0
            )
        if not has_treaty(valuation) and not runoff["default"].any():
            idle += ["risk_default_type1", "risk_default", "risk_default_reinsurer", "pv_reins", "recoverables"]
    for name in idle:
        portfolio._names[name] = lambda *_: 0


def _page(layout: Layout, node: Node) -> Page:
    if node.index is None:
        return _TODAY
    if node.cell.space._name == "Economy":
        return _LIABILITY_CURVE
    if node.cell.space._name == "Gross":
        return _GROSS
    if node.cell.name in ("disc_rate", "disc_factor", "pv_asset_flows"):
        return _DISCOUNTING
    if layout.index.origin(node.cell.live) in ("MarketRisk", "DefaultRisk"):
        return _MARKET
    return MARGIN if node.cell.name == "margin_from" else _BY_YEAR
