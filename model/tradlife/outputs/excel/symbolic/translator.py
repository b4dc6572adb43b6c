"""Translates the cells of a live model, by running their own formulas on expressions.

Each translation is checked against the model's value. A cell that fails, or cannot be translated, becomes a
marked value.
"""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from types import FunctionType, ModuleType
from typing import Any, Protocol

from tradlife.models.live.cells import TIME_PARAMETERS, space_arguments, space_name
from tradlife.models.saved.releases import has_shipped
from tradlife.outputs.excel.symbolic.expression import (
    REFERENCE,
    Expression,
    Untranslatable,
    concrete,
    every_branch,
    is_blank,
    lift,
    reference,
    where,
)
from tradlife.outputs.excel.symbolic.functions import BUILTINS, symbolic_module
from tradlife.outputs.excel.symbolic.lookups import HOLDERS, Lookup

ROW = object()
"""Stands for the cell that holds a row's own t or age."""

_INDEXES = (*TIME_PARAMETERS, "x", "y")
_CODES = ("t0", "risk", "shock", "scen_id", "with_va", "is_net", "on_paths")
_LOADERS = ("book", "regime", "forward_rates")
_ABOUT_THE_MODEL = ("is_edited", "shortcut_fault", "has_va", "has_paths", "is_extrapolated")
_LOSSES = ("stress_loss", "reins_loss")
_INPUT_SPACES = ("Inputs", "Regime", "MortTable", "SelectTable", "DurationTable")
_SPELT_OUT = {
    1: ("duration_steps", "policy_step", "instalments", "instalment_share", "year_accumulation"),
    12: ("margin_rate",),
}
"""By steps in a year, the cells that are written into the formulas that use them.

So a yearly policy gets no columns for months, and a monthly one no column that counts years.
"""
_ALWAYS_SPELT_OUT = (
    *("year_len", "steps_per_year", "lives_insured", "policy_reserve"),
    *("modules_combined", "tax_relief", "type1_charge", "common_shock"),  # these take amounts, and not times or codes
    *("market_loss", "absorbed"),  # and so do these
)
_SHAPING = {
    "Economy": ("scenario", "has", "market_shock", "moved"),
    "Bonuses": ("any_bonus",),
    "Timing": ("is_today",),
}
"""By space, the cells that only choose which formulas apply. Their shipped formulas give plain values."""
_GIVEN = {
    "fund_level": "The fund's value as a multiple of its market value as given: 1, unless a market shock has struck.",
    "fund_cover": "The fund's value, after any market shock, as a multiple of its book value.",
    "first_rate": "The interest rate of the first year, before the shock.",
    "deflator_move": "How the path's deflator moves against the curve's in the year that ends then.",
    "fund_move": "What the fund grows by on the path, over cash, in the year that ends then.",
}
"""The cells of Economy that are inputs, as a policy's workbook lacks the holdings and paths that they come from."""
_MAY_PASS_ON = ("base_mort_rate",)
_DEEPEST = 2500
_SCALARS = (bool, int, float)


class Leaves(Protocol):
    """Decides what stands for each input. That is for the user of the translation to say."""

    asker: tuple[str, str]
    """The name and the docstring of the cell that is being translated."""

    def get(self, group: str, name: str, meaning: str, value: Any, editable: bool, index: int | None = None) -> Any:
        """A reference to an input."""

    def wrap(self, value: Any) -> Any:
        """What a formula gets in place of one of the objects that hold the inputs."""


@dataclass(eq=False, slots=True)
class Node:
    """One value of a cell. ``index`` is its t or age, and ``position`` that argument's place."""

    cell: "Cell"
    arguments: tuple[Any, ...]
    position: int | None
    value: Any
    formula: Expression | None
    fault: str = ""

    @property
    def index(self) -> int | None:
        """The row that the value belongs in."""
        return None if self.position is None else int(self.arguments[self.position])


class Translator:
    """Holds all that has been translated from one model."""

    def __init__(self, leaves: Leaves, anchors: set[int] | None = None) -> None:
        """Start with nothing translated. Losses are recursive, or with ``anchors`` nested at those times alone."""
        self.leaves, self.anchors = leaves, anchors
        self.depth = 0
        self.used: dict[tuple[str, str], Cell] = {}
        """One example of each cell that went into a formula, by space and name."""
        self._spaces: dict[tuple[Any, ...], Space] = {}

    def space(self, live: Any, parameters: dict[str, Expression] | None = None) -> Any:
        """The stand-in for a live space. Editable ``parameters``, such as an interest rate, stay expressions."""
        live = live._impl.interface  # inside a formula, modelx passes a space's namespace in its place
        key = id(live), *(expression.identity() for expression in (parameters or {}).values())
        if key not in self._spaces:
            self._spaces[key] = Space(self, live, parameters or {})
        return self._spaces[key]


