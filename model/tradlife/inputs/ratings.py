"""Credit quality steps, from numbers or from the agencies' ratings."""

import re
from typing import Any

from tradlife.tabular import names

UNRATED = "NR"
_LETTERS = ("AAA", "AA", "A", "BBB|BAA", "BB|BA", "B", "CCC|CC|C|CAA|CA|D|RD|SD")
_RATINGS = [re.compile(rf"({letters}) ?([-+\u2212\u2013123]|\((LOW|HIGH)\))?U?( ?/?\*[-+]?)?") for letters in _LETTERS]
"""After the letters: a notch, u for unsolicited, and a star for a rating under review."""


def credit_step(cell: Any) -> int | str:
    """A cell as a step from 0 to 6, or NR, which the Tripartite Template writes as 9. Raises ValueError if neither."""
    typed = names.label(cell)
    text = str(typed).upper()
    if found := re.fullmatch("(?:CQS ?)?([0-6])", text):
        return int(found[1])
    if names.fold(text) in ("nr", "unrated", "notrated", "na", "wr", "wd") or text in ("-", "--", "9"):
        return UNRATED
    for step, rating in enumerate(_RATINGS):
        if rating.fullmatch(text):
            return step
    raise ValueError("is not a step from 0 to 6, a long-term rating such as AA- or Baa2, or NR")
