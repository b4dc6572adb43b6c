"""An analysis of change as the terminal shows it, and its labels."""

import textwrap
from dataclasses import dataclass
from typing import Any

import pandas as pd

from tradlife.outputs.labels import RATIOS, money, percent, points, signed
from tradlife.outputs.terminal.summary import heading, show_uncharged
from tradlife.outputs.terminal.tables import Bold, show_table
from tradlife.studies.change.result import FIGURES, Change
from tradlife.support.text import printable

STEP_LABELS = {
    "opening": "Opening",
    "method": "Model and regime",
    "assumptions": "Bases and tables",
    "rates": "Interest rates",
    "in_force": "In-force business",
    "new_business": "New business",
    "closing": "Assets and all else",
}
FIGURE_LABELS = {name: figure.heading for name, figure in FIGURES.items()}
PART_LABELS = {"interest": "Interest", "cash_flows": "Expected cash flows", "experience": "Experience"}
RESTARTING = "  of which the curve and indices start afresh"
_RESTARTING_FUNDS = "  of which funds' spreads, and starting afresh"
POLICY_LABELS = {"rows": "Rows", "count": "PolicyCount", "sum_assured": "Sum assured"}
ORDER_NOTE = "Each step is a full revaluation, with its own cash. The split depends on the order of the steps."
OWN_FUNDS_LABELS = {
    "curve": "Without the VA",
    "va": "Change in what the VA adds",
    "expected": "Expected return",
    "risk_margin": "Risk margin",
    "deaths": "Deaths",
    "surrenders": "Surrenders",
    "bonuses": "Bonuses and book values",
    "other": "Other changes to policies",
    "ledger": "Actuals less the estimates",
    "cash": "Cash since issue",
    "provisions": "BEL, net of reinsurance",
    "funds": "Return on their units",
    "markets": "Markets",
    "capital": "Capital paid in or out",
    "deferred_tax": "Deferred tax",
    "unexplained": "Unexplained",
}
_UNLESS_NIL = ("ledger", "funds", "deferred_tax")
_MARKETS = {
    "own_holdings": "The firm's own holdings",
    "fund_holdings": "The funds' holdings",
    "income": "Dividends and rent",
    "policies": "Passed on to units and bonuses",
    "risk_margin": "Risk margin",
}
_RETURNS = {"rates": "Interest rates", "expected": "Expected", "markets": "Markets", "holdings": "Holdings"}
_RETURNS |= {"units": "Units"}
_EXPERIENCE = {"expected": "Expected exits", "actual": "Actual exits", "cash": "Cash", "bel": "BEL"}
_EXPERIENCE |= {"own_funds": "Own funds"}
_ITEMS = {"premiums": "Premiums", "claims": "Claims", "expenses": "Expenses"}
_ITEMS |= {"reins_premiums": "Reinsurance premiums", "recoveries": "Reinsurance recoveries"}
_CASH = {"expected": "Expected", "experience": "Experience", "markets": "Markets", "new_business": "New business"}
_CASH |= {"estimated": "Estimated"}


@dataclass(frozen=True)
class Line:
    """A line of a table. Each figure has a kind: "level", "move", "count", "ratio", "points" or "return"."""

    label: str
    figures: list[tuple[float, str]]
    is_total: bool = False


@dataclass(frozen=True)
class Detail:
    """A table that explains the bridge, as the terminal and the workbook both show it."""

    headers: list[str]
    lines: list[Line]
    note: str = ""


def show_change(change: Change) -> None:
    """Print the bridge, its details, the split of the BEL's move, and the movement of policies."""
    print(printable(f"Opening: {heading(change.opening)}\nClosing: {heading(change.closing)}"))

    def level(label: str, step: str) -> Bold:
        figures = _figures(change.steps, step).items()
        return Bold([label, *((percent if name in RATIOS else money)(value) for name, value in figures)])

    moves = [
        [STEP_LABELS[step], *(signed(name, value) for name, value in _figures(change.moves, step).items())]
        for step in change.moves.index
    ]
    show_table(["Change", *FIGURE_LABELS.values()], [level("Opening", "opening"), *moves, level("Closing", "closing")])
    print(ORDER_NOTE)
    show_uncharged(change.closing)
    for detail in details(change):
        rows = [(Bold if x.is_total else list)([x.label, *(_written(*f) for f in x.figures)]) for x in detail.lines]
        show_table(detail.headers, rows)
        if detail.note:
            print(textwrap.fill(detail.note, 110))
    parts = [[label, money(amount, signed=True)] for label, amount in split_lines(change)]
    total = Bold([STEP_LABELS["in_force"], money(sum(change.in_force.values()), signed=True)])
    show_table([f"The BEL over {period(change)}", "Amount"], [*parts, total])
    lines = []
    for name, rows, *sums in change.policies.itertuples():
        sign = -1 if name == "left" else 1
        is_end = name in ("opening", "closing")
        count = f"({rows:,})" if name == "changed" else money(sign * rows, not is_end)
        lines.append(
            (Bold if is_end else list)([name.capitalize(), count, *(money(sign * x, not is_end) for x in sums)])
        )
    show_table(["Policies", *POLICY_LABELS.values()], lines)


def details(change: Change) -> list[Detail]:
    """The tie to the reported figures, the parts of the move in own funds, the funds, the experience, and the cash."""
    found = [] if change.reported is None else [_reported(change.reported)]
    found += [_own_funds(change)] if change.own_funds else []
    found += [_markets(change.markets)] if change.markets else []
    found += [] if change.funds is None else [_returns(change.funds, period(change))]
    return [*found, _experience(change), _cash(change)]


