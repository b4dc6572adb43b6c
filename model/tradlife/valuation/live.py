"""Hands what is to be valued to a live modelx model, and reads back what such a model has been given."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from tradlife import sources
from tradlife.errors import Notice
from tradlife.inputs.book import Book
from tradlife.inputs.data.curve import Curve
from tradlife.inputs.rates import Rates
from tradlife.inputs.regime.read_regime import shipped_regimes
from tradlife.inputs.regime.regime import Regime
from tradlife.inputs.subject import Subject
from tradlife.models.live.model import own_errors, read_model
from tradlife.models.live.saving import save_paths_relative
from tradlife.models.saved import releases
from tradlife.support.disk import user_path
from tradlife.tabular.files import PathLike


def open_subject(subject: Subject, method: str) -> Any:
    """A live model, with its inputs set and checked. ``method`` is for single policies."""
    sources.method(method)
    sources.check_curve_options(subject)
    live = read_model(subject.model)
    try:
        announce_saved_inputs(live.Inputs.refs, subject)
        _set_inputs(live.Inputs, subject)
        if releases.takes_va(release_of_live(live)):
            live.Inputs.va = subject.va
        elif subject.va:
            raise sources.lacks_rates("the run has a VA", release_of_live(live))
        _set_paths(live, subject)
        live.Inputs.method = method
        live.Inputs.book_method = subject.method or live.Inputs.book_method
        live.Portfolio.scen_id = subject.scenario
        with own_errors():
            _set_extension(live.Inputs, subject)
            sources.with_subject(live.Inputs.book(), live.Inputs.regime(), subject)
            _check_va(live, subject)
            live.Inputs.forward_rates(subject.scenario)
            if subject.paths is not None:
                live.Inputs.path_set()
    except BaseException:
        live.close()
        raise
    save_paths_relative(live)
    return live


def release_of_live(live: Any) -> str:
    """The release that a live model was made from."""
    return str(live.Inputs.refs.get(releases.MARK.name, releases.unmarked("Timing" in live.spaces)))


def _set_paths(live: Any, subject: Subject) -> None:
    given = subject.paths
    if given is not None:
        sources.check_takes_paths(release_of_live(live))
    if releases.takes_paths(release_of_live(live)):
        live.Inputs.paths = given if isinstance(given, int | sources.PathSet) else _table_input(given)
        live.Inputs.seed = subject.seed


def _check_va(live: Any, subject: Subject) -> None:
    """Refuse now a VA that the model would refuse when it first needs it, or that it would leave out."""
    inputs, release = live.Inputs, release_of_live(live)
    curve = inputs.curve() if subject.curve is not None and releases.takes_va(release) else None
    sources.check_rates(Rates(inputs.book(), inputs.regime(), curve, subject.scenario, subject.va), release)


def _set_inputs(inputs: Any, subject: Subject) -> None:
    regime = subject.regime
    inputs.book_file = _absolute(subject.book)
    inputs.policy_file = _table_input(subject.policies)
    if "asset_file" in inputs.refs:
        inputs.asset_file = _table_input(subject.assets)
    elif subject.assets is not None:
        raise sources.lacks_cells("the book", ["Assets"])
    is_name = isinstance(regime, str) and (regime.lower() in shipped_regimes() or not Path(regime).exists())
    inputs.regime_name = regime if is_name else _absolute(regime)
    inputs.curve_file, inputs.curve_country = _absolute(subject.curve), subject.country


def _set_extension(inputs: Any, subject: Subject) -> None:
    """A model saved by release 0.1.0 has no Smith-Wilson inputs, so it is handed the extended curve itself."""
    if "curve_ufr" in inputs.refs:
        inputs.curve_ufr, inputs.curve_alpha = subject.ufr, subject.alpha
    elif subject.curve is not None:
        options = subject.country, subject.scenario, subject.ufr, subject.alpha
        curve = sources.curve(subject.curve, *options, used_with=(inputs.book(), inputs.regime()))
        if subject.ufr is not None:
            inputs.curve_file = curve


def announce_saved_inputs(saved_inputs: Mapping[str, Any], subject: Subject) -> None:
    """Say so where a model was saved with an input that this run neither uses nor replaces with its own."""
    given: dict[str, Any] = {"book_file": subject.book, "policy_file": subject.policies}
    given |= {"asset_file": subject.assets, "regime_name": subject.regime, "curve_file": subject.curve}
    if releases.takes_va(saved_inputs.get(releases.MARK.name, releases.FIRST)):
        given |= {"va": subject.va, "paths": subject.paths}
    for name, value in given.items():
        if value is None and isinstance(saved := saved_inputs.get(name), str | float | int):
            instead = "the sample" if name == "book_file" else "none"
            instead = "VAScenario, if the workbook has one" if name == "va" else instead
            message = f"the model was saved with {name} = {saved!r}, but a run uses what it is given: here, {instead}"
            warnings.warn(message, Notice, stacklevel=3)


def live_inputs(live: Any) -> tuple[Book, Regime, Curve | None]:
    """The book, the regime and any curve that a live model has read."""
    inputs, curve = live.Inputs, None
    if inputs.curve_file is not None and releases.takes_va(release_of_live(live)):
        curve = inputs.curve()
    elif inputs.curve_file is not None:
        extension = inputs.refs.get("curve_ufr"), inputs.refs.get("curve_alpha")
        curve = sources.curve(sources.locate(inputs.curve_file, live.path), inputs.curve_country, 1, *extension)
    return inputs.book(), inputs.regime(), curve


def _table_input(given: PathLike | pd.DataFrame | None) -> pd.DataFrame | str | None:
    return given.copy() if isinstance(given, pd.DataFrame) else _absolute(given)


def _absolute(path: PathLike | None) -> str | None:
    """A full path as text, so that the model saves without a pickle, and survives a change of working directory."""
    return None if path is None else str(user_path(path).resolve())
