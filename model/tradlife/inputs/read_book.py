"""Reads a workbook, and perhaps separate files of policies and holdings, into a checked Book."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tradlife.inputs.actuals import read_actuals
from tradlife.inputs.bases import consistency, mortality_bases
from tradlife.inputs.bases.basis import Bases, resolve_bases
from tradlife.inputs.bases.by_year import DurationTable, read_asset_flows, read_overheads, read_scenarios
from tradlife.inputs.bases.doubts import announce_doubts
from tradlife.inputs.bases.keyed import KeyedTable
from tradlife.inputs.bases.mortality import Mortality, read_mortality
from tradlife.inputs.bases.outside_tables import OutsideTables
from tradlife.inputs.bases.savings import settle_savings
from tradlife.inputs.bases.treaty import treaty_columns
from tradlife.inputs.book import COLUMNS, Block, Book
from tradlife.inputs.constants import read_constants, read_waiver_costs
from tradlife.inputs.extracts.mapping import Mapping
from tradlife.inputs.extracts.read_mapping import Mappings, read_mapping
from tradlife.inputs.extracts.table_file import Wanted, read_table_file, whole_table
from tradlife.inputs.holdings import read_holdings
from tradlife.inputs.holdings.funds import Fund, settle_funds
from tradlife.inputs.holdings.holdings import Holdings
from tradlife.inputs.layout import ASSUMPTIONS, KEYS, OF_BASES, POLICY_DATA, PRICING, expected_columns
from tradlife.inputs.layout.column import turn_on
from tradlife.inputs.own_inputs import Own, OwnInputs, read_own_table
from tradlife.inputs.policies import shapes
from tradlife.inputs.policies.derived import derive_columns
from tradlife.inputs.policies.gaps import announce_gaps
from tradlife.inputs.policies.own_columns import TABLE, unused_columns
from tradlife.inputs.policies.policies import MOST_POLICIES, Policies, PolicyReader
from tradlife.inputs.policies.premiums import settle_premiums
from tradlife.inputs.regime.life_risk_tables import read_correlations, read_shocks
from tradlife.inputs.settings import Settings, check_currencies
from tradlife.support.disk import user_path
from tradlife.tabular import names
from tradlife.tabular.files import PathLike, Source, read_file
from tradlife.tabular.findings import Findings
from tradlife.tabular.grid import Grid
from tradlife.tabular.table import Table
from tradlife.tabular.workbook import Workbook

_MISSING = "{}: table {} is missing; it can be a named range, an Excel table or a sheet"
_REQUIRED = ("PolicyData", "ProductSpecTable", "AssumptionTable", "Scenarios")
_OPTIONAL = ("MortalityTables", "AsmpByDuration", "PremiumWaiverCost", "AssetCashFlows", "LifeShocks", "LifeCorr")
_LATER = {2: ("Mapping", "Assets"), 3: ("Funds", "Overheads", "Actuals")}
"""The optional tables that each later format adds."""
_BASES = ("ProductSpecTable", "AssumptionTable", "MortalityTables", "AsmpByDuration", "PremiumWaiverCost")


def read_book(
    path: PathLike,
    policy_file: PathLike | pd.DataFrame | None = None,
    used: Collection[str] | None = (),
    asset_file: PathLike | pd.DataFrame | None = None,
    steps_per_year: int | None = None,
    bases_file: PathLike | None = None,
) -> Book:
    """The checked book. Raises InputError with every fault that can be found.

    ``used`` are the own names that the model's formulas read: None if that is not known. To value one date's
    policies as another date does, ``steps_per_year`` replaces the workbook's, and ``bases_file`` gives the bases.
    """
    findings = Findings()
    content, source = read_file(path)
    sources, workbook = {"book": source}, Workbook(content, source.name, findings, expected_columns(1))
    named = used or ()
    constants, settings, own_constants = read_constants(workbook.find("ConstParams"), named)
    own = OwnInputs(source, own_constants, {}, {}, _own_tables(workbook, named))
    if steps_per_year not in (None, settings.steps_per_year):
        settings = replace(settings, format=max(settings.format, 2), steps_per_year=steps_per_year or 1)
    mappings = _mappings(workbook, settings, asset_file is not None)
    reader = PolicyReader(settings.format, mappings.policies)
    grids = _find_tables(workbook, findings, settings, policy_file is None)
    bases_format = settings.format
    if bases_file is not None:
        theirs, own = _take_bases(bases_file, grids, constants, findings, named)
        step = settings.reinsurer_step if theirs.reinsurer_step is None else theirs.reinsurer_step
        settings = replace(settings, mort_base_year=theirs.mort_base_year, reinsurer_step=step)
        bases_format = theirs.format
    if policy_file is None:
        grid = grids.get("PolicyData")
        policies = reader.read([grid.table(reader.headers(), has_footer=True)]) if grid else None
    else:
        wanted = Wanted("PolicyData", "policies", reader.headers(), MOST_POLICIES)
        policies, sources["policies"] = read_table_file(policy_file, wanted, reader.read, findings)
    mortality = read_mortality(grids["MortalityTables"]) if "MortalityTables" in grids else {}
    durations = DurationTable(grids.get("AsmpByDuration"))
    layouts = [layout for layout in (PRICING, ASSUMPTIONS) if layout.name in grids]
    keyed = [KeyedTable(grids[layout.name], layout, bases_format, durations, named) for layout in layouts]
    scenarios = read_scenarios(grids["Scenarios"]) if "Scenarios" in grids else {}
    waiver_costs = read_waiver_costs(grids.get("PremiumWaiverCost"))
    asset_flows = read_asset_flows(grids.get("AssetCashFlows"))
    overheads = read_overheads(grids.get("Overheads"))
    actuals = read_actuals(grids.get("Actuals"))
    regime_values = _regime_values(grids, constants)
    if scenarios and settings.va_scenario not in (None, *scenarios):
        cause = f"VAScenario {settings.va_scenario} is not a ScenID of Scenarios, which has {names.listed(scenarios)}"
        findings.problems.append(f"{source.name}, ConstParams: {cause}")

    if policies is not None and settings.format > 1:
        settings = replace(settings, valuation_date=derive_columns(policies, settings))
        shapes.settle_shapes(policies)
        shapes.settle_pay_freq(policies, settings.steps_per_year)
    bases = resolve_bases(policies, keyed) if policies is not None and len(keyed) == 2 else None
    savings = settle_savings(policies, bases) if policies and bases else ()
    outside = OutsideTables(user_path(bases_file or path).parent, sources, findings)
    scales = mortality_bases.read_scales(keyed[1], bases, settings, outside) if bases else {}
    if bases is not None and mortality is not None:
        mortality = mortality_bases.with_outside(mortality, bases, keyed, outside)
    if mortality == {} and "MortalityTables" not in grids:
        findings.problems.append(_MISSING.format(source.name, "MortalityTables"))
        mortality = None
    if policies is not None:
        consistency.fill_terms(policies, bases, mortality)
        if settings.format > 1:
            settle_premiums(policies, settings.steps_per_year)
    if policies is not None and bases is not None and mortality is not None:
        consistency.check_ages(policies, bases, mortality)
        consistency.check_table_ends(policies, bases, mortality)
        consistency.check_loadings(policies, bases, waiver_costs)
        if scales:
            mortality_bases.check_scale_ages(policies, bases, scales)
    policies_are_sound = not findings.problems
    listed, asset_source = _holdings_table(asset_file, grids.get("Assets"), mappings.holdings, findings)
    holdings = Holdings()
    if listed is not None:
        holdings = read_holdings.read_holdings(listed, mappings.for_holdings(listed), settings, policies_are_sound)
        settings = replace(settings, currency=settings.currency or holdings.currency)
        for name, amount in holdings.additions().items():
            constants[name] = constants.get(name, 0.0) + amount
    funds: dict[str, Fund] = {}
    if policies is not None and settings.format > 2 and not findings.problems:
        funds, holdings = settle_funds(policies, holdings, grids.get("Funds"))
    mappings.announce_unused(f"{source.name}, Mapping", findings)
    check_currencies(findings, settings.currency)
    treaty = treaty_columns(policies, bases, keyed[1], settings) if policies and bases and policies_are_sound else {}
    findings.raise_problems()
    assert policies is not None and bases is not None and mortality is not None
    announce_gaps(policies, settings.format)
    announce_doubts(policies, bases, mortality, settings.steps_per_year)
    _announce_columns(policies, settings, used)
    if "UnitLinkedExpenses" in constants and "Units" not in savings:
        findings.notices.append(f"{source.name}, ConstParams: it has UnitLinkedExpenses, but no policy is UL")
    mortality = mortality_bases.closed(mortality, bases)

    return Book(
        policies=Block(_policy_columns(policies.columns), bases.choice),
        other_columns=policies.others,
        basis_keys={name: policies.columns[name][bases.examples].tolist() for name in (*KEYS, "Sex")},
        basis_columns=_basis_columns(bases, mortality, bool(scales), bool(savings)) | treaty,
        mortality=mortality,
        durations=durations.used,
        scenarios=scenarios,
        constants=constants,
        waiver_costs=waiver_costs,
        asset_flows=asset_flows,
        regime_values=regime_values,
        sources=sources | asset_source,
        notices=tuple(dict.fromkeys(findings.notices)),
        settings=settings,
        later_columns=tuple(name for name in policies.columns if name not in COLUMNS),
        scales=scales,
        rows=policies.rows,
        holdings=holdings,
        savings=savings,
        funds=funds,
        overheads_by_year=overheads,
        actuals=actuals,
        left_out=policies.left_out,
        paths_mapping=mappings.paths,
        own=replace(own, basis_columns=_own_basis_columns(keyed, bases, mortality), durations=durations.own_columns()),
    )


def _own_tables(workbook: Workbook, named: Collection[str]) -> dict[str, pd.DataFrame]:
    """The user's own tables that formulas ask for. They are read now, so that a run's workers get them too."""
    asked = (name.removeprefix(TABLE) for name in sorted(named) if name.startswith(TABLE))
    return {name: table for name in asked if (table := read_own_table(workbook, name)) is not None}


def _own_basis_columns(keyed: list[KeyedTable], bases: Bases, mortality: Mortality) -> dict[str, Own]:
    keys, table_ids = [basis["key"] for basis in bases.values], {name for name, _ in mortality}
    pricing, assumptions = (table.own_columns(keys, table_ids) for table in keyed)
    both = f"{keyed[1].table.where}: ProductSpecTable has a column {{}} too, so a formula cannot tell which is meant"
    return (
        pricing | assumptions | {name: Own(None, (both.replace("{}", name),)) for name in pricing.keys() & assumptions}
    )


def _take_bases(
    path: PathLike, grids: dict[str, Grid], constants: dict[str, float], findings: Findings, named: Collection[str]
) -> tuple[Settings, OwnInputs]:
    """Put another workbook's bases among the ``grids`` and ``constants``. Its own inputs count as bases too."""
    content, source = read_file(path)
    workbook = Workbook(content, source.name, findings, expected_columns(1))
    theirs, settings, own_constants = read_constants(workbook.find("ConstParams"), named)
    workbook.expect(expected_columns(settings.format))
    for name in _BASES:
        grids.pop(name, None)
        grids |= {name: grid} if (grid := workbook.find(name)) else {}
    constants |= {name: theirs.get(name, 0.0) for name in OF_BASES}
    return settings, OwnInputs(source, own_constants, {}, {}, _own_tables(workbook, named))


