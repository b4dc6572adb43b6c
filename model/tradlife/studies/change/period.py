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
from tradlife.studies.change.funds import FundReturns
from tradlife.studies.change.markets import market_gains
from tradlife.studies.change.matching import Matching
from tradlife.support.memory import collection_paused
from tradlife.valuation.job import Job
from tradlife.valuation.valuation import Valuer


class Period:
    """Starts from ``job``: the opening policies and assets, on the closing bases and rates."""

    def __init__(
        self,
        job: Job,
        totals: RunTotals,
        valuer: Valuer,
        matching: Matching,
        opening: Book,
        closing: Job,
        new: dict[str, float],
    ) -> None:
        """Roll the job forward. ``opening`` has the holdings as listed, and ``new`` is the new business's cash."""
        self._job, self._valuer, self._matching, self._opening, self._closing = job, valuer, matching, opening, closing
        self._new_units_return = new["funds"]
        left, self._rows = rolling.policies_after(valuer.passes(job), matching.steps, closing.book)
        self._exits = cash.exits_of(job, valuer, matching.steps, matching.fates())
        with formulas_running(), collection_paused():
            model = job.plain_model(totals)
            self._movement = model.Movement[matching.steps]
            self.assets = rolling.assets_after(job, model, matching.steps)
            """A book with the assets that are expected at the closing date."""
            expected = {item: self._movement.expected_cash(item) for item in cash.ITEMS}
            self._gains, self.notices = dict[str, float](), list[str]()
            if opening.has_assets() and closing.book.has_assets():
                self._gains, self.notices = market_gains(self._movement, opening, closing.plain_model())
            self.funds = FundReturns(opening, job.book, self._movement, self._gains, closing.book)
            self._left = left and self.funds.as_expected(left)
        self.closing = self.funds.before_markets(self._left, self._rows, matching)
        """The closing book, with its units and its funds' gains as they would be if markets had done as expected."""
        self.notices += self.funds.notices
        self._exits.cash.loc[["premiums", "claims"], "maturity"] += [self.funds.topped_up, -self.funds.withdrawn]
        estimates = {"expected": expected, "experience": self._exits.cash.sum(axis="columns")}
        if job.book.is_given("Units"):
            estimates["markets"] = dict.fromkeys(cash.ITEMS, 0.0) | {"claims": -self.funds.gain_on_claims}
        self.cash = cash.against_ledger(estimates | {"new_business": new}, closing.book.actuals)

    def new_business_cash(self) -> float:
        """What the new policies have brought in, less what they have cost: by the ledger, where it says."""
        return float(self.cash["actual_new_business"].fillna(self.cash["new_business"]).sum())

    def new_business_assets(self) -> float:
        """What the new policies add to the assets: their cash, and what their units have earned."""
        return self.new_business_cash() + self._new_units_return

    def in_force_cash(self) -> float:
        """All the other cash of the policies, less that expected, and before what markets added to their claims."""
        actual = self.cash["actual"].fillna(self.cash["estimated"])
        return float((actual - self.cash["expected"]).sum()) - self.new_business_cash() + self.funds.gain_on_claims

    def split(self, position: dict[str, Any]) -> tuple[dict[str, float], float, pd.DataFrame]:
        """The parts of the BEL's move in in_force, how much of its interest comes of restarting, and the experience.

        ``position`` is that after the step. Deaths and surrenders each release the value of an expected survivor.
        """
        counts, values = np.zeros(len(self._job.book)), self._values(self._left)
        if self._left is not None:
            counts[self._rows] = self._left.policies.columns["PolicyCount"]
        bel, net = values["bel"].sum() + position["overheads"], values["net"].sum() - position["overheads"]
        with formulas_running(), collection_paused():
            parts = {
                "interest": float(self._movement.interest_restarted(bel)) + 0.0,  # and never -0.0
                "cash_flows": self._movement.cash_flows() + 0.0,
                "experience": float(self._movement.experience(bel, position["bel"])),
            }
            restarting = float(self._movement.restarting(bel))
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
        if self._left is not None and self._left.is_given("WithProfit"):
            lines["bonuses"] = {"cash": 0.0} | self._of_bonuses(self._left, counts, values)
            lines["other"] = lines.pop("other")
        table = pd.DataFrame.from_dict(lines, orient="index").rename_axis("experience")
        table.loc["other", ["expected", "actual"]] = np.nan
        table.loc["other", "bel"] += parts["experience"] - table["bel"].sum()
        table.loc["other", "net"] += position["pv_reins"] - position["bel"] - net - table["net"].sum()
        table["own_funds"] = table.pop("net") + table["cash"]
        is_rounding = abs(restarting) <= 1e-9 * (abs(bel) + abs(parts["cash_flows"]))
        return parts, 0.0 if is_rounding else restarting, table + 0.0

    def own_funds(self, moves: pd.DataFrame, experience: pd.DataFrame) -> dict[str, dict[str, float]]:
        """The parts of the last three steps' moves in own funds."""
        opening, closing, actuals = self._opening, self._closing.book, self._closing.book.actuals
        if actuals and repr(actuals) == repr(opening.actuals) and opening.sources["book"] != closing.sources["book"]:
            self.notices.append(f"{closing.name}, Actuals: it is the same as in {opening.name}. Is it last period's?")
        moved, margin = moves["own_funds"], -moves["risk_margin"]
        in_force: dict[Any, Any] = {"risk_margin": margin["in_force"], **experience["own_funds"].to_dict()}
        in_force["ledger"] = self.in_force_cash() - experience["cash"].sum()
        new = {"cash": self.new_business_cash(), "risk_margin": margin["new_business"]}
        new |= {"funds": self._new_units_return} if closing.is_given("Units") else {}
        tiers = sum(closing.constant(name) - opening.constant(name) for name in TIERS)
        rest = {
            "markets": sum(self.markets(moves).values()),
            "capital": actuals["capital"].amount if "capital" in actuals else tiers,
            "deferred_tax": opening.constant("DeferredTaxLiability") - closing.constant("DeferredTaxLiability"),
        }
        parts: dict[str, dict[str, Any]] = {
            "in_force": {"expected": moved["in_force"] - sum(in_force.values()), **in_force},
            "new_business": {"cash": 0, "provisions": moved["new_business"] - sum(new.values())} | new,
            "closing": {**rest, "unexplained": moved["closing"] - sum(rest.values())},
        }
        return {step: {name: float(value) + 0.0 for name, value in each.items()} for step, each in parts.items()}

    def markets(self, moves: pd.DataFrame) -> dict[str, float]:
        """What markets have done to own funds: on each kind of holding, and on the provisions that follow them."""
        actuals, in_funds = self._closing.book.actuals, sum(self.funds.gains.values())
        parts = {
            "own_holdings": sum(self._gains.values()) - in_funds,
            "fund_holdings": in_funds + self.funds.gain_on_flows,
            "income": actuals["income"].amount if "income" in actuals else 0,
            "policies": -moves["bel"]["closing"],
            "risk_margin": -moves["risk_margin"]["closing"],
        }
        return {name: float(value) + 0.0 for name, value in parts.items()}

    def _of_bonuses(self, left: Book, counts: Any, values: dict[str, Any]) -> dict[str, float]:
        """What the closing bonuses and book values, in place of those expected, add to the values of those who stay."""
        were, kept, size = self._matching.were, self._matching.kept, len(counts)
        closing, stayers, bonuses = self.closing.policies.columns, np.zeros(size), np.zeros(size)
        stayers[were], bonuses[were] = closing["PolicyCount"][kept], closing["Bonus"][kept] if "Bonus" in closing else 0
        actual = self._values(self.funds.with_closing_gains(rolling.with_values(left, {"Bonus": bonuses[self._rows]})))
        share = np.divide(stayers, counts, out=np.zeros(size), where=counts > 0)
        return {name: share @ (actual[name] - values[name]) for name in values}

    def _values(self, left: Book | None) -> dict[str, Any]:
        """For each opening row, the values at the closing date of its survivors in ``left``."""
        values = {name: np.zeros(len(self._job.book)) for name in ("bel", "net")}
        if left is not None:
            for name, found in rolling.values_of(self._valuer.passes(replace(self._job, book=left))).items():
                values[str(name)][self._rows] = found
        return values
