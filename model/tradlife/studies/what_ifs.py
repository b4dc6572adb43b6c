"""The same book valued several times: under different regimes, or with an assumption changed."""

import math
from collections.abc import Sequence
from dataclasses import replace

from tradlife import sources
from tradlife.inputs import notices
from tradlife.inputs.holding_types import charged
from tradlife.inputs.products import rows_that
from tradlife.inputs.regime.regime import Regime
from tradlife.tabular import names
from tradlife.tabular.files import PathLike
from tradlife.valuation.job import Job
from tradlife.valuation.result import Valuation
from tradlife.valuation.valuation import Valuer, valuation_of

SENSITIVITIES: dict[str, dict[str, float]] = {
    "base": {},
    **{f"rates {points:+} bp": {"rates": points / 10_000} for points in (200, 100, -100, -200)},
    **{
        f"{label} {percent:+}%": {name: 1 + percent / 100}
        for name, label in (("mortality", "mortality"), ("lapse", "lapses"), ("expense", "expenses"))
        for percent in (10, -10)
    },
}
_EQUITIES, _PROPERTY = charged("EQUITY1", "EQUITY2"), charged("PROPERTY")
_OF_ASSETS = {
    **{f"equities {percent:+}%": ("equity_values", 1 + percent / 100, _EQUITIES) for percent in (25, -25)},
    **{f"property {percent:+}%": ("property_values", 1 + percent / 100, _PROPERTY) for percent in (25, -25)},
    **{f"spreads {points:+} bp": ("spreads", points / 10_000, charged("SPREAD")) for points in (100, -100)},
}
"""By label: the reference of Sensitivity, its change, and the types of holding that it moves."""
_IDLE = (
    "the BEL does not move under {}. If it should, an edited formula has lost its factor: Sensitivity.lapse, "
    "Sensitivity.expense or mort_sensitivity()"
)


def other_regimes(job: Job, others: Sequence[PathLike | Regime]) -> list[Regime]:
    """The regimes to compare with, read and checked for the job's book."""
    regimes = [sources.regime(other, job.book) for other in others]
    said = notices.of_position(job.book, job.regime, job.curve)
    sources.announce(n for other in regimes for n in notices.of_position(job.book, other, job.curve) if n not in said)
    return regimes


def compare(job: Job, others: Sequence[PathLike | Regime], valuer: Valuer) -> list[Valuation]:
    """The job's own valuation, and then one under each of the other regimes."""
    return [valuer.value(replace(job, regime=regime)) for regime in (job.regime, *other_regimes(job, others))]


def sensitivity(job: Job, valuer: Valuer) -> dict[str, Valuation]:
    """A full valuation for each change. The contract is priced on its own basis, so it stays as it is."""
    jobs = {name: replace(job, changes=changes) for name, changes in (SENSITIVITIES | _further(job)).items()}
    of_policies, base = [name for name in jobs if name not in _OF_ASSETS], valuer.earlier(job)
    found = valuer.project(
        job, valuer.passes(job), [jobs[name].sensitivity() for name in of_policies], is_checked=not base
    )
    projected = dict(zip(of_policies, found, strict=True)) | ({"base": base} if base else {})
    results = {name: valuation_of(each, projected.get(name, projected["base"]), {}) for name, each in jobs.items()}
    first = results["base"]
    idle = [name for name in of_policies[1:] if math.isclose(results[name].bel, first.bel, rel_tol=1e-12)]
    if idle and job.model.difference.edits:
        sources.announce([said := _IDLE.format(names.first_few(idle, 4))])
        results["base"] = replace(first, notices=(*first.notices, said))
    return results


def _further(job: Job) -> dict[str, dict[str, float]]:
    """The sensitivities that only some books have: one with annuities and other policies, or with such holdings."""
    if job.is_first_release:
        return {}
    further: dict[str, dict[str, float]] = {}
    if 0 < rows_that(job.book.policies.columns, lambda product: product.is_pension).sum() < len(job.book):
        for name, label in (("assured_mortality", "assured lives'"), ("annuitant_mortality", "annuitants'")):
            further |= {f"{label} mortality {percent:+}%": {name: 1 + percent / 100} for percent in (10, -10)}
    held = job.book.holdings.by_type().keys()
    return further | {label: {name: size} for label, (name, size, kinds) in _OF_ASSETS.items() if held & kinds}
