"""Where translated formulas end: the inputs, which are a workbook's only constants."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from tradlife.engine.passes.totals import RunTotals
from tradlife.inputs.bases.mortality import AgeTable
from tradlife.inputs.book import Book
from tradlife.inputs.holding_types import BOND_TYPES
from tradlife.inputs.layout import ASSETS, CONST_PARAMS, CONSTANTS, TABLES
from tradlife.inputs.policies.shapes import SHAPES
from tradlife.inputs.regime.regime import Regime
from tradlife.inputs.regime.schema import MARKET_RISKS, RISKS, stress_name
from tradlife.inputs.yearly import YearlyRates
from tradlife.outputs.excel.symbolic.expression import Expression, Untranslatable, concrete, reference
from tradlife.outputs.excel.symbolic.lookups import Lookup

_FIELD_GROUPS = {"PolicyData": "Policy", "ProductSpecTable": "Pricing basis", "AssumptionTable": "Best estimate"}
GROUPS = (
    *_FIELD_GROUPS.values(),
    "Fund",
    "Economy",
    "Constants",
    "Own tables",
    "Regime",
    "Spread shocks",
    "Correlations",
    "Book totals",
    "Set in the model",
)
_SHAPING: tuple[str, ...] = ("steps_per_year", "calendar_year", "is_given", "has_constant", "holding_ids", "currency")
_SHAPING += ("types_charged", "type_trait", "fund_names")
"""Methods of a book that fix the shape of the workbook."""
VIEW_WORDS = {"without_va": "without the VA", "central": "central path"}
"""By the method of a run's totals that gives them in another view, what is added to their names."""
_DERIVED = {
    "HasPaidUp": ("Policy", "Whether the Status is paid up."),
    "FullPremTerm": ("Policy", "Years of premiums, as they were before the policy was made paid up."),
    "HasTreatyTerms": ("Best estimate", "Whether the basis has the terms of a treaty."),
    "HasTreaty": ("Best estimate", "Whether the treaty covers the policy."),
    "MortScale": ("Best estimate", "The scale of improvement that MortImprove names."),
}
"""The group and the meaning of each column that the reader works out from others."""


@dataclass(eq=False)
class Leaf:
    """An input: a single value in a ``group``, or with an ``index``, an entry of the column ``name``."""

    group: str
    name: str
    meaning: str
    value: Any
    editable: bool
    index: int | None = None
    is_followed: bool = False
    """Whether formulas keep all their branches on it, though it is not editable."""

    def expression(self) -> Expression:
        """A reference to this input."""
        return reference(self, self.value, not self.editable and not self.is_followed)


@dataclass
class Leaves:
    """Each input once, however many formulas ask for it."""

    frozen: set[str] = field(default_factory=set)
    """The names of inputs that are not editable in this workbook, though they could be in another."""
    model_columns: Collection[str] = ()
    """The columns of the policies and their bases that the model reads. Any other is the user's own."""
    holding_rows: dict[str, int] = field(default_factory=dict)
    """By id, each holding's place on the sheets."""
    asker: tuple[str, str] = ("", "")
    """The name and the docstring of the cell that is being translated."""
    found: dict[tuple[str, str, int | None], Leaf] = field(default_factory=dict)

    def get(self, group: str, name: str, meaning: str, value: Any, editable: bool, index: int | None = None) -> Any:
        """A reference to an input."""
        key = group, name, index
        if key not in self.found:
            self.found[key] = Leaf(group, name, meaning, value, editable and name not in self.frozen, index)
        return self.found[key].expression()

    def entry(self, meaning: str, name: str, key: int | None, value: Any) -> Any:
        """A reference to an entry of one of the user's tables. Those with whole numbers as keys share a sheet."""
        return self.get("Own tables" if key is None else "lookup", name, meaning, value, isinstance(value, float), key)

    def wrap(self, value: Any, title: str = "") -> Any:
        """What a formula gets in place of one of the objects that hold the inputs."""
        if isinstance(value, dict) and "Policy" in value:
            return _Record(self, value)
        if isinstance(value, Book | Regime | AgeTable | YearlyRates | RunTotals):
            return _Holder(self, value, title)
        raise Untranslatable(f"it uses a {type(value).__name__}, which cannot be translated")


