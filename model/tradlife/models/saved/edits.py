"""Where a working copy differs from the release that it was made from."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tradlife.errors import InputError
from tradlife.models.saved import releases
from tradlife.models.saved.folder import files_in, namesake, sha256
from tradlife.models.saved.members import Key, Member, Members, home_of, members_of, saved_value
from tradlife.support import paths
from tradlife.support.disk import same_file
from tradlife.tabular import names
from tradlife.version import __version__

FILES = [Key("Inputs", name) for name in ("book_file", "policy_file", "asset_file", "regime_name", "curve_file")]
FILES += [Key("Inputs", "paths")]
YEARLY = Key("Inputs", "yearly_formulas")
"""The reference in which an upgrade lists the formulas that were written for yearly steps."""
_INPUTS = {
    *FILES,
    YEARLY,
    *(Key("Inputs", name) for name in ("curve_country", "curve_ufr", "curve_alpha", "va", "method", "book_method")),
    Key("Inputs", "seed"),
    *(Key("Portfolio", name) for name in ("scen_id", "run_totals")),
}


def inputs_of(release: str) -> set[Key]:
    """The references that say what to value, which are no edits. In a release without one, its name is the user's."""
    return {key for key in _INPUTS if key == YEARLY or key in releases.shipped(release)}


@dataclass(frozen=True)
class Edit:
    """One member that a user has changed. ``before`` is None if it was added, and ``after`` if it was removed."""

    key: Key
    before: Member | None
    after: Member | None

    @property
    def kind(self) -> str:
        """The kind of member that was edited, such as cell or reference."""
        member = self.after or self.before
        assert member is not None
        return member.kind

    @property
    def change(self) -> str:
        """What was done to the member: it was added, changed or removed."""
        return "removed" if self.after is None else "added" if self.before is None else "changed"

    def to_dict(self) -> dict[str, Any]:
        """The edit as JSON shows it."""
        texts = {"release": self.before and self.before.text, "yours": self.after and self.after.text}
        return {"name": str(self.key), "kind": self.kind, "change": self.change} | texts


@dataclass(frozen=True)
class Difference:
    """A model's edits against its release, which are None if that is a later one, and the hash of its files."""

    release: str
    edits: tuple[Edit, ...] | None
    sha256: str
    is_saved: bool = True
    """This is False for a live model with edits that its files lack."""

    @property
    def is_shipped(self) -> bool:
        """Whether the model is this release's own, with no edit."""
        return self.release == __version__ and self.edits == ()

    @property
    def is_base_in_doubt(self) -> bool:
        """Whether some of the edits may be no user's, but the ways in which an unreleased model has since changed."""
        return bool(self.edits) and releases.is_in_development(self.release)

    def __str__(self) -> str:
        if self.edits is None:
            return f"made from release {self.release}, which tradlife {__version__} does not know"
        count = f"with {len(self.edits)} edit{'s' * (len(self.edits) > 1)}" if self.edits else "unedited"
        base = f"unreleased {self.release} as it is now" if self.is_base_in_doubt else f"release {self.release}"
        return f"{base}, {count}{'' if self.is_saved else ', not all saved'}"


def difference(members: Members, digest: str) -> Difference:
    """The edits among a model's members. An override of an inherited cell is set against the formula that it hides."""
    if (release := releases.release_of(members)) not in releases.known():
        return Difference(release, None, digest)
    base, inputs = releases.shipped(release), inputs_of(release)
    edits = []
    for key in {**members, **base}:
        is_in_removed_space = key.name and Key(key.space, "") not in members
        is_of_new_space = key.name.startswith("_") and Key(key.space, "") not in base
        is_plain = is_of_new_space and members[key].text.partition(" = ")[2] in ("None", "[]")
        if key in (*inputs, releases.MARK) or is_in_removed_space or is_plain or members.get(key) == base.get(key):
            continue
        home = home_of(base, key)
        edits.append(Edit(key, home and base[home], members.get(key)))
    return Difference(release, tuple(edits), digest)


def saved_difference(folder: Path) -> Difference:
    """The edits of the model that is saved in a folder."""
    digest = sha256(files := files_in(folder))
    if digest == sha256(releases.files_of(__version__)):
        return Difference(__version__, (), digest)
    try:
        return difference(members_of(files), digest)
    except InputError as error:
        raise InputError(f"{folder / problem}" for problem in error.problems) from None


def unused_model(workbook: Path | None, used: Path) -> list[str]:
    """A notice for each model beside the workbook that has edits which the ``used`` one lacks."""
    found: list[str] = []
    for file in sorted(workbook.parent.glob("*/_system.json")) if workbook else ():
        with suppress(InputError, OSError):
            is_ours = (file.parent / "Inputs").is_dir() and "_BAK" not in file.parent.name  # as modelx names a backup
            if not is_ours or same_file(file.parent, used):
                continue
            edits, in_use = (saved_difference(folder).edits or () for folder in (file.parent, used))
            known = {(edit.key.name, edit.after) for edit in in_use}
            lacking = [str(edit.key) for edit in edits if (edit.key.name, edit.after) not in known]
            if lacking:
                instead = "the shipped model" if same_file(used, paths.MODEL) else "another model"
                some = names.first_few(lacking)
                found.append(
                    f"the model {file.parent.name} beside {workbook and workbook.name} has edits to {some}, but this "
                    f"run uses {instead}. To use them, name it with --model, or in a run file"
                )
    return found


def is_saved_input(file: str | Path, folder: Path) -> bool:
    """Whether the model in a folder was saved with this name for one of its inputs."""
    return any(saved_value(folder, key) == str(file) for key in FILES)


def saved_in_full(file: Path, folder: Path) -> list[str]:
    """A notice if a model was saved with a file's full path, though its own working copy has a file of that name."""
    own = namesake(file, folder) if file.is_absolute() else None
    if own is None or not is_saved_input(file, folder):
        return []
    effect = "a copy of its folder would still read that file" if own == file else f"it reads that file and not {own}"
    return [
        f"the model was saved with the full path {file}, so {effect}. "
        "To mend it, open its working copy with tradlife.open_model, and write the model again"
    ]


def timing_only(found: Difference) -> list[str]:
    """A notice for a flow that is added only to the start-of-step part of a total, as it is lost but for interest."""
    edited = {edit.key.name for edit in found.edits or ()}
    return [
        f"{total}_beg is edited and {total} is not, which changes when money moves but not how much. "
        "To add a cash flow, add it to both"
        for total in ("net_cf", "claims")
        if f"{total}_beg" in edited and total not in edited
    ]
