"""The live model, and helpers for it in Spyder or any console."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from tradlife import ops, sources
from tradlife.errors import InputError
from tradlife.inputs import notices
from tradlife.inputs.run_file import FIRST_SCENARIO, subject_of
from tradlife.models.live.model import own_errors
from tradlife.tabular import names
from tradlife.tabular.files import PathLike
from tradlife.valuation.live import open_subject

_NEED_A_RESERVE = ("reserve_", "change_rsrv", "invst_income", "profit_", "cash_value_")
_NEED_A_FEATURE = {"Units": "any_linked", "Bonuses": "any_bonus"}
"""The spaces whose cells apply only to some policies, each with the cell that says whether they do."""
_OF_THE_PAST_YEAR = ("bonus_declared", "invested", "cash_growth", "fund_gain", "book_income", "income_credited")
_NEED_A_FUND = ("unrealised_gain", *_OF_THE_PAST_YEAR[1:])


def open_model(
    book: PathLike | None = None,
    policies: PathLike | pd.DataFrame | None = None,
    regime: PathLike | None = None,
    method: str = "nested",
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
) -> Any:
    """Open a live modelx model on a book, with its inputs already checked.

    ``method`` is for single policies, and ``scenario`` for ``Portfolio``. The other arguments are those
    of ``tradlife.value``.
    """
    rates = {"scenario": scenario, "curve": curve, "country": country, "ufr": ufr, "alpha": alpha, "va": va}
    economy = rates | {"paths": paths, "seed": seed}
    live = open_subject(
        subject_of(book, policies=policies, assets=assets, regime=regime, model=model, **economy), method
    )
    sources.announce(notices.of_position(live.Inputs.book(), live.Inputs.regime(), None))
    return live


def find_idx(model: Any, policy: object) -> int:
    """The ``idx`` of the policy with an id, for ``model.Projection[idx]``."""
    with own_errors():
        return int(model.Inputs.book().row_of(policy))


def to_frame(space: Any, *cells: str) -> pd.DataFrame:
    """Cells of a ``Projection``, an ``InnerProj`` or ``Portfolio`` as a table, with a row for each t.

    Without names, it has every cell of t alone, except the capital, which can take long to work out, and
    reserves, profit, units and bonuses where they do not apply. A bonus's income is of the year that ends at t, so
    it is NaN at t = 0.
    """
    by_t = [name for name, cell in space.cells.items() if cell.parameters == ("t",)]
    for name in cells:
        if name not in by_t:
            meant = names.mistyped(name, by_t) or names.resembled(name, by_t)
            raise InputError(
                f"{name} is not a cell of t alone in this space" + f"; did you mean {meant}?" * bool(meant)
            )
    with own_errors():
        is_inner = "horizon" not in space.cells
        years = range(space.refs.get("t0", 0), (space.policy if is_inner else space).horizon() + 1)
        has_profit = "any_unpriced" not in space.cells or not space.any_unpriced()
        left_out = ("risk_", "margin_", *(() if has_profit else _NEED_A_RESERVE))
        unused = _not_in_use(space)
        chosen = cells or [name for name in by_t if not name.startswith(left_out) and name not in unused]
        starts_later = _OF_THE_PAST_YEAR if "any_bonus" in space.cells else ()
        columns = {n: [math.nan if t == 0 and n in starts_later else space.cells[n](t) for t in years] for n in chosen}
    return pd.DataFrame(columns, index=pd.Index(years, name="t"))


def _not_in_use(space: Any) -> set[str]:
    """The cells for units, bonuses or a fund that a policy does not have."""
    spaces = space.model.spaces
    if "Bonuses" not in spaces or "any_bonus" not in space.cells:
        return set()
    unused = {name for home, cell in _NEED_A_FEATURE.items() if not space.cells[cell]() for name in spaces[home].cells}
    return unused if ops.any(space.has_fund()) else {*unused, *_NEED_A_FUND}


def export(model: Any, policy: object, path: PathLike, anchor: int = 0, *, economy: str | None = None) -> Path:
    """Write a policy's review workbook from a live model as it stands, with any unsaved edits.

    ``policy`` is its id, and ``anchor`` the time at which the nested projections are shown. The scenario is
    ``model.Portfolio.scen_id``. ``economy`` is "basic", or words such as "va+equity1". Without it the policy is on
    the liability curve, as in the results of a run.
    """
    from tradlife.outputs.excel.review import write_review  # so that importing tradlife stays quick

    return write_review(model, policy, Path(path), anchor, economy)
