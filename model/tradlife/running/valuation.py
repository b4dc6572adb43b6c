"""Values a whole book: blocks of policies first, then Portfolio on the sum of their totals."""

import operator
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tradlife import sources
from tradlife.errors import ModelError
from tradlife.inputs.files import PathLike
from tradlife.running.engine import Engine, Job
from tradlife.running.export import export_model
from tradlife.running.faults import formulas_running
from tradlife.running.live import announce_saved_inputs
from tradlife.running.position import read_position
from tradlife.running.record import run_record
from tradlife.running.result import Valuation

_BLOCK_SIZES = {"recursive": 8000, "nested": 1000}
_NOT_ADDITIVE = ["lapse", "life_standalone", "risk_margin_standalone"]


def value(
    book: PathLike | None = None,
    policies: PathLike | pd.DataFrame | None = None,
    regime: PathLike | None = None,
    method: str = "recursive",
    *,
    scenario: int = 1,
    curve: PathLike | None = None,
    country: str | None = None,
    model: PathLike | None = None,
    by: str | None = None,
    per_policy: bool = False,
) -> Valuation:
    """Value a book. Bad input raises InputError, and anything ignored or overridden warns with a Notice.

    book: the input workbook; the synthetic sample if None.
    policies: a DataFrame, or a CSV, Excel or Parquet file, in place of the workbook's PolicyData.
    regime: a regime's name or file; if None, solvency2 as the workbook changes it.
    method: "recursive", or "nested", which is slower and right for any edit to the model.
    scenario: the ScenID of the interest rates.
    curve, country: spot rates in place of the workbook's, and for EIOPA's file the column to take.
    model: the folder of an edited model.
    by: a policy column, to get ``groups``.
    per_policy: whether to get ``per_policy``.
    """
    job = prepare(book, policies, regime, method, scenario=scenario, curve=curve, country=country, model=model)
    return run(job, by=by, per_policy=per_policy)


def prepare(
    book: PathLike | None = None,
    policies: PathLike | pd.DataFrame | None = None,
    regime: PathLike | None = None,
    method: str = "recursive",
    *,
    scenario: int = 1,
    curve: PathLike | None = None,
    country: str | None = None,
    model: PathLike | None = None,
) -> Job:
    """Read and check everything that a run needs."""
    sources.method(method)
    sources.check_country(curve, country)
    checked = sources.book(book, policies)
    rates = None if curve is None else sources.curve(curve, country, scenario)
    if rates is None:
        checked.scenario(scenario)
    rules = sources.regime(regime, checked)
    exported = export_model(model)
    announce_saved_inputs(
        exported.instantiate(), book_file=book, policy_file=policies, regime_name=regime, curve_file=curve
    )
    return Job(exported, checked, rules, rates, scenario, method)


def run(job: Job, by: str | None = None, per_policy: bool = False) -> Valuation:
    """Value a prepared job. Shares of the book's figures need its totals, so they take a second pass."""
    grouping = None if by is None else job.book.column(by)
    engine = Engine(job)
    reconciliation = engine.reconcile() if job.method == "recursive" else None
    blocks = _blocks(job)
    totals = reduce(operator.add, (engine.totals(job.book.policies.take(rows)) for rows in blocks))
    if totals.policies != len(job.book):
        raise ModelError(f"{len(job.book):,} policies were read, but {totals.policies:,} were valued")
    engine = Engine(job, totals)
    with formulas_running():
        position = read_position(engine.model.Portfolio)
    each = None
    if grouping or per_policy:
        each = _per_policy(job, blocks, [engine.per_policy(job.book.policies.take(rows)) for rows in blocks])
    return Valuation(
        policies=totals.policies,
        regime=job.regime.name,
        **position,
        record=run_record(engine, totals.policies, reconciliation),
        _totals=totals,
        notices=job.book.notices + job.regime.notices + (job.curve.notices if job.curve else ()),
        groups=_groups(each, *grouping) if grouping and each is not None else None,
        per_policy=each if per_policy else None,
    )


def _blocks(job: Job) -> list[NDArray[np.intp]]:
    """The rows of each block. A block lasts as long as its longest policy, so like goes with like."""
    rows = np.lexsort((-job.book.years_to_run(), job.book.policies.columns["Product"] == "ANN"))
    return np.array_split(rows, -(-len(rows) // _BLOCK_SIZES[job.method]))


def _per_policy(job: Job, blocks: list[NDArray[np.intp]], figures: list[dict[str, Any]]) -> pd.DataFrame:
    back = np.argsort(np.concatenate(blocks))
    columns = {name: np.concatenate([block[name] for block in figures])[back] for name in figures[0]}
    return pd.DataFrame(columns, index=pd.Index(job.book.policies.columns["Policy"], name="Policy"))


def _groups(each: pd.DataFrame, name: str, values: Any) -> pd.DataFrame:
    """The sums of the additive columns, with the groups in order: numbers, then text, then the blank one."""
    codes, distinct = pd.factorize(values)
    labels = [*distinct.tolist(), "(blank)"]
    sums = each.drop(columns=_NOT_ADDITIVE).groupby(codes)
    table = sums.sum()
    table.insert(0, "policies", sums.size())
    order = sorted(table.index, key=lambda code: (code < 0, isinstance(labels[code], str), labels[code]))
    heading = f"{name} (group)" if name in table.columns else name
    return table.loc[order].set_axis(pd.Index([labels[code] for code in order], name=heading, dtype=object))
