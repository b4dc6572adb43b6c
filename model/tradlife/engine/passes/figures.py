"""What a pass is to find for each policy: written once, and run on symbols or on one real policy."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from tradlife.engine.passes.batches import Variant
from tradlife.engine.python_model.faults import formulas_running, most_called
from tradlife.engine.python_model.spaces import instantiate
from tradlife.engine.recording.functions import path_mean, where
from tradlife.engine.recording.open_economy import open_economy
from tradlife.engine.recording.operations import EACH, GROUP, SUM
from tradlife.engine.recording.recorder import Recorder
from tradlife.engine.recording.single_cells import Drivers
from tradlife.engine.recording.symbols import Number, Symbol, Unrecordable, kind_of, place_of
from tradlife.engine.recording.tape import Bounds, Program
from tradlife.inputs.book import Book
from tradlife.inputs.economy import economy
from tradlife.models.plan import Plan
from tradlife.support.memory import collection_paused, with_roomy_stack


@dataclass
class Policy:
    """One policy, or the stand-in for any. ``last_step`` is the last at which it, or any policy, is in force."""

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


@with_roomy_stack
def record(
    plan: Plan,
    book: Book,
    scenario: int | str,
    figures: Figures,
    span: tuple[int, int] | None,
    variants: Sequence[Variant],
) -> Recording:
    """Record the figures, with what the variants set left open. ``span`` bounds the policies' last steps."""
    recorder = Recorder(plan, book, lambda: variants[0].applied(plan))
    tape, model = recorder.tape, recorder.model
    if opened := {name: Number(tape, tape.parameter(name)) for name, _ in variants[0].sensitivity}:
        recorder.replace(model.Sensitivity, SimpleNamespace(**plan.children["Sensitivity"].references | opened))
    economies_differ = len(variants) > 1 and bool(variants[0].markets or not variants[0].drivers)
    if "Economy" in plan.children and (economies_differ or economy(scenario).has_paths):
        open_economy(recorder, [instantiate(variant.applied(plan)) for variant in variants])
    drivers = Drivers(Number(tape, tape.parameter(n)) for n in range(len(variants[0].drivers)))
    policy = Policy(model, recorder, scenario, span[1] if span else 0, drivers)
    places: dict[int, dict[int, int]] = {SUM: {}, EACH: {}, GROUP: {}}
    slots, program, notices = {}, None, []
    with formulas_running(), collection_paused():
        try:
            if span and isinstance(horizon := policy.projection.horizon(), Number):  # so that chains of cells end
                tape.promise(horizon.place, Bounds(span[0] - horizon.offset, span[1] - horizon.offset))
            for kind, key, value in figures(policy):
                if kind_of(value) is None:
                    raise Unrecordable(f"its {key} is not a number")
                slots[kind, key] = places[kind].setdefault(place_of(tape, path_mean(value)), len(places[kind]))
            results = [(place, kind, slot) for kind in places for place, slot in places[kind].items()]
            program = recorder.paths.finished(tape.program(results))
        except RecursionError as error:
            notices.append(_WHOLE.format(f"the cell {most_called(error)} needs itself a number of times that differs"))
        except Unrecordable as stopped:
            notices.append(_WHOLE.format(f"of the cell {stopped.cell}: {stopped.cause}"))
        except MemoryError:
            raise
        except Exception:  # the first policy will give it again, and say where
            notices.append(_WHOLE.format("the formulas cannot be recorded"))
        recorder.close()
    for cell, why in recorder.single_cells.causes.items():
        notices.append(f"the cell {cell} is worked out policy by policy, which is slower, because {why}")
    return Recording(figures, program, slots, notices)


_WHOLE = "the whole model is worked out policy by policy, which is much slower, because {}"