def _mappings(workbook: Workbook, settings: Settings, has_holdings: bool) -> Mappings:
    """Read Mapping, and tell the workbook which columns its tables may then have."""
    if settings.format == 1:
        return read_mapping(None, has_holdings, settings.format)
    workbook.expect(expected_columns(settings.format))
    has_holdings |= "assets" in map(names.fold, workbook.table_names())
    mappings = read_mapping(workbook.find("Mapping"), has_holdings, settings.format)
    workbook.expect({"PolicyData": PolicyReader(settings.format, mappings.policies).headers()})
    workbook.expect({"Assets": read_holdings.headers(mappings.holdings)})
    return mappings


def _holdings_table(
    given: PathLike | pd.DataFrame | None, grid: Grid | None, mapping: Mapping, findings: Findings
) -> tuple[Table | None, dict[str, Source]]:
    """The holdings, from the file if one is given, and else from the workbook, where the table may be empty."""
    wanted = Wanted("Assets", "holdings", read_holdings.headers(mapping), read_holdings.MOST_HOLDINGS)
    if given is None:
        return (grid and grid.table(wanted.headers, has_footer=True)) or None, {}
    table, source = read_table_file(given, wanted, partial(whole_table, wanted=wanted), findings)
    if grid and len(grid.rows) > 1:
        findings.notices.append(f"{grid.where}: not used, as {source.name} has the holdings")
    if not len(table):
        table.problem("it has no holdings: it needs at least one, in a row below the headers")
    return table or None, {"assets": source}


