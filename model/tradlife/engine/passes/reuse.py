"""Recordings that serve more than one run, and are kept in the cache.

Such a recording leaves the rates, paths, funds' levels and what-ifs open, and knows the policies only by round bounds.
Its key is the package's own code, the part of the model that it ran, and the figures. With it is kept the log of what
it asked of the inputs. A later run takes it only if the key is the same and the questions give the same log, so it is
the very tape that this run would have recorded.
"""

import hashlib
import pickle
import platform
import sys
from collections.abc import Sequence
from contextlib import ExitStack, closing
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tradlife.engine.passes.batches import Variant
from tradlife.engine.passes.figures import Figures, Recorded, Recording, asked_of
from tradlife.engine.passes.isolation import OUTSIDE, isolated, with_stand_ins
from tradlife.engine.python_model.spaces import instantiate
from tradlife.engine.recording.fingerprints import NotPlain, fingerprint
from tradlife.engine.recording.questions import COLUMN, Questions
from tradlife.engine.recording.recorder import Recorder
from tradlife.engine.recording.symbols import Unrecordable
from tradlife.inputs.book import Book
from tradlife.models.plan import Plan
from tradlife.models.saved import releases
from tradlife.support import cache as stored
from tradlife.support.memory import collection_paused
from tradlife.version import __version__

ROUND_YEARS = 5
"""A recording runs to a multiple of this many years, so that the next extract's longest policy is likely to fit."""
_MOST_TRIED = 12
"""The number of recordings with the right key, from the last used back, whose logs are tried."""


class Recordings:
    """Finds or makes the recordings of one model, book and economy. It must be closed."""

    def __init__(self, plan: Plan, book: Book, scenario: int | str, last_step: int) -> None:
        self._plan, self._book, self._scenario = plan, book, scenario
        steps = ROUND_YEARS * book.steps_per_year()
        self._span = 0, (last_step // steps + 1) * steps - 1
        self._last: tuple[Recorded, Questions] | None = None
        """The policy that was last recorded, with all that it has asked."""
        self._open = ExitStack()

    def get(self, figures: Figures, variants: Sequence[Variant]) -> Recording | None:
        """A recording of the figures, or None if the model or the figures allow none that could serve again."""
        if variants[0].markets or (key := self._key(figures, len(variants[0].drivers))) is None:
            return None
        models = [instantiate(variant.applied(self._plan)) for variant in asked_of(variants)]
        questions = Questions(models, self._book, opens_all=True)
        if found := _kept(key, figures, questions):
            return found
        if self._last and questions.like(log := self._last[1].log):
            found = self._new(key, figures)
            if found and (again := questions.like(log)):  # the log has grown by what these figures asked
                return found.answered(again)
        self.close()
        self._open.enter_context(collection_paused())  # a collection would walk all the symbols, to no end
        self._last = self._start(questions, len(variants[0].drivers))
        return (found := self._new(key, figures)) and found.answered(questions)

    def close(self) -> None:
        """Free what the last recording still holds."""
        self._open.close()
        self._last = None

    @cached_property
    def _part(self) -> Plan | None:
        return isolated(self._plan)

    @cached_property
    def _of_model(self) -> str:
        assert self._part is not None
        return fingerprint((self._part, [formula.is_edited for formula in self._part.formulas()]))

    def _key(self, figures: Figures, drivers: int) -> str | None:
        """All that a recording depends on besides its questions, or None if that cannot be told."""
        if self._part is None:
            return None
        try:
            return fingerprint((figures, self._of_model, _package(), self._scenario, self._span, drivers))
        except NotPlain:
            return None

    def _new(self, key: str, figures: Figures) -> Recording | None:
        """Add the figures to the last recording, and keep that in the cache."""
        recorded, questions = self._last or (None, None)
        if not recorded or not questions or (recording := recorded.record(figures)).program is None:
            self.close()
            return None
        log = pickle.dumps(questions.log)
        name = f"{key}-{hashlib.sha256(log).hexdigest()[:32]}"
        stored.write(f"{name}.tape", pickle.dumps((recording.program, recording.slots), pickle.HIGHEST_PROTOCOL))
        stored.write(f"{name}.asked", log)
        return recording

    def _start(self, questions: Questions, drivers: int) -> tuple[Recorded, Questions] | None:
        """A policy to record in the isolated part. Only its own formulas can take symbols, and not the tables'."""
        assert self._part is not None
        recorder = Recorder(self._plan, lambda name: questions.take((COLUMN, (name,)), False))

        @cache
        def stand_in(path: tuple[str, ...]) -> Any:
            closed = questions.stand_in(recorder.tape, path, False)
            recorder.replace(closed, questions.stand_in(recorder.tape, path, True))
            return closed

        try:
            model = with_stand_ins(self._part, stand_in, [name for name in OUTSIDE if name in self._plan.children])
        except Unrecordable:
            return None
        recorded = Recorded(recorder, model, self._scenario, self._span, drivers)
        return self._open.enter_context(closing(recorded)), questions


def _kept(key: str, figures: Figures, questions: Questions) -> Recording | None:
    """A recording from the cache whose questions are answered as they were."""
    for name in stored.names(key, ".asked")[:_MOST_TRIED]:
        again = (log := stored.read(name)) and questions.like(pickle.loads(log))
        if again and (content := stored.read(name.removesuffix(".asked") + ".tape")):
            program, slots = pickle.loads(content)
            return Recording(figures, program, slots, []).answered(again)
    return None


@cache
def _package() -> str:
    """What tells this installation from any other that may share the cache. Its model lends cells to older ones."""
    files = [file.read_bytes() for file in sorted(Path(__file__).parents[2].rglob("*.py"))]
    code = hashlib.sha256(b"".join([*files, *releases.files_of(__version__).values()])).hexdigest()
    versions = __version__, sys.version, np.__version__, pd.__version__
    return fingerprint((code, versions, sys.platform, platform.machine()))
