"""Switches the opening run's inputs to the closing run's, a part at a time, and values the book after each."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pandas as pd

from tradlife import sources
from tradlife.engine.passes.totals import RunTotals
from tradlife.engine.python_model.faults import formulas_running
from tradlife.errors import InputError, ModelError
from tradlife.inputs.book import Book
from tradlife.inputs.layout import OF_BASES
from tradlife.inputs.read_book import read_book
from tradlife.inputs.subject import Subject
from tradlife.studies.change import cash, funds, rolling, switches
from tradlife.studies.change.matching import Matching
from tradlife.studies.change.period import Period
from tradlife.studies.change.reported import Reported
from tradlife.studies.change.result import FIGURES, STEPS, Change
from tradlife.support import paths
from tradlife.support.disk import same_file
from tradlife.support.memory import collection_paused
from tradlife.tabular import names
from tradlife.tabular.files import PathLike
from tradlife.valuation.job import Job
from tradlife.valuation.record import input_paths
from tradlife.valuation.result import Valuation
from tradlife.valuation.valuation import Valuer, prepare

_NOT_BASES = ("policies", "assets", "run file")
_OF_ASSETS = re.compile("constant|asset|holding|currency|Portfolio")
"""Unless an edit has such a word, no policy reads the assets."""


class Bridge:
    """Reads and checks the opening run when it is made, and values nothing until it is asked to."""

    def __init__(self, opening: Subject, closing: Job, valuer: Valuer, reported: PathLike | None = None) -> None:
        if "Movement" not in closing.model.plan.children:
            raise InputError(
                f"{closing.model.folder}: the closing run's model has no space Movement, which rolls a book forward. "
                "If it was saved by tradlife 0.1.0, carry your edits onto a new one with tradlife upgrade"
            )
        self._subject, self._closing, self._valuer = opening, closing, valuer
        self._opening = prepare(replace(opening, is_opening=True))
        date = self._opening.book.settings.described()["valuation_date"]
        self._reported = None if reported is None else Reported(reported, date)
        self.inputs = (
            *input_paths(self._opening),
            *input_paths(closing),
            *(self._reported.paths if self._reported else ()),
        )
        """The files that no output may touch."""
        before, after = (job.book.settings.described()["currency"] for job in (self._opening, closing))
        if before and after and before != after:
            raise InputError(f"the opening run is in {before} and the closing run in {after}; they must be the same")
        with _step("method"):
            self._method = replace(
                self._opening,
                model=closing.model,
                regime=closing.regime,
                method=closing.method,
                may_nest=closing.may_nest,
                paths=switches.with_draws(self._opening.paths, closing.paths),
            )
            if self._opening.book.steps_per_year() != closing.book.steps_per_year():
                self._method = replace(self._method, book=self._read_again(None))
        with _step("assumptions"):
            self._assumptions = self._method
            if _hashes_of_bases(self._opening.book) != _hashes_of_bases(closing.book):
                self._assumptions = replace(self._method, book=self._read_again(closing.book.sources["book"].path))
        self._matching = Matching(self._assumptions.book, closing.book)
        if (book := switches.with_plans(self._assumptions.book, closing.book, self._matching.steps)) is not None:
            self._assumptions = replace(self._assumptions, book=book)

    def change(self) -> Change:
        """Value every step. The shortcut is checked at both ends, and in between only if the model is edited."""
        opening, closing = self._valuer.value(self._opening), self._valuer.value(self._closing)
        positions = {"opening": _ends(opening), "closing": _ends(closing)}
        jobs = {"method": self._method, "assumptions": self._assumptions, "rates": self._on_rates()}
        found: dict[int, tuple[RunTotals, dict[str, Any]]] = {}
        for name, job in jobs.items():
            with _step(name):
                if id(job) not in found:  # a step that switches nothing has the job of the one before
                    totals = self._valuer.projected(job, is_checked=not job.model.is_shipped).totals
                    found[id(job)] = totals, _position(job, totals)
            totals, positions[name] = found[id(job)]
        backing = funds.backing((job.book, totals), (self._closing.book, closing._totals))
        matching, is_funded = self._matching, opening.own_funds is not None and closing.own_funds is not None
        with _step("new_business"):
            new = cash.of_new_business(self._closing, self._valuer, matching.new, matching.steps_of_new())
        with _step("in_force"):
            period = Period(job, totals, self._valuer, matching, self._assumptions.book, self._closing, new)
            assets = rolling.with_cash(period.assets, period.in_force_cash())
            positions["in_force"] = self._with_assets(period.closing, assets, matching.kept, closing._totals, backing)
            parts, restarting, experience = period.split(positions["in_force"])
        with _step("new_business"):
            assets = rolling.with_cash(assets, period.new_business_assets())
            positions["new_business"] = self._with_assets(period.closing, assets, None, closing._totals, backing)
        steps = pd.DataFrame([positions[s] for s in STEPS], pd.Index(STEPS, name="step"), list(FIGURES), dtype=float)
        own_funds = period.own_funds(steps.diff(), experience) if is_funded else None
        if own_funds and any(each.rates.adjustment() for each in (self._opening, self._closing)):
            va = float(positions["rates"]["va"] - positions["assumptions"]["va"])
            own_funds = {"rates": {"curve": float(steps.diff()["own_funds"]["rates"]) - va, "va": va}} | own_funds
        reported, restated = self._reported.against(opening) if self._reported else (None, [])
        said = [*restated, *([] if self._reported else _shared(self._opening, self._closing)), *matching.notices]
        said += [
            *switches.notices(self._opening.paths, self._closing.paths),
            *period.notices,
            *self._valuer.nesting.values(),
        ]
        sources.announce(said)
        return Change(
            steps=steps,
            in_force=parts,
            restarting=restarting,
            policies=matching.movement(),
            months=matching.steps * 12 // job.book.steps_per_year(),
            opening=opening,
            closing=closing,
            notices=tuple(dict.fromkeys([*opening.notices, *closing.notices, *said])),
            experience=experience,
            cash=period.cash,
            own_funds=own_funds,
            reported=reported,
            markets=period.markets(steps.diff()) if is_funded and (job.book.funds or period.closing.funds) else None,
            funds=period.funds.table() if is_funded and job.book.funds else None,
        )

    def _read_again(self, bases_file: Any) -> Book:
        subject, steps = self._subject, self._closing.book.steps_per_year()
        book = read_book(subject.book or paths.SAMPLE_BOOK, subject.policies, None, subject.assets, steps, bases_file)
        return replace(book, settings=replace(book.settings, valuation_date=self._opening.book.settings.valuation_date))

    def _on_rates(self) -> Job:
        before = self._assumptions
        if (moved := switches.with_volatilities(before.paths, self._closing.paths)) is not before.paths:
            before = replace(before, paths=moved)
        if (job := before.on_rates_of(self._closing)) is before:
            return before
        with formulas_running(), collection_paused():
            holdings = rolling.holdings_after(job.plain_model(), 0, rolling.spreads_of(before))
        return replace(job, book=funds.repriced(job.book, holdings))

    def _with_assets(
        self, policies: Book, assets: Book, rows: Any, whole: RunTotals, backing: dict[str, float]
    ) -> dict[str, Any]:
        """The position of the closing ``policies`` in ``rows``, or of all, with the assets and constants given."""
        closing = self._closing
        constants = {name: value for name, value in assets.constants.items() if name not in OF_BASES}
        constants |= {name: closing.book.constant(name) for name in OF_BASES}
        settings = replace(closing.book.settings, currency=assets.settings.currency)
        book = replace(
            policies,
            holdings=assets.holdings,
            asset_flows=assets.asset_flows,
            constants=constants,
            settings=settings,
        )
        plan = closing.model.plan
        if is_part := rows is not None and len(rows) < len(book):
            book = book.part(rows, plan.texts())
        job = replace(closing, book=funds.with_mixes(book, assets, policies))
        if not len(book):
            job, totals = replace(job, book=replace(job.book, policies=policies.policies)), _nil(whole)
        elif is_part or book.funds or any(f.is_edited and _OF_ASSETS.search(f.source) for f in plan.formulas()):
            totals = self._valuer.projected(job, is_checked=False).totals
        else:
            totals = whole
        holdings, spare = funds.resized(job.book, funds.owed(book, totals), backing, book.holdings)
        book = rolling.with_cash(replace(job.book, holdings=holdings), spare) if assets.has_assets() else book
        return _position(replace(job, book=book), totals)


@contextmanager
def _step(name: str) -> Iterator[None]:
    where = f"in the step {name}, which mixes the inputs of the two runs"
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {problem}" for problem in error.problems) from None
    except ModelError as error:
        raise ModelError(f"{where}: {error}") from error


def _shared(opening: Job, closing: Job) -> list[str]:
    """A notice of files that both runs use: the opening run is valued again, from its files as they are now."""
    shared = []
    if opening.book.sources["book"].path == closing.book.sources["book"].path:
        shared.append(closing.book.name)
    first, last = (job.regime.sources["regime"] for job in (opening, closing))
    if first.path == last.path and closing.regime.own_keys():
        shared.append(last.name)
    if same_file(opening.model.folder, closing.model.folder) and closing.model.difference.edits:
        shared.append(f"the edited model {closing.model.folder.name}")
    if not shared:
        return []
    return [
        f"both runs use {names.listed(shared)}. An edit made there since the opening date restates the opening "
        "position, and shows in no step. Keep a copy for each date, or tie the opening back with --reported"
    ]


def _nil(totals: RunTotals) -> RunTotals:
    """The same totals for a book that has no policy."""
    zeros = {key: 0 * values[:1] for key, values in totals.values.items()}
    return replace(totals, last_t=0, values=zeros, policies=0, reactions={}, _basic=None, _central=None)


def _position(job: Job, totals: RunTotals) -> dict[str, Any]:
    """The figures of the bridge, the values of the treaty and the overheads, and what the VA adds to own funds."""
    with formulas_running(), collection_paused():
        portfolio = job.plain_model(totals).Portfolio
        found = {name: figure.read(portfolio) for name, figure in FIGURES.items()}
        found["va"] = (found["own_funds"] or 0.0) - (portfolio.without_va().own_funds() or 0.0)
        return found | {"pv_reins": portfolio.pv_reins(0), "overheads": portfolio.pv_overheads(0)}


def _ends(valuation: Valuation) -> dict[str, Any]:
    return {name: figure.of(valuation) for name, figure in FIGURES.items()}


def _hashes_of_bases(book: Book) -> set[str]:
    return {source.sha256 for role, source in book.sources.items() if role not in _NOT_BASES}
