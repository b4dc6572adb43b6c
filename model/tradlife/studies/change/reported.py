"""Ties the opening position to the results that were reported for that date."""

import json
import math
from typing import Any

import pandas as pd

from tradlife.errors import InputError
from tradlife.studies.change.result import FIGURES
from tradlife.support.disk import user_path
from tradlife.tabular import names
from tradlife.tabular.files import PathLike, decode, read_file
from tradlife.valuation.result import FORMAT_VERSION, Valuation


class Reported:
    """The results.json of an earlier run, of any release, or the folder that has it."""

    def __init__(self, path: PathLike, opening_date: str | None) -> None:
        content, self.source = read_file(user_path(path) / "results.json" if user_path(path).is_dir() else path)
        name, self.paths = self.source.name, [self.source.path] if self.source.path else []
        try:
            document = json.loads(decode(content, name, []))
            version, record = document["format_version"], document["record"]
            found = {key: document["scr"]["total"] if key == "scr" else document[key] for key in FIGURES}
            self._figures = {key: math.nan if value is None else value + 0.0 for key, value in found.items()}
            self._hashes, date = _hashes(record), record.get("valuation_date")
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise InputError(f"{name}: this is not the results.json that tradlife run --out writes") from None
        if version != FORMAT_VERSION:
            raise InputError(f"{name}: its format_version is {version}, but this release reads {FORMAT_VERSION}")
        if date and opening_date and date != opening_date:
            raise InputError(f"{name}: these are the results at {date}, but the opening date is {opening_date}")

    def against(self, opening: Valuation) -> tuple[pd.DataFrame, list[str]]:
        """Each figure as it was reported and as it is now, and a notice if the opening has been restated."""
        now = {name: figure.of(opening) for name, figure in FIGURES.items()}
        table = pd.DataFrame({"reported": self._figures, "opening": now}, dtype=float).rename_axis("figure")
        gap = table["opening"].fillna(0) - table["reported"].fillna(0)
        table["restated"] = gap.where(gap.abs() > 1e-9 * table["reported"].abs().fillna(0), 0.0)
        moves = [
            f"{FIGURES[name].label} by " + (f"{100 * by:+.2f} pp" if FIGURES[name].unit == "ratio" else f"{by:+,.2f}")
            for name, by in zip(FIGURES, table["restated"], strict=True)
            if by
        ]
        if not moves:
            return table, []
        hashes = _hashes(opening.record)
        others = [role for role in hashes | self._hashes if hashes.get(role) != self._hashes.get(role)]
        cause = f"The two differ in their {names.listed(others)}" if others else "The two read the same files"
        return table, [f"the opening is restated since {self.source.name}: {'; '.join(moves)}. {cause}"]


def _hashes(record: dict[str, Any]) -> dict[str, str]:
    """What tells whether two runs were given the same, by what it is."""
    files = {role: file["sha256"] for role, file in record["inputs"].items()}
    others = {"model": record["model"]["sha256"], "interest rates": record["interest_rates"]}
    return files | others | {"release": record["versions"]["tradlife"]}
