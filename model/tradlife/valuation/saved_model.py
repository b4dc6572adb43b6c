"""A saved model as a plan for plain Python, cached by a hash of its files."""

import importlib.metadata
import importlib.util
import os
import pickle
import re
import zlib
from dataclasses import dataclass, replace
from pathlib import Path

import platformdirs

from tradlife.errors import InputError, ModelError
from tradlife.inputs.products import PRODUCTS, SEXES
from tradlife.models.live.model import scratch_model
from tradlife.models.plan import Plan, plan_of
from tradlife.models.saved.edits import Difference, saved_difference
from tradlife.models.saved.folder import files_in, model_folder
from tradlife.support.disk import discard, move_over
from tradlife.support.memory import collection_paused
from tradlife.tabular import names
from tradlife.tabular.files import PathLike
from tradlife.version import __version__

_COMPARED_CODE = re.compile(r"""\b(sex|product|segment)\(\) *[=!]= *["']([^"']*)""")
_CODES = {"sex": list(SEXES), "product": list(PRODUCTS), "segment": ["RETAIL", "INST"]}


@dataclass(frozen=True, eq=False)
class SavedModel:
    """A model's folder, and what is in it."""

    folder: Path
    difference: Difference
    plan: Plan

    @property
    def is_shipped(self) -> bool:
        """Whether its formulas are this release's own."""
        return self.difference.is_shipped


def load_model(model: PathLike | None = None) -> SavedModel:
    """Read the model with modelx, unless that has been done before for the same files."""
    folder = model_folder(model)
    files = files_in(folder)
    difference = saved_difference(folder)
    _refuse_typed_values(folder, difference)
    source = "\n".join(text.decode(errors="replace") for name, text in files.items() if name.endswith(".py"))
    for cell, code in _COMPARED_CODE.findall(source):
        if code not in _CODES[cell]:
            raise ModelError(
                f"a formula compares {cell}() with {code!r}, but it is always {names.listed(_CODES[cell], 'or')}"
            )
    cache_folder = Path(os.environ.get("TRADLIFE_CACHE") or platformdirs.user_cache_dir("tradlife", False))
    packages = "-".join(importlib.metadata.version(name) for name in ("modelx", "numpy", "pandas"))
    cached = cache_folder / f"{difference.sha256}-{__version__}-{packages}.plan"
    plan = _read_cached(cached) or _read(folder, cached)
    return SavedModel(folder, difference, replace(plan, references=plan.references | {"path": str(folder)}))


def _read(folder: Path, cached: Path) -> Plan:
    with collection_paused(), scratch_model(folder) as live:
        plan = plan_of(live)
    _store(pickle.dumps(plan), cached)
    return plan


def _refuse_typed_values(folder: Path, difference: Difference) -> None:
    """modelx saves values that were typed over a formula. In a run, nothing would show that they are there."""
    if typed := [str(edit.key) for edit in difference.edits or () if edit.kind == "typed values"]:
        raise InputError(
            f"{folder}: values were typed over the formulas of {names.listed(typed)}, and a book run cannot use "
            "those. Clear them, and put the change in a regime file, the workbook or the formula itself"
        )


def _read_cached(path: Path) -> Plan | None:
    try:
        plan: Plan = pickle.loads(zlib.decompress(path.read_bytes()))  # zlib notices a damaged file
    except (OSError, zlib.error):
        return None
    return plan


def _store(content: bytes, path: Path) -> None:
    """Without a writable cache, a run is only slower."""
    partial = path.with_suffix(f".{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(zlib.compress(content))
        move_over(partial, path)
    except OSError:
        discard(partial)
