"""A calibration as a regime file."""

import json
import warnings

from tradlife.errors import Notice
from tradlife.studies.calibration.shocks import Calibration
from tradlife.tabular.toml_file import FORMAT


def regime_text(result: Calibration, base: str) -> str:
    """The base regime, with the trend shocks and any catastrophe shock by age."""
    fit = f"Lee-Carter on {result.sources['deaths'].name}: {result.scope}"
    lines = [f"format = {FORMAT}", f"description = {_quoted(fit)}", f"base = {_quoted(base)}", "", "[shocks]"]
    lines.append(
        f"# The population's trend at 99.5% over {result.choices.horizon} year(s). Your own book's level is not in it."
    )
    lines += [f"mortality = {result.mortality_shock:.6f}", f"longevity = {result.longevity_shock:.6f}"]
    if (shocks := result.catastrophe()) is not None:
        if negative := int((shocks < 0).sum()):
            warnings.warn(
                f"the catastrophe shock is negative at {negative} ages, and is written as 0", Notice, stacklevel=2
            )
        shocks = shocks.clip(lower=0)
        lines += [
            f"catastrophe = {shocks.iloc[0]:.6f}  # below the first age",
            "",
            "[rules]",
            "catastrophe_is_relative = true",
        ]
        lines += ["", f"[shocks.catastrophe_by_age]  # as in {result.pandemic_year}"]
        lines += [f"{age} = {shock:.6f}" for age, shock in shocks.items()]
    return "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
