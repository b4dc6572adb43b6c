"""What a pass is to find for each policy: written once, and run on symbols or on one real policy."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from types import SimpleNamespace
from typing import Any

from tradlife.engine.passes.batches import Variant
from tradlife.engine.python_model.faults import formulas_running, most_called
from tradlife.engine.python_model.spaces import instantiate
from tradlife.engine.recording.columns import shape_of
from tradlife.engine.recording.functions import path_mean, where
from tradlife.engine.recording.operations import EACH, GROUP, SUM
from tradlife.engine.recording.questions import Questions
from tradlife.engine.recording.recorder import Recorder
from tradlife.engine.recording.single_cells import Drivers, SingleCells, forget_policies
from tradlife.engine.recording.symbols import Number, Symbol, Unrecordable, kind_of, place_of
from tradlife.engine.recording.tape import Bounds, Program
from tradlife.inputs.book import Book
from tradlife.inputs.economy import economy
from tradlife.models.plan import Plan
from tradlife.support.memory import collection_paused, with_roomy_stack


@dataclass
class Policy:
    """One policy, or the stand-in for any. After ``last_step``, neither it nor any policy is in force."""

    model: Any
    idx: Any
    scenario: int | str
    last_step: int
    drivers: tuple[Any, ...]

    @property
    def projection(self) -> Any:
        """The policy's ItemSpace of Projection."""
        return self.model.Projection[self.idx, self.scenario]

    @property
    def totals(self) -> Any:
        """The policy's ItemSpace of Totals."""
        return self.model.Totals[self.idx, self.scenario]

    @property
    def steps_per_year(self) -> int:
        """The book's steps in a year: 1 or 12."""
        return int(self.model.Inputs.book().steps_per_year())

    def year_is_done(self) -> None:
        """Free the nested method's projections from one year, which are of no use to another."""
        for projection in self.model.Projection._items.values():  # one for each economy
            projection.InnerProj._forget_items()
        if isinstance(self.idx, Recorder):
            self.idx.tape.thin_out()


Figures = Callable[[Policy], Iterable[tuple[int, Hashable, Any]]]
"""A function that yields a policy's figures: for each, whether it is for SUM, EACH or GROUP, its key, and its value."""
Span = tuple[int, int]
"""Bounds on the policies' last steps."""


def only_if(condition: Any, cell: Callable[..., Any], *arguments: Any) -> Any:
    """A cell's value where the condition holds, and else 0."""
    return where(condition, cell(*arguments), 0.0) if isinstance(condition, Symbol) or condition else 0.0


@dataclass(frozen=True)
class Recording:
    """The tape for some figures. ``program`` is None if they could not be recorded at all."""

    figures: Figures
    program: Program | None
    slots: dict[tuple[int, Hashable], int]
    """By kind and key, the figure's place among the program's results."""
    notices: list[str]

    def answered(self, questions: Questions | None) -> "Recording":
        """The recording, with its parameters set to the answers to the questions that it has asked."""
        return replace(self, program=questions.answered(self.program)) if questions and self.program else self


class Recorded:
    """The policy that stands for all, in a model whose formulas are being recorded."""

    def __init__(self, recorder: Recorder, model: Any, scenario: int | str, span: Span | None, drivers: int) -> None:
        self._recorder, self._span, tape = recorder, span, recorder.tape
        multiples = Drivers(Number(tape, tape.parameter(n)) for n in range(drivers))
        self._policy = Policy(model, recorder, scenario, span[1] if span else 0, multiples)

    @with_roomy_stack
    def record(self, figures: Figures) -> Recording:
        """Add some figures to the tape. The cells that earlier figures needed are not run again."""
        recorder, tape, span = self._recorder, self._recorder.tape, self._span
        places: dict[int, dict[int, int]] = {SUM: {}, EACH: {}, GROUP: {}}
        slots, program, notices = {}, None, []
        with formulas_running():
            try:
                if span and isinstance(end := self._policy.projection.horizon(), Number):  # so that chains of cells end
                    tape.promise(end.place, Bounds(span[0] - end.offset, span[1] - end.offset))
                for kind, key, value in figures(self._policy):
                    if kind_of(value) is None:
                        raise Unrecordable(f"its {key} is not a number")
                    slots[kind, key] = places[kind].setdefault(place_of(tape, path_mean(value)), len(places[kind]))
                results = [(place, kind, slot) for kind in places for place, slot in places[kind].items()]
                program = recorder.paths.finished(tape.program(results))
            except RecursionError as error:
                cause = f"the cell {most_called(error)} needs itself a number of times that differs"
                notices.append(_WHOLE.format(cause))
            except Unrecordable as stopped:
                notices.append(_WHOLE.format(f"of the cell {stopped.cell}: {stopped.cause}"))
            except MemoryError:
                raise
            except Exception:  # the first policy will give it again, and say where
                notices.append(_WHOLE.format("the formulas cannot be recorded"))
        for cell, why in recorder.single_cells.causes.items() if recorder.single_cells else ():
            notices.append(f"the cell {cell} is worked out policy by policy, which is slower, because {why}")
        return Recording(figures, program, slots, notices)

    def close(self) -> None:
        """Free the symbols that the cells and the tape still hold."""
        forget_policies(self._policy.model)
        self._recorder.tape.floats.clear()


def record(
    plan: Plan, book: Book, scenario: int | str, figures: Figures, span: Span | None, variants: Sequence[Variant]
) -> Recording:
    """Record the figures for this very book, with only what differs between the variants left open."""
    recorder, first = Recorder(plan, partial(shape_of, book, False)), variants[0].applied(plan)
    recorder.single_cells, model, questions = SingleCells(recorder.tape, first, len(book)), instantiate(first), None
    if len(asked_of(variants)) > 1 or economy(scenario).has_paths:
        questions = Questions([instantiate(each.applied(plan)) for each in asked_of(variants)], book, opens_all=False)
        opened = {"forward_rates": questions.stand_in(recorder.tape, ("Inputs", "forward_rates"), True)}
        recorder.replace(model.Inputs.forward_rates, opened["forward_rates"])
        if "Economy" in plan.children:
            opened["Economy"] = questions.stand_in(recorder.tape, ("Economy",), True)
            recorder.replace(model.Economy, opened["Economy"])
        recorder.replace(model.Inputs, SimpleNamespace(**vars(model.Inputs) | opened))
        if variants[0].sensitivity:
            recorder.replace(model.Sensitivity, questions.stand_in(recorder.tape, ("Sensitivity",), True))
    with collection_paused(), closing(Recorded(recorder, model, scenario, span, len(variants[0].drivers))) as recorded:
        return recorded.record(figures).answered(questions)


def asked_of(variants: Sequence[Variant]) -> Sequence[Variant]:
    """The variants whose models may answer differently. Joint stresses of the life risks alone all have one model."""
    return variants[:1] if variants[0].drivers and not variants[0].markets else variants


_WHOLE = "the whole model is worked out policy by policy, which is much slower, because {}"
