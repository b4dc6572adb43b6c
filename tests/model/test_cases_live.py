"""The live model on the books of tests/cases that have the VA, overheads and savings."""

import pytest

from books import RISKS, agrees, case, slow
from tradlife.models.live.model import own_errors

LIFE = {name: ("risk_life_sub", code) for code, name in enumerate(RISKS, 1)}
CELLS = LIFE | {f"lapse_{name}": ("risk_lapse", code) for code, name in enumerate(("up", "down", "mass"), 1)}
CELLS |= {"interest_up": ("risk_interest_sub", 1), "interest_down": ("risk_interest_sub", 2), "total": ("scr",)}
CELLS |= {name: (f"scr_{name}",) for name in ("basic", "operational", "absorbed", "deferred_tax")}
"""The cell of each part of the SCR, with its arguments after t. Any other part x is risk_x."""
TODAYS = (
    "bel",
    "bel_by_line",
    "discretionary_benefits",
    "recoverables",
    "scr",
    "scr_net",
    "mcr_linear",
    "mcr",
    "assets",
)


def figures_of(book, expected):
    """What a live Portfolio gives for each key of a case."""
    found = {}
    for key, figure in expected.items():
        if key in ("scr", "scr_net") and isinstance(figure, dict):
            view, cells = book.net() if key == "scr_net" else book, {n: CELLS.get(n, (f"risk_{n}",)) for n in figure}
            found[key] = {name: getattr(view, cell)(0, *codes) for name, (cell, *codes) in cells.items()}
        elif key == "bel_by_line":
            found[key] = {"with_profit": book.bel_with_profit(), "unit_linked": book.bel_linked()}
            found[key]["other"] = book.bel_other()
        elif key == "without_va":
            found[key] = figures_of(book.without_va(), figure)
        elif key == "runoff":
            basis = book.runoff_basis()
            found[key] = [{"t": t, "bel": basis.bel(t), "life": basis.risk_life(t)} for t in (y["t"] for y in figure)]
        else:
            found[key] = book.Inputs.policy_rows() if key == "policies" else getattr(book, key)()
    return found


def flat(figures, prefix=()):
    if not isinstance(figures, dict | list):
        return {prefix: figures}
    parts = figures.items() if isinstance(figures, dict) else enumerate(figures)
    return {key: value for name, part in parts for key, value in flat(part, (*prefix, name)).items()}


@pytest.mark.parametrize("name", slow("adjusted", "savings", "monthly_savings"))
def test_figures_of_the_book(live, name):
    """In months, the stresses of later years take a minute live. So there the risk margin is left to test_cases."""
    path, expected = case(name)
    figures = expected["book"]["solvency2"]
    figures = {key: figures[key] for key in TODAYS} if name.startswith("monthly") else figures
    with own_errors():
        assert flat(figures_of(live(path).Portfolio, figures)) == agrees(flat(figures))


@pytest.mark.parametrize(
    ("name", "method", "longest"),
    [
        ("savings", "nested", 12),
        pytest.param("savings", "recursive", None, marks=pytest.mark.slow),
        pytest.param("monthly_savings", "recursive", 300, marks=pytest.mark.slow),
    ],
)
def test_policies_on_their_own_and_on_the_guaranteed_basis(live, name, method, longest):
    path, expected = case(name)
    model = live(path, method=method)
    chosen = [
        p for p in expected["policies_solvency2"] if not longest or model.Projection[p["idx"]].proj_len() <= longest
    ]
    assert len(chosen) >= 3
    for figures in chosen:
        policy, guaranteed = (model.Projection[figures["idx"], economy] for economy in (1, "1+guaranteed"))
        found = {risk: policy.risk_life_sub(0, code) for code, risk in enumerate(RISKS, 1)}
        found |= {"pv_net_cf": policy.pv_net_cf(0), "pv_net_cf_guaranteed": guaranteed.pv_net_cf(0)}
        assert found | {"idx": figures["idx"], "risk_life": policy.risk_life(0)} == agrees(figures)
        model.Projection.clear_items()
