"""Matching the names that people type: tables, columns, parameters and codes."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

Label = int | str


def fold(name: object) -> str:
    """A name without case, spaces or punctuation: ``Issue Age`` and ``issue_age`` fold alike."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name))).casefold()


def label(value: Any) -> Label:
    """An id or key as typed, with 1, 1.0, "1" and a database's 1.0000 all the same. "1.000" may be a thousand."""
    if isinstance(value, Decimal) and value.is_finite():
        value = int(value) if value == value.to_integral_value() else float(value)
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return int(value)
    text = (value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)).strip()
    whole = re.fullmatch(r"(0|-?[1-9][0-9]{0,99})([.,](0{1,2}|0{4,}))?", text)
    return int(whole[1]) if whole else text


def key_label(value: Any) -> Label:
    """A code, such as a PolType, in which letter case and leading zeros make no difference."""
    key = label(value)
    key = int(key) if isinstance(key, str) and key.isdecimal() and len(key) < 20 else key
    return key.upper() if isinstance(key, str) else key


def mistyped(name: object, candidates: Iterable[str]) -> str | None:
    """The candidate that ``name`` is a slip or two of the fingers away from, if any."""
    typed = fold(name)
    distances = {candidate: _slips(typed, fold(candidate)) for candidate in candidates}
    near = [c for c, distance in distances.items() if distance <= (1 if len(c) <= 6 else 2)]
    return min(near, key=distances.__getitem__, default=None)


def first_few(items: Sequence[str], most: int = 3) -> str:
    """A list that may be long, cut short."""
    return listed([*items[:most], *[f"{len(items) - most} more"] * (len(items) > most)])


def slip_advice(name: object, meant: str, meaning: str | None) -> str:
    """The advice for a name that looks mistyped. It may be something else, which must not get the known name."""
    holds = f" ({meaning})" if meaning else ""
    return f"{name} looks like a mistyped {meant}{holds}; if it is that, correct it, and if not, give it another name"


def resembled(name: object, candidates: Iterable[str]) -> str | None:
    """The candidate that ``name`` might be another word for, such as ``Premium`` for ``AnnualPremium``."""
    typed = fold(name)
    folded = {fold(candidate): candidate for candidate in candidates}
    matches = difflib.get_close_matches(typed, folded, n=1, cutoff=0.65)
    matches += [known for known in folded if len(typed) > 3 and (typed in known or known in typed)]
    return folded[matches[0]] if matches else None


def listed(names: Iterable[object], last: str = "and") -> str:
    """The names as a phrase, such as ``A, B and C``."""
    words = [str(name) for name in names]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def _slips(a: str, b: str) -> int:
    """Letters added, dropped, changed or swapped with a neighbour between two words."""
    if abs(len(a) - len(b)) > 2:
        return abs(len(a) - len(b))
    cost = [[max(i, j) if 0 in (i, j) else 0 for j in range(len(b) + 1)] for i in range(len(a) + 1)]
    for i, x in enumerate(a, 1):
        for j, y in enumerate(b, 1):
            cost[i][j] = min(cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (x != y))
            if i > 1 and j > 1 and (x, y) == (b[j - 2], a[i - 2]):
                cost[i][j] = min(cost[i][j], cost[i - 2][j - 2] + 1)
    return cost[-1][-1]
