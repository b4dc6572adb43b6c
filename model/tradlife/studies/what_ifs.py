"""The same book valued several times: under different regimes, or with an assumption changed."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from tradlife import sources
from tradlife.inputs import notices
from tradlife.inputs.holding_types import charged
from tradlife.inputs.paths.for_book import classes_held
from tradlife.inputs.products import rows_that
from tradlife.inputs.regime.regime import Regime
from tradlife.inputs.subject import Subject
from tradlife.studies.own_sensitivities import checked_sensitivities
from tradlife.tabular import names
from tradlife.tabular.files import PathLike
from tradlife.valuation.job import FACTORS, Job
from tradlife.valuation.result import FIGURES, Valuation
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
_OF_LIVES = {
    f"{label} mortality {percent:+}%": {name: 1 + percent / 100}
    for name, label in (("assured_mortality", "assured lives'"), ("annuitant_mortality", "annuitants'"))
    for percent in (10, -10)
}
_OF_PATHS = {
    f"{label} volatility {percent:+}%": (name, 1 + percent / 100)
    for name, label in (("rates", "rate"), ("equity", "equity"), ("property", "property"))
    for percent in (25, -25)
}
"""By label: the volatility of the paths, and the factor on it."""
_IDLE = (
    "the BEL does not move under {}. If it should, an edited formula has lost its factor: Sensitivity.lapse, "
    "Sensitivity.expense or mort_sensitivity()"
)


def other_regimes(job: Job, others: Sequence[PathLike | Regime]) -> list[Regime]:
    """The regimes to compare with, read and checked for the job's book."""
    regimes = [sources.regime(other, job.book) for other in others]
    for other in regimes:
        replace(job, regime=other).rates.check()
    said = notices.of_position(job.book, job.regime, job.curve)
    sources.announce(n for other in regimes for n in notices.of_position(job.book, other, job.curve) if n not in said)
    return regimes


def compare(job: Job, others: Sequence[PathLike | Regime], valuer: Valuer) -> list[Valuation]:
    """The job's own valuation, and then one under each of the other regimes."""
    results = []
    for regime in (job.regime, *other_regimes(job, others)):
        result = valuer.value(replace(job, regime=regime))
        sources.announce(said := notices.left_out_of_comparison(regime, job.curve, result.record["va"] is not None))
        results.append(replace(result, notices=(*result.notices, *said)))
    return results


def own_sensitivities(subject: Subject, job: Job) -> dict[str, dict[str, float]]:
    """The sensitivities that a run file names, checked against the job's model."""
    return checked_sensitivities(subject, job, [*SENSITIVITIES, *_OF_LIVES, *_OF_ASSETS, *_OF_PATHS])


def sensitivity(job: Job, valuer: Valuer, own: Mapping[str, dict[str, float]] | None = None) -> dict[str, Valuation]:
    """Today's figures for each change. The contract is priced on its own basis, so it stays as it is.

    In an edited model, an own sensitivity may switch on anything, even what breaks the shortcut. So there each is
    projected and checked by itself. All others share one recording. A change in the assets' values needs no
    projection, unless policies can see it: through their funds, or through an edit. All are on the job's paths, and
    those that move a volatility stretch the same paths.
    """
    own = dict(own or {})
    on_other_paths = _with_other_volatilities(job)
    jobs = {name: replace(job, changes=changes) for name, changes in (SENSITIVITIES | _further(job)).items()}
    jobs |= on_other_paths | {name: replace(job, changes=changes) for name, changes in own.items()}
    apart = [] if job.model.is_shipped else list(own)
    unseen = () if job.book.is_given("Funds") or not job.model.is_shipped else _OF_ASSETS
    shared, base = [name for name in jobs if name not in (*unseen, *apart, *on_other_paths)], valuer.earlier(job)
    found = valuer.project(job, valuer.passes(job), [jobs[name].sensitivity() for name in shared], is_checked=not base)
    projected = dict(zip(shared, found, strict=True)) | ({"base": base} if base else {})
    projected |= {name: valuer.projected(jobs[name]) for name in apart}
    projected |= {name: valuer.projected(each, is_checked=False) for name, each in on_other_paths.items()}
    results = {
        name: valuation_of(each, projected.get(name, projected["base"]), {}, is_brief=name != "base")
        for name, each in jobs.items()
    }
    first, shipped = results["base"], [name for name in shared[1:] if name not in (*own, *_OF_ASSETS)]
    idle = [name for name in shipped if math.isclose(results[name].bel, first.bel, rel_tol=1e-12)]
    said = [_IDLE.format(names.first_few(idle, 4))] if idle and job.model.difference.edits else []
    for name in own:
        said += (f"sensitivity {name!r}: {doubt}" for doubt in _doubts(jobs[name], results[name], first))
    for name in apart:
        said += (f"sensitivity {name!r}: {text}" for text in projected[name].notices if text not in first.notices)
    sources.announce(said)
    return results | {"base": replace(first, notices=(*first.notices, *said))}


def _doubts(job: Job, result: Valuation, base: Valuation) -> Iterator[str]:
    """Why an own sensitivity may not be what was meant."""
    moved = {name for name, _, kinds in _OF_ASSETS.values() if job.book.holdings.by_type().keys() & kinds}
    for name, value in job.changes.items():
        if name in FACTORS and 0 < value < 0.5:
            yield f"{name} is a factor, so {value} is a fall of {1 - value:.0%}. For {value:+.0%}, write {1 + value:g}"
        if name not in moved and any(name == reference for reference, _, _ in _OF_ASSETS.values()):
            yield f"{name} moves nothing, because the book lists no such holdings"
    if all(math.isclose(figure.of(result) or 0, figure.of(base) or 0, rel_tol=1e-12) for figure in FIGURES.values()):
        yield "it moves no figure. If it should, check that a formula reads what it changes"


def _with_other_volatilities(job: Job) -> dict[str, Job]:
    """By label, the job with one volatility moved: each that the paths have, and that the book's policies can see."""
    if not job.paths or (job.model.is_shipped and not job.book.funds):
        return {}
    seen = [name for name in classes_held(job.book) if job.paths.is_random(name)]
    seen += ["rates"] * (job.paths.is_random("deflator") or "bond" in seen)
    return {
        label: replace(job, paths=job.paths.with_volatilities(**{name: factor}))
        for label, (name, factor) in _OF_PATHS.items()
        if name in seen
    }


def _further(job: Job) -> dict[str, dict[str, float]]:
    """The sensitivities that only some books have: one with annuities and other policies, or with such holdings."""
    if job.is_first_release:
        return {}
    further: dict[str, dict[str, float]] = {}
    if 0 < rows_that(job.book.policies.columns, lambda product: product.is_pension).sum() < len(job.book):
        further |= _OF_LIVES
    held = job.book.holdings.by_type().keys()
    return further | {label: {name: size} for label, (name, size, kinds) in _OF_ASSETS.items() if held & kinds}
