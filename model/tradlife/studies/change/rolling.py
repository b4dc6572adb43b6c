"""A book as the model expects it to be after some steps. The arithmetic is that of the space Movement."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tradlife.engine.older_models import completed
from tradlife.engine.passes.figures import Policy, only_if
from tradlife.engine.passes.runner import Passes
from tradlife.engine.python_model.spaces import instantiate
from tradlife.engine.recording.operations import EACH
from tradlife.inputs.book import Block, Book
from tradlife.inputs.holdings.holdings import Holdings
from tradlife.models.plan import release_of
from tradlife.valuation.job import Job


def spreads_of(job: Job) -> dict[str, float]:
    """The spread of each of the job's bonds, before any what-if."""
    portfolio = instantiate(job.plan().with_references("Sensitivity", spreads=0.0)).Portfolio
    return {asset: portfolio.bond_spread(asset) for asset in portfolio.bonds()}


def holdings_after(model: Any, steps: int, spreads: dict[str, float]) -> Holdings:
    """The holdings after some steps: bonds are priced at the ``spreads``, or gone if repaid, and the rest stay."""
    portfolio, period, held = model.Portfolio, model.Movement[steps], model.Inputs.book().holdings
    columns = {name: list(values) for name, values in held.columns.items()}
    for asset, spread in spreads.items():
        place = held.places[asset]
        columns["Nominal"][place] = portfolio.nominal(asset)
        columns["Maturity"][place] = period.years_left(asset) if steps else columns["Maturity"][place]
        columns["MarketValue"][place] = period.bond_value(asset, spread)
    kept = {a: place for a, place in held.places.items() if a not in spreads or period.years_left(a) > 0}
    columns = {name: [values[place] for place in kept.values()] for name, values in columns.items()}
    return Holdings(held.where, {asset: place for place, asset in enumerate(kept)}, columns)


def assets_after(job: Job, model: Any, steps: int) -> Book:
    """The job's book with the assets that it is expected to have after some steps."""
    book, period = job.book, model.Movement[steps]
    if not steps or not book.has_assets():
        return book
    return replace(
        book,
        holdings=holdings_after(model, steps, spreads_of(job)),
        asset_flows=period.flows_left(),
        constants=book.constants | {"OtherAssets": period.other_assets()},
    )


def policies_after(passes: Passes, steps: int, closing: Book) -> tuple[Book | None, Any]:
    """The expected survivors, as an extract at the closing date would list them, or None, and their opening rows."""

    def figures(policy: Policy) -> Iterator[tuple[int, Hashable, Any]]:
        projection = policy.projection
        is_left = steps <= projection.horizon()
        yield EACH, "PolicyCount", only_if(is_left, projection.pols_if, steps)
        if book.is_given("BenefitGrowth") or book.is_given("LoanRate"):
            yield EACH, "SumAssured", only_if(is_left, projection.sum_assured, steps - 1)
        if book.is_given("Units"):
            yield (
                EACH,
                "FundValue",
                policy.model.PolicyMovement[policy.idx, steps, "stayed", policy.scenario].units_left(),
            )
        if book.is_given("Bonuses"):
            yield EACH, "Bonus", only_if(is_left, projection.bonus, steps)

    book, rows = passes.book, np.flatnonzero(passes.horizons >= steps)
    if not len(rows) or not steps:
        return book if len(rows) else None, rows
    found, left = passes.run(figures, "Rolling forward")[0].each, book.part(rows, passes.plan.texts())
    left = aged(with_values(left, {str(name): values[rows] for name, values in found.items()}), steps)
    return replace(left, settings=replace(book.settings, valuation_date=closing.settings.valuation_date)), rows


def with_values(book: Book, columns: dict[str, Any]) -> Book:
    """The book with other values in some of its policies' columns, or with further columns."""
    return replace(book, policies=Block(book.policies.columns | columns, book.policies.basis_choice))


def aged(book: Book, steps: Any) -> Book:
    """The book with its policies older by some steps: one number, or one for each."""
    columns = book.policies.columns
    if book.steps_per_year() == 1:
        return with_values(book, {"Duration": columns["Duration"] + steps})
    months = columns["DurationMonths"] + steps
    return with_values(book, {"DurationMonths": months, "Duration": months // 12})


def with_cash(book: Book, amount: float) -> Book:
    """The book with some cash added to its OtherAssets, unless it gives no assets at all."""
    if not book.has_assets() or not amount:
        return book
    return replace(book, constants=book.constants | {"OtherAssets": book.constant("OtherAssets") + amount})


def values_of(passes: Passes) -> dict[Hashable, Any]:
    """Each row's BEL and its value net of any treaty, on any paths. They are quicker to find than all the totals."""
    figures = partial(_values, release_of(passes.plan))
    return (passes.moved("paths") if passes.paths else passes).run(figures, "Rolling forward")[0].each


def _values(release: str, policy: Policy) -> Iterator[tuple[int, Hashable, Any]]:
    yield EACH, "bel", completed(policy.totals, "Totals", release).bel_today()
    yield EACH, "net", policy.totals.pv_net_cf(0)
