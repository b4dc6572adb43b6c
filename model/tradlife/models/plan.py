"""What a model is made of, apart from modelx: its spaces, their formulas and their references."""

import importlib
import inspect
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import ModuleType
from typing import Any

from tradlife.inputs.policies.own_columns import QUOTED
from tradlife.models.live.cells import live_spaces
from tradlife.models.saved import releases

Path = tuple[str, ...]
Values = Mapping[tuple[Any, ...], Any]


@dataclass(frozen=True)
class Formula:
    """The formula of a cell, or of a space with arguments. ``home`` is the space in which it is written."""

    home: str
    name: str
    source: str
    parameters: tuple[str, ...]
    defaults: tuple[Any, ...]

    def __str__(self) -> str:
        return f"{self.home}.{self.name}"

    @property
    def is_edited(self) -> bool:
        """Whether no release has shipped this formula, under its name and in its space."""
        return not releases.has_shipped(self.home, self.name, self.source)

    def bound(self, given: tuple[Any, ...], named: Mapping[str, Any]) -> tuple[Any, ...]:
        """The arguments of a call in the order of the parameters, with the defaults of those that it leaves out."""
        if len(given) == len(self.parameters) and not named:
            return given
        defaults = {**dict(zip(self.parameters[::-1], self.defaults[::-1], strict=False)), **named}
        rest = self.parameters[len(given) :]
        if len(given) > len(self.parameters) or not set(named) <= set(rest) <= set(defaults):
            raise TypeError(f"{str(self).removesuffix('._formula')} takes {', '.join(self.parameters) or 'nothing'}")
        return *given, *(defaults[name] for name in rest)


@dataclass(frozen=True)
class Link:
    """A reference to a space or a cell. One that ``follows`` stays inside the ItemSpace that it is used in."""

    path: Path
    follows: bool


@dataclass(frozen=True)
class Module:
    """A reference to a module: an installed one by its name, and one that the model keeps by its source."""

    name: str
    source: str | None

    @cached_property
    def loaded(self) -> ModuleType:
        """The module, imported or run from its source."""
        if self.source is None:
            return importlib.import_module(self.name)
        module = ModuleType(self.name)
        exec(compile(self.source, self.name, "exec"), vars(module))
        return module

    def __reduce__(self) -> tuple[Any, ...]:
        return Module, (self.name, self.source)


@dataclass(frozen=True)
class Plan:
    """One space, with all that it inherits, or the model itself. ``typed`` has values that stand in for formulas."""

    path: Path
    formula: Formula | None
    cells: dict[str, Formula]
    references: dict[str, Any]
    children: dict[str, "Plan"]
    typed: dict[str, Values] = field(default_factory=dict)
    attached: tuple[str, ...] = ()
    """For the model, the files from which modelx loads tables and modules: full paths, or counted from its folder."""

    def spaces(self) -> Iterator["Plan"]:
        """This space, and all the spaces inside it."""
        yield self
        for child in self.children.values():
            yield from child.spaces()

    def formulas(self) -> Iterator[Formula]:
        """The formulas of this space and of all inside it. An inherited one comes once for each heir."""
        for space in self.spaces():
            yield from (*space.cells.values(), *([space.formula] if space.formula else []))

    def texts(self) -> set[str]:
        """The texts that the formulas have in quotes, among which are the names of the columns that they read."""
        return {text for formula in set(self.formulas()) for text in QUOTED.findall(formula.source)}

    def with_references(self, space: str, **values: Any) -> "Plan":
        """The model with other values for some references of a space."""
        old = self.children[space]
        return replace(self, children=self.children | {space: replace(old, references=old.references | values)})

    def with_typed(self, space: str, **cells: Values) -> "Plan":
        """The model with values in place of some cells' formulas, by their arguments."""
        old = self.children[space]
        return replace(self, children=self.children | {space: replace(old, typed=old.typed | cells)})


def release_of(plan: Plan) -> str:
    """The release that a model was made from."""
    unmarked = releases.unmarked("Timing" in plan.children)
    return str(plan.children[releases.MARK.space].references.get(releases.MARK.name, unmarked))


def plan_of(model: Any) -> Plan:
    """The plan of a live model as it stands, saved or not."""
    homes = {
        (name, cells.formula.source): space.name
        for space in live_spaces(model)
        for name, cells in space.cells.items()
        if cells._is_defined()
    }
    shared: dict[Formula, Formula] = {}

    def formula(space: Any, name: str, live: Any) -> Formula:
        parameters = live.signature.parameters.values()
        defaults = tuple(p.default for p in parameters if p.default is not p.empty)
        found = Formula(homes.get((name, live.source), space.name), name, live.source, tuple(live.parameters), defaults)
        return shared.setdefault(found, found)

    def references(space: Any, live: Any) -> dict[str, Any]:
        return {name: reference_of(space, name, value) for name, value in live.items() if not name.startswith("_")}

    def plan(space: Any) -> Plan:
        cells = space.cells.items()
        return Plan(
            _path(space),
            space.formula and formula(space, "_formula", space.formula),
            {name: formula(space, name, cell.formula) for name, cell in cells},
            references(space, space.refs),
            {name: plan(child) for name, child in space.named_spaces.items()},
            {name: {key: cell(*key) for key in cell._impl.input_keys} for name, cell in cells if cell._impl.input_keys},
        )

    children = {name: plan(space) for name, space in model.spaces.items()}
    own = references(None, model.refs) | {"path": str(model.path), "name": model.name}
    return Plan((), None, {}, own, children, attached=tuple(sorted({str(spec.path) for spec in model.iospecs})))


def _path(member: Any) -> Path:
    return tuple(member._impl.interface.fullname.split(".")[1:])


def reference_of(space: Any, name: str, value: Any) -> Any:
    """The value of a live reference, as a plan holds it."""
    if isinstance(value, ModuleType):
        is_installed = sys.modules.get(value.__name__) is value
        return Module(value.__name__, None if is_installed else inspect.getsource(value))
    if not type(value).__module__.startswith("modelx."):
        return value
    mode = space and space._impl.refs[name].refmode
    return Link(_path(value), mode in ("auto", "relative"))
