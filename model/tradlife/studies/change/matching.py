"""The policies of two dates, matched by their ids, and the time between the two."""

from typing import Any

import numpy as np
import pandas as pd

from tradlife.errors import InputError
from tradlife.inputs.book import Book

_AGEING = ("Policy", "Duration", "DurationMonths")
_IDENTITY = ("Product", "Sex", "IssueAge")
_DAYS_IN_A_MONTH = 365.25 / 12


class Matching:
    """Two books' policies, matched. ``kept`` has the closing rows that are in both, and ``were`` their opening rows."""

    def __init__(self, opening: Book, closing: Book) -> None:
        self._opening, self._closing = opening, closing
        places = pd.Index(opening.policies.columns["Policy"]).get_indexer(pd.Index(closing.policies.columns["Policy"]))
        self.kept, self.were = np.flatnonzero(places >= 0), places[places >= 0]
        self.notices: list[str] = []
        is_another = np.any([self._differs(name) for name in _IDENTITY], axis=0)
        self.steps = self._steps(~is_another)
        """How many steps of the model lie between the two books."""
        others = int(is_another.sum())
        if not len(self.kept):
            self.notices.append("no policy id is in both books, so all the closing policies count as new business")
        elif others > len(self.kept) / 5:
            self.notices.append(
                f"{others:,} of the {len(self.kept):,} ids that are in both books differ in Product, Sex or IssueAge. "
                "The split into in_force and new_business needs a column Policy whose ids stay with their policies"
            )

    def movement(self) -> pd.DataFrame:
        """The movement of policies: the opening less those that left, plus the changed and the new, is the closing."""
        opening, closing = self._opening.policies.columns, self._closing.policies.columns
        shared = [name for name in opening if name in closing and name not in _AGEING]
        changed = np.any([self._differs(name) for name in shared], axis=0)

        def sums(columns: dict[str, Any], rows: Any) -> Any:
            counts = columns["PolicyCount"][rows]
            return np.array([len(counts), counts.sum(), counts @ columns["SumAssured"][rows]])

        lines = {
            "opening": sums(opening, slice(None)),
            "left": sums(opening, np.setdiff1d(np.arange(len(self._opening)), self.were)),
            "changed": sums(closing, self.kept[changed]) - sums(opening, self.were[changed]) * [0, 1, 1],
            "new": sums(closing, np.setdiff1d(np.arange(len(self._closing)), self.kept)),
            "closing": sums(closing, slice(None)),
        }
        table = pd.DataFrame.from_dict(lines, orient="index", columns=["rows", "count", "sum_assured"])
        return table.astype({"rows": int}).rename_axis("policies")

    def _pair(self, name: str) -> tuple[Any, Any]:
        before, after = self._opening.policies.columns[name], self._closing.policies.columns[name]
        return np.asarray(before[self.were]), np.asarray(after[self.kept])

    def _differs(self, name: str) -> Any:
        before, after = self._pair(name)
        return (before != after) & ~(pd.isna(before) & pd.isna(after))

    def _steps(self, is_same: Any) -> int:
        """The steps that have passed: by the dates, or without them by how far most policies' durations have moved."""
        k, start, end = (
            self._closing.steps_per_year(),
            *(b.settings.valuation_date for b in (self._opening, self._closing)),
        )
        before, after = self._pair("DurationMonths" if k > 1 else "Duration")
        aged = int(pd.Series((after - before)[is_same]).mode().iloc[0]) if is_same.any() else None
        if start is None or end is None:
            if aged is not None and aged < 0:
                raise InputError(
                    "the policies are younger in the closing book than in the opening one; give the earlier first"
                )
            if aged is None:
                self.notices.append("the books have no dates, so no time is taken to have passed")
            return aged or 0
        if end < start:
            raise InputError(f"the closing date, {end}, is before the opening date, {start}; give the earlier first")
        months = round((end - start).days / _DAYS_IN_A_MONTH)
        steps = (months * k + 6) // 12
        if months * k % 12:
            unit = "year" if steps == 1 else "years"
            self.notices.append(
                f"the dates are {months} months apart, which yearly steps take as {steps} {unit}. "
                "So the interest, the expected cash flows and the experience are rough"
            )
        elif aged is not None and aged != steps:
            self.notices.append(f"the dates are {months} months apart, but most durations differ by {aged * 12 // k}")
        return steps
