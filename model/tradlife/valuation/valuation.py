"""Values a whole book: passes over the policies first, then Portfolio on their totals."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any

from tradlife import sources
from tradlife.engine.passes import reactions
from tradlife.engine.passes.runner import Passes, Progress
from tradlife.engine.passes.shortcut import check_book
from tradlife.engine.passes.totals import RunTotals, book_totals
from tradlife.engine.passes.workers import Workers
from tradlife.engine.python_model.faults import formulas_running
from tradlife.engine.python_model.spaces import watched, worked_out
from tradlife.errors import ShortcutError
from tradlife.inputs import notices, projected_doubts
from tradlife.inputs.subject import Subject
from tradlife.models.saved.edits import timing_only
from tradlife.models.saved.unfit_edits import features_of, unfit_edits
from tradlife.support.memory import collection_paused
from tradlife.valuation.cell_values import with_cells
from tradlife.valuation.cells import ambiguous, find_cells
from tradlife.valuation.columns import policy_columns
from tradlife.valuation.curve_end import curve_notices, past_last_rate
from tradlife.valuation.curves import read_curves
from tradlife.valuation.groups import Grouping
from tradlife.valuation.job import Job
from tradlife.valuation.life_risks import sub_risks
from tradlife.valuation.live import announce_saved_inputs
from tradlife.valuation.overheads import with_overheads_rows
from tradlife.valuation.per_policy import second_pass
from tradlife.valuation.position import read_position
from tradlife.valuation.record import run_record
from tradlife.valuation.result import Valuation
from tradlife.valuation.saved_model import load_model
from tradlife.valuation.sums import Sums, read_sums
from tradlife.valuation.templates import as_table, check_templates, fill_templates
from tradlife.valuation.time_value import with_time_value


@dataclass(frozen=True)
class Projected:
    """What the passes over a job's policies gave."""

    totals: RunTotals
    reconciliation: dict[str, Any] | None
    notices: list[str]
    method: str
    """The method that was used, which may not be the job's."""


def prepare(subject: Subject, method: str | None = None) -> Job:
    """Read and check everything that a run needs. ``method`` overrides the subject's."""
    asked = subject.method if method is None else method
    method = "recursive" if asked is None else sources.method(str(asked))
    book, regime, curve = sources.read(subject)
    model = load_model(subject.model)
    announce_saved_inputs(model.plan.children["Inputs"].references, subject)
    job = Job(model, book, regime, curve, subject.scenario, method, may_nest=asked is None, va=subject.va)
    return job.on_paths(subject.paths, subject.seed)


def run(
    job: Job,
    by: str | Sequence[str] | None = None,
    per_policy: bool = False,
    workers: Workers | None = None,
    progress: Progress | None = None,
    cells: Sequence[str] = (),
) -> Valuation:
    """Value a prepared job."""
    return Valuer(workers, progress).value(job, by, per_policy, cells)


def _project(job: Job, passes: Passes, sensitivities: Sequence[dict[str, float]], is_checked: bool) -> list[Projected]:
    is_edited = not job.model.is_shipped
    with passes.together():
        each = book_totals(passes, sensitivities, is_edited)
        first = reactions.with_reactions(passes, each[0]) if is_edited else each[0]
        reconciliation, said = check_book(passes, job.method == "recursive", is_edited) if is_checked else (None, [])
    if is_checked and is_edited and passes.paths:  # an edit may do nothing until rates leave the central path
        check_book(passes.moved("path1"), job.method == "recursive", is_edited)
    said += [*timing_only(job.model.difference), *job.model.files.notices]
    said += unfit_edits(job.model.difference, features_of(job.book, bool(job.rates.adjustment()), bool(job.paths)))
    if first.reactions:
        said.append(reactions.NOTICE)
        variants = (passes.on(passes.plan.with_references("Sensitivity", **values)) for values in sensitivities[1:])
        each = [first, *map(reactions.with_reactions, variants, each[1:])]
    return [Projected(totals, reconciliation, [*said, *passes.notices], job.method) for totals in each]


