"""Saves a live model so that its working copy can be copied or moved.

A live model holds the full paths of its inputs, which no change of the working directory or of the model's folder can
upset. modelx would save those as they are, and has no hook, so its one function that writes a model is wrapped.
"""

import json
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any
from weakref import WeakSet

from tradlife.models.saved.edits import FILES
from tradlife.models.saved.members import FILE

_opened: WeakSet[Any] = WeakSet()


def save_paths_relative(model: Any) -> None:
    """From now on, whenever this model is written, name the inputs that lie in the same working copy relative to it."""
    _wrap_writer()
    _opened.add(model)


@cache
def _wrap_writer() -> None:
    from modelx import serialize

    write: Callable[..., Any] = serialize.write_model

    @wraps(write)
    def write_model(system: Any, model: Any, model_path: Any, is_zip: bool, **options: Any) -> Any:
        if model not in _opened or is_zip:
            return write(system, model, model_path, is_zip, **options)
        folder = Path(model_path).absolute()  # it becomes the model's path, which must outlast a change of directory
        written = write(system, model, folder, is_zip, **options)
        _shorten_paths(model, folder.resolve())
        return written

    serialize.write_model = write_model


def _shorten_paths(model: Any, folder: Path) -> None:
    for space, name in FILES:
        full = model.spaces[space].refs.get(name)
        if isinstance(full, str) and Path(full).is_relative_to(folder.parent):
            file, short = folder / space / FILE, Path(full).relative_to(folder.parent).as_posix()
            old, new = (f"\n{name} = {json.dumps(text, ensure_ascii=False)}".encode() for text in (full, short))
            file.write_bytes(file.read_bytes().replace(old, new))
