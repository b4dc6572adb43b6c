"""The columns of the tables of cash flows, of policies and of groups."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tradlife.valuation.life_risks import Stresses


class Flow(NamedTuple):
    """A column of the cash flows by year. ``sign`` is that with which it enters net_cf."""

    label: str
    sign: int
    needs_treaty: bool = False


FLOWS = {
    "premiums": Flow("Premiums", 1),
    "claims": Flow("Claims", -1),
    "expenses": Flow("Expenses and commissions", -1),
    "net_cf": Flow("Net cash flow", 0),
    "reins_premiums": Flow("Reinsurance premiums", -1, needs_treaty=True),
    "reins_recoveries": Flow("Reinsurance recoveries", 1, needs_treaty=True),
    "overheads": Flow("Overheads", -1),
}


class Column(NamedTuple):
    """A figure of one policy. ``read`` is given its Projection and its Allocation. Groups have the sums of some."""

    label: str
    read: Callable[[Any, Any], Any]
    is_summed: bool = True
    is_central: bool = False
    """Whether it stays on the central path in a run on paths."""


def flow_names(has_treaty: bool) -> list[str]:
    """The flows that a book's policies have, each of which is a cell of Totals."""
    return [name for name, flow in FLOWS.items() if name != "overheads" and (has_treaty or not flow.needs_treaty)]


def policy_columns(stresses: Stresses, has_treaty: bool, has_bonuses: bool = False) -> dict[str, Column]:
    """By name, the columns of the table of policies."""

    def charge(risk: int, shock: int) -> Column:
        figure, code = stresses[risk, shock], shock or risk
        is_worst_of_several = not shock and any(other == risk and its_shock for other, its_shock in stresses)
        return Column(figure.label, lambda policy, _: getattr(policy, figure.cell)(0, code), not is_worst_of_several)

    columns = {
        "count": Column("In force", lambda policy, _: policy.pols_if(0)),
        "bel": Column("BEL", lambda policy, _: policy.bel(0)),
        **{figure.name: charge(*stress) for stress, figure in stresses.items()},
        "life_standalone": Column("Life SCR alone", lambda policy, _: policy.risk_life(0), is_summed=False),
        "risk_margin_standalone": Column(
            "Risk margin alone", lambda policy, _: policy.risk_margin(0), is_summed=False, is_central=True
        ),
        "life_share": Column("Share of life SCR", lambda _, shares: shares.life_share(0)),
        "risk_margin_share": Column(
            "Share of risk margin", lambda _, shares: shares.risk_margin_share(0), is_central=True
        ),
    }
    if has_treaty:
        columns["pv_reins"] = Column("Value of the treaty", lambda policy, _: policy.pv_reins(0))
    if has_bonuses:
        columns["discretionary_benefits"] = Column("Future bonuses", lambda _, shares: shares.discretionary_benefits())
    return columns


def with_overheads(flows: pd.DataFrame, paid: Any) -> pd.DataFrame:
    """A table of the policies' flows, with overheads as a column more and in its net flow."""
    return flows.assign(overheads=paid, net_cf=flows["net_cf"] - paid)


def with_other_flows(flows: pd.DataFrame) -> pd.DataFrame:
    """A table of flows that adds up: if an edit has put more into net_cf, that is a column of its own, as income."""
    signs = {name: flow.sign for name, flow in FLOWS.items() if flow.sign and name in flows}
    parts = flows[list(signs)]
    other = flows["net_cf"] - parts @ np.array(list(signs.values()))
    return flows.assign(other=other) if other.abs().max() > 1e-9 * parts.abs().to_numpy().max() else flows
