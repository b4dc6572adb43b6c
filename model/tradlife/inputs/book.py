"""A checked book, as the model's cells see it."""

import datetime
import operator
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tradlife.errors import InputError, ModelError
from tradlife.inputs import holding_types
from tradlife.inputs.actuals import Actual
from tradlife.inputs.bases.mortality import AgeTable, Mortality, Scale
from tradlife.inputs.bounds import SIGNED_AMOUNT
from tradlife.inputs.extracts.mapping import Mapping
from tradlife.inputs.holdings.funds import Fund
from tradlife.inputs.holdings.holdings import Holdings
from tradlife.inputs.layout import CONSTANTS, POLICY_DATA, TIERS
from tradlife.inputs.own_inputs import OwnInputs, lacks
from tradlife.inputs.policies.shapes import SHAPES
from tradlife.inputs.ratings import UNRATED
from tradlife.inputs.settings import Settings
from tradlife.inputs.yearly import YearlyRates
from tradlife.tabular import names
from tradlife.tabular.files import Source
from tradlife.tabular.findings import Findings
from tradlife.tabular.names import Label
from tradlife.tabular.table import Table, Unreadable

_LARGEST_SAMPLE = 128
COLUMNS = tuple(POLICY_DATA.columns(1))
"""The policies' columns that every format has."""


@dataclass(frozen=True, eq=False)
class Block:
    """The columns of some policies, and the basis of each."""

    columns: dict[str, Any]
    basis_choice: NDArray[np.int16]

    def __len__(self) -> int:
        return len(self.basis_choice)

    def __repr__(self) -> str:
        return f"<block of {len(self)} policies>"

    def take(self, rows: Any) -> "Block":
        """A block of some of these policies."""
        return Block({name: column[rows] for name, column in self.columns.items()}, self.basis_choice[rows])


class AnyPolicy:
    """An ``idx`` that stands for every policy."""

    def value(self, name: str) -> Any:
        """What a formula gets for a column."""
        raise NotImplementedError


class _Record(dict[str, Any]):
    """The columns that the model reads. A user's own column is fetched when a formula asks for it."""

    def __init__(self, values: dict[str, Any], fetch: Callable[[str], Any]) -> None:
        super().__init__(values)
        self._fetch = fetch
        self.own: dict[str, Any] = {}
        """The user's own columns that have been fetched."""

    def __missing__(self, name: str) -> Any:
        if name not in self.own:
            self.own[name] = self._fetch(name)
        return self.own[name]

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


