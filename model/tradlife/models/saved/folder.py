"""A model as it lies on disk."""

import hashlib
from pathlib import Path

from tradlife.errors import InputError
from tradlife.support import paths
from tradlife.support.disk import user_path
from tradlife.tabular.files import PathLike


def model_folder(model: PathLike | None) -> Path:
    """The shipped model, or the one in the user's folder, which may also be the folder just above it."""
    if model is None:
        return paths.MODEL
    if (folder := paths.saved_model(user_path(model))) is None:
        raise InputError(f"{user_path(model)}: this is not a folder with a modelx model in it")
    return folder.resolve()


def namesake(file: Path, folder: Path) -> Path | None:
    """The file in a model's working copy whose path ends as a full path does. It may be that very file."""
    tails = (folder.parent.joinpath(*file.parts[start:]) for start in range(1, len(file.parts)))
    return next((path for path in tails if path.exists()), None)


def files_in(folder: Path) -> dict[str, bytes]:
    """The content of each file by its relative path, in order, without Python's caches."""
    found = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {name: found[name].read_bytes() for name in sorted(found) if "__pycache__" not in name}


def sha256(files: dict[str, bytes]) -> str:
    """The hash of a model's files, whatever their line endings."""
    digest = hashlib.sha256()
    for name, content in files.items():
        text = content.replace(b"\r\n", b"\n") if name.endswith((".py", ".json")) else content
        digest.update(f"{name}\0{len(text)}\0".encode() + text)
    return digest.hexdigest()