class Space:
    """A space as translated formulas see it. Its own attributes start with _, which no cell's name can."""

    def __init__(self, translator: Translator, live: Any, parameters: dict[str, Expression]) -> None:
        self._translator, self._live = translator, live
        self._items: dict[tuple[Any, ...], Any] = {}
        self._names = _Names(self, {"__builtins__": BUILTINS, "_space": self, **parameters})
        self._name, self._arguments = space_name(live), space_arguments(live)
        self._steps: int = 1 if self._name in ("Portfolio", "Gross") else live.model.Inputs.book().steps_per_year()

    def __getattr__(self, name: str) -> Any:
        if name in ("_parent", "parent"):
            return self._translator.space(self._live.parent)
        member = self._names[name]
        setattr(self, name, member)
        return member

    def __getitem__(self, key: Any) -> Any:
        return self(*key) if isinstance(key, tuple) else self(key)

    def __call__(self, *arguments: Any) -> Any:
        key = tuple([a.identity() if isinstance(a, Expression) and not a.fixed else concrete(a) for a in arguments])
        if key not in self._items:
            named = zip(self._live.parameters, arguments, strict=False)
            editable = {name: a for name, a in named if isinstance(a, Expression) and not a.fixed}
            item = self._live(*[a.value if isinstance(a, Expression) else a for a in arguments])
            self._items[key] = self._translator.space(item, editable)
        return self._items[key]

    def _member(self, name: str) -> Any:
        live, leaves = self._live, self._translator.leaves
        if name in self._arguments:
            return self._arguments[name]
        if name == "method" and name in live.cells:
            return lambda: "nested" if self._translator.anchors else "recursive"
        if name == "is_over" and name in live.cells:
            return lambda t: t > self.horizon()  # the rest of it only saves nested projections, and changes no figure
        if name in _ABOUT_THE_MODEL and name in live.cells:
            return live.cells[name]
        if name in live.cells and _is_shaping(live.cells[name]):
            return lambda *arguments: live.cells[name](*map(concrete, arguments))
        if name in live.cells:
            return Cell(self, live.cells[name])
        if name in live.named_spaces:
            return self._translator.space(live.named_spaces[name])
        value = live.refs[name]
        if isinstance(value, ModuleType):
            return symbolic_module(value)
        if hasattr(value, "_impl"):
            if type(value).__name__ == "Cells":
                return getattr(self._translator.space(value.parent), value.name)
            return self._translator.space(value)
        if value is None or isinstance(value, str) or name in (*_CODES, "idx") or ".Enums." in live.fullname:
            return value
        if isinstance(value, _SCALARS):
            meaning = f"The reference {self._name}.{name}."
            return leaves.get("Set in the model", f"{self._name}_{name}", meaning, value, isinstance(value, float))
        if isinstance(value, HOLDERS):
            meaning = f"An entry of the reference {self._name}.{name}."

            def entry(label: str, key: int | None, number: Any) -> Any:
                group = "Set in the model" if key is None else "lookup"
                return leaves.get(group, label, meaning, number, isinstance(number, float), key)

            return Lookup(name, value, entry)
        return value if isinstance(value, tuple | list | set | frozenset) else leaves.wrap(value)


class _Names(dict[str, Any]):
    """The global names of a space's formulas, found when first used."""

    def __init__(self, space: Space, known: dict[str, Any]) -> None:
        super().__init__(known)
        self._space = space

    def __missing__(self, name: str) -> Any:
        try:
            self[name] = self._space._member(name)
        except KeyError:
            self[name] = BUILTINS[name]
        return self[name]


