"""What a recording asks of the spaces outside the policy, and what they answer.

A formula that is being recorded is given a stand-in for such a space. Whatever it asks is worked out in a plain model
for each variant. A rate, a fund's level, a path's move or a what-if can then become a parameter of the tape, which each
replay sets, so that one recording serves many economies. Any other answer is built into the tape. All are logged, and
a recording serves a later run only if the same questions give the same log.
"""

import copy
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, NoReturn

import numpy as np

from tradlife.engine.python_model.faults import formulas_running
from tradlife.engine.recording.columns import shape_of
from tradlife.engine.recording.fingerprints import NotPlain, fingerprint
from tradlife.engine.recording.symbols import Number, Symbol, Unrecordable
from tradlife.engine.recording.tape import UNKNOWN, Bounds, Program, Tape
from tradlife.inputs.book import AnyPolicy, Book
from tradlife.inputs.regime.regime import Regime
from tradlife.inputs.yearly import YearlyRates
from tradlife.support.memory import collection_paused

Question = tuple[Any, ...]
"""The way from the model to a value: a text is an attribute, and a tuple is the arguments of a call."""
Log = dict[tuple[Question, bool], str]
"""By a question and whether its answer was allowed to be a symbol, what the answer was taken as."""
COLUMN = "\0column"
"""The start of a question about a column of the policies."""
_MAY_BE_OPEN = (("Economy",), ("Sensitivity",), ("Inputs", "Economy"), ("Inputs", "forward_rates"))
_SELECT = "Inputs", "book", (), "select"
_ASKED_FURTHER = object()


class Parameter(NamedTuple):
    """The name on the tape of an answer that each replay sets."""

    number: int


class _ByPath(NamedTuple):
    """The same for an answer that differs by path."""

    number: int


class Questions:
    """Puts questions to some plain models, one for each variant, and logs the answers."""

    def __init__(self, models: Sequence[Any], book: Book, opens_all: bool) -> None:
        """Unless it ``opens_all``, a number becomes a parameter only if it differs between the variants."""
        self._opens_all = opens_all
        self._answers: dict[Question, list[Any]] = {(): list(models), (COLUMN,): [partial(shape_of, book, True)]}
        self._parameters: dict[tuple[Any, ...], Parameter] = {}
        self._by_path: dict[tuple[bytes, ...], _ByPath] = {}
        self.log: Log = {}

    def like(self, log: Log) -> "Questions | None":
        """The questions of an earlier log, put to these models. It is None unless all are answered as they were."""
        again = copy.copy(self)
        again.log, again._parameters, again._by_path = {}, {}, {}
        with formulas_running(), collection_paused():
            for asked, earlier in log.items():
                with suppress(Exception, Unrecordable):  # an error is logged too
                    again.take(*asked)
                if again.log.get(asked) != earlier:
                    return None
        return again

    def answered(self, program: Program) -> Program:
        """The program that has asked these questions, with the answers that each variant's replay is to set."""
        values, count = [answers for _, *answers in self._parameters], len(self._answers[()])
        program = replace(program, answers=np.array(values, dtype=float).reshape(len(values), count).T)
        if program.paths is None:
            return program
        on_paths = [np.array([np.frombuffer(row) for row in rows]) for rows in zip(*self._by_path, strict=True)]
        return replace(program, paths=program.paths._replace(values=on_paths))

    def answers(self, question: Question) -> list[Any]:
        """The answer in each variant. That about a column is there once."""
        if question not in self._answers:
            step, members = question[-1], self.answers(question[:-1])
            self._answers[question] = [getattr(m, step) if type(step) is str else m(*step) for m in members]
        return self._answers[question]

    def take(self, question: Question, may_be_open: bool) -> Any:
        """Log an answer, and give it, or else a Parameter, a _ByPath or _ASKED_FURTHER."""
        self._fingerprint(question[-1])
        try:
            answers = self.answers(question)
        except Exception as error:
            self.log[question, may_be_open] = f"error {type(error).__name__}"
            raise
        is_open = may_be_open and (question[:1] in _MAY_BE_OPEN or question[:2] in _MAY_BE_OPEN)
        found, self.log[question, may_be_open] = self._taken_as(question, answers, is_open)
        return found

    def _taken_as(self, question: Question, answers: list[Any], is_open: bool) -> tuple[Any, str]:
        first = answers[0]
        if callable(first) or isinstance(first, Book | Regime) or (is_open and isinstance(first, YearlyRates)):
            return _ASKED_FURTHER, type(first).__name__
        if is_open and isinstance(first, np.ndarray) and question[0] != "Sensitivity":
            rows = tuple(answer.astype(float).tobytes() for answer in answers)  # economies that agree share their work
            return (by_path := self._by_path.setdefault(rows, _ByPath(len(self._by_path)))), str(by_path)
        if is_open and all(type(answer) in (float, int, np.float64) for answer in answers):
            if (self._opens_all and isinstance(first, float) and math.isfinite(first)) or min(answers) < max(answers):
                key = question[-1] if self._opens_all else None, *answers  # a flat curve's years agree only by chance
                return (parameter := self._parameters.setdefault(key, Parameter(len(self._parameters)))), str(parameter)
            return first, self._fingerprint(first)
        taken_as = self._fingerprint(first)
        if any(answer is not first and self._fingerprint(answer) != taken_as for answer in answers):
            raise Unrecordable("it reads something other than a rate or an amount that differs between the what-ifs")
        return first, taken_as

    def _fingerprint(self, answer: Any) -> str:
        try:
            return fingerprint(answer)
        except NotPlain:
            if self._opens_all:
                raise Unrecordable("no log can tell its question or its answer from another") from None
            return f"<object {id(answer)}>"

    def stand_in(self, tape: Tape, question: Question, may_be_open: bool) -> Any:
        """What a formula gets for a question: its answer, a symbol, or something of which to ask further."""
        found = self.take(question, may_be_open)
        if found is _ASKED_FURTHER:
            return _StandIn(self, tape, question, may_be_open)
        if type(found) not in (Parameter, _ByPath):
            return found
        answers = self.answers(question)
        bounds = UNKNOWN if self._opens_all else Bounds(min(map(np.min, answers)), max(map(np.max, answers)))
        if type(found) is _ByPath:
            return tape.recorder.paths.given(found.number, bounds)
        tape.promise(place := tape.parameter(found), bounds)
        return Number(tape, place)


