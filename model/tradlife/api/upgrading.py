"""Makes a new working copy of this release with an older one's edits, and values the book on both."""

import json
import os
import warnings
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tradlife import sources
from tradlife.errors import InputError, ModelError, Notice, TradlifeError
from tradlife.inputs import run_file
from tradlife.inputs.notices import unused_regime
from tradlife.inputs.subject import Subject
from tradlife.models.saved import merging, releases, yearly_formulas
from tradlife.models.saved.edits import FILES, YEARLY, Difference, inputs_of, saved_in_full
from tradlife.models.saved.folder import files_in, model_folder
from tradlife.models.saved.members import Key, Member, Members, literal_of, members_of
from tradlife.models.saved.merging import Carried
from tradlife.outputs.files import check_targets
from tradlife.outputs.working_copy import refuse_existing, run_text, write_working_copy
from tradlife.support import paths
from tradlife.support.disk import ScratchFolder
from tradlife.tabular import names
from tradlife.valuation.result import Valuation
from tradlife.valuation.saved_model import load_model
from tradlife.valuation.valuation import Valuer, prepare
from tradlife.version import __version__

_SAVED = {"book": "book_file", "policies": "policy_file", "assets": "asset_file", "regime": "regime_name"}
_SAVED |= {"curve": "curve_file", "country": "curve_country", "ufr": "curve_ufr", "alpha": "curve_alpha", "va": "va"}
_SAVED |= {"paths": "paths", "seed": "seed"}
_FIGURES = ("bel", "risk_margin", "assets")


def model_named(path: Path) -> Path:
    """The folder of the model that a run file names, or that is in a folder."""
    file = run_file.find_run_file(path)
    model = run_file.read_run_file(file, set(run_file.PATHS) - {"model"}).model if file else None
    if file and not model and not paths.saved_model(path):
        raise InputError(f"{file.name}: it names no model, so it uses the shipped one")
    return model_folder(model or path)


def known_edits(folder: Path, found: Difference) -> Difference:
    """Return a model's difference from its release. Refuse one that is not known here, and warn of one in doubt."""
    if found.edits is None:
        raise InputError(
            f"{folder}: this model was {found}. If that is a later release, install it. If it is a version between two "
            "releases, list your edits with the diff of that version, and repeat them in a new working copy"
        )
    if found.is_base_in_doubt:
        sources.announce(
            [
                f"{folder.name} was made from {found.release}, which is not released, so it is set against that model "
                "as it is now. A cell that tradlife has changed since the copy was made counts as your edit, and an "
                "upgrade would carry its old formula unless you name it with --drop"
            ]
        )
    return found


@dataclass(frozen=True)
class Upgraded:
    """An upgrade's outcome. ``figures`` are the valuations before and after, if the old copy can value its book."""

    figures: list[Valuation]
    notices: list[str]


