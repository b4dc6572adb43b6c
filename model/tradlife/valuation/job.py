"""All that decides a run's figures."""

from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from tradlife import sources
from tradlife.engine.older_models import add_reactions, completed
from tradlife.engine.passes.runner import Passes, Progress
from tradlife.engine.passes.totals import RunTotals
from tradlife.engine.passes.workers import Workers
from tradlife.engine.python_model.faults import formulas_running
from tradlife.engine.python_model.spaces import instantiate
from tradlife.inputs.book import Book
from tradlife.inputs.data.adjustment import Va
from tradlife.inputs.data.curve import Curve
from tradlife.inputs.paths.for_book import Paths
from tradlife.inputs.paths.path_set import PathSet
from tradlife.inputs.rates import Rates
from tradlife.inputs.regime.regime import Regime
from tradlife.models.plan import Plan
from tradlife.models.saved import releases
from tradlife.support.disk import user_path
from tradlife.valuation.life_risks import Stresses, life_stresses
from tradlife.valuation.saved_model import SavedModel

FACTORS: tuple[str, ...] = ("mortality", "lapse", "expense", "assured_mortality", "annuitant_mortality")
FACTORS += ("equity_values", "property_values")
ADDED = ("rates", "spreads")
"""The shipped references of Sensitivity are factors, or are added to something. Any other is the user's own."""


@dataclass(frozen=True)
class Job:
    """A model, and its inputs."""

    model: SavedModel
    book: Book
    regime: Regime
    curve: Curve | None
    scenario: int
    method: str
    changes: dict[str, float] = field(default_factory=dict)
    """What-ifs on the space Sensitivity: added to its shifts, times its factors, and in place of the user's own."""
    may_nest: bool = False
    """Whether no method was asked for, so that the nested one may take over if an edit breaks the shortcut."""
    va: Va = None
    """The VA that was asked for. The curve carries its rates, and 0 switches off any VA, that of VAScenario too."""
    paths: PathSet | None = None

    @property
    def release(self) -> str:
        """The release that the model was made from."""
        return self.model.difference.release

    @property
    def is_first_release(self) -> bool:
        """Whether the model was saved by 0.1.0, which had no holdings, treaty or templates."""
        return self.release == releases.FIRST

    @property
    def rates(self) -> Rates:
        """The job's choice of interest rates."""
        return Rates(self.book, self.regime, self.curve, self.scenario, self.va)

    def on_rates_of(self, other: "Job") -> "Job":
        """This job on another's basic curve and VA. It is this very job if they are the same."""

        def numbers(job: Job) -> tuple[Any, ...]:
            basic = (job.curve.market or job.curve.forwards) if job.curve else job.book.scenario(job.scenario)
            va = job.rates.adjustment()
            return basic, va and (va.forwards or va.rate)

        if numbers(self) == numbers(other):
            return self
        settings = replace(self.book.settings, va_scenario=other.book.settings.va_scenario)
        book = replace(self.book, scenarios=other.book.scenarios, settings=settings)
        return replace(self, book=book, curve=other.curve, scenario=other.scenario, va=other.va)

    @property
    def paths_notices(self) -> tuple[str, ...]:
        """The notices that the paths gave as they were read or generated."""
        return self.paths.notices if self.paths else ()

    def on_paths(self, paths: Paths, seed: int | None) -> "Job":
        """This job on the paths of a file, or on a number of generated ones. With None it is this very job."""
        if paths is None:
            return self
        sources.check_takes_paths(self.release)
        file = paths if isinstance(paths, int | pd.DataFrame | PathSet) else user_path(paths).resolve()
        with formulas_running():
            found = instantiate(self.plan().with_references("Inputs", paths=file, seed=seed)).Inputs.path_set()
        return replace(self, paths=found)

    def sensitivity(self) -> dict[str, float]:
        """The references of the space Sensitivity that the changes move, with their new values."""
        before = self.model.plan.children["Sensitivity"].references
        scaled = {name: before[name] * by for name, by in self.changes.items() if name in FACTORS}
        shifted = {name: before[name] + by for name, by in self.changes.items() if name in ADDED}
        return self.changes | scaled | shifted

    def references(self, totals: RunTotals | None) -> dict[str, dict[str, Any]]:
        """By space, the references that hand the job to a model."""
        sources.check_rates(self.rates, self.release)
        inputs: dict[str, Any] = {"book_file": self.book, "regime_name": self.regime, "curve_file": self.curve}
        inputs |= {"va": self.va} if releases.takes_va(self.release) else {}
        if self.paths:
            sources.check_takes_paths(self.release)
        inputs |= {"paths": self.paths, "seed": None} if releases.takes_paths(self.release) else {}
        return {
            "Inputs": inputs | {"method": self.method, "book_method": self.method},
            "Portfolio": {"scen_id": self.scenario, "run_totals": totals},
            "Sensitivity": self.sensitivity(),
        }

    def plan(self, totals: RunTotals | None = None) -> Plan:
        """The model with its inputs."""
        plan = self.model.plan
        for space, values in self.references(totals).items():
            plan = plan.with_references(space, **values)
        return plan

    def plain_model(self, totals: RunTotals | None = None) -> Any:
        """The model with its inputs as plain Python, with nothing worked out. Its Portfolio needs the ``totals``."""
        return completed(self.own_model(totals), "", self.release)

    def own_model(self, totals: RunTotals | None) -> Any:
        """The plain model with only its own cells, and none that a later release lends to it."""
        model = instantiate(self.plan(totals))
        if totals is not None and self.is_first_release:
            add_reactions(completed(model, "", self.release).Portfolio, totals)
        return model

    def life_stresses(self) -> Stresses:
        """The life sub-risks and the lapse shocks that the model lists."""
        risk_ids = self.model.plan.children["Enums"].children["LifeRiskID"].references
        with formulas_running():
            return life_stresses(self.plain_model().Portfolio, risk_ids)

    def passes(self, workers: Workers | None = None, progress: Progress | None = None) -> Passes:
        """The passes over the job's policies, on the liability curve."""
        with formulas_running():
            scenario = self.plain_model().Portfolio.liability_id()
        return Passes(self.plan(), self.book, scenario, workers or Workers(), progress, paths=self.paths, reuses=True)
