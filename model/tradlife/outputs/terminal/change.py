"""An analysis of change as the terminal shows it, and its labels."""

from typing import Any

import pandas as pd

from tradlife.outputs.labels import RATIOS, money, percent, signed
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
POLICY_LABELS = {"rows": "Rows", "count": "PolicyCount", "sum_assured": "Sum assured"}
ORDER_NOTE = "Each step is a full revaluation, so nothing is left over. The split depends on the order of the steps."
NEW_BUSINESS_NOTE = "What new business has paid in during the period comes only with the closing assets."


def show_change(change: Change) -> None:
    """Print the bridge, the split of the BEL's move, and the movement of policies."""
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
    if change.policies.loc["new", "rows"] and change.closing.own_funds is not None:
        print(NEW_BUSINESS_NOTE)
    show_uncharged(change.closing)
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


def split_lines(change: Change) -> list[tuple[str, float]]:
    """The label and the amount of each part of the BEL's move in the step in_force."""
    lines = [(PART_LABELS[name], amount) for name, amount in change.in_force.items()]
    if change.restarting:
        lines.insert(1, (RESTARTING, change.restarting))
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
    return {
        "change.csv": change.steps.join(change.moves.add_suffix("_change")),
        "change_in_force.csv": parts.to_frame().iloc[[0, 3, 1, 2]],
        "change_policies.csv": change.policies,
    }


def _figures(table: pd.DataFrame, step: str) -> dict[str, Any]:
    return {name: None if pd.isna(value := table.loc[step, name]) else value for name in FIGURE_LABELS}