def _find_tables(workbook: Workbook, findings: Findings, settings: Settings, with_policies: bool) -> dict[str, Grid]:
    required = _REQUIRED if with_policies else _REQUIRED[1:]
    every = [*required, *_OPTIONAL, *(name for n, added in _LATER.items() if n <= settings.format for name in added)]
    grids = {name: grid for name in every if (grid := workbook.find(name))}
    workbook.report_mistyped([*every, "ConstParams"])
    for name in (name for name in required if name not in grids):
        advice = ". Or give the policies in a file of their own, with --policies" * (name == "PolicyData")
        findings.problems.append(_MISSING.format(workbook.name, name) + advice)
    if workbook.find("LargePolDiscount"):
        findings.notices.append(f"{workbook.name}, LargePolDiscount: the model does not use this table")
    if unread := [sheet for sheet in workbook.unread_sheets() if names.fold(sheet) != "policydata"]:
        advice = ""
        for format, added in _LATER.items():
            waiting = [name for name in added if names.fold(name) in map(names.fold, unread) and name not in every]
            advice += f". To have {names.listed(waiting)} read, {turn_on(format)}" * bool(waiting)
        findings.notices.append(
            f"{workbook.name}: nothing is read from the sheet{'s' * (len(unread) > 1)} {names.listed(unread)}{advice}"
        )
    return grids


