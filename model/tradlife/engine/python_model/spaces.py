"""Spaces whose cells are plain functions that remember their values."""

import builtins
import pathlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, reduce
from types import FunctionType
from typing import Any

from tradlife.engine.python_model.compiling import invert, plain_code
from tradlife.models.plan import Formula, Link, Module, Path, Plan

MISSING, BUSY = object(), object()
_made: ContextVar[list[Any] | None] = ContextVar("made", default=None)
CELL = """
def make(space, formula, values, load):
    body, get = None, values.get
    def cell({parameters}):
        nonlocal body
        key = {key}
        try:
            value = get(key, MISSING)
        except Symbolic as met:
            return met.recorder.call_cell(space, formula, ({arguments}))
        if value is MISSING:
            if body is None:
                body = load(space, formula)
            values[key] = BUSY
{work}
            values[key] = value
        elif value is BUSY:
            raise Circular
        return value
    return cell
"""
"""The source of a cell. Each set of parameters gets its own, as that is quicker and needs none of C's stack."""
_WORK = """\
            try:
                value = body({arguments})
            except BaseException:
                del values[key]
                raise"""


class Circular(Exception):
    """A cell needs its own value."""


class Symbolic(BaseException):
    """A stand-in for a value that differs by policy was used as a key. Its ``recorder`` knows what to do."""

    recorder: Any


class Mode:
    """How the cells of a space are worked out: here on plain numbers. The recorder overrides it for symbols."""

    work = _WORK
    """The lines of CELL that give ``value``."""

    def load(self, space: "Space", formula: Formula) -> Callable[..., Any]:
        """A formula as a function whose globals are the space's names."""
        return FunctionType(plain_code(formula), vars(space), formula.name, formula.defaults)

    def adjust(self, space: "Space") -> None:
        """Change what a new space's formulas see."""


PLAIN = Mode()


@cache
def _cell_maker(parameters: tuple[str, ...], work: str) -> Callable[..., Any]:
    """CELL, compiled for some parameters. They are passed in order, under names that cannot clash with its own."""
    names = [f"_{n}" for n in range(len(parameters))]
    arguments = "".join(f"{name}, " for name in names)
    key = names[0] if len(names) == 1 else f"({arguments})"
    source = CELL.format(parameters=arguments, arguments=arguments, key=key, work=work.format(arguments=arguments))
    scope: dict[str, Any] = {"MISSING": MISSING, "BUSY": BUSY, "Circular": Circular, "Symbolic": Symbolic}
    exec(compile(source, "<cell>", "exec"), scope)
    make: Any = scope["make"]
    template = next(code for code in make.__code__.co_consts if getattr(code, "co_name", "") == "cell")
    # Callers may pass arguments by the formula's names. Only the names change, and not which variable is which.
    own = tuple(f"_{name}_" if name in parameters else name for name in template.co_varnames[len(names) :])
    renamed = template.replace(co_varnames=parameters + own)
    make.__code__ = make.__code__.replace(
        co_consts=tuple(renamed if code is template else code for code in make.__code__.co_consts)
    )
    return make  # type: ignore[no-any-return]


