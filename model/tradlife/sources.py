"""What the model's Inputs space calls. Saved models use these names, so they must stay.

Each function also takes what it would have read, which is how a book run hands its inputs to the model.
"""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from tradlife.errors import InputError, Notice
from tradlife.inputs import notices
from tradlife.inputs.book import Book
from tradlife.inputs.data.adjustment import Adjustment, Va, checked_va
from tradlife.inputs.data.curve import Curve, check_extension, read_curve
from tradlife.inputs.economy import economy as economy  # formulas call it by this module's name
from tradlife.inputs.holding_types import FIRST_TYPES, TYPES
from tradlife.inputs.paths.for_book import paths_for
from tradlife.inputs.paths.path_set import PathSet as PathSet
from tradlife.inputs.policies.own_columns import columns_read
from tradlife.inputs.rates import Rates, check_va_has_curve
from tradlife.inputs.read_book import read_book
from tradlife.inputs.regime.read_regime import read_regime
from tradlife.inputs.regime.regime import Regime
from tradlife.inputs.subject import Subject
from tradlife.inputs.yearly import YearlyRates as YearlyRates
from tradlife.models.live.policy_edits import calling_model, skipped_stresses
from tradlife.models.saved import releases
from tradlife.models.saved.edits import is_saved_input, saved_difference, saved_in_full, unused_model
from tradlife.models.saved.folder import model_folder
from tradlife.models.saved.unfit_edits import features_of, unfit_edits
from tradlife.models.saved.yearly_formulas import unchecked_formulas
from tradlife.support import paths
from tradlife.support.disk import same_file, user_path
from tradlife.support.memory import make_full_collections_rare
from tradlife.support.paths import saved_model
from tradlife.tabular import names
from tradlife.tabular.files import PathLike
from tradlife.tabular.parquet import is_parquet_folder

_OF_FORMAT_3 = {"Units": "unit-linked policies", "Bonuses": "bonuses", "Funds": "funds", "Overheads": "overheads"}


def locate(file: Any, model_folder: PathLike) -> Any:
    """A relative path as it lies beside the model's folder, if it is there. Anything else is left as it is.

    A name that fits another file in the working directory is refused, unless the model was saved with it.
    """
    if not isinstance(file, str | Path):
        return file
    folder = Path(model_folder).resolve()
    if not (beside := folder.parent / file).exists():
        if Path(file).exists() and not folder.exists():  # the working directory may now be another working copy
            raise InputError(
                f"{file}: it is looked for beside the model, but there is no folder {folder}. If the working "
                "directory has changed, set model.path to the full path of the model's folder"
            )
        return file
    if beside.is_dir() and not is_parquet_folder(beside):
        return file
    announce(saved_in_full(Path(file), folder))
    if Path(file).exists() and not same_file(beside, Path(file)) and not is_saved_input(file, folder):
        raise InputError(f"{file}: this could be {beside} or {Path(file).resolve()}; give the full path")
    return beside


def book(
    file: PathLike | Book | None,
    policies: PathLike | pd.DataFrame | None = None,
    model: PathLike | None = None,
    assets: PathLike | pd.DataFrame | None = None,
) -> Book:
    """The checked book: the sample if no file is named. ``model`` is the folder of the model that will value it."""
    make_full_collections_rare()  # every live model asks for its book before it starts to grow
    if isinstance(file, Book):
        return file
    used = None if model is None else columns_read(user_path(model))
    found = read_book(paths.SAMPLE_BOOK if file is None else file, policies, used, assets)
    check_model_can_value(found, model)
    if file is None and policies is not None:
        borrowed = "no workbook was named, so the policies are valued with the synthetic sample's tables and assets"
        found = replace(found, notices=(*found.notices, borrowed))
    elif file is None and assets is not None:
        borrowed = "no workbook was named, so the holdings are added to the synthetic sample's policies and assets"
        found = replace(found, notices=(*found.notices, borrowed))
    if found.steps_per_year() > 1 and model is not None and (folder := saved_model(user_path(model))):
        found = replace(found, notices=(*found.notices, *unchecked_formulas(folder)))
    _check_live_model(found, model)
    announce([*found.notices, *skipped_stresses()])
    return found


def _check_live_model(found: Book, model: PathLike | None) -> None:
    """Refuse a VAScenario that a live model would leave out, and name its saved edits that do not fit the book."""
    if (live := calling_model()) is None:
        return
    given, has_va = live.spaces["Inputs"].refs, found.va_scenario() is not None
    if "Economy" not in live.spaces:
        if has_va:
            raise lacks_rates(f"{found.name} has a VA", releases.unmarked("Timing" in live.spaces))
        return
    has_va = has_va if given.get("va") is None else given["va"] != 0
    has_paths = not isinstance(given.get("paths"), int | None) or bool(given.get("paths"))
    if (features := features_of(found, has_va, has_paths)) and model and (folder := saved_model(user_path(model))):
        announce(unfit_edits(saved_difference(folder), features))