def own_funds_parts(change: Change, step: str) -> dict[str, float]:
    """By label, the parts of a step's move in own funds."""
    parts = (change.own_funds or {}).get(step, {}).items()
    return {OWN_FUNDS_LABELS[name]: amount for name, amount in parts if round(amount) or name not in _UNLESS_NIL}


def restatement(reported: pd.DataFrame) -> str:
    """Whether the opening is as it was reported, in a sentence."""
    if reported["restated"].any():
        return "The opening is restated: it is not the position that was reported."
    return "The opening ties to the position that was reported."


def split_lines(change: Change) -> list[tuple[str, float]]:
    """The label and the amount of each part of the BEL's move in the step in_force."""
    lines = [(PART_LABELS[name], amount) for name, amount in change.in_force.items()]
    if change.restarting:
        lines.insert(1, (RESTARTING if change.funds is None else _RESTARTING_FUNDS, change.restarting))
    return lines


def in_a_sentence(label: str) -> str:
    """A label without its capital, unless it is an abbreviation."""
    return label if label.isupper() else label[0].lower() + label[1:]


def period(change: Change) -> str:
    """The time that has passed, in words."""
    return "1 month" if change.months == 1 else f"{change.months} months"


def change_tables(change: Change) -> dict[str, pd.DataFrame]:
    """The tables of an analysis of change, each by the name of its CSV file."""
    parts = pd.Series(change.in_force | {"of which restarting": change.restarting}, name="bel").rename_axis("part")
    own_funds = [(step, *part) for step, each in (change.own_funds or {}).items() for part in each.items()]
    return {
        "change_own_funds.csv": pd.DataFrame(own_funds, columns=["step", "part", "own_funds"]).set_index("step"),
        "change_experience.csv": change.experience,
        "change_cash.csv": change.cash,
        "change.csv": change.steps.join(change.moves.add_suffix("_change")),
        "change_in_force.csv": parts.to_frame().iloc[[0, 3, 1, 2]],
        "change_policies.csv": change.policies,
    } | ({} if change.funds is None else {"change_funds.csv": change.funds})


def _reported(table: pd.DataFrame) -> Detail:
    lines = []
    for name, *figures in table.itertuples():
        kinds = ("ratio", "ratio", "points") if name in RATIOS else ("level", "level", "move")
        lines.append(Line(FIGURE_LABELS[name], list(zip(figures, kinds, strict=True))))
    return Detail(["The opening position", "Reported", "Now", "Restated by"], lines, restatement(table))


def _own_funds(change: Change) -> Detail:
    lines = []
    for step, move in zip(change.moves.index, change.moves["own_funds"].tolist(), strict=True):
        parts = own_funds_parts(change, step)
        lines += [Line(f"  {label}", [(amount, "move")]) for label, amount in parts.items()]
        if parts or round(move):  # so that the table accounts for the whole move
            lines.append(Line(STEP_LABELS[step], [(move, "move")], is_total=True))
    note = (
        "Markets are the listed holdings' prices against those expected"
        + (", less what units and bonuses take of that" if change.markets else "")
        + ". Unexplained is what is left: all that neither those prices, the policies nor Actuals account for."
    )
    return Detail(["Own funds, by source", "Amount"], lines, note)


def _markets(parts: dict[str, float]) -> Detail:
    shown = {name: amount for name, amount in parts.items() if amount or name != "income"}
    lines = [Line(f"  {_MARKETS[name]}", [(amount, "move")]) for name, amount in shown.items()]
    total = Line("Borne by the firm", [(sum(parts.values()), "move")], is_total=True)
    return Detail(["Markets, and who bears them", "Amount"], [*lines, total])


def _returns(funds: pd.DataFrame, time: str) -> Detail:
    lines = [Line(printable(name), [(x, "return") for x in row]) for name, *row in funds[list(_RETURNS)].itertuples()]
    note = (
        "The first three add up to the return on the opening holdings. That on the units is before charges, and is "
        "read from the policies. Where the two differ, the firm has gained or lost the difference."
    )
    return Detail([f"Funds' returns over {time}", *_RETURNS.values()], lines, note)


def _experience(change: Change) -> Detail:
    kinds = ("count", "count", "move", "move", "move")
    lines = [
        Line(OWN_FUNDS_LABELS[name], list(zip(figures, kinds, strict=True)))
        for name, *figures in change.experience[list(_EXPERIENCE)].itertuples()
    ]
    return Detail(["Experience against the expected", *_EXPERIENCE.values()], lines)


def _cash(change: Change) -> Detail:
    table = change.cash.filter(list(_CASH)).rename(columns=_CASH)
    if has_ledger := change.cash["actual"].notna().any():
        table["Actuals"], table["Difference"] = change.cash["actual"], change.cash["actual"] - table["Estimated"]
    shown = table[table.any(axis="columns") | table.index.isin(["premiums", "claims", "expenses"])]
    lines = [Line(_ITEMS[name], [(amount, "move") for amount in amounts]) for name, *amounts in shown.itertuples()]
    note = "" if has_ledger else "The cash is estimated from the policies. A table Actuals can give the ledger's."
    return Detail([f"Cash over {period(change)}", *table.columns], lines, note)


def _written(value: float, kind: str) -> str:
    if pd.isna(value):
        return ""
    if kind in ("level", "move"):
        return money(value, signed=kind == "move")
    if kind == "return":
        return f"{value:+z.2%}"
    return f"{value:z,.1f}" if kind == "count" else percent(value) if kind == "ratio" else points(value)


def _figures(table: pd.DataFrame, step: str) -> dict[str, Any]:
    return {name: None if pd.isna(value := table.loc[step, name]) else value for name in FIGURE_LABELS}