class _Record:
    """A policy's row."""

    def __init__(self, leaves: Leaves, values: dict[str, Any]) -> None:
        self._leaves, self._values = leaves, values

    def __getitem__(self, column: str) -> Any:
        value, given = self._values[column], column.removeprefix("Has")
        if value != value:
            return value  # a blank, for which Excel has nothing that compares as NaN does
        if column not in self._leaves.model_columns:
            return self._leaves.get(
                "Policy",
                column,
                "One of your own columns, of the policies or their bases.",
                value,
                isinstance(value, float),
            )
        if column in _DERIVED:
            return self._leaves.get(_DERIVED[column][0], column, _DERIVED[column][1], value, False)
        table = next(table for table in _FIELD_GROUPS if given in TABLES[table].columns())
        group, declared = _FIELD_GROUPS[table], TABLES[table][given]
        if given != column:
            editable = given not in SHAPES  # a shape decides which columns the sheets have
            return self._leaves.get(group, column, f"Whether {given} is given: TRUE or FALSE.", value, editable)
        is_by_year = "names-duration" in declared.tags  # it is edited there, even if one number serves all years
        editable = (isinstance(value, float) and not is_by_year) or column == "PremFreq"
        return self._leaves.get(group, column, declared.meaning, value, editable)


class _Holder:
    """A book, a regime, a table or a run's totals. What its methods give are inputs, or further holders."""

    def __init__(self, leaves: Leaves, holder: Any, title: str) -> None:
        self._leaves, self._holder, self._title = leaves, holder, title

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._holder, name)
        if not callable(member):
            meaning = f"The {name.replace('_', ' ')} of {self._title}."
            return self._leaves.get("Constants", f"{name} {self._title}", meaning, member, False)

        def method(*arguments: Any) -> Any:
            plain = [concrete(argument) for argument in arguments]
            return self._result(name, plain, member(*plain))

        return method

    def _result(self, method: str, arguments: list[Any], value: Any) -> Any:
        leaves, holder, (cell, docstring) = self._leaves, self._holder, self._leaves.asker
        if isinstance(holder, AgeTable):
            return leaves.get("age", self._title, "The yearly rate at each age.", value, True, arguments[0])
        if isinstance(holder, YearlyRates):
            year, is_interest = min(arguments[0], len(holder.rates) - 1), not self._title
            meaning = "The one-year forward rate from time t." if is_interest else "By policy year, from 0."
            return leaves.get("year", self._title or "IntRate", f"{meaning} The last one continues.", value, True, year)
        if isinstance(holder, Regime):
            return self._regime(method, arguments, value)
        if isinstance(holder, RunTotals):
            return self._total(method, arguments, value)
        if method in _SHAPING or (method == "fund" and arguments[1] == "IsLinked"):
            return value
        if method == "holding":
            return self._holding(arguments[0], arguments[1], value)
        if method == "fund" and arguments[1] == "Release":
            return leaves.get("Fund", "Release", TABLES["Funds"]["Release"].meaning, value, True)
        if method == "reinsurer_step":
            return leaves.get("Constants", "ReinsurerCQS", CONST_PARAMS["ReinsurerCQS"].meaning, value, False)
        if method == "select_table":
            return leaves.wrap(value, "table {} ({}), issued at {}".format(*arguments))
        if method == "improvement":
            age, year = holder.scales[arguments[0], arguments[1]].place(*arguments[2:])
            name = "scale {} ({})".format(*arguments) + f" {year}" * (year is not None)
            return leaves.get("age", name, "The yearly improvement. The last age continues.", value, True, age)
        if method == "age_table":
            return leaves.wrap(value, "table {} ({})".format(*arguments))
        if method == "by_duration":
            return leaves.wrap(value, arguments[0] if isinstance(arguments[0], str) else f"constant {arguments[0]:g}")
        if method == "constant":
            meaning = CONSTANTS[arguments[0]].meaning if arguments[0] in CONSTANTS else "One of your own constants."
            return leaves.get("Constants", arguments[0], meaning, value, isinstance(value, float))
        if method == "table":
            return Lookup(arguments[0], value, partial(leaves.entry, f"An entry of your own table {arguments[0]}."))
        if method == "asset_flow":
            return leaves.get("year", "AssetCashFlows", docstring, value, False, arguments[0])
        if isinstance(value, int | float):
            return leaves.get("Constants", cell, docstring, value, isinstance(value, float))
        return leaves.wrap(value)

    def _total(self, method: str, arguments: list[Any], value: Any) -> Any:
        """One of a run's totals. The title says which view they are in."""
        leaves, view, meaning = self._leaves, self._title, "Summed over the policies."
        if method in VIEW_WORDS:
            return leaves.wrap(value, f"{view}, {VIEW_WORDS[method]}")
        if method == "horizon":
            return leaves.get("Book totals", method, "The last t with policies in force.", value, False)
        stress = [stress_name(*arguments[1:])] if arguments[1:] else []
        if not arguments or isinstance(arguments[0], str):
            return leaves.get("Book totals", " ".join([method, *arguments[:1], *stress]) + view, meaning, value, True)
        name = " ".join([method.removeprefix("book_").replace("_", ", "), *stress]) if stress else method
        return leaves.get("total", name + view, meaning, value, True, arguments[0])

    def _holding(self, asset: str, column: str, value: Any) -> Any:
        """A bond's terms and a fund's holdings are not editable, because the run's totals would not follow them."""
        if value is None or column in ("Type", "Issuer", "Currency", "Fund"):
            return value
        leaves, book = self._leaves, self._holder
        is_shaping = column in ("CQS", "Maturity") or (
            column == "ModDuration" and book.holding(asset, "Maturity") is None
        )
        editable = not is_shaping and (column == "ModDuration" or book.holding(asset, "Type") not in BOND_TYPES)
        editable = editable and not (book.is_given("Funds") and book.holding(asset, "Fund"))
        meaning = ASSETS[column].meaning
        leaf = leaves.get("holding", column, meaning, value, editable, leaves.holding_rows[asset]).target
        leaf.is_followed = not is_shaping
        return leaf.expression()

    def _regime(self, method: str, arguments: list[Any], value: Any) -> Any:
        leaves, (cell, docstring) = self._leaves, self._leaves.asker
        if method == "correlation":
            if arguments[1] == arguments[2]:
                return 1
            first, second = (RISKS[i - 1] for i in sorted(arguments[1:]))
            name = f"{'corr' if arguments[0] == 'correlations' else 'flat'}_{first[:4]}_{second[:4]}"
            return leaves.get("Correlations", name, f"Between {first} and {second} risk.", value, True)
        if method == "market_correlation":
            first, second = sorted(arguments[:2], key=MARKET_RISKS.index)
            if first == second:
                return 1
            is_up = self._holder.market_section(*arguments).endswith("up")
            meaning = f"Between {first} and {second} risk{', where a rise in rates costs more than a fall' * is_up}."
            return leaves.get("Correlations", f"corr_{first[:4]}_{second[:4]}{'_up' * is_up}", meaning, value, True)
        if method == "spread_starts":
            return value
        if method == "spread_shock":
            kind, cqs = self._holder.spread_rows_for(*arguments[1:3])
            name = f"spread_{arguments[0]} {kind} {cqs} from {arguments[3]:g}"
            return leaves.get("Spread shocks", name, docstring, value, True)
        if method == "by_step":
            return leaves.get("Regime", f"{cell} {arguments[1]}", docstring, value, True)
        if method == "catastrophe":
            band = self._holder.catastrophe_band(*arguments)
            name = "shock_catastrophe" if band is None else f"shock_catastrophe_from_{band}"
            return leaves.get("Regime", name, "The catastrophe shock to mortality.", value, True)
        name = cell if method == "value" else " ".join(map(str, [cell, *arguments]))
        return leaves.get("Regime", name, docstring, value, isinstance(value, float))