def _announce_columns(policies: Policies, settings: Settings, used: Collection[str] | None) -> None:
    if unused := [name for name in policies.unused if name not in (used or ())]:
        absent = [name for name in POLICY_DATA.columns(settings.format) if name not in policies.given]
        notice = unused_columns(unused, absent, used is not None, settings.format)
        policies.table.notice(". ".join(filter(None, [notice, POLICY_DATA.how_to_read(unused, settings.format)])))


def _regime_values(grids: dict[str, Grid], constants: dict[str, float]) -> dict[str, tuple[float, str]]:
    tables = {
        "LifeShocks": read_shocks(grids.get("LifeShocks")),
        "LifeCorr": read_correlations(grids.get("LifeCorr")),
        "ConstParams": {"risk_margin.coc_rate": constants["CoCRate"]} if "CoCRate" in constants else {},
    }
    return {key: (value, table) for table, values in tables.items() for key, value in values.items()}


def _policy_columns(columns: dict[str, Any]) -> dict[str, Any]:
    """Whole numbers were held as float32, to have NaN for a faulty one."""
    whole = {name: values.astype(np.int16) for name, values in columns.items() if values.dtype == np.float32}
    return columns | whole | _given_or_zero("AnnualPremium", columns["AnnualPremium"])


def _basis_columns(bases: Bases, mortality: Mortality, with_scales: bool, with_savings: bool) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for name, column in (PRICING.columns() | ASSUMPTIONS.columns()).items():
        if with_savings and column.tags & {"units", "bonuses"}:  # bases of an earlier format lack these
            values = [basis.get(name, column.default) or 0.0 for basis in bases.values]
        elif "sparse" in column.tags or name not in bases.values[0]:
            continue
        else:
            values = [basis[name] for basis in bases.values]
        if "names-table" in column.tags:  # a table that no policy needs is absent: a DisabTable, or UL's for pricing
            values = [b[name] if (b[name], b["Sex"]) in mortality else "none" for b in bases.values]
        is_number = column.bounds and "names-duration" not in column.tags
        columns[name] = np.array(values, dtype=float if is_number else object)
    for name in ("LoadMaintPremParam1", "LoadMaintPremParam2"):
        columns |= _given_or_zero(name, columns[name])
    for name in ("MortScale", "MortBaseYear") if with_scales else ():
        columns[name] = np.array([basis[name] for basis in bases.values], dtype=object)
    return columns


def _given_or_zero(name: str, values: Any) -> dict[str, Any]:
    """A column where blank is not the same as 0, as two: its values, and whether each was given."""
    return {name: np.nan_to_num(values), f"Has{name}": ~np.isnan(values)}
