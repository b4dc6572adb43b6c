"""The Python functions that value a book."""

from collections.abc import Sequence

import pandas as pd

from tradlife.engine.passes.workers import Workers
from tradlife.inputs.run_file import FIRST_SCENARIO, USUAL_METHOD, subject_of
from tradlife.studies.change.bridge import Bridge
from tradlife.studies.change.result import Change
from tradlife.tabular.files import PathLike
from tradlife.valuation.result import Valuation
from tradlife.valuation.valuation import Valuer, prepare, run


def value(
    book: PathLike | None = None,
    policies: PathLike | pd.DataFrame | None = None,
    regime: PathLike | None = None,
    method: str = USUAL_METHOD,
    *,
    assets: PathLike | pd.DataFrame | None = None,
    scenario: int = FIRST_SCENARIO,
    curve: PathLike | None = None,
    country: str | None = None,
    ufr: float | None = None,
    alpha: float | None = None,
    va: str | float | None = None,
    paths: PathLike | pd.DataFrame | int | None = None,
    seed: int | None = None,
    model: PathLike | None = None,
    by: str | Sequence[str] | None = None,
    per_policy: bool = False,
    cells: str | Sequence[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Valuation:
    """Value a book. Bad input raises InputError, and anything ignored or overridden warns with a Notice.

    book: the input workbook, or a run file or its folder, which other arguments override. If None, the sample.
    policies: a DataFrame, a CSV, Excel or Parquet file, or a folder of Parquet parts, in place of PolicyData.
    regime: a regime's name or file; if None, solvency2 as the workbook changes it.
    method: "recursive", or "nested", which is slower and right for any edit to the model. Unless one is given,
        an edit that breaks the recursive shortcut is run nested, with a Notice.
    assets: the holdings, in any form that the policies may have, in place of the table Assets.
    scenario: the ScenID of the interest rates.
    curve, country: spot rates in place of the workbook's, and for EIOPA's file the column to take.
    ufr, alpha: an ultimate forward rate, to fill and extend the curve by Smith-Wilson, and optionally its speed.
    va: the volatility adjustment: "published" for that of EIOPA's workbook, a rate such as 0.0014, or 0 for none.
        If None, the workbook's VAScenario, if it has one.
    paths, seed: risk-neutral paths on which to value guarantees: a table in any form that the policies may have, or
        a number of paths to generate, and optionally their seed.
    model: the folder of an edited model.
    by: a policy column or a list of them, to get ``groups`` and ``group_cash_flows``.
    per_policy: whether to get ``per_policy``.
    cells: the name of a cell of Projection or Portfolio, or a list of them, to get ``cells``.
    workers: how many cores to use; if None, a large book uses them all.
    scheduler: the address of a Dask scheduler, to use its workers instead.
    """
    where = Workers(workers, scheduler)
    rates = {"scenario": scenario, "curve": curve, "country": country, "ufr": ufr, "alpha": alpha, "va": va}
    economy = rates | {"paths": paths, "seed": seed}
    subject = subject_of(book, policies=policies, assets=assets, regime=regime, model=model, method=method, **economy)
    asked = subject.cells if cells is None else [cells] if isinstance(cells, str) else cells
    return run(prepare(subject), by, per_policy, where, cells=asked)


def change(
    opening: PathLike,
    closing: PathLike,
    *,
    reported: PathLike | None = None,
    regime: PathLike | None = None,
    model: PathLike | None = None,
    paths: PathLike | pd.DataFrame | int | None = None,
    seed: int | None = None,
    method: str = USUAL_METHOD,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Change:
    """Show why the position moved between two valuations, each a workbook, a run file or its folder.

    ``reported`` is the results.json of the opening date, or its folder, to which the opening is tied.
    ``regime``, ``model``, ``paths`` and ``seed`` override both. They and the other arguments are those of ``value``.
    """
    shared = {"regime": regime, "model": model, "method": method, "paths": paths, "seed": seed}
    first, last = (subject_of(book, **shared) for book in (opening, closing))
    return Bridge(first, prepare(last), Valuer(Workers(workers, scheduler)), reported).change()
