"""The model as each release shipped it.

A number that has an archive is released, and stands for that archive alone, even if the model's folder is changed
afterwards. Between releases the package has a number without an archive, which stands for the folder as it is now.
"""

import zipfile
from functools import cache

from tradlife.models.saved.folder import files_in
from tradlife.models.saved.members import Key, Members, formula, members_of
from tradlife.support import paths
from tradlife.version import __version__

MARK = Key("Inputs", "release")
FIRST = "0.1.0"
"""The first release, whose model has no MARK to say which release it is."""


def known() -> list[str]:
    """The numbers of the releases whose models are at hand: this one, and those in the archive."""
    return sorted({__version__, *(file.stem for file in paths.RELEASES.glob("*.zip"))})


def is_in_development(release: str) -> bool:
    """Whether a number is that of this package, and has no archive yet. Its model may then change from day to day."""
    return release == __version__ and not (paths.RELEASES / f"{release}.zip").is_file()


@cache
def files_of(release: str) -> dict[str, bytes]:
    """The files of a release's model, as ``files_in`` gives those of a folder."""
    if is_in_development(release):
        return files_in(paths.MODEL)
    with zipfile.ZipFile(paths.RELEASES / f"{release}.zip") as archive:
        return {name: archive.read(name) for name in sorted(archive.namelist())}


@cache
def shipped(release: str = __version__) -> Members:
    """The cells, references and settings of a release's model."""
    return members_of(files_of(release))


def takes_va(release: str) -> bool:
    """Whether a release's model can take a volatility adjustment, and market rates with weights."""
    return release not in known() or Key("Extrapolation", "") in shipped(release)


def takes_paths(release: str) -> bool:
    """Whether a release's model can be valued on paths."""
    return release not in known() or Key("Inputs", "path_set") in shipped(release)


@cache
def has_shipped(space: str, name: str, source: str) -> bool:
    """Whether some release has this formula for a cell or a space. ``space`` is a name, without its parents'."""
    wanted = space, name, formula("cell", source).meaning
    return wanted in _formulas(__version__) or any(wanted in _formulas(release) for release in known())


@cache
def _formulas(release: str) -> set[tuple[str, str, tuple[str, ...]]]:
    """A release's formulas, without the settings such as _allow_none that follow them in its files."""
    return {
        (key.space.rpartition(".")[2], key.name, tuple(line for line in member.meaning if not line.startswith("_")))
        for key, member in shipped(release).items()
        if member.kind == "cell" or key.name == "_formula"
    }


def release_of(members: Members) -> str:
    """The number of the release that a model was made from."""
    if MARK in members:
        return str(members[MARK].meaning[1]).strip("'")
    return unmarked(Key("Timing", "") in members)


def unmarked(has_timing: bool) -> str:
    """The release of a model without a mark: the first, or if it has the space Timing, the earliest that has."""
    return "0.2.0" if has_timing else FIRST
