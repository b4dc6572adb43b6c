"""Reads a regime file and the regimes that it builds on."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Protocol

from pydantic import BaseModel, ValidationError

from tradlife.errors import InputError
from tradlife.inputs.regime.regime import Regime
from tradlife.inputs.regime.schema import LIFE_RISKS, MARKET_RISKS, RISKS, Parameters, correlation_fault
from tradlife.inputs.regime.shock_tables import read_interest_shocks, read_spread_shocks
from tradlife.support import paths
from tradlife.support.disk import user_path
from tradlife.tabular import names
from tradlife.tabular.files import PathLike, Source
from tradlife.tabular.findings import Findings
from tradlife.tabular.toml_file import notepad_advice, read_toml

DEFAULT = "solvency2"
OWN_NAME = "regime.toml"
"""The name of a working copy's regime file."""
_MATRICES: dict[str, tuple[str, ...]] = {"correlations": LIFE_RISKS, "flat_correlations": RISKS}
_MATRICES |= dict.fromkeys(["market_correlations", "market_correlations_up"], MARKET_RISKS)
_LARGEST_USUAL_CATASTROPHE = 0.02
_INTEREST_KEYS = {"parallel_shift": "parallel", "minimum_rise": "relative"} | dict.fromkeys(
    ["first_smoothing_point", "ultimate_forward_rate", "ultimate_forward_shock", "convergence_speed"],
    "relative-and-shift",
)
_BY_AGE = "shocks.catastrophe_by_age."
_TABLE_KEYS = ("interest.table", "market.spread_table")
_OF_SAVINGS: tuple[str, ...] = ("rules.allows_savings_and_va", "operational.unit_linked_factor")
_OF_SAVINGS += ("mcr.guaranteed_factor", "mcr.discretionary_factor", "mcr.unit_linked_factor")
_OPTIONAL: tuple[str, ...] = ("market", "concentration.", "default.", "own_funds.", "operational.growth_threshold")
_OPTIONAL += ("aggregation.life_default", "aggregation.market_default", *_OF_SAVINGS)
"""The starts of the keys that even a regime without a base may leave to the default one."""


class BookFacts(Protocol):
    """What a regime needs to know of a workbook."""

    @property
    def name(self) -> str:
        """The name of the workbook's file."""

    @property
    def regime_values(self) -> dict[str, tuple[float, str]]:
        """By key in a regime file, the workbook's value and the table that gives it."""

    def constant(self, name: str) -> float:
        """A value of ConstParams."""

    def is_given(self, feature: str) -> bool:
        """Whether the workbook has, say, Assets or a Treaty."""


@dataclass
class _Layers:
    """The values of a chain of regime files, where a later one overrides an earlier one."""

    findings: Findings = field(default_factory=Findings)
    effective: dict[str, tuple[Any, str]] = field(default_factory=dict)
    sources: list[Source] = field(default_factory=list)
    table_folders: dict[str, Path] = field(default_factory=lambda: dict.fromkeys(_TABLE_KEYS, paths.REGIMES))


def shipped_regimes() -> list[str]:
    """The names that ``--regime`` knows."""
    return sorted(path.stem for path in paths.REGIMES.glob("*.toml"))


def read_regime(regime: PathLike | None, book: BookFacts | None = None) -> Regime:
    """A named regime or a file, as it stands. With None, the default as the workbook changes it."""
    layers = _Layers()
    path = _locate(DEFAULT if regime is None else regime, Path())
    _add_file(layers, path)
    _complete(layers, path.name, book)
    name = path.stem
    if book is not None:
        differing = _differences(layers, book)
        if regime is None:
            for key, (value, table) in book.regime_values.items():
                layers.effective[key] = value, f"{book.name}, {table}"
            name += f" as changed by {book.name}" if differing else ""
        elif differing:
            layers.findings.notices.append(f"{path.name} overrides {book.name}: {'; '.join(differing)}")
    parameters = _validated(layers, path.name)
    interest_folder, spread_folder = layers.table_folders.values()
    interest = parameters.interest
    shocks, table_source = read_interest_shocks(interest_folder, interest.table, interest.method, layers.findings)
    spreads, spread_source = read_spread_shocks(spread_folder, parameters.market.spread_table, layers.findings)
    _announce_doubts(parameters, layers, path)
    sources = {("regime" if i == 0 else f"regime base {i}"): s for i, s in enumerate(layers.sources)}
    sources |= {"interest shocks": table_source, "spread shocks": spread_source}
    found = Regime(name, parameters, shocks, layers.effective, sources, tuple(layers.findings.notices), spreads)
    _check_whole(found, layers, path.name, book is not None and any(map(book.is_given, ("Assets", "Treaty"))))
    if book is not None:
        layers.findings.problems += _misfits(found, book, path.name)
    layers.findings.raise_problems()
    return found


