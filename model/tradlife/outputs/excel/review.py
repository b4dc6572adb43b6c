"""The review workbook of one policy."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from tradlife.engine.older_models import completed
from tradlife.engine.passes.live import edited_passes, shortcut_fault
from tradlife.engine.passes.replay import not_a_number
from tradlife.engine.passes.shortcut import check_policy, may_skip
from tradlife.errors import InputError, Notice
from tradlife.inputs import notices
from tradlife.inputs.data.adjustment import checked_va
from tradlife.inputs.economy import economy
from tradlife.inputs.rates import Rates
from tradlife.models.live.cells import CellIndex
from tradlife.models.live.edits import live_difference
from tradlife.models.live.model import own_errors
from tradlife.models.own_files import own_files
from tradlife.models.plan import plan_of
from tradlife.models.saved.edits import Difference
from tradlife.models.saved.unfit_edits import features_of, unfit_edits
from tradlife.outputs.excel import review_years
from tradlife.outputs.excel.edits_sheet import described, write_edits
from tradlife.outputs.excel.layout import Layout
from tradlife.outputs.excel.leaves import Leaves
from tradlife.outputs.excel.pages import MARGIN, Page
from tradlife.outputs.excel.review_checks import TOLERANCE_NOTE, Comparison, write_checks
from tradlife.outputs.excel.sheets import AMOUNT, GENERAL, HEADER_ROW, Sheet, Workbook
from tradlife.outputs.excel.symbolic.expression import Expression, every_branch, lift
from tradlife.outputs.excel.symbolic.translator import Cell, Node, Translator
from tradlife.outputs.files import check_targets, write_files
from tradlife.outputs.lines import regime_label
from tradlife.support.memory import collection_paused
from tradlife.valuation import economies
from tradlife.valuation.life_risks import Stresses, life_stresses, sub_risks
from tradlife.valuation.live import live_inputs
from tradlife.version import __version__

_VALUES = ("pv_premiums", "pv_claims", "pv_expenses", "pv_net_cf")
_SHOWN_INPUTS = ("policy_id", "product", "sex", "issue_age", "duration", "policy_term")
_SHOWN_FIELDS = ("SumAssured", "MortTablePrem", "MortTableVal", "BaseMort", "MortFactor", "Surrender", "DisabTable")
_NESTED = (
    "Nested, as an edit breaks the recursive shortcut. The losses at the anchor and at t = 0 are formulas. "
    "The others are marked values, so the risk margin does not follow a change to an input."
)
_NET = (
    "The losses are on the bonuses that this workbook projects. The book's gross charges are on those declared so far."
)
_CONTRACT = Page((2,), "Contract", "Premiums, reserves and cash values of one policy")
_OUTER = Page((4,), "Projection", "The best-estimate projection")
_RATES = Page((3,), "Assumptions", "Best-estimate rates, and expenses of one policy")
_CAPITAL = Page(
    (8,),
    "Capital",
    "Losses, capital and the risk margin at every whole year",
    first=("unit_value", "loss_recursive", "stress_loss"),
    last=("margin_rate", "risk_margin"),
)
_PAGES = {
    "CommTable": Page((0,), "Commutation", "Commutation functions"),
    **dict.fromkeys(["Policy", "Timing", "Benefits", "Pricing", "Contract"], _CONTRACT),
    **dict.fromkeys(["Lives", "Assumptions", "Inflation", "Rates", "Reinsurance"], _RATES),
    "Units": Page((2, 1), "Units", "The account of one unit-linked policy"),
    "Bonuses": Page((2, 1), "Bonuses", "The bonuses of one policy, and the income that pays for them"),
    **dict.fromkeys(["BaseProj", "PV", "Profit"], _OUTER),
    "MortScale": Page((3,), "Improvement", "Mortality by age and calendar year, as a share of the base year's"),
    "Stress": Page((5,), "Stresses", "Rates and expenses of one policy under each stress, where they differ"),
    "UnitProj": Page(
        (7,),
        "Recursive",
        "The value of one policy in force, step by step, under each stress",
        "Each step starts afresh with one policy. This gives the loss at every t without a projection for each.",
    ),
    **dict.fromkeys(["Capital", "Recursive", "Projection"], _CAPITAL),
}
_PRICING = Page(
    (1,), "Pricing", "Values that do not vary by year", "Per unit of sum assured, unless they say otherwise."
)


@dataclass
class _Review:
    """The translated figures that the summary and the checks show."""

    results: dict[str, tuple[str, Any]]
    """By defined name: a label, and the expression."""
    comparisons: list[Comparison]
    roots: list[Any]


def write_review(model: Any, policy: object, target: Path, anchor: int, words: str | None = None) -> Path:
    """Translate a policy of a live model, and write its workbook."""
    if target.suffix.lower() != ".xlsx":
        raise InputError(f"{target}: the name of a workbook must end in .xlsx")
    edits = live_difference(model)
    with own_errors():
        scen_id = economies.chosen(model, words)
    if "paths" in economy(scen_id).words:
        raise InputError("a workbook has room for one path, so name one in place of paths, such as path1")
    with own_errors(), collection_paused(), _method_that_holds(model, policy, scen_id) as is_nested:
        book, regime, curve = live_inputs(model)
        sources = book.sources | regime.sources | ({"curve": curve.source} if curve else {})
        sources |= own_files(plan_of(model), Path(model.path)).sources if edits.edits else {}
        check_targets([target], [Path(model.path), *(s.path for s in sources.values() if s.path)])
        live = model.Projection[book.row_of(policy), scen_id]
        if not 0 <= anchor <= live.proj_len():
            raise InputError(f"anchor {anchor} is outside the projection of policy {policy}, 0 to {live.proj_len()}")
        _refuse_silent_faults(model, live)
        if not math.isfinite(live.pv_net_cf(0)):
            raise not_a_number(live, "pv_net_cf")
        facts = {
            "Regime": regime_label(regime.name, regime.sources["regime"].name),
            "Nested projections shown at": f"t = {anchor}",
        }
        facts |= {"Valuation date": str(book.settings.valuation_date)} if book.settings.valuation_date else {}
        facts |= {"Steps": "t counts months. Capital is struck every twelfth."} if book.steps_per_year() > 1 else {}
        facts |= {"Method": _NESTED} if is_nested else {}
        va = checked_va(model.Inputs.va if "va" in economy(scen_id).words else 0)
        facts["Interest rates"] = Rates(book, regime, curve, model.Portfolio.scen_id, va).described()["interest_rates"]
        facts |= {"Economy": text} if (text := economies.described(model, scen_id)) else {}
        facts |= {"Bonuses": _NET} if book.is_given("WithProfit") and live.is_with_profit() else {}
        is_central = book.is_given("Funds") and book.select(live.idx)["HasFund"] and not economy(scen_id).has_paths
        facts |= {"Guarantees": "The BEL is on the central path, so it has no time value."} if is_central else {}
        facts |= {f"File: {role}": f"{s.name} (SHA-256 {s.sha256[:16]})" for role, s in sources.items()}
        facts["Model"] = described(edits)
        facts["Made by"] = f"tradlife {__version__}"
        said = [*notices.of_reading(book, regime, curve), *notices.curve_ends_early(book, curve)]
        found = economy(scen_id)
        unfit = unfit_edits(edits, features_of(book, "va" in found.words, found.has_paths))
        for text in () if edits.is_saved else unfit:  # saved edits were named when the book was read
            warnings.warn(text, Notice, stacklevel=3)
        facts |= {f"Notice {n}": text for n, text in enumerate([*said, *unfit], 1)}
        content = _build(model, live, anchor, facts, edits, is_nested)
    write_files({target: content})
    return target


def _refuse_silent_faults(model: Any, live: Any) -> None:
    """Fail on what a live policy takes in silence: ~ on a condition, and a skipped stress that an edit makes bite."""
    passes = edited_passes(model, live.scen_id)
    if passes and (may_skip(passes.plan) or any("~" in formula.source for formula in passes.plan.formulas())):
        check_policy(passes, live.idx, "nested")


@contextmanager
def _method_that_holds(model: Any, policy: object, scen_id: Any) -> Iterator[bool]:
    """Give the model the method for the stored values, and say whether an edit forces the nested one.

    A monthly policy is valued by the recursive method where that holds: nesting would take minutes.
    """
    book, asked = model.Inputs.book(), model.Inputs.method
    live = model.Projection[book.row_of(policy), scen_id]
    is_nested = bool(shortcut_fault(live))
    is_quick = not is_nested and book.steps_per_year() > 1 and live.margin_takes_shortcut()
    if (method := "nested" if is_nested else "recursive" if is_quick else asked) == asked:
        yield is_nested
        return
    model.Inputs.method = method
    try:
        with warnings.catch_warnings():  # the inputs are read again, and have had their say
            warnings.simplefilter("ignore", Notice)
            model.Inputs.regime(), model.Inputs.forward_rates(model.Portfolio.scen_id)
        yield is_nested
    finally:
        model.Inputs.method = asked


def _build(model: Any, live: Any, anchor: int, facts: dict[str, str], edits: Difference, is_nested: bool) -> bytes:
    book = model.Inputs.book()
    leaves = Leaves(model_columns={*book.policies.columns, *book.basis_columns})
    translator, steps = Translator(leaves, {0, anchor} if is_nested else None), book.steps_per_year()
    stresses = life_stresses(live, model.Enums.LifeRiskID.refs)
    policy = completed(translator.space(live), "Projection", edits.release, every_branch)
    live = completed(live, "Projection", edits.release)
    review = _translate(policy, live, stresses, anchor, steps, is_nested)
    review.roots += [policy.record()["Sex2"]] if book.is_given("Sex2") and live.has("Sex2") else []
    workbook = Workbook(f"Review of policy {live.policy_id()}")
    note = (
        f"{live.product()}, {live.sex()}, aged {live.age(0)}. Figures are at the valuation date, for the policy alone."
    )
    if (count := live.record()["PolicyCount"]) != 1:
        note += f" Its row stands for {count:,.10g} policies: the premium is that of one, and the rest is for them all."
    summary = workbook.sheet("Summary", f"Review of policy {live.policy_id()}", note)
    for row, name in enumerate(review.results, HEADER_ROW + 1):  # before the inputs, so that these names are free
        workbook.define(name, f"{summary.prefix}$B${row + 1}")
    checks = workbook.sheet("Checks", "Checks", TOLERANCE_NOTE)
    write_edits(workbook, edits)
    yearly = workbook.sheet(review_years.NAME, review_years.TITLE, review_years.NOTE) if steps > 1 else None
    layout = Layout(workbook, translator, leaves, model, in_months=steps > 1)
    pages = cache(partial(_page, layout.index, stresses))
    layout.write(review.roots, lambda node: _PRICING if node.index is None else pages(node.cell))
    verdict, passed = write_checks(checks, layout, review.results, review.comparisons, anchor, is_nested)
    if yearly:
        review_years.write_years(yearly, layout, policy, live)
    layout.write_sources()
    _write_summary(summary, layout, review, facts, verdict, passed)
    layout.announce_marked("the workbook")
    if not passed:
        message = "the workbook's checks fail: an edit to the model makes its nested and recursive figures differ"
        warnings.warn(message, Notice, stacklevel=4)
    return workbook.content()


def _translate(
    policy: Any, live: Any, stresses: Stresses, anchor: int, steps_per_year: int, is_nested: bool
) -> _Review:
    """The figures of a review. ``policy`` is the ``live`` Projection on symbols."""
    steps, has_treaty = range(live.proj_len() + 1), live.any_has("Treaty")
    values = _VALUES if live.any_unpriced() else (*_VALUES, "profit_bef_tax")
    roots = [getattr(policy, name)(t) for t in steps for name in ("age", "pols_if")]
    roots += [getattr(policy, name)(t) for t in steps[::-1] for name in values]
    roots += [getattr(policy, name)(t) for t in steps[::steps_per_year][::-1] for name in ("risk_life", "risk_margin")]
    roots += [policy.pv_reins(t) for t in steps[::-1] if has_treaty]
    roots += [getattr(policy, name)(t) for t in steps for name in review_years.savings_of(live)]
    roots += [getattr(policy, name)() for name in _SHOWN_INPUTS]
    roots += [
        policy.Regime.shock_mortality(),
        policy.Regime.coc_rate(),
        *(policy.record()[name] for name in _SHOWN_FIELDS),
    ]
    results = {
        "premium_pp": ("Single premium" if live.record()["PremTerm"] == 1 else "Yearly premium", policy.premium_pp(0)),
        "pv_net_cf": ("Value of net cash flows", policy.pv_net_cf(0)),
        **({"pv_reins": ("  of which the treaty's", policy.pv_reins(0))} if has_treaty else {}),
        "bel": ("Best-estimate liability", _formula_of(policy.bel(0))),
        **{f"risk_{risk.name}": (risk.indented, risk.read(policy)) for risk in sub_risks(stresses).values()},
        "risk_life": ("Life SCR", policy.risk_life(0)),
        "risk_margin": ("Risk margin", policy.risk_margin(0)),
    }
    roots += [policy.risk_life(anchor)] if is_nested else []
    base = policy.InnerProj[anchor].pv_net_cf(anchor)
    comparisons = [Comparison("Unstressed value, against the outer projection", base, policy.pv_net_cf(anchor))]
    for risk, shock in () if is_nested else live.stresses():
        exposed = lift(policy.is_exposed(risk))
        if exposed.value or not exposed.fixed:
            nested = _formula_of(policy.loss_nested(anchor, risk, shock))
            label = f"Loss: {stresses[risk, shock].label.lower()}"
            comparisons.append(Comparison(label, nested, policy.loss_recursive(anchor, risk, shock)))
    roots += [expression for _, expression in results.values()]
    return _Review(results, comparisons, roots + [e for c in comparisons for e in (c.nested, c.recursive)])


def _formula_of(reference: Expression) -> Expression:
    """A cell's own formula, to be written where it is wanted and not in a column that would have one row."""
    node = reference.target
    return node.formula if isinstance(node, Node) and node.formula is not None else reference