@dataclass(frozen=True, eq=False, repr=False)
class Book:
    """The policies and tables of a workbook. Saved models call its methods, so their names must stay."""

    policies: Block
    """The columns that the model reads: each an array, or a Categorical for codes."""
    other_columns: dict[str, "pd.Series[Any]"]
    basis_columns: dict[str, Any]
    """The columns of the two keyed tables, with a value for each basis."""
    basis_keys: dict[str, list[Any]]
    """The Product, PolType, Gen and Sex of each basis."""
    mortality: Mortality
    durations: dict[str, YearlyRates]
    scenarios: dict[Label, YearlyRates]
    constants: dict[str, float]
    waiver_costs: tuple[tuple[float, float], ...]
    asset_flows: dict[int, float]
    regime_values: dict[str, tuple[float, str]]
    """What the workbook says of the regime: by key in a regime file, the value and its table."""
    sources: dict[str, Source]
    notices: tuple[str, ...]
    settings: Settings
    later_columns: tuple[str, ...]
    """The policies' columns that later formats add. In an earlier one, a column of such a name is the user's own."""
    scales: dict[tuple[str, str], Scale]
    rows: dict[str, Any]
    """The rows read, those left out by reason, and those valued, each with their sums assured."""
    holdings: Holdings
    savings: tuple[str, ...]
    """Which of Units, Bonuses, WithProfit and Funds the policies have."""
    funds: dict[str, Fund]
    """The funds that have policies, by name."""
    overheads_by_year: dict[int, float]
    actuals: dict[str, Actual]
    left_out: "pd.Series[Any]"
    """By id, the Status of each row that is not valued."""
    paths_mapping: Mapping
    """How to read a file of paths."""
    own: OwnInputs
    """What only the user's own formulas read."""
    _own: dict[str, tuple[Any, bool]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.policies)

    def __repr__(self) -> str:
        return f"<book of {len(self):,} policies from {self.name}>"

    @property
    def name(self) -> str:
        """The workbook's file name."""
        return self.sources["book"].name

    @property
    def policy_file(self) -> str:
        """The name of the file that the policies came from."""
        return self.sources.get("policies", self.sources["book"]).name

    def select(self, idx: Any) -> dict[str, Any]:
        """The policy and basis columns of one row as plain values, or of a block of rows as arrays."""
        if isinstance(idx, AnyPolicy):
            return _Record({}, idx.value)
        block = self.policies.take(rows := self._rows(idx))
        values = block.columns | {name: column[block.basis_choice] for name, column in self.basis_columns.items()}
        values |= {name: v.astype(np.intp) for name, v in values.items() if getattr(v, "dtype", None) == np.int16}

        def own_column(name: str) -> Any:
            if (of_bases := self.by_basis(name)) is not None:
                kind = float if all(type(value) is float for value in of_bases) else object
                return _plain(np.array(of_bases, dtype=kind)[block.basis_choice])
            column, is_whole = self.for_formulas(name)
            value = column[rows]
            if not isinstance(rows, int):
                return np.asarray(value)
            return int(value) if is_whole and value == value else _plain(value)

        return _Record({name: _plain(value) for name, value in values.items()}, own_column)

    def age_table(self, table: Label, sex: str) -> AgeTable:
        """One column of MortalityTables. The table "none" is for a policy with no disability cover or pricing."""
        return (
            AgeTable(0, (0.0,))
            if table == "none" and (table, sex) not in self.mortality
            else self.mortality[table, sex]
        )

    def select_table(self, table: Label, sex: str, issue_age: int) -> AgeTable:
        """The rates by age for lives of one age at issue."""
        return self.mortality[table, sex].selected_at(issue_age)

    def improvement(self, scale: str, sex: str, age: int, year: int) -> float:
        """An entry of a scale of improvement."""
        return self.scales[scale, sex].rate(age, year)

    def steps_per_year(self) -> int:
        """StepsPerYear: 1, or 12 for monthly steps."""
        return self.settings.steps_per_year

    def calendar_year(self, t: int) -> int:
        """The year in which step t starts."""
        if self.settings.valuation_date is None:
            raise InputError(f"{self.name}: calendar years need a ValuationDate in ConstParams, and Format 2")
        start = self.settings.valuation_date + datetime.timedelta(days=1)
        return start.year + (start.month - 1 + t * 12 // self.steps_per_year()) // 12

    def is_given(self, feature: str) -> bool:
        """Whether the book has one of ``features``, or for "PaidUp", a paid-up policy."""
        return "HasPaidUp" in self.later_columns if feature == "PaidUp" else feature in self.features()

    def features(self) -> list[str]:
        """What the book has that the cells of release 0.1.0 know nothing of."""
        found = {name: name in self.later_columns for name in SHAPES}
        found |= {"Select": any(table.select for table in self.mortality.values()), "MortScale": bool(self.scales)}
        found |= {"Treaty": "HasTreaty" in self.basis_columns, "Assets": bool(self.holdings)}
        found |= {"Tiers": any(map(self.constant, TIERS))}
        found |= {name: bool(self.constant(name)) for name in ("OtherLiabilities", "DeferredTaxLiability")}
        found |= {name: name in self.constants for name in ("EarnedPremiums", "PriorPremiums")}
        found |= dict.fromkeys(self.savings, True) | {"Overheads": bool(self.overheads_by_year)}
        return [name for name, has in ({"StepsPerYear": self.steps_per_year() > 1} | found).items() if has]

    def is_new(self) -> NDArray[np.bool_]:
        """Which policies start at the valuation date."""
        return np.asarray(self.policies.columns["DurationMonths" if self.steps_per_year() > 1 else "Duration"] == 0)

    def by_duration(self, name: str | float) -> YearlyRates:
        """A column of AsmpByDuration, or a constant that was typed in place of its name."""
        if not isinstance(name, str):
            return YearlyRates((float(name),))
        if name not in self.durations and name not in self.own.durations:
            known = [*self.durations, *self.own.durations]
            raise ModelError(f"a formula asks AsmpByDuration for {name!r}, {lacks(self.own.source, name, known)}")
        return self.durations.get(name) or self.own.durations[name].checked()

    def scenario(self, scen_id: Label) -> YearlyRates:
        """The forward rates of a scenario."""
        if scen_id not in self.scenarios:
            known = names.listed(self.scenarios)
            raise InputError(f"{self.name}, Scenarios: there is no ScenID {scen_id}; it has {known}")
        return self.scenarios[scen_id]

    def va_scenario(self) -> Label | None:
        """VAScenario, if it is given."""
        return self.settings.va_scenario

    def waiver_cost(self, prem_term: int) -> float:
        """The cost in the first row of PremiumWaiverCost whose bound is blank or above the term."""
        return next(cost for bound, cost in self.waiver_costs if bound > prem_term)

    def constant(self, name: str) -> Any:
        """A value of ConstParams. One of the model's is 0 if it is not given, and the user's own must be there."""
        return self.constants.get(name, 0.0) if name in CONSTANTS else self.own.constant(name)

    def has_constant(self, name: str) -> bool:
        """Whether ConstParams gives a constant."""
        return name in (self.constants if name in CONSTANTS else self.own.constants)

    def table(self, name: str) -> pd.DataFrame:
        """One of the user's own tables, indexed by its first column."""
        return self.own.table(name)

    def by_basis(self, name: str) -> list[Any] | None:
        """The value for each basis in a column of the two basis tables. None if it is a column of the policies."""
        if name in self.basis_columns:
            return list(self.basis_columns[name].tolist())
        is_of_policies = name in self.policies.columns or name in self.other_columns or name in self._own
        return None if is_of_policies or name not in self.own.basis_columns else self.own.basis_columns[name].checked()

    def currency(self) -> str:
        """The reporting currency: "" if it is not given."""
        return self.settings.currency or ""

    def reinsurer_step(self) -> int | str:
        """The reinsurer's credit quality step: 0 to 6, or NR."""
        return UNRATED if self.settings.reinsurer_step is None else self.settings.reinsurer_step

    def holding_ids(self) -> tuple[str, ...]:
        """The ids of the holdings, in the order of their list."""
        return tuple(self.holdings.places)

    def holding(self, asset: object, column: str) -> Any:
        """A holding's value in a column of Assets: None for a number that is not given."""
        return self.holdings.value(asset, column)

    def fund_names(self) -> tuple[str, ...]:
        """The funds that have policies."""
        return tuple(self.funds)

    def fund(self, name: str, column: str) -> Any:
        """A fund's IsLinked, its Release, its BookValue (None if it has none) or the net value that is SetAside."""
        if name not in self.funds:
            known = names.first_few([*self.funds], 10) or "none"
            raise InputError(f"{self.name}: no policy has the Fund {name!r}; the funds are {known}")
        return self.funds[name].value(column)

    def overheads(self, year: int) -> float:
        """The overheads of a year, in today's money."""
        return self.overheads_by_year.get(year, 0.0)

    def last_overheads(self) -> int:
        """The last year that has overheads, or -1."""
        return max(self.overheads_by_year, default=-1)

    def types_charged(self, charge: str) -> tuple[str, ...]:
        """The types of holding that a charge takes."""
        return holding_types.charged(charge)

    def type_trait(self, kind: str, trait: str) -> Any:
        """One trait of a type of holding, such as its shock."""
        return getattr(holding_types.TYPES[kind], trait)

    def has_assets(self) -> bool:
        """Whether the workbook gives any asset."""
        return "OtherAssets" in self.constants or bool(self.asset_flows) or bool(self.holdings)

    def asset_flow(self, t: int) -> float:
        """What the assets pay at time t."""
        return self.asset_flows.get(t, 0.0)

    def last_asset_flow(self) -> int:
        """The time of the last asset cash flow."""
        return max(self.asset_flows, default=0)

    def with_columns(self, wanted: Iterable[str]) -> "Book":
        """The book with some of the user's own columns among those that every record has."""
        added = {name: self.for_formulas(name)[0] for name in wanted}
        return replace(self, policies=Block(self.policies.columns | added, self.policies.basis_choice))

    def tables_only(self) -> "Book":
        """The book without its policies, for a worker that is sent them a batch at a time."""
        none = Block({}, self.policies.basis_choice[:0])
        return replace(self, policies=none, other_columns={}, left_out=pd.Series(dtype=object))

    def years_to_run(self) -> NDArray[np.int_]:
        """Roughly how long each policy lasts: enough to put like with like in a block."""
        oldest = max(table.last_age for table in self.mortality.values())
        p = self.policies.columns
        return np.asarray(np.minimum(p["PolicyTerm"], oldest - p["IssueAge"]) - p["Duration"])

    def varied_sample(self) -> frozenset[int]:
        """The longest policy of each kind: by product, segment, new or in force, cover, savings and basis."""
        p = self.policies.columns
        traits = [
            p["Product"].codes,
            p["Segment"].codes,
            self.is_new(),
            p["DisabBenefit"] > 0,
            p["Revisable"],
            *(p[f"Has{name}"] for name in SHAPES if self.is_given(name)),
        ]
        if self.savings:
            has_rate = (self.basis_columns["BonusRate"] > 0)[self.policies.basis_choice]
            traits += [p["HasFund"], p["Bonus"] > 0, p["MaturityGuarantee"] > 0, has_rate]
        kinds = reduce(lambda kind, trait: 2 * kind + trait, traits[1:], traits[0].astype(np.int32))
        longest_first = np.argsort(-self.years_to_run(), kind="stable")
        picks = (
            np.flatnonzero(~pd.Series(kind[longest_first]).duplicated()) for kind in (kinds, self.policies.basis_choice)
        )
        return frozenset(longest_first[np.concatenate(list(picks))[:_LARGEST_SAMPLE]].tolist())

    def row_of(self, policy: object) -> int:
        """The row, from 0, of the policy with an id."""
        ids = self.policies.columns["Policy"]
        wanted = policy.strip() if isinstance(policy, str) else str(names.label(policy))
        if not len(rows := np.flatnonzero(np.asarray(ids == wanted, dtype=bool))):
            among = " in force" * bool(self.rows["left_out"])
            raise InputError(
                f"{self.policy_file}: there is no policy {wanted!r}{among}; the ids start {', '.join(ids[:3])}"
            )
        return int(rows[0])

    def column(self, typed: str) -> tuple[str, Any]:
        """The proper name and the values of any column of the policies."""
        known = (*COLUMNS, *(name for name in self.later_columns if not name.startswith("Has")))
        every = {name: self.policies.columns[name] for name in known} | self.other_columns
        name = typed if typed in every else next((n for n in every if names.fold(n) == names.fold(typed)), None)
        if name is None:
            once_read = "once Mapping has renamed its columns and its dates are read, " * (self.settings.format > 1)
            raise InputError(
                f"{self.policy_file}: there is no column {typed!r} to group by; {once_read}it has {names.listed(every)}"
            )
        if name in known:  # a policy without a LoanRate, say, is in the blank group
            has = self.policies.columns.get("HasSex2" if name == "IssueAge2" else f"Has{name}")
            return name, every[name] if name in COLUMNS or has is None else pd.Series(every[name], dtype=object).where(
                has
            )
        cells = every[name]
        if cells.dtype == object:  # an error such as #N/A is a group like any other
            cells = cells.map(lambda cell: str(cell) if isinstance(cell, Unreadable) else cell)
        return name, Table(name, {name: cells}, range(len(self)), Findings()).labels(name)

    def for_formulas(self, name: str) -> tuple[Any, bool]:
        """Any column of the policies, and whether it holds whole numbers.

        One of the user's own is numbers if all its cells are, and else text. A blank is NaN or "".
        """
        if name in self.policies.columns:
            return self.policies.columns[name], getattr(self.policies.columns[name], "dtype", None) == np.int16
        if name not in self._own:
            if name not in self.other_columns:
                known = [*self.policies.columns, *self.other_columns, *self.basis_columns, *self.own.basis_columns]
                advice = f"; did you mean {meant!r}?" if (meant := names.mistyped(name, known)) else ""
                raise ModelError(
                    f"a formula asks for the column {name!r}, which neither the policies nor their bases have{advice}"
                )
            findings = Findings()
            numbers = Table(name, {name: self.other_columns[name]}, range(len(self)), findings).numbers(
                name, SIGNED_AMOUNT
            )
            if findings.problems:
                labels = self.column(name)[1]
                self._own[name] = (
                    pd.Categorical(np.array([*map(str, labels.categories), ""], dtype=object)[labels.codes]),
                    False,
                )
            else:
                is_whole, is_filled = not (numbers > np.floor(numbers)).any(), not np.isnan(numbers).any()
                self._own[name] = numbers.astype(np.int64) if is_whole and is_filled else numbers, is_whole
        return self._own[name]

    @cached_property
    def basis_examples(self) -> NDArray[np.intp]:
        """For each basis, the row of a policy that has it."""
        choice = self.policies.basis_choice
        examples = np.zeros(int(choice.max()) + 1, dtype=np.intp)
        examples[choice] = np.arange(len(choice))
        return examples

    def part(self, rows: NDArray[np.intp], wanted: Collection[str]) -> "Book":
        """Some of the policies, with the ``wanted`` ones among the user's own columns as the whole book has them."""
        own = {name: self.for_formulas(name) for name in self.other_columns if name in wanted}
        kept = {name: (column[rows], is_whole) for name, (column, is_whole) in own.items()}
        return replace(self.tables_only(), policies=self.policies.take(rows), _own=kept)

    def _rows(self, idx: Any) -> Any:
        try:
            rows = np.array(sorted(idx)) if isinstance(idx, range | frozenset) else np.array(operator.index(idx))
        except TypeError:
            raise InputError(f"idx is {idx!r}: it must be a row counted from 0, or a range of rows") from None
        if not rows.size or rows.min() < 0 or rows.max() >= len(self):
            raise InputError(f"idx {idx} is not in {self.name}, whose rows count from 0 to {len(self) - 1}")
        return rows if rows.ndim else int(rows)
