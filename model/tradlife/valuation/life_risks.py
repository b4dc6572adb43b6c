"""The life sub-risks and stresses that a model has, each as a figure of the results."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tradlife.valuation.figures import Figure
from tradlife.valuation.result import SCR_PARTS, parts_of

Stresses = dict[tuple[int, int], Figure]
"""By LifeRiskID and LapseShockID: each sub-risk, with the shock 0, and then each of the lapse shocks."""


def life_stresses(capital: Any, risk_ids: Mapping[str, Any]) -> Stresses:
    """The stresses that a Projection or a Portfolio lists. ``risk_ids`` has the references of Enums.LifeRiskID.

    A sub-risk that the user has added, with the code CI say, is named life_ci, and follows the declared ones. One
    without a code is named by its number.
    """
    known, last = {figure.code: figure for figure in SCR_PARTS.values()}, parts_of("life")[-1]
    codes = {number: code for code, number in risk_ids.items() if isinstance(number, int)}
    found: Stresses = {}
    for risk in capital.life_risks():
        if risk in codes:
            own = replace(last, name=f"life_{codes[risk].lower()}", label=codes[risk], code=f"LifeRiskID.{codes[risk]}")
        else:
            own = replace(last, name=f"life_{risk}", label=f"Life risk {risk}", code=str(risk))
        found[risk, 0] = known.get(own.code, replace(own, entries=()))
    shocks = {
        getattr(capital.LapseShockID, code.partition(".")[2]): known[code]
        for code in known
        if code.startswith("LapseShockID")
    }
    return found | {(risk, shock): shocks[shock] for risk, shock in capital.stresses() if shock}


def sub_risks(stresses: Stresses) -> dict[int, Figure]:
    """By LifeRiskID, the figure of each sub-risk."""
    return {risk: figure for (risk, shock), figure in stresses.items() if not shock}


def own_risks(stresses: Stresses) -> dict[int, Figure]:
    """By LifeRiskID, the sub-risks that the user has added."""
    return {risk: figure for risk, figure in sub_risks(stresses).items() if figure.name not in SCR_PARTS}