def _locate(regime: PathLike, folder: Path, asker: str = "") -> Path:
    if isinstance(regime, str) and regime.strip().lower() in shipped_regimes():
        return paths.REGIMES / f"{regime.strip().lower()}.toml"
    path = folder / user_path(regime)
    if not path.is_file():
        if advice := notepad_advice(path):
            raise InputError(f"{asker}regime {str(regime)!r}: there is no such file{advice}")
        known = names.listed(shipped_regimes(), "or")
        raise InputError(f"{asker}regime {str(regime)!r} is neither a file nor one of {known}")
    return path


def _add_file(layers: _Layers, path: Path) -> None:
    document, source = read_toml(path, layers.findings.notices)
    if any(source.path == earlier.path for earlier in layers.sources):
        raise InputError(f"{path.name}: its chain of base regimes leads back to itself")
    layers.sources.append(source)
    document.pop("description", None)
    if "base" in document:
        _add_file(layers, _locate(str(document.pop("base")), path.parent, f"{path.name}: base "))
    if isinstance(shocks := document.get("shocks"), dict) and {"catastrophe", "catastrophe_by_age"} & set(shocks):
        layers.effective = {k: v for k, v in layers.effective.items() if not k.startswith(_BY_AGE)}
    own: dict[str, Any] = {}
    for typed, value in _flatten(document):
        try:
            key = _proper_key(typed, value)
            if key in own and own[key] != value:
                raise ValueError(f"is {value}, but the same pair is also given as {own[key]}")
            own[key] = value
        except ValueError as error:
            layers.findings.problems.append(f"{path.name}: {typed} {error}")
    layers.effective |= {key: (value, path.name) for key, value in own.items() if key}
    layers.table_folders |= {key: path.parent for key in _TABLE_KEYS if key in own}


def _complete(layers: _Layers, file_name: str, book: BookFacts | None) -> None:
    """Give a regime without a base the default keys that it lacks of holdings, a treaty, tiers and savings."""
    default = _Layers()
    _add_file(default, paths.REGIMES / f"{DEFAULT}.toml")
    own_matrices = tuple({f"{key.partition('.')[0]}." for key in layers.effective if key.startswith("market_")})
    taken = {
        key: entry
        for key, entry in default.effective.items()
        if key.startswith(_OPTIONAL) and key not in layers.effective and not key.startswith(own_matrices)
    }
    layers.effective |= taken
    if book is None:
        return
    has_savings = book.is_given("Funds") or book.is_given("Bonuses")
    used = [key for key in taken if has_savings or not key.startswith(_OF_SAVINGS)]
    if used and (has_savings or any(map(book.is_given, ("Assets", "Treaty", "Tiers", "PriorPremiums")))):
        sections = names.listed(dict.fromkeys(f"[{key.partition('.')[0]}]" for key in used))
        layers.findings.notices.append(f"{file_name} has no base, so what it lacks of {sections} is {DEFAULT}'s")


def _misfits(regime: Regime, book: BookFacts, file_name: str) -> Iterator[str]:
    """What the book has that the regime does not allow."""
    if regime.value("aggregation.method") == "flat" and (book.is_given("Assets") or book.is_given("Treaty")):
        yield (
            f"{file_name}: flat aggregation has only the life sub-risks and interest, so it cannot value the listed "
            f'holdings or the treaty of {book.name}; use method = "modular"'
        )
    elif (book.is_given("Funds") or book.is_given("Bonuses")) and (why := regime.refusal()):
        yield f"{file_name}: {why}, so it cannot value the funds or the bonuses of {book.name}"
    adjustment, limit = book.constant("SymmetricAdjustment"), regime.value("market.symmetric_adjustment_limit")
    if abs(adjustment) > limit:
        yield (
            f"{book.name}, ConstParams: SymmetricAdjustment {adjustment:g} is outside {-limit:g} to {limit:g}, "
            f"which is the limit of {file_name}"
        )


