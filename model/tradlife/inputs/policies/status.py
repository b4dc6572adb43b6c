"""Which rows of an extract are in force, and the count that ties those valued back to those read."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from tradlife.inputs.bounds import SIGNED_AMOUNT
from tradlife.inputs.extracts.codes import UnknownCodes
from tradlife.inputs.extracts.mapping import Mapped
from tradlife.tabular import names
from tradlife.tabular.table import Floats, Mask, Table

_STATUSES = {
    "in force": ("active", "if", "live", "current", "premium paying"),
    "paid up": ("pup", "reduced paid up"),
    "in payment": (),
    "deferred": (),
    "lapsed": ("lapse",),
    "surrendered": ("surrender",),
    "dead": ("death", "died", "deceased", "death claim"),
    "matured": ("maturity",),
    "expired": ("expiry",),
    "cancelled": ("canceled", "void"),
    "not taken up": ("ntu", "declined"),
    "transferred": ("transfer",),
    "terminated": ("closed", "exited", "inactive", "not in force"),
}
_VALUED = ("in force", "paid up", "in payment", "deferred")
_PROPER = {names.fold(word): status for status, others in _STATUSES.items() for word in (status, *others)}
_UNKNOWN = f"Status {{}} is not known; in Mapping, give it one of {names.listed(_STATUSES, 'or')}"
_FIGURES = ("rows", "sum_assured", "sum_assured_times_count")


class Census:
    """Goes through the batches of a file, and says which rows to value."""

    def __init__(self) -> None:
        self._unknown = UnknownCodes()
        self._read: Floats | None = None
        self._left_out: dict[str, Floats] = defaultdict(lambda: np.zeros(len(_FIGURES)))
        self._statuses: list[pd.Series[Any]] = []

    def rows_to_value(self, mapped: Mapped, ids: Any) -> Mask:
        """The rows in force, less any with a code that is not mapped. A row that is left out may hold any code."""
        table, every = mapped.table, np.ones(len(mapped.table), dtype=bool)
        decided, unmapped = every.copy(), ~every
        for source, codes in mapped.unmapped.items():
            unmapped |= codes.notna().to_numpy()
            if source in mapped.decide_status:
                decided &= codes.isna().to_numpy()
        in_force = self._in_force(table, decided, ids) if "Status" in table.columns else every
        for source, codes in mapped.unmapped.items():
            self._unknown.add(table, f"Mapping has no row for {source} {{}}", codes, in_force | ~decided)
        return in_force & ~unmapped

    def report_unknown(self, table: Table) -> None:
        """List the codes that have no meaning, once the whole file has been read."""
        self._unknown.report(table.where, table.findings)

    def reconciled(self, table: Table, columns: dict[str, Any]) -> dict[str, Any]:
        """Rows read, left out by reason, and valued. Where there is a Status, each is summed on its own."""
        amounts = columns["SumAssured"]
        valued = np.array([len(amounts), amounts.sum(), amounts @ columns["PolicyCount"]])
        read, parts = valued if self._read is None else self._read, valued + sum(self._left_out.values())
        if not table.findings.problems and not np.allclose(read, parts, rtol=1e-9):
            table.problem(
                f"its SumAssured adds up to {read[1]:,.2f}, but that of the rows valued and left out to "
                f"{parts[1]:,.2f}; write the amounts without thousands separators"
            )
        left_out = {status: _line(self._left_out[status]) for status in _STATUSES if status in self._left_out}
        return {"read": _line(read), "left_out": left_out, "valued": _line(valued)}

    def statuses_left_out(self) -> "pd.Series[Any]":
        """By id, the Status of each row that is not valued. Of an id that comes twice, the last counts."""
        found = pd.concat(self._statuses) if self._statuses else pd.Series(dtype=object)
        return found[~found.index.duplicated(keep="last")]

    def _in_force(self, table: Table, decided: Mask, ids: Any) -> Mask:
        typed = pd.Series(table.labels("Status", lambda cell: str(names.label(cell))))
        statuses = proper_statuses(typed)
        table.report(table.blank("Status") & decided, lambda _: "Status is blank")
        self._unknown.add(table, _UNKNOWN, typed, (statuses == "").to_numpy())
        self._read = _sums(table)[0] + (0 if self._read is None else self._read)
        for status in sorted(set(statuses.dropna()) - {*_VALUED, ""}):
            sums, faults = _sums(table.rows((statuses == status).to_numpy()))
            self._left_out[status] += sums
            table.findings.notices += [f"{fault}; the row is left out, and adds 0 to the sums" for fault in faults[:1]]
        is_valued = np.asarray(statuses.isin(_VALUED))
        self._statuses.append(statuses[~is_valued].set_axis(pd.Index(ids[~is_valued])))
        return is_valued


def proper_statuses(typed: "pd.Series[Any]") -> "pd.Series[Any]":
    """Each status by our word for it, or "" if it is not known."""
    return (
        typed.astype("category").map(lambda word: _PROPER.get(names.fold(word), ""), na_action="ignore").astype(object)
    )


def _line(sums: Floats) -> dict[str, float]:
    return dict(zip(_FIGURES, (int(sums[0]), *sums[1:].tolist()), strict=True))


def _sums(rows: Table) -> tuple[Floats, list[str]]:
    """The rows' count and sums, and any faults, which are not reported: a row that is left out cannot stop a run."""
    rows = rows.unchecked()
    amounts, counts = rows.numbers("SumAssured", SIGNED_AMOUNT, 0), rows.numbers("PolicyCount", SIGNED_AMOUNT, 1)
    return np.array([len(rows), np.nansum(amounts), np.nansum(amounts * counts)]), rows.findings.problems
