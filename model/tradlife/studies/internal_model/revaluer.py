"""Full revaluations of a book under joint stresses, by the model's own cells."""

from collections.abc import Sequence

import numpy as np

from tradlife.engine.passes.runner import Passes
from tradlife.engine.passes.totals import joint_totals
from tradlife.engine.python_model.faults import formulas_running
from tradlife.errors import ModelError
from tradlife.studies.internal_model.drivers import ASSET_DRIVERS, DRIVERS
from tradlife.tabular.table import Floats
from tradlife.valuation.job import Job
from tradlife.valuation.result import Valuation


class Revaluer:
    """Revalues a job's book under joint stresses. ``standard`` is its valuation by the standard formula."""

    def __init__(self, job: Job, passes: Passes, standard: Valuation) -> None:
        self._job, self._passes, self._has_tax = job, passes, bool(job.book.constant("DeferredTaxLiability"))
        self._standard = job.plain_model(standard._totals).Portfolio

    def __call__(self, multiples: Floats, activity: str) -> Floats:
        """The loss for each row of multiples. Rows with the same life drivers share a projection."""
        life = len(DRIVERS) - 1
        scenarios = [(tuple(row[:life]), row[life], row[life + 1 :]) for row in multiples.tolist()]
        stresses = list(dict.fromkeys([(0.0,) * life, *(stress for stress, _, _ in scenarios)]))
        totals = joint_totals(self._passes, stresses, activity)
        with formulas_running():
            portfolio = self._job.plain_model(totals).Portfolio
            losses = np.array(
                [portfolio.joint_loss(stress, rates) + self._on_assets(others) for stress, rates, others in scenarios]
            )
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

    def _on_assets(self, multiples: list[float]) -> float:
        return float(sum(self._standard.asset_loss(*pair) for pair in zip(ASSET_DRIVERS, multiples, strict=False)))
