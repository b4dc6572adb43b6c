"""Keeps the economy an input of the tape, so that one recording serves several what-ifs, with and without the VA.

Whatever a policy's formulas ask of the economy is worked out in a plain model for each variant. Where the answers
differ, the formula gets a parameter of the tape, and each replay sets it to its own variant's answer. An answer
that is an array differs by path.
"""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from tradlife.engine.recording.recorder import Recorder
from tradlife.engine.recording.symbols import Number, Symbol, Unrecordable
from tradlife.engine.recording.tape import Bounds, Tape


class Answers(tuple[float, ...]):
    """The name of such a parameter, which is its value in each variant. So economies that agree share their work."""


def open_economy(recorder: Recorder, models: Sequence[Any]) -> None:
    """Give the recorded policy the rates and the Economy of all the ``models``, one for each variant."""
    inputs, tape = recorder.model.Inputs, recorder.tape
    rates = _Each(tape, [model.Inputs.forward_rates for model in models])
    recorder.replace(inputs, SimpleNamespace(**vars(inputs) | {"forward_rates": rates}))
    recorder.replace(recorder.model.Economy, _Each(tape, [model.Economy for model in models]))


class _Each:
    """Stands for the same space, cell or curve in every variant."""

    def __init__(self, tape: Tape, members: list[Any]) -> None:
        self._tape, self._members, self._answers = tape, members, dict[tuple[Any, ...], Any]()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        vars(self)[name] = found = self._joined([getattr(member, name) for member in self._members])
        return found

    def __getitem__(self, key: Any) -> Any:
        return self(*key) if type(key) is tuple else self(key)

    def __call__(self, *arguments: Any) -> Any:
        if any(isinstance(argument, Symbol) for argument in arguments):
            return self._tape.recorder.tabulate(self, arguments, self)
        if arguments not in self._answers:
            self._answers[arguments] = self._joined([member(*arguments) for member in self._members])
        return self._answers[arguments]

    def _joined(self, answers: list[Any]) -> Any:
        if isinstance(answers[0], np.ndarray):
            return self._tape.recorder.paths.given(answers)
        if not callable(answers[0]) and all(answer == answers[0] for answer in answers):
            return answers[0]
        if all(isinstance(answer, float) for answer in answers):
            place = self._tape.parameter(Answers(answers))
            self._tape.promise(place, Bounds(min(answers), max(answers)))
            return Number(self._tape, place)
        if isinstance(answers[0], int | str | tuple):
            raise Unrecordable("it reads something other than a rate or an amount that differs between the what-ifs")
        return _Each(self._tape, answers)
