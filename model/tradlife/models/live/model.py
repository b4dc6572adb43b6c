"""Reads a model into modelx, and turns its failures into errors that name the cause."""

import ast
import itertools
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tradlife.errors import InputError, ModelError, TradlifeError
from tradlife.models.saved.edits import saved_difference
from tradlife.models.saved.folder import model_folder
from tradlife.support import paths
from tradlife.support.memory import make_full_collections_rare
from tradlife.tabular.files import PathLike


def read_model(model: PathLike | None, name: str = paths.MODEL.name) -> Any:
    """Read a model under a name that no open model has, so that those stay as they are."""
    make_full_collections_rare()
    mx, folder = _modelx(), model_folder(model)
    numbered = (f"{name}_{number}" for number in itertools.count(2))
    free = next(n for n in itertools.chain([name], numbered) if n not in mx.get_models())
    try:
        return mx.read_model(folder, name=free)
    except Exception as error:  # a model is code, and can fail in any way
        saved_difference(folder)  # if a file is not valid Python, this names it, and modelx does not
        _refuse_missing_files(folder)
        raise InputError(f"{folder}: modelx cannot read this model ({type(error).__name__}: {error})") from error


def _refuse_missing_files(folder: Path) -> None:
    """Name an attached file that is not there. modelx lists those in iospecs.py, and its own error has no name."""
    listing = folder / "_data" / "iospecs.py"
    lines = listing.read_text(encoding="utf-8").splitlines() if listing.is_file() else []
    for line in lines:
        try:
            _, _, _, name, *_ = ast.literal_eval(line)
        except (SyntaxError, ValueError):  # a comment
            continue
        if not (file := (folder / name).resolve()).exists():
            raise InputError(f"{folder}: the model loads data from {file}, but there is no such file") from None


@contextmanager
def scratch_model(folder: Path) -> Iterator[Any]:
    """Open a model for our own use, with all its data, and leave the user's current model as it was."""
    mx = _modelx()
    current = mx.cur_model()
    with _attached_files_let_go(mx):
        with warnings.catch_warnings():  # modelx only warns of data that it cannot load, and puts None in its place
            warnings.filterwarnings("error", "(?s).*(could not be (restored|read)|replaced with None)")
            live = read_model(folder, "TradLifeScratch")
        try:
            yield live
        finally:
            live.close()
            if current is not None:
                mx.cur_model(current.name)


@contextmanager
def _attached_files_let_go(mx: Any) -> Iterator[None]:
    """Hide the files that open models hold, because modelx lets only one model load a file by its full path."""
    manager = mx.core.mxsys.iomanager
    held, manager.ios = manager.ios, type(manager.ios)()
    try:
        yield
    finally:
        manager.ios = held


@contextmanager
def own_errors() -> Iterator[None]:
    """Let tradlife's errors out of a live formula as themselves, and any other as a ModelError."""
    mx = _modelx()
    try:
        yield
    except mx.core.errors.FormulaError as error:
        if isinstance(cause := mx.get_error(), TradlifeError):
            raise cause from None
        raise ModelError(_circular(mx) or str(error)) from error


def circular(loop: list[str]) -> str:
    """The message for a loop of cells, of which the last needs the first."""
    shown = loop if len(loop) <= 30 else [*loop[:15], f"... and {len(loop) - 30:,} more ...", *loop[-15:]]
    return "the formulas are circular. Each of these needs the next:\n    " + "\n    ".join([*shown, loop[0]])


def _circular(mx: Any) -> str | None:
    """The message for a loop of cells, if that is the error. modelx notices one only as a chain that is too long."""
    if not isinstance(mx.get_error(), mx.core.errors.DeepReferenceError):
        return None
    places: dict[Any, int] = {}
    nodes = [node for node, *_ in mx.get_traceback()]
    for place, node in enumerate(nodes):
        if (first := places.setdefault((id(node.obj), node.args), place)) < place:
            return circular([f"{each.obj.name}({', '.join(map(repr, each.args))})" for each in nodes[first:place]])
    return None


def _modelx() -> Any:
    """modelx, without its own printer of warnings. It is imported late, as a run of a cached model never needs it."""
    show = warnings.showwarning
    import modelx

    warnings.showwarning = show
    return modelx