def _flatten(document: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in document.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


@cache
def _plain_keys() -> list[str]:
    sections = {name: spec.annotation for name, spec in Parameters.model_fields.items()}
    return [
        f"{name}.{key}"
        for name, section in sections.items()
        if name not in _MATRICES and isinstance(section, type) and issubclass(section, BaseModel)
        for key in section.model_fields
        if f"{name}.{key}." != _BY_AGE
    ]


def _proper_key(key: str, value: Any) -> str:
    """The key as it is stored: a pair of risks in their usual order, and "" for a diagonal entry."""
    section, *parts = key.split(".")
    if section in _MATRICES:
        risks = _MATRICES[section]
        if len(parts) != 2 or not set(parts) <= set(risks):
            raise ValueError(f"is not a pair of the risks {names.listed(risks)}")
        if parts[0] == parts[1] and value != 1:
            raise ValueError(f"is {value}, but the diagonal of a correlation matrix is 1")
        return "" if parts[0] == parts[1] else ".".join([section, *sorted(parts, key=risks.index)])
    if key.startswith(_BY_AGE):
        if not (age := key.removeprefix(_BY_AGE)).isdecimal():
            raise ValueError("is not a whole age")
        return f"{_BY_AGE}{int(age)}"
    known = _plain_keys()
    if key in known:
        return key
    elsewhere = [other for other in known if other.endswith("." + key.rpartition(".")[2])]
    meant = names.mistyped(key, [*known, "base"]) or next(iter(elsewhere), None) or names.resembled(key, known)
    raise ValueError("is not a key of a regime file" + (f"; did you mean {meant}?" if meant else ""))


def _differences(layers: _Layers, book: BookFacts) -> list[str]:
    """The workbook's values that are not the regime's."""
    in_regime = {key: layers.effective.get(key, (0, ""))[0] for key in book.regime_values}
    return [
        f"{key} is {in_regime[key]}, not {value:g} as in {table}"
        for key, (value, table) in book.regime_values.items()
        if value != in_regime[key]
    ]


def _validated(layers: _Layers, file_name: str) -> Parameters:
    document: dict[str, Any] = {}
    for key, (value, _) in layers.effective.items():
        *sections, last = key.split(".")
        place = document
        for section in sections:
            place = place.setdefault(section, {})
        place[last] = value
    try:
        return Parameters.model_validate(document)
    except ValidationError as error:
        missing = []
        for fault in error.errors():
            key = ".".join(part for part in fault["loc"] if isinstance(part, str))  # without a place in a list
            if key in layers.effective:
                value, source = layers.effective[key]
                cause = fault["msg"].replace("Input should", "it should").replace("List should", "it should")
                layers.findings.problems.append(f"{source}: {key} is {value!r}, but {cause}")
            else:
                missing.append(key)
        if missing:
            layers.findings.problems.append(
                f'{file_name}: it lacks {names.listed(missing)}; start it with a line such as base = "{DEFAULT}"'
            )
        raise InputError(dict.fromkeys(layers.findings.problems)) from None


def _check_whole(regime: Regime, layers: _Layers, file_name: str, needs_default: bool) -> None:
    """The checks that take more than one value. Without default risk, any life_interest will do."""
    problems, p = layers.findings.problems, regime.parameters
    matrices = {}
    for section, risks in _MATRICES.items():
        numbers = range(1, len(risks) + 1)
        if risks == MARKET_RISKS:
            matrices[section] = [
                [regime.market_correlation(i, j, section.endswith("up")) for j in risks] for i in risks
            ]
        else:
            matrices[section] = [[regime.correlation(section, i, j) for j in numbers] for i in numbers]
    a, b, c = p.aggregation.life_interest, p.aggregation.life_default, p.aggregation.market_default
    if needs_default:
        matrices["aggregation"] = [[1, a, b], [a, 1, c], [b, c, 1]]
    for section, matrix in matrices.items():
        if fault := correlation_fault(matrix):
            problems.append(f"{file_name}, {section}: {fault}")
    if p.aggregation.method == "flat" and not p.flat_correlations:
        problems.append(f"{file_name}: flat aggregation needs a [flat_correlations] section with its matrix")
    if p.aggregation.method != "flat" and any(
        key.startswith("flat_") and source == file_name for key, (_, source) in regime.effective.items()
    ):
        problems.append(f'{file_name}: [flat_correlations] has no effect without method = "flat" under [aggregation]')
    if p.default.low_band > p.default.high_band:
        problems.append(f"{file_name}: default.low_band is above default.high_band")
    if p.mcr.corridor_low > p.mcr.corridor_high:
        problems.append(f"{file_name}: mcr.corridor_low is above mcr.corridor_high")
    if not p.rules.catastrophe_is_relative and max([p.shocks.catastrophe, *p.shocks.catastrophe_by_age.values()]) > 1:
        problems.append(f"{file_name}: a catastrophe shock that is added to q cannot be above 1")


def _announce_doubts(parameters: Parameters, layers: _Layers, path: Path) -> None:
    """Values of a user's file that are valid, but probably do not do what was meant."""
    own = {key for key, (_, source) in layers.effective.items() if source == path.name}
    if path.parent == paths.REGIMES or len(layers.sources) == 1:  # a whole regime must give every key
        return
    notices, shock, method = layers.findings.notices, parameters.shocks.catastrophe, parameters.interest.method
    if "shocks.catastrophe" in own and "rules.catastrophe_is_relative" not in own:
        if parameters.rules.catastrophe_is_relative:
            notices.append(
                f"{path.name}: catastrophe {shock:g} is a share of q, as catastrophe_is_relative is true in its base"
            )
        elif shock > _LARGEST_USUAL_CATASTROPHE:
            notices.append(
                f"{path.name}: catastrophe {shock:g} is added to q; for a share of q, set catastrophe_is_relative"
            )
    for key, used_by in _INTEREST_KEYS.items():
        if f"interest.{key}" in own and used_by != method:
            notices.append(f'{path.name}: interest.{key} has no effect, as interest.method is not "{used_by}"')