class _StandIn:
    """Stands for the same space, cell, book or curve in every variant. What it cannot pass on ends the recording."""

    def __init__(self, questions: Questions, tape: Tape, question: Question, may_be_open: bool) -> None:
        self._questions, self._tape, self._question, self._may_be_open = questions, tape, question, may_be_open
        self._given: dict[tuple[Any, ...], Any] = {}

    def _refuse(self, *_: Any) -> NoReturn:
        raise Unrecordable("it needs the whole of something that may differ between the what-ifs")

    __len__ = __iter__ = __contains__ = __str__ = __format__ = _refuse
    __hash__ = object.__hash__

    def __bool__(self) -> bool:
        return True

    def __eq__(self, other: object) -> bool:
        return other is self or (isinstance(other, _StandIn | YearlyRates) and self._refuse())

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        vars(self)[name] = found = self._ask(name)
        return found

    def __getitem__(self, key: Any) -> Any:
        return self(*key) if type(key) is tuple else self(key)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named:
            raise Unrecordable("it passes arguments by name to something that may differ between the what-ifs")
        try:
            return self._given[arguments]
        except Unrecordable:  # a symbol has no hash
            if not any(isinstance(argument, Symbol) for argument in arguments):
                raise
            return self._tape.recorder.tabulate(self, arguments, self)
        except TypeError:  # nor has a list, and in a table that error would only leave a NaN
            self._refuse()
        except KeyError:
            pass
        if self._question == _SELECT and isinstance(arguments[0], AnyPolicy):  # which will ask about the columns
            return self._questions.answers(_SELECT)[0](*arguments)
        self._given[arguments] = found = self._ask(arguments)
        return found

    def _ask(self, step: Any) -> Any:
        return self._questions.stand_in(self._tape, (*self._question, step), self._may_be_open)
