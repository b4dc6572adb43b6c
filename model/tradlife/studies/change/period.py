"""The time between the two dates: what was expected of it, what happened, and the parts of the steps that follow."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tradlife.engine.passes.totals import RunTotals
from tradlife.engine.python_model.faults import formulas_running
from tradlife.inputs.book import Book
from tradlife.inputs.layout import TIERS
from tradlife.studies.change import cash, rolling
from tradlife.studies.change.markets import market_gains
from tradlife.studies.change.matching import Matching
from tradlife.support.memory import collection_paused
from tradlife.valuation.job import Job
from tradlife.valuation.valuation import Valuer


class Period:
    """Starts from ``job``: the opening policies and assets, on the closing bases and rates."""

    def __init__(
        self, job: Job, totals: RunTotals, valuer: Valuer, matching: Matching, closing: Job, new: dict[str, float]
    ) -> None:
        """Roll the job forward. ``new`` is the cash of the new business, by item."""
        self._job, self._valuer, self._closing, self._steps = job, valuer, closing, matching.steps
        self.notices: list[str] = []
        self._exits = cash.exits_of(job, valuer, matching.steps, matching.fates())
        with formulas_running(), collection_paused():
            model = job.plain_model(totals)
            self._movement = model.Movement[matching.steps]
            self.assets = rolling.assets_after(job, model, matching.steps)
            """A book with the assets that are expected at the closing date."""
            expected = {item: self._movement.expected_cash(item) for item in cash.ITEMS}
        self.cash = cash.against_ledger(expected, self._exits.cash.sum(axis="columns"), new, closing.book.actuals)

    def new_business_cash(self) -> float:
        """What the new policies have brought in, less what they have cost: by the ledger, where it says."""
        return float(self.cash["actual_new_business"].fillna(self.cash["new_business"]).sum())

    def in_force_cash(self) -> float:
        """All the other cash of the policies, less that expected."""
        actual = self.cash["actual"].fillna(self.cash["estimated"])
        return float((actual - self.cash["expected"]).sum()) - self.new_business_cash()

    def split(self, position: dict[str, Any]) -> tuple[dict[str, float], float, pd.DataFrame]:
        """The parts of the BEL's move in in_force, how much of its interest comes of restarting, and the experience.

        ``position`` is that after the step. Deaths and surrenders each release the value of an expected survivor.
        """
        counts, values = self._survivors()
        bel, net = (float(values[name].sum()) for name in ("bel", "net"))
        with formulas_running(), collection_paused():
            parts = {
                "interest": self._movement.interest_restarted(bel) + 0.0,  # and never -0.0
                "cash_flows": self._movement.cash_flows() + 0.0,
                "experience": self._movement.experience(bel, position["bel"]),
            }
            restarting = self._movement.restarting(bel)
        exits, lines = self._exits, {}
        for line, cause in cash.CAUSES.items():
            share = np.divide(exits.extra[cause], counts, out=np.zeros(len(counts)), where=counts > 0)
            lines[line] = {
                "expected": exits.expected[cause],
                "actual": exits.expected[cause] + exits.extra[cause].sum(),
            }
            lines[line] |= {
                "cash": exits.cash[cause].sum(),
                "bel": -share @ values["bel"],
                "net": -share @ values["net"],
            }
        table = pd.DataFrame.from_dict(lines, orient="index").rename_axis("experience")
        table.loc["other", ["expected", "actual"]] = np.nan
        table.loc["other", "bel"] += parts["experience"] - table["bel"].sum()
        table.loc["other", "net"] += position["pv_reins"] - position["bel"] - net - table["net"].sum()
        table["own_funds"] = table.pop("net") + table["cash"]
        is_rounding = abs(restarting) <= 1e-9 * (abs(bel) + abs(parts["cash_flows"]))
        return parts, 0.0 if is_rounding else restarting, table + 0.0

    def own_funds(self, moves: pd.DataFrame, experience: pd.DataFrame, opening: Book) -> dict[str, dict[str, float]]:
        """The parts of the last three steps' moves in own funds. ``opening`` has the holdings as they were listed."""
        closing, actuals = self._closing.book, self._closing.book.actuals
        with formulas_running(), collection_paused():
            gains, self.notices = market_gains(self._movement, opening, self._closing.plain_model())
        if actuals and repr(actuals) == repr(opening.actuals) and opening.sources["book"] != closing.sources["book"]:
            self.notices.append(f"{closing.name}, Actuals: it is the same as in {opening.name}. Is it last period's?")
        moved, margin = moves["own_funds"], -moves["risk_margin"]
        in_force = {"risk_margin": margin["in_force"], **experience["own_funds"].to_dict()}
        in_force["ledger"] = self.in_force_cash() - experience["cash"].sum()
        new = {"cash": self.new_business_cash(), "risk_margin": margin["new_business"]}
        tiers = sum(closing.constant(name) - opening.constant(name) for name in TIERS)
        rest = {
            "markets": sum(gains.values())
            + margin["closing"]
            + (actuals["income"].amount if "income" in actuals else 0),
            "capital": actuals["capital"].amount if "capital" in actuals else tiers,
            "deferred_tax": opening.constant("DeferredTaxLiability") - closing.constant("DeferredTaxLiability"),
        }
        parts = {
            "in_force": {"expected": moved["in_force"] - sum(in_force.values()), **in_force},
            "new_business": {"cash": 0, "provisions": moved["new_business"] - sum(new.values())} | new,
            "closing": {**rest, "unexplained": moved["closing"] - sum(rest.values())},
        }
        return {step: {name: float(value) + 0.0 for name, value in each.items()} for step, each in parts.items()}

    def _survivors(self) -> tuple[Any, dict[str, Any]]:
        """For each opening row, the number of its expected survivors, and their values at the closing date."""
        job, size = self._job, len(self._job.book)
        counts, values = np.zeros(size), {"bel": np.zeros(size), "net": np.zeros(size)}
        left, rows = rolling.policies_after(self._valuer.passes(job), self._steps, self._closing.book)
        if left is not None:
            counts[rows] = left.policies.columns["PolicyCount"]
            for name, found in rolling.values_of(self._valuer.passes(replace(job, book=left))).items():
                values[str(name)][rows] = found
        return counts, values