class Cell:
    """A cell as translated formulas see it. Calling it gives a reference to its value."""

    def __init__(self, space: Space, live: Any) -> None:
        self.space, self.live, self.name = space, live, live.name
        self.parameters: tuple[str, ...] = live.parameters
        self.docstring = inspect.cleandoc(live.doc or "").split("\n\n")[0].replace("\n", " ")
        original = live.formula.func
        self.unit = original.__annotations__.get("return")
        self._run: Callable[..., Any] = FunctionType(original.__code__, space._names, argdefs=original.__defaults__)
        self._index = next((i for i, name in enumerate(self.parameters) if name in _INDEXES), None)
        self._typed = set(live._impl.input_keys)
        self._is_spelt_out = self.name in (*_ALWAYS_SPELT_OUT, *_SPELT_OUT[space._steps]) and not self._typed
        self._results: dict[tuple[Any, ...], Any] = {}
        space._translator.used.setdefault((space._name, self.name), self)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named or len(arguments) != len(self.parameters):
            bound = self.live.formula.signature.bind(*arguments, **named)
            bound.apply_defaults()
            arguments = bound.args
        is_first_rate = self.space._name == "Economy" and self.space._translator.leaves.asker[0] == "first_rate"
        if self._is_spelt_out or is_first_rate:  # for one rate, Economy needs no sheet
            return self._run(*arguments)
        if self.parameters == ("cqs",) and not lift(step := arguments[0]).fixed:  # a name's step follows its holdings
            return reduce(lambda worse, each: where(step <= each, self(each), worse), range(5, -1, -1), self(6))
        key = tuple([concrete(argument) for argument in arguments])
        if key not in self._results:
            self._results[key] = self._translate(key)
        return self._results[key]

    def _translate(self, key: tuple[Any, ...]) -> Any:
        translator, value = self.space._translator, self.live(*key)
        position = self._index if self._index is not None and isinstance(key[self._index], int) else None
        if key in self._typed:
            return self._typed_in(key, position, value)
        if (self.space._name == "Inputs" and self.name in _LOADERS) or self.name == "record":
            return translator.leaves.wrap(value)
        if self._is_given():
            year = dict(zip(self.parameters, key, strict=True)).get("year")
            group = "Economy" if year is None else "path"
            return translator.leaves.get(group, self.name, _GIVEN[self.name], value, True, year)
        arguments = list(key)
        if position is not None:
            arguments[position] = reference(ROW, key[position], True)
        asker, translator.leaves.asker = translator.leaves.asker, (self.name, self.docstring)
        translator.depth += 1
        try:
            if translator.depth > _DEEPEST:
                raise Untranslatable("its chain of precedents does not end")
            if translator.anchors and self.name in _LOSSES and key[0] not in translator.anchors:
                raise Untranslatable("an edit breaks the recursive shortcut, and later years would each need sheets")
            result = every_branch(lambda: self._run(*arguments))
            if not isinstance(result, (Expression, *_SCALARS)) or is_blank(result):
                return result  # a space, a name or the like: it steers other formulas, and needs no cell
            formula = lift(result)
            if not _same(formula.value, value):
                raise Untranslatable("its translation would not give the model's value")
        except Exception as error:  # a user's formula can fail on expressions in any way
            if not isinstance(value, (str, *_SCALARS)):
                raise
            fault = str(error) if isinstance(error, Untranslatable) else f"it cannot be translated ({error})"
            return reference(Node(self, key, position, value, None, fault), value, True)
        finally:
            translator.leaves.asker = asker
            translator.depth -= 1
        if self._only_passes_on(result, position):
            return result
        return reference(Node(self, key, position, value, formula), value, formula.fixed)

    def _is_given(self) -> bool:
        """Whether the cell is a value of the economy that the workbook's other inputs do not lead to."""
        if self.space._name != "Economy" or self.name not in _GIVEN:
            return False
        return self.name != "first_rate" or self.space.market_shock() in ("up", "down")

    def _only_passes_on(self, result: Any, position: int | None) -> bool:
        """Whether the cell is left out, as just another name for an input, another cell or a yes or no."""
        if not isinstance(result, Expression):
            return isinstance(result, bool) or (position is None and len(self.parameters) > 1)
        if result.operation != REFERENCE or result.target is ROW:
            return False
        is_input = self.space._name in _INPUT_SPACES or self.name in _MAY_PASS_ON
        return is_input or position is None or len(self.parameters) > 1

    def _typed_in(self, key: tuple[Any, ...], position: int | None, value: Any) -> Any:
        """A value that was typed over the formula is an input."""
        leaves, others = self.space._translator.leaves, [str(a) for i, a in enumerate(key) if i != position]
        name = " ".join([self.name, *others, *map(str, self.space._arguments.values())])
        meaning = f"Typed over the formula of {self.space._name}.{self.name}. {self.docstring}"
        if position is not None:
            return leaves.get("typed", name, meaning, value, True, key[position])
        group = "Regime" if self.space._name == "Regime" else "Set in the model"
        return leaves.get(group, name, meaning, value, isinstance(value, float) or group == "Regime")


def _is_shaping(cell: Any) -> bool:
    homes = (home for home, cells in _SHAPING.items() if cell.name in cells)
    return any(has_shipped(home, cell.name, cell.formula.source) for home in homes)


def _same(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, _SCALARS) and isinstance(theirs, _SCALARS):
        return math.isclose(ours, theirs, rel_tol=1e-9, abs_tol=1e-6)
    return bool(ours == theirs)