class Upgrade:
    """The carrying of a working copy's edits onto this release's model.

    ``keep`` names the conflicts in which the user's edit wins, and ``drop`` the edits to leave behind.
    """

    def __init__(self, old: Path, keep: Collection[str], drop: Collection[str]) -> None:
        self._old, self._folder = old, model_named(old)
        found = known_edits(self._folder, load_model(self._folder).difference)
        self.release, self._files = found.release, files_in(self._folder)
        every = {str(edit.key): merging.carried(edit, found.release) for edit in found.edits or ()}
        if unknown := [name for name in (*keep, *drop) if name not in every]:
            raise InputError(f"{unknown[0]} is not one of this copy's edits, which are {names.listed(every) or 'none'}")
        if both := set(keep) & set(drop):
            raise InputError(f"{min(both)} is named both to keep and to drop")
        self.dropped = list(drop)
        self.carried = [change for name, change in every.items() if name not in drop]
        self.conflicts = [change for change in self.carried if change.is_conflict and str(change.edit.key) not in keep]

    def write(self, folder: Path, book: Path | None, method: str | None) -> Upgraded:
        """Write the new working copy, unless there is a conflict or its model fails where the old one does not."""
        if self.conflicts:
            raise InputError(_conflict_message(self.conflicts))
        refuse_existing(folder, [paths.MODEL.name, run_file.NAME])
        check_targets([folder / run_file.NAME], [self._folder])
        saved = members_of(self._files)
        subject, inputs = self._subject(saved, book), self._inputs(saved, folder)
        if yearly := self._yearly_cells():
            inputs[YEARLY] = yearly_formulas.listing(yearly)
        model = merging.merged(self.carried, inputs, self._files)
        with ScratchFolder() as scratch:
            write_working_copy(scratch, model, {})
            load_model(scratch)
            figures, notices = _compared(subject, replace(subject, model=scratch), method)
        notices += self._doubts()
        for key in FILES:
            notices += saved_in_full(Path(str(literal_of(saved.get(key)))), self._folder)
        others = {run_file.NAME: _run_file(subject, folder).encode()} if subject.book else {}
        write_working_copy(folder, model, others)
        sources.announce(notices)
        return Upgraded(figures, notices)

    def _subject(self, saved: Members, book: Path | None) -> Subject:
        file = run_file.find_run_file(self._old)
        if book is not None or file:
            own = run_file.read_run_file(file, run_file.PATHS) if file else Subject()
            with_model = {name: getattr(own, name) or None for name in ("method", "cells", "sensitivities")}
            return run_file.subject_of(book or self._old, model=self._folder, **with_model)
        inputs = {key.name: saved[key] for key in inputs_of(self.release) if key in saved}
        values = {field: literal_of(inputs.get(name)) for field, name in _SAVED.items()}
        given = {field: sources.locate(value, self._folder) for field, value in values.items()}
        return Subject(**given, scenario=literal_of(saved.get(Key("Portfolio", "scen_id"))) or 1, model=self._folder)

    def _inputs(self, saved: Members, folder: Path) -> Members:
        """The references of the old copy's Inputs, with the paths of files beside it counted from the new folder."""
        inputs = {key: saved[key] for key in inputs_of(self.release) if key in saved}
        for key, member in inputs.items():
            if key in FILES and isinstance(text := literal_of(member), str) and (self._folder.parent / text).exists():
                moved = _relative(self._folder.parent / text, folder)
                inputs[key] = Member("reference", None, f"{key.name} = {json.dumps(moved, ensure_ascii=False)}")
        return inputs

    def _yearly_cells(self) -> Members:
        """The carried formulas that were written when every step was a year, by their places in the new model."""
        carried = self.carried if self.release == releases.FIRST else []
        return {change.target: cell for change in carried if (cell := change.edit.after) and cell.kind == "cell"}

    def _doubts(self) -> list[str]:
        if not (cells := self._yearly_cells()):
            return []
        text = (
            f"your edits were written for yearly steps: {names.listed(map(str, cells))}. In a monthly book t counts "
            "months, and an amount is that of one month: check them before you value one"
        )
        edits = (change.edit for change in self.carried if change.target in cells)
        if counting := [str(edit.key) for edit in edits if merging.uses_t_as_a_number(edit)]:
            text += f". These use t as a number, where t / year_len() may be meant: {names.listed(counting)}"
        return [text]


def _conflict_message(conflicts: list[Carried]) -> str:
    first = conflicts[0].edit.key
    return (
        f"both you and release {__version__} have changed {names.listed(str(c.edit.key) for c in conflicts)}, so "
        f"nothing was written.\nFor each, add --drop {first} to take the release's, and then repeat your edit in the "
        f"new copy. Or add --keep {first} to carry yours as it is, without the release's change"
    )


def _compared(before: Subject, after: Subject, method: str | None) -> tuple[list[Valuation], list[str]]:
    valuer = Valuer()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Notice)  # they are about the book, and any run gives them
        try:
            old = valuer.value(job := prepare(before, method))
        except TradlifeError as error:
            return [], [f"the figures were not compared, because the old copy cannot value its book: {error}"]
        try:
            new = valuer.value(prepare(after, method))
        except ModelError as error:
            raise ModelError(f"with your edits, the new model fails, so nothing was written: {error}") from error
    pairs = [(old.scr.total, new.scr.total), *((getattr(old, name) or 0, getattr(new, name) or 0) for name in _FIGURES)]
    is_same = all(abs(a - b) <= 1e-9 * abs(a) + 1e-6 for a, b in pairs)
    cause = "an edit was dropped, the release no longer uses an edited cell as it did, or the changelog corrects them"
    notices = [] if is_same else [f"the figures differ: {cause}"]
    notices += dict.fromkeys(valuer.nesting.values())
    return [old, new], notices + unused_regime(job.book.sources["book"].path, job.regime)


def _run_file(subject: Subject, folder: Path) -> str:
    entity = subject.entity
    keys: dict[str, Any] = {"entity": entity.name, "date": entity.date, "currency": entity.currency}
    for name in _SAVED:
        value = getattr(subject, name)
        is_file = name in run_file.PATHS and isinstance(value, str | Path) and Path(value).exists()
        keys[name] = _relative(Path(value), folder) if is_file else value
    keys |= {"scenario": None if subject.scenario == 1 else subject.scenario, "model": paths.MODEL.name}
    keys |= {"method": subject.method, "cells": subject.cells or None}
    return run_text({key: value for key, value in keys.items() if value is not None}, subject.sensitivities)


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()