class Space:
    """A plain space. Its attributes are its formulas' globals: cells, spaces, references, arguments, and our _names."""

    def __init__(self, plan: Plan, parent: Any, arguments: dict[str, Any], mode: Mode, key: Any = None) -> None:
        """Make a space. ``key`` is an ItemSpace's own arguments, and ``arguments`` has those of its parents too."""
        self._plan, self._parent, self._arguments, self._mode, self._key = plan, parent, arguments, mode, key
        self._space = self._self = self
        self._name, self._invert = plan.path[-1] if plan.path else "model", invert
        self._model: Any = self if parent is None else parent._model
        self._roots: dict[Path, Space] = {(): self} if parent is None else parent._roots
        if key is not None:
            self._roots = self._roots | {plan.path: self}
        self._items: dict[Any, Space] = {}
        self._values: dict[str, dict[Any, Any]] = defaultdict(dict)
        names = vars(self)
        names["__builtins__"] = builtins
        names |= {name: Space(child, self, arguments, mode) for name, child in plan.children.items()}

    def _make_cells(self) -> None:
        """Give the space its cells, when the first of them is asked for. Most spaces of a model never need theirs."""
        names, mode = vars(self), self._mode
        for name, formula in self._plan.cells.items():
            cell = _cell_maker(formula.parameters, mode.work)(self, formula, self._values[name], mode.load)
            cell.__defaults__ = formula.defaults or None
            names.setdefault(name, cell)
        for name, typed in self._plan.typed.items() if not self._arguments else ():
            self._values[name] |= {key[0] if len(key) == 1 else key: value for key, value in typed.items()}

    @property
    def parent(self) -> Any:
        """The space or the model that this one is in. As in modelx, the model is its own parent."""
        return self._parent or self

    @property
    def _cells(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._plan.cells}

    def __contains__(self, name: str) -> bool:
        return name in vars(self) or name in self._plan.cells

    def __getattr__(self, name: str) -> Any:
        if name not in self._plan.cells:
            raise AttributeError(f"{self._name} has no cell, space or reference {name}")
        self._make_cells()
        return vars(self)[name]

    def __getitem__(self, key: Any) -> Any:
        return self(*key) if type(key) is tuple else self(key)

    def __call__(self, *given: Any, **named: Any) -> Any:
        if (formula := self._plan.formula) is None:
            raise TypeError(f"{self._name} takes no arguments")
        if named or len(given) != len(formula.parameters):
            given = formula.bound(given, named)
        try:
            item = self._items.get(given)
        except Symbolic as met:
            return met.recorder.call_space(self, given)
        if item is None:
            item = self._items[given] = self._item(given)
        return item

    def __repr__(self) -> str:
        return self._name + ("" if self._key is None else f"[{', '.join(map(repr, self._key))}]")

    def _item(self, given: tuple[Any, ...]) -> "Space":
        assert self._plan.formula is not None
        mode = next((argument for argument in given if isinstance(argument, Mode)), self._mode)
        arguments = self._arguments | dict(zip(self._plan.formula.parameters, given, strict=True))
        item = Space(self._plan, self, arguments, mode, given)
        item._link()
        if self._plan.formula.is_edited:  # it may call the space's cells by their bare names
            self._make_cells()
        vars(item).update((PLAIN.load(self, self._plan.formula)(*given) or {}).get("refs", {}))
        return item

    def _link(self) -> None:
        """Give this space and those inside it their references, now that all of them exist."""
        names = vars(self)
        for name, value in self._plan.references.items():
            if type(value) is Link:
                ends = range(len(value.path) if value.follows else 0, -1, -1)
                end = next(end for end in ends if value.path[:end] in self._roots)
                names[name] = reduce(getattr, value.path[end:], self._roots[value.path[:end]])
            else:
                names[name] = value.loaded if type(value) is Module else value
        names |= self._arguments
        self._mode.adjust(self)
        for name in self._plan.children:
            names[name]._link()

    def _forget_items(self) -> None:
        """Free this space's ItemSpaces now. They refer to themselves, so they would wait for a garbage collection."""
        for item in self._items.values():
            item._dissolve()
        self._items.clear()

    def _dissolve(self) -> None:
        self._forget_items()
        for name in self._plan.children:
            getattr(self, name)._dissolve()
        for values in self._values.values():
            values.clear()
        vars(self).clear()


def instantiate(plan: Plan) -> Any:
    """A new plain model of a plan, with nothing worked out."""
    model = Space(plan, None, {}, PLAIN)
    model._link()
    vars(model)["path"] = pathlib.Path(model.path)  # a plan has it as text, which a worker on any system can take
    if (made := _made.get()) is not None:
        made.append(model)
    return model


@contextmanager
def watched() -> Iterator[list[Any]]:
    """Give a list that gains each plain model that is made within the context."""
    token = _made.set(made := list[Any]())
    try:
        yield made
    finally:
        _made.reset(token)


def worked_out(space: Space) -> Iterator[tuple[tuple[str, tuple[Any, ...]], Any]]:
    """Each value that the space holds, after its cell's name and its arguments."""
    for name, values in space._values.items():
        for key, value in values.items():
            yield (name, (key,) if len(space._plan.cells[name].parameters) == 1 else key), value