def regime(name: PathLike | Regime | None, of_book: Book | None) -> Regime:
    """The checked regime: solvency2 as the workbook changes it, if none is named."""
    if isinstance(name, Regime):
        return name
    found = read_regime(name, of_book)
    announce(found.notices)
    return found


def curve(
    file: PathLike | Curve,
    country: str | None,
    scen_id: int,
    ufr: float | None = None,
    alpha: float | None = None,
    used_with: tuple[Book, Regime] | None = None,
    va: Va = None,
) -> Curve:
    """The checked curve. It is the only scenario there is."""
    check_only_scenario(scen_id)
    if isinstance(file, Curve):
        return file
    check_extension(ufr, alpha)
    found = read_curve(file, country, ufr, alpha, checked_va(va))
    announce(found.notices)
    if used_with:
        announce([*notices.curve_ends_early(used_with[0], found), *notices.of_curve(used_with[1], found)])
    return found


def check_only_scenario(scen_id: int) -> None:
    """Refuse any scenario of a curve file but the first."""
    if scen_id != 1:
        raise InputError(f"scenario {scen_id} was asked for, but a curve file replaces the Scenarios table")


def adjustment(found: Book, rules: Regime, rates: Curve | None, scenario: int, va: Va) -> Adjustment:
    """The checked VA: the one that the curve carries, or that of VAScenario."""
    if adjusted := Rates(found, rules, rates, scenario, checked_va(va)).adjustment():
        return adjusted
    raise InputError("no volatility adjustment is given: set Inputs.va, or VAScenario in ConstParams")


def path_set(given: Any, seed: int | None, of_book: Book, curves: Sequence[YearlyRates], bond_term: float) -> PathSet:
    """The checked paths: those of a file, or a number of them, generated on the first of the curves."""
    found = paths_for(of_book, given, seed, curves, bond_term)
    announce(found.notices)
    return found


def check_takes_paths(release: str) -> None:
    """Refuse paths for a model that has no cells for them."""
    if not releases.takes_paths(release):
        raise lacks_rates("the run has paths", release)


