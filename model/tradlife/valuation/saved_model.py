"""A saved model as a plan for plain Python, cached by a hash of its files and of those attached to it."""

import ast
import importlib.metadata
import pickle
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from tradlife.errors import InputError, ModelError
from tradlife.inputs.products import PRODUCTS, SEXES
from tradlife.models.live.model import scratch_model
from tradlife.models.own_files import OwnFiles, attached_files, file_hash, own_files
from tradlife.models.plan import Module, Plan, plan_of
from tradlife.models.saved.edits import Difference, saved_difference
from tradlife.models.saved.folder import model_folder
from tradlife.support import cache
from tradlife.support.memory import collection_paused
from tradlife.tabular import names
from tradlife.tabular.files import PathLike
from tradlife.version import __version__

_CODES = {"sex": list(SEXES), "product": list(PRODUCTS), "segment": ["RETAIL", "INST"]}


@dataclass(frozen=True, eq=False)
class SavedModel:
    """A model's folder, its edits against its release, its plan, and the files that it reads for itself."""

    folder: Path
    difference: Difference
    plan: Plan
    files: OwnFiles

    @property
    def is_shipped(self) -> bool:
        """Whether the model is this release's own, with no edit."""
        return self.difference.is_shipped


def load_model(model: PathLike | None = None) -> SavedModel:
    """Read the model with modelx, unless that has been done before for the same files."""
    folder = model_folder(model)
    difference = saved_difference(folder)
    _refuse_typed_values(folder, difference)
    packages = "-".join(importlib.metadata.version(name) for name in ("modelx", "numpy", "pandas"))
    cached = f"{difference.sha256}-{__version__}-{packages}.model"
    if (plan := _read_cached(cached, folder)) is None:
        with collection_paused(), scratch_model(folder) as live:
            plan = plan_of(live)
        cache.write(cached, pickle.dumps((plan, _attached_hashes(plan, folder))))
    _refuse_unknown_codes(difference, plan)
    plan = replace(plan, references=plan.references | {"path": str(folder)})
    return SavedModel(folder, difference, plan, own_files(plan, folder))


def _refuse_typed_values(folder: Path, difference: Difference) -> None:
    """Refuse values that were typed over a formula. modelx saves them, but in a run nothing would show them."""
    if typed := [str(edit.key) for edit in difference.edits or () if edit.kind == "typed values"]:
        raise InputError(
            f"{folder}: values were typed over the formulas of {names.listed(typed)}, and a book run cannot use "
            "those. Clear them, and put the change in a regime file, the workbook or the formula itself"
        )


def _refuse_unknown_codes(difference: Difference, plan: Plan) -> None:
    """Refuse a slip such as ``product() == "Annuity"``, which would be false for every policy in silence."""
    sources = [edit.after.text for edit in difference.edits or () if edit.after and edit.kind == "cell"]
    modules = (value for space in plan.spaces() for value in space.references.values() if isinstance(value, Module))
    sources += {module.source for module in modules if module.source}
    for node in (node for source in sources for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Compare)):
        for sign, sides in zip(node.ops, pairwise([node.left, *node.comparators]), strict=True):
            match sign, *sides:
                case ast.Eq() | ast.NotEq(), ast.Call(called, []), ast.Constant(str(code)):
                    if (cell := ast.unparse(called).rpartition(".")[2]) in _CODES and code not in _CODES[cell]:
                        codes = names.listed(_CODES[cell], "or")
                        raise ModelError(f"a formula compares {cell}() with {code!r}, but it is always {codes}")


def _attached_hashes(plan: Plan, folder: Path) -> list[str]:
    return [file_hash(file) for file in attached_files(plan, folder)]


def _read_cached(name: str, folder: Path) -> Plan | None:
    """The cached plan, unless a file that was loaded into it has changed."""
    plan: Plan
    if (content := cache.read(name)) is None:
        return None
    plan, hashes = pickle.loads(content)
    return plan if hashes == _attached_hashes(plan, folder) else None