class Valuer:
    """Values jobs. One that differs from an earlier one only in rules that no policy reads is not projected again."""

    def __init__(self, workers: Workers | None = None, progress: Progress | None = None) -> None:
        self._workers, self._progress = workers, progress
        self._done: list[tuple[Job, dict[tuple[str, Any], Any], Projected]] = []
        self._valued: list[tuple[Job, Valuation]] = []
        self.nesting: dict[Hashable, str] = {}
        """By the model and the what-ifs that have been found to break the shortcut, the notice that says so."""

    def passes(self, job: Job) -> Passes:
        """The passes over a job's policies, on this run's workers."""
        return job.passes(self._workers, self._progress)

    def value(
        self, job: Job, by: str | Sequence[str] | None = None, per_policy: bool = False, cells: Sequence[str] = ()
    ) -> Valuation:
        """A job's valuation. Shares of the book's figures need its totals, so they take a second pass."""
        if by is not None or per_policy or cells:
            return self._value(job, by, per_policy, cells)
        if (found := next((valuation for done, valuation in self._valued if done == job), None)) is None:
            self._valued.append((job, found := self._value(job, None, False, ())))
        return found

    def _value(self, job: Job, by: str | Sequence[str] | None, per_policy: bool, cells: Sequence[str]) -> Valuation:
        columns = policy_columns(job.life_stresses(), job.book.is_given("Treaty"), job.book.is_given("WithProfit"))
        grouping, passes = None if by is None else Grouping(job.book, by, columns), self.passes(job)
        asked = find_cells(job.model.plan, cells, [*columns, *(grouping.keys if grouping else ())])
        projected = self.projected(job, passes)
        if not grouping and not per_policy and not asked and not job.paths:
            return valuation_of(job, projected, {})
        job = replace(job, method=projected.method)
        passes = passes.on(job.plan(projected.totals))
        tables = second_pass(passes, columns, grouping, per_policy) if grouping or per_policy else {}
        if job.paths:
            tables = with_time_value(passes, job.plain_model(projected.totals).Portfolio, grouping, tables)
        if asked:
            tables = with_cells(job, projected.totals, passes, asked, grouping, tables)
            said = dict.fromkeys([*projected.notices, *passes.notices, *ambiguous(job.model.plan, asked)])
            projected = replace(projected, notices=[*said])
        if job.book.is_given("Overheads"):
            with formulas_running():
                tables = with_overheads_rows(job.plain_model(projected.totals), tables)
        return valuation_of(job, projected, tables)

    def projected(self, job: Job, passes: Passes | None = None, is_checked: bool = True) -> Projected:
        """A job's totals. They are kept for later jobs only if the shortcut has been checked."""
        if found := self.earlier(job):
            return found
        with watched() as models:
            (found,) = self.project(job, passes or self.passes(job), is_checked=is_checked)
        if is_checked:
            self._done.append((job, {key: v for model in models for key, v in worked_out(model.Regime)}, found))
        return found

    def project(
        self, job: Job, passes: Passes, sensitivities: Sequence[dict[str, float]] = ({},), is_checked: bool = True
    ) -> list[Projected]:
        """The totals for each set of values of Sensitivity. The shortcut is checked once, on the job's own values.

        If it does not hold, and no method was asked for, they are found by the nested method.
        """
        key = job.model.difference.sha256, *job.changes.items()
        if not job.may_nest or key not in self.nesting:
            try:
                return _project(job, passes, sensitivities, is_checked)
            except ShortcutError as error:
                if not job.may_nest:
                    raise
                self.nesting[key] = _nesting_notice(error)
                passes.notices.clear()
        job = replace(job, method="nested")
        each = _project(job, passes.on(job.plan()), sensitivities, is_checked)
        return [replace(found, notices=[self.nesting[key], *found.notices]) for found in each]

    def earlier(self, job: Job) -> Projected | None:
        """The totals of an earlier job that serve this one. With an edited model, the whole regime must be the same."""
        for done, read, projected in self._done:
            if replace(done, regime=job.regime, model=job.model) != job:
                continue
            if job.model.is_shipped and done.model.is_shipped:
                rules = job.plain_model().Regime
                if all(getattr(rules, name)(*arguments) == value for (name, arguments), value in read.items()):
                    return projected
            elif _hashes(job) == _hashes(done) and job.regime.parameters == done.regime.parameters:
                return projected
        return None


def _nesting_notice(error: ShortcutError) -> str:
    """Say why the nested method was used. From its first word of the shortcut on, the error is only advice."""
    lines = takewhile(lambda line: "shortcut" not in line, str(error).splitlines())
    return (
        "an edit to the model breaks the recursive shortcut, so the nested method was used, which is slower. "
        f"With the shortcut, {' '.join(map(str.strip, lines))}"
    )


def _hashes(job: Job) -> list[str]:
    """What tells apart two edited models. The folder counts, because a formula may read any file beside it."""
    return [str(job.model.folder), job.model.difference.sha256, *(each.sha256 for each in job.regime.sources.values())]


def valuation_of(job: Job, projected: Projected, tables: dict[str, Any], is_brief: bool = False) -> Valuation:
    """A job's valuation from its totals, with any ``tables`` of the second pass.

    One that ``is_brief`` has today's figures, but no later year of the run-off, and nothing that only a report needs.
    """
    job, has_templates = replace(job, method=projected.method), not job.is_first_release and not is_brief
    totals, stresses = projected.totals, job.life_stresses()
    projected_doubts.check_reserves(job.book, totals)
    with formulas_running(), collection_paused():
        portfolio = job.plain_model(totals).Portfolio
        position = read_position(portfolio, job.book, list(sub_risks(stresses).values()), is_brief)
        sums = Sums() if is_brief else read_sums(portfolio, job.book, has_templates)
        templates = fill_templates(portfolio, stresses, sums.largest_names) if has_templates else None
        failed = check_templates(templates, portfolio, stresses) if templates else []
        past = past_last_rate(job, portfolio)
        curves = read_curves(portfolio, job.rates.adjustment() is not None, job.model.is_shipped)
    found = [*projected.notices, *projected_doubts.doubts(job.book, totals), *curve_notices(job, past), *failed]
    found += notices.tiers_exceed_own_funds(job.book, position["eligible_tiers"])
    if not job.changes:  # a sensitivity's base has said it
        sources.announce(found)
    return Valuation(
        policies=totals.policies,
        regime=job.regime.name,
        **position,
        record=run_record(job, totals.policies, projected.reconciliation) | {"past_last_rate": past},
        _totals=totals,
        notices=(*notices.of_inputs(job.rates), *job.paths_notices, *found),
        **tables,
        templates=as_table(templates) if templates else None,
        curves=curves,
        _sums=sums,
    )
