"""The policies of two dates, matched by their ids, and the time between the two."""

from typing import Any

import numpy as np
import pandas as pd

from tradlife.errors import InputError
from tradlife.inputs.book import Book

_AGEING = ("Policy", "Duration", "DurationMonths", "FundValue", "Bonus")
_IDENTITY = ("Product", "Sex", "IssueAge")
_FATES = {"dead": "death", "matured": "maturity", "expired": "maturity"}
_FATES |= dict.fromkeys(["lapsed", "surrendered", "cancelled", "not taken up", "transferred"], "surrender")
"""What a Status says of how a policy left. Any other says nothing."""
_DAYS_IN_A_MONTH = 365.25 / 12


class Matching:
    """Two books' policies, matched. ``kept`` has the closing rows that are in both, and ``were`` their opening rows."""

    def __init__(self, opening: Book, closing: Book) -> None:
        self._opening, self._closing = opening, closing
        places = pd.Index(opening.policies.columns["Policy"]).get_indexer(pd.Index(closing.policies.columns["Policy"]))
        self.kept, self.were = np.flatnonzero(places >= 0), places[places >= 0]
        self.new = np.flatnonzero(places < 0)
        """The closing rows that were not valued at the opening."""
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
            "new": sums(closing, self.new),
            "closing": sums(closing, slice(None)),
        }
        table = pd.DataFrame.from_dict(lines, orient="index", columns=["rows", "count", "sum_assured"])
        return table.astype({"rows": int}).rename_axis("policies")

    def fates(self) -> dict[str, Any]:
        """For each fate of the space PolicyMovement that some policy met, the share of each opening row that did."""
        before, k = self._opening.policies.columns, self._closing.steps_per_year()
        stayed, is_gone = np.zeros(len(self._opening)), np.ones(len(self._opening), dtype=bool)
        counts, later_counts = self._pair("PolicyCount")
        stayed[self.were] = np.divide(later_counts, counts, out=np.ones(len(counts)), where=later_counts < counts)
        is_gone[self.were] = False
        ids = pd.Index(before["Policy"][is_gone])
        told = self._closing.left_out.reindex(ids).astype(object).map(_FATES).to_numpy(dtype=object, na_value="unknown")
        steps_left = (before["PolicyTerm"].astype(int) * k - _steps_done(self._opening))[is_gone]
        if len(missing := ids[(told == "unknown") & (steps_left > self.steps)]):
            who = f"{len(missing):,} policies, from {missing[0]} on," if len(missing) > 1 else f"policy {missing[0]}"
            self.notices.append(
                f"{who} left with no Status that says how. The benefit is taken as the mean of those on death and on "
                "surrender, weighted by the assumed rates"
            )
        fates = np.full(len(stayed), "unknown", dtype=object)
        fates[is_gone] = np.where((told == "unknown") & (steps_left == self.steps), "maturity", told)
        shares = {"stayed": stayed} | {fate: (1 - stayed) * (fates == fate) for fate in sorted(set(fates))}
        return {fate: share for fate, share in shares.items() if share.any()}

    def steps_of_new(self) -> Any:
        """The steps whose cash each new row brings: all since issue, or the period's if it is reinstated or older."""
        ids, opening = self._closing.policies.columns["Policy"][self.new], self._opening
        done = np.maximum(_steps_done(self._closing)[self.new].astype(int), 0)
        is_old = (done > self.steps + opening.steps_per_year()) | pd.Index(ids).isin(opening.left_out.index)
        if is_old.any() and len(self.kept):
            self.notices.append(
                f"the new business includes {is_old.sum():,} reinstated or older, from policy {ids[is_old][0]} on. "
                "Only their cash of the period is counted, and no arrears or price of transfer"
            )
        if len(opening.left_out):  # an opening file that lists no exits cannot tell the old ones from the new
            listed = self._closing.left_out.index.difference(opening.left_out.index)
            if len(brief := listed.difference(pd.Index(opening.policies.columns["Policy"]))):
                self.notices.append(
                    f"{len(brief):,} came and left within the period, from policy {brief[0]} on. Their cash is not "
                    "estimated"
                )
        return np.where(is_old, np.minimum(done, self.steps), done)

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


def _steps_done(book: Book) -> Any:
    return book.policies.columns["DurationMonths" if book.steps_per_year() > 1 else "Duration"]