def read(subject: Subject) -> tuple[Book, Regime, Curve | None]:
    """All the inputs of a run, with the faults of all of them in one error."""
    problems: list[str] = []

    def attempt(reader: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return reader(*arguments)
        except InputError as error:
            problems.extend(error.problems)
            return None

    attempt(check_curve_options, subject)
    found, rates = attempt(book, subject.book, subject.policies, subject.model or paths.MODEL, subject.assets), None
    if subject.curve is not None:
        options = subject.country, subject.scenario, subject.ufr, subject.alpha, None, subject.va
        rates = attempt(curve, subject.curve, *options)
    elif found is not None:
        attempt(found.scenario, subject.scenario)
    rules = attempt(regime, subject.regime, found)
    if problems:
        raise InputError(problems)
    chosen = Rates(found, rules, rates, subject.scenario, subject.va)
    chosen.check()
    found = with_subject(found, rules, subject)
    said = notices.of_reading(found, rules, rates)  # each reader has announced its own
    announce(text for text in notices.of_inputs(replace(chosen, book=found)) if text not in said)
    return found, rules, rates


def with_subject(found: Book, rules: Regime, subject: Subject) -> Book:
    """The book with what a run file says of it, and with a notice of any edited model or regime unused beside it."""
    entity, settings = subject.entity, found.settings
    if entity.source and entity.date and found.holdings.date not in (None, entity.date) and not settings.valuation_date:
        raise InputError(f"{entity.source.name}: date is {entity.date}, but the holdings' is {found.holdings.date}")
    for name, ours, theirs in (
        ("date", entity.date, settings.valuation_date),
        ("currency", entity.currency, settings.currency),
    ):
        if entity.source and ours and theirs and ours != theirs:
            raise InputError(f"{entity.source.name}: {name} is {ours}, but that of the book is {theirs}")
    said, workbook = [*entity.notices], found.sources["book"].path
    if subject.va is not None and (named := settings.va_scenario) is not None:
        said.append(f"{found.name}, ConstParams: VAScenario {named} is not used, because va is {subject.va or 0}")
    if subject.seed is not None and not isinstance(subject.paths, int):
        said.append(f"seed {subject.seed} is not used, because no paths are generated")
    if not subject.is_opening:
        said += [*unused_model(workbook, model_folder(subject.model)), *notices.unused_regime(workbook, rules)]
    announce(said)
    date = settings.valuation_date or entity.date
    return replace(
        found,
        settings=replace(settings, valuation_date=date, entity=entity.name, shown_currency=entity.currency),
        sources=found.sources | ({"run file": entity.source} if entity.source else {}),
        notices=(*found.notices, *said),
    )


def everything(
    file: PathLike | None,
    policies: PathLike | pd.DataFrame | None,
    regime_name: PathLike | None,
    scenario: int,
    curve_file: PathLike | None,
    country: str | None,
) -> tuple[Book, Regime, Curve | None]:
    """All the inputs of a run, from separate arguments. It is ``read`` as release 0.1.0 offered it."""
    return read(Subject(file, policies, regime_name, scenario, curve_file, country))


def method(name: str) -> str:
    """The name of a method, checked."""
    if name not in ("nested", "recursive"):
        raise InputError(f"method {name!r} is neither 'nested' nor 'recursive'")
    return name


def flow_changes(totals: Any, shock: int) -> tuple[float, ...]:
    """How the policies' net flow after each number of steps changes when they are projected on a shocked curve."""
    changes: tuple[float, ...] = vars(totals).get("reactions", {}).get(shock, ())
    return changes


def announce(texts: Iterable[str]) -> None:
    """Warn with each of the texts, as a Notice."""
    for text in texts:
        warnings.warn(text, Notice, stacklevel=3)


def check_curve_options(subject: Subject) -> None:
    """Refuse options that only mean something with a curve file, if there is none."""
    check_country(subject.curve, subject.country)
    if subject.curve is None and (subject.ufr, subject.alpha) != (None, None):
        raise InputError("ufr and alpha extend a curve file, but none was given")
    check_va_has_curve(subject.curve, subject.va)


def check_country(curve_file: object, country: str | None) -> None:
    """A country picks a column of a curve file, so it needs one."""
    if curve_file is None and country is not None:
        raise InputError(f"country {country!r} was asked for, but no curve file was given")


def check_model_can_value(found: Book, model: PathLike | None) -> None:
    """Refuse a book that has what an older model would get wrong. One of 0.1.0 names no folder, and has no Timing."""
    folder = None if model is None else saved_model(user_path(model))
    if found.features() and (model is None or (folder is not None and not (folder / "Timing").is_dir())):
        raise lacks_cells(found.name, found.features())
    if folder and not (folder / "Economy").is_dir() and (had := list(filter(found.is_given, _OF_FORMAT_3))):
        raise InputError(
            f"{found.name} has {names.listed(_OF_FORMAT_3[name] for name in had)}, which a model saved by an earlier "
            "release would leave out. Carry your edits onto a new one with tradlife upgrade"
        )
    later = [kind for kind in found.holdings.by_type() if kind in TYPES and kind not in FIRST_TYPES]
    if later and folder and saved_difference(folder).release == "0.2.0":
        raise InputError(
            f"{found.holdings.where}: it has {names.listed(later)}, which a model saved by tradlife 0.2.0 would leave "
            "out. Carry your edits onto a new one with tradlife upgrade"
        )


def check_rates(rates: Rates, release: str) -> None:
    """Refuse rates that do not fit together, or that a release's model has no cells for."""
    rates.check()
    va, curve = rates.adjustment(), rates.curve
    if (va or (curve and curve.market)) and not releases.takes_va(release):
        raise lacks_rates("the run has a VA" if va else f"{curve and curve.name} has weights", release)


def lacks_rates(what: str, release: str) -> InputError:
    """The error for an older model that is given a VA, market rates with weights, or paths."""
    return InputError(
        f"{what}, and this model has no cells for that: it was saved by tradlife {release}. Carry your edits onto a "
        "new one with tradlife upgrade"
    )


def lacks_cells(name: str, features: Iterable[str]) -> InputError:
    """The error for a model of release 0.1.0 that is given a book with later features."""
    needs = {"StepsPerYear": "monthly steps", "Select": "select rates", "MortScale": "a scale of improvement"}
    needs |= {"Treaty": "a reinsurance treaty", "Assets": "listed holdings", "Tiers": "tiers of own funds"}
    needs |= _OF_FORMAT_3 | {"WithProfit": "with-profit policies"}
    return InputError(
        f"{name} has {names.listed(needs.get(feature, feature) for feature in features)}, and this model has no "
        "cells for that: it was saved by tradlife 0.1.0. Carry your edits onto a new one with tradlife upgrade"
    )
