"""The tables and scales that the book's bases name, fetched and made ready for the model."""

from dataclasses import replace

import numpy as np

from tradlife.errors import InputError
from tradlife.inputs.bases.basis import Bases
from tradlife.inputs.bases.consistency import second_lives
from tradlife.inputs.bases.keyed import KeyedTable
from tradlife.inputs.bases.mortality import Mortality, Scale
from tradlife.inputs.bases.outside_tables import OutsideTables, is_outside
from tradlife.inputs.policies.policies import Policies
from tradlife.inputs.settings import Settings

Scales = dict[tuple[str, str], Scale]


def with_outside(
    mortality: Mortality, bases: Bases, keyed: list[KeyedTable], outside: OutsideTables
) -> Mortality | None:
    """Add the outside tables that the book's policies use. None if one of them cannot be read."""
    found, failed = dict(mortality), False
    for table in keyed:
        for name in (name for name, column in table.columns.items() if "names-table" in column.tags):
            used = {basis.get(name) for basis in bases.values} - {known for known, _ in mortality}
            for row, table_id in table.rows_with(name):
                if table_id in used and is_outside(table_id):
                    used.remove(table_id)
                    try:
                        found |= {(table_id, sex): rates for sex, rates in outside.tables(table_id, name).items()}
                    except InputError as error:
                        table.table.problem(f"{name}: {'; '.join(error.problems[:3])}", row)
                        failed = True
    return None if failed else found


def read_scales(assumptions: KeyedTable, bases: Bases, settings: Settings, outside: OutsideTables) -> Scales:
    """The scales that MortImprove names. Each basis gets a MortScale, and keeps in MortImprove only a plain rate."""
    named = {basis.get("MortImprove") for basis in bases.values}
    scales: Scales = {}
    for row, name in assumptions.rows_with("MortImprove"):
        if not isinstance(name, str) or name not in named:
            continue
        users = [basis for basis in bases.values if basis.get("MortImprove") == name]
        try:
            if not is_outside(name):
                raise InputError(f"{name!r} is neither a number nor a scale, such as soa:2583 or scale.csv")
            if settings.valuation_date is None:
                raise InputError(f"the scale {name} needs a ValuationDate in ConstParams")
            if not all(years := [basis["MortBaseYear"] or settings.mort_base_year or 0 for basis in users]):
                raise InputError(f"the scale {name} needs a MortBaseYear: the calendar year that BaseMort is for")
            found = outside.scales(name)
            if (start := max(scale.first_year or 0 for scale in found.values())) > min(years) + 1:
                raise InputError(f"the scale {name} starts in {start}, but MortBaseYear is {min(years):.0f}")
            scales |= {(name, sex): scale for sex, scale in found.items()}
        except InputError as error:
            assumptions.table.problem(f"MortImprove: {'; '.join(error.problems[:3])}", row)
        named.remove(name)
    plain = (basis for basis in bases.values if isinstance(basis.get("MortImprove"), float) and basis["MortImprove"])
    if not scales and any(basis.get("MortBaseYear") or settings.mort_base_year for basis in plain):
        assumptions.table.notice(
            "MortBaseYear is only for a scale: a MortImprove that is a number runs from the valuation date"
        )
    for basis in bases.values if scales else ():
        is_scale = isinstance(scale := basis.get("MortImprove"), str)
        basis["MortScale"], basis["MortImprove"] = (scale, 0.0) if is_scale else ("none", scale)
        basis["MortBaseYear"] = int(basis.get("MortBaseYear") or settings.mort_base_year or 0)
    return scales


def check_scale_ages(policies: Policies, bases: Bases, scales: Scales) -> None:
    """No life may be younger than its scale's first age."""
    _check_scale_ages(policies, bases, scales, True)
    if "Sex2" in policies.columns:
        _check_scale_ages(*second_lives(policies, bases), scales, policies.columns["HasSex2"])


def closed(mortality: Mortality, bases: Bases) -> Mortality:
    """Mark the tables of mortality. One that no basis names is told by its last rate.

    A table that serves for disability too gets a copy for that, which those bases then name.
    """
    columns = ("MortTablePrem", "MortTableVal", "BaseMort")
    deaths = {basis[column] for basis in bases.values for column in columns} - {None}
    disability = {basis["DisabTable"] for basis in bases.values}
    marked = {
        (name, sex): replace(table, is_closed=name in deaths or not (name in disability or table.is_cut_short))
        for (name, sex), table in mortality.items()
    }
    for basis in bases.values:
        if basis["DisabTable"] in deaths and (table := mortality.get((basis["DisabTable"], basis["Sex"]))):
            basis["DisabTable"] = f"{basis['DisabTable']} for disability"
            marked[basis["DisabTable"], basis["Sex"]] = table
    return marked


def _check_scale_ages(policies: Policies, bases: Bases, scales: Scales, applies: bool | np.ndarray) -> None:
    age = policies.columns["IssueAge"] + policies.columns["Duration"]
    first = bases.per_policy(lambda b: getattr(scales.get((b["MortScale"], b["Sex"])), "first_age", None))
    policies.table.report(
        applies & (age < first),
        lambda i: f"age {age[i]:.0f} is below the scale {bases.of(i)['MortScale']}, which starts at {first[i]:.0f}",
    )
