"""Gets figures of every policy of a book, each as the formulas give it for that policy alone."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tradlife.engine.passes.batches import Variant
from tradlife.engine.passes.figures import Figures, Policy, Recording, record
from tradlife.engine.passes.replay import Outcome, Replay, Rows
from tradlife.engine.passes.reuse import Recordings
from tradlife.engine.passes.workers import Workers
from tradlife.engine.recording.operations import EACH
from tradlife.inputs.book import Book
from tradlife.inputs.economy import economy
from tradlife.inputs.paths.path_set import PathSet
from tradlife.inputs.products import PRODUCTS, rows_that
from tradlife.models.plan import Plan

Progress = Callable[[str, int, int], None]
"""A function that is told what is being done, how many batches are done, and how many there are."""

BATCH = 8192
_BATCH_SINGLY = 256
"""The most policies in a batch if some cells are worked out policy by policy."""
_BATCH_ON_PATHS = 32, 512
"""The fewest and the most policies in a batch on paths. Each is run for as long as the batch's longest."""


@dataclass
class Passes:
    """Runs passes over the policies of a book. ``plan`` is the model with all its inputs, of which ``book`` is one."""

    plan: Plan
    book: Book
    scenario: int | str
    """The scen_id of the economy in which the policies are projected."""
    workers: Workers = field(default_factory=Workers)
    progress: Progress | None = None
    notices: dict[str, None] = field(default_factory=dict)
    """What has made the passes slower."""
    paths: PathSet | None = None
    """The paths that the book has. These passes are on them only if the scenario says so."""
    reuses: bool = False
    """Whether recordings may come from the cache. A live model's may not, as modelx must learn what they depend on."""
    _together: Recordings | None = field(default=None, init=False)
    _joint: dict[Figures, Recording] = field(default_factory=dict, init=False)
    """The recordings of joint stresses, each of which serves all later stresses too."""

    @cached_property
    def horizons(self) -> NDArray[np.int_]:
        """Each policy's last step."""

        def horizon(policy: Policy) -> Iterator[tuple[int, Hashable, Any]]:
            yield EACH, "proj_len", policy.projection.horizon()

        here, every = replace(self, workers=Workers(1), progress=None), np.arange(len(self.book))
        recording = record(self.plan, self.book, self.scenario, horizon, None, (Variant(),))
        replay = Replay(self.plan, self.book, self.scenario, recording)
        return here._replayed(replay, "", every)[0].each["proj_len"].astype(int)

    def on(self, plan: Plan) -> "Passes":
        """Passes over the same policies in a model with other inputs, which must leave their terms as they are."""
        other = replace(self, plan=plan)
        vars(other).update(horizons=self.horizons, _order=self._order)
        return other

    def moved(self, word: str) -> "Passes":
        """These passes in the economy whose name has one more word, such as "paths"."""
        other = self.on(self.plan)
        other.scenario = economy(f"{self.scenario}+{word}").name
        return other

    def with_totals(self, totals: Any) -> Plan:
        """The model with a Portfolio that is on the same curve as these passes, and has their totals."""
        scenario, words = economy(self.scenario)
        view = {"with_va": "va" in words, "on_paths": bool(self.paths)} if "Economy" in self.plan.children else {}
        return self.plan.with_references("Portfolio", scen_id=scenario, run_totals=totals, **view)

    @contextmanager
    def together(self) -> Iterator[None]:
        """Within this context, a pass that must be recorded builds on the cells that the one before it has run."""
        self._together = self._recordings()
        try:
            yield
        finally:
            self._together.close()
            self._together = None

    def run(
        self,
        figures: Figures,
        activity: str,
        variants: Sequence[Variant] = (Variant(),),
        groups: Rows | None = None,
        rows: Rows | None = None,
    ) -> list[Outcome]:
        """Take the figures over the book, or over some ``rows``, for each variant.

        ``groups`` has each policy's group, counted from 0.
        """
        recording = self._joint.get(figures) or self._recording(figures, variants)
        if recording.program is None and len(self.book) > _BATCH_SINGLY:  # so that a failure does not come after hours
            trial = Replay(self.plan, self.book, self.scenario, recording, variants[:1], groups, self.horizons)
            trial.take(np.array(sorted(self.book.varied_sample())), None)
        if variants[0].drivers:
            self._joint[figures] = recording
        replay = Replay(self.plan, self.book, self.scenario, recording, variants, groups, self.horizons)
        return self._replayed(replay, activity, self._order if rows is None else rows)

    def _recordings(self) -> Recordings:
        return Recordings(self.plan, self.book, self.scenario, int(self.horizons.max()))

    def _recording(self, figures: Figures, variants: Sequence[Variant]) -> Recording:
        found = None
        if self.reuses and self._together:
            found = self._together.get(figures, variants)
        elif self.reuses:
            with closing(self._recordings()) as recordings:
                found = recordings.get(figures, variants)
        span = int(self.horizons.min()), int(self.horizons.max())
        return found or record(self.plan, self.book, self.scenario, figures, span, variants)

    @cached_property
    def _order(self) -> Rows:
        """The rows, like with like: a batch lasts as long as its longest policy, and skips what none of them has."""
        columns, is_large = self.book.policies.columns, len(self.book) > 30 * BATCH or bool(self.paths)
        kinds = columns["Product"].codes if is_large else rows_that(columns, lambda product: product.is_pension)
        if self.book.is_given("Funds") and is_large:
            kinds = kinds + len(PRODUCTS) * np.asarray(columns["Fund"] != "")
        steps = np.clip(self.horizons, 0, 2047)
        keys = 2048 * kinds.astype(np.int16) + np.where(kinds % 2, steps, 2047 - steps)
        return np.argsort(keys.astype(np.int16), kind="stable")

    def _replayed(self, replay: Replay, activity: str, rows: Rows) -> list[Outcome]:
        in_python = not replay.order or bool(replay.order.plan)
        size = min(BATCH, _BATCH_SINGLY) if in_python else BATCH
        if replay.order and replay.order.program.paths:
            size = min(size, max(len(rows) // 32, _BATCH_ON_PATHS[0]), _BATCH_ON_PATHS[1])
        batches = np.array_split(rows, -(-len(rows) // size))
        with self.workers.mapper(len(batches), in_python) as mapper:
            done = mapper(replay.order, map(replay.batch, batches)) if replay.order else (None for _ in batches)
            for number, (members, results) in enumerate(zip(batches, done, strict=True), 1):
                replay.take(members, results)
                if self.progress:
                    self.progress(activity, number, len(batches))
        self.notices |= dict.fromkeys(replay.notices())
        return replay.outcomes()
