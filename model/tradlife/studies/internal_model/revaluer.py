"""Full revaluations of a book under joint stresses, by the model's own cells."""

from collections.abc import Sequence

import numpy as np

from tradlife.engine.passes.batches import Variant
from tradlife.engine.passes.runner import Passes
from tradlife.engine.passes.totals import joint_totals, joint_values
from tradlife.engine.python_model.faults import formulas_running
from tradlife.errors import ModelError
from tradlife.studies.internal_model.drivers import ASSET_DRIVERS, DRIVERS, MARKET_DRIVERS
from tradlife.tabular.table import Floats
from tradlife.valuation.job import Job
from tradlife.valuation.result import Valuation

_LIFE = len(DRIVERS) - 1


class Revaluer:
    """Revalues a job's book under joint stresses. ``standard`` is its valuation by the standard formula."""

    def __init__(self, job: Job, passes: Passes, standard: Valuation) -> None:
        self._job, self._passes, self._has_tax = job, passes, bool(job.book.constant("DeferredTaxLiability"))
        self._standard = job.plain_model(standard._totals).Portfolio
        may_react = bool(standard._totals.reactions) or (job.book.is_given("WithProfit") and not job.model.is_shipped)
        follows_markets = job.book.is_given("Funds") or job.paths is not None or may_react
        self.projects_markets = follows_markets and "Economy" in job.model.plan.children
        """Whether the policies are projected again in each scenario's markets, and not merely discounted."""

    def __call__(self, multiples: Floats, activity: str) -> Floats:
        """The loss for each row of multiples."""
        losses = np.array((self._projected if self.projects_markets else self._discounted)(multiples, activity))
        if losses.dtype.kind != "f" or not np.isfinite(losses).all():
            raise ModelError("a joint stress gave a loss that is not a number. Try smaller drivers")
        return losses

    def slopes(self, drivers: Sequence[str]) -> list[float]:
        """The loss when each of the named asset drivers is 1."""
        with formulas_running():
            return [self._standard.asset_loss(name, 1.0) for name in drivers]

    def deferred_tax(self, loss: float) -> float:
        """The adjustment for the tax that a loss saves."""
        with formulas_running():
            return 0.0 - float(self._standard.tax_relief(0, max(loss, 0.0))) if self._has_tax else 0.0

    def _discounted(self, multiples: Floats, activity: str) -> list[float]:
        """Rows with the same life drivers share a projection."""
        scenarios = [(tuple(row[:_LIFE]), row[_LIFE], row[_LIFE + 1 :]) for row in multiples.tolist()]
        stresses = list(dict.fromkeys([(0.0,) * _LIFE, *(stress for stress, _, _ in scenarios)]))
        totals = joint_totals(self._passes, stresses, activity)
        with formulas_running():
            book = self._job.plain_model(totals).Portfolio
            return [book.joint_loss(life, rates) + self._linear(ASSET_DRIVERS, rest) for life, rates, rest in scenarios]

    def _projected(self, multiples: Floats, activity: str) -> list[float]:
        """Each row has a projection of its own, in which units and bonuses follow the funds."""
        book, end = self._standard, _LIFE + len(MARKET_DRIVERS)
        rows = np.pad(multiples, ((1, 0), (0, max(end - multiples.shape[1], 0)))).tolist()  # the first has no stress
        with formulas_running():
            variants = [self._variant(tuple(row[:_LIFE]), tuple(row[_LIFE:end])) for row in rows]
        base, *values = joint_values(self._passes, variants, activity)
        others = [name for name in ASSET_DRIVERS if name not in MARKET_DRIVERS]
        with formulas_running():
            return [
                book.projected_loss(variant.drivers, variant.markets, base - value) + self._linear(others, row[end:])
                for variant, value, row in zip(variants[1:], values, rows[1:], strict=True)
            ]

    def _variant(self, drivers: tuple[float, ...], markets: tuple[float, ...]) -> Variant:
        """A scenario, with its curve and its funds' losses, so that the bonds are priced in one model for them all."""
        calls = [("joint_rates", markets[:1]), *(("joint_fund_loss", (f, markets)) for f in self._job.book.funds)]
        known = tuple((cell, arguments, getattr(self._standard, cell)(*arguments)) for cell, arguments in calls)
        return Variant(drivers=drivers, markets=markets, known=known)

    def _linear(self, drivers: Sequence[str], multiples: list[float]) -> float:
        return float(sum(self._standard.asset_loss(*pair) for pair in zip(drivers, multiples, strict=False)))