def _page(index: CellIndex, stresses: Stresses, cell: Cell) -> Page:
    space = cell.space
    if space._name == "InnerProj":
        _, risk, shock = space._arguments.values()
        stress = stresses[risk, shock].label.lower() if risk else "base"
        return Page((6, risk, shock), f"Inner {stress}", f"The inner projection from the anchor: {stress}")
    if cell.name == "margin_from":
        return MARGIN
    name = index.origin(cell.live) if space._name == "Projection" else space._name
    return _PAGES.get(name, Page((5,), f"Model {name}"[:31], f"Cells of {name}"))


def _write_summary(
    sheet: Sheet, layout: Layout, review: _Review, facts: dict[str, str], verdict: str, passed: bool
) -> None:
    sheet.cells.hide_gridlines(2)
    sheet.widths(32, 18, 72)
    sheet.headers(HEADER_ROW, ["Result", "Amount", "  Defined name"], figures=[1])
    row = HEADER_ROW
    for row, (name, (label, expression)) in enumerate(review.results.items(), HEADER_ROW + 1):
        style = "result" if name in ("bel", "risk_life", "risk_margin") else "formula"
        sheet.value(row, 0, label, style)
        layout.show(sheet, row, 1, expression, AMOUNT, style)
        sheet.value(row, 2, name, "meaning")
    sheet.value(row + 2, 0, "Checks")
    sheet.check(row + 2, 1, verdict, "OK" if passed else "FAIL")
    if layout.marked:
        sheet.value(row + 3, 0, "Cells that do not recalculate")
        sheet.value(row + 3, 1, len(layout.marked), "marked", GENERAL)
        sheet.value(row + 3, 2, f" {', '.join(layout.marked)}")
    row += 4 + bool(layout.marked)
    sheet.headers(row, ["Basis", "", ""], style="section")
    for offset, (label, text) in enumerate(facts.items(), 1):
        sheet.value(row + offset, 0, label, "wrapped")
        sheet.paragraph(row + offset, 2, text, 90, left=1)
    row += len(facts) + 2
    if review_years.NAME in sheet.workbook.sheets:
        sheet.headers(row, ["Sheets", "", ""], style="section")
        others = list(sheet.workbook.sheets.values())[1:]
        for offset, other in enumerate(others, 1):
            sheet.value(row + offset, 0, other.name)
            sheet.value(row + offset, 1, other.title)
        row += len(others) + 2
    sheet.legend(row, layout.styles_used(checks=True))
    sheet.is_one_page = True
