"""The codes of one source column in Mapping: what each sets, with wildcards, and those that have no row."""

import fnmatch
import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from tradlife.tabular import names
from tradlife.tabular.findings import Findings
from tradlife.tabular.names import Label, key_label
from tradlife.tabular.table import Mask, Table

BLANK = "(BLANK)"
_MOST_LISTED = 40
_PIECE = re.compile(r"~[?*]|.", re.DOTALL)

Values = dict[str, Any]
"""By the folded name of a column, what a code sets it to."""


def without_zeros(joined: Any) -> str:
    """The codes of several columns, with a space between them, each without its case and its leading zeros."""
    return " ".join(str(key_label(word)) for word in str(joined).split())


class Codes:
    """Looks up what a code sets. ``?`` stands for one character and ``*`` for any number, as in Excel.

    For each column, a code's own row wins, and else the wildcard with the most characters that are not wild.
    """

    def __init__(self, rows: dict[Label, Values], in_file: Collection[Label], is_joined: bool) -> None:
        """A lone ? and a code that is ``in_file`` as it stands are plain: systems use both for "not known"."""
        self._rows, self._is_joined, self._wild = rows, is_joined, []
        for code, values in rows.items():
            if isinstance(code, str) and re.search("[?*]", code) and code != "?" and code not in in_file:
                pieces = _PIECE.findall(code)
                pattern = "".join(p if p in "?*" else re.sub(r"[?*\[]", r"[\g<0>]", p[-1]) for p in pieces)
                weight = sum(piece not in "?*" for piece in pieces), -pieces.count("*")
                self._wild.append((weight, code, re.compile(fnmatch.translate(pattern)), values))
        self._wild.sort(key=lambda entry: entry[0], reverse=True)

    def of_blank(self) -> Values:
        """What an empty cell sets. No wildcard matches it."""
        return self._rows.get(BLANK, {})

    def of(self, code: Label) -> Values | None:
        """What a code sets, or None if it has no row. Raises ValueError if two equal wildcards disagree."""
        own = self._rows.get(without_zeros(code) if self._is_joined else key_label(code))
        texts = [str(code).upper()]
        if self._is_joined:  # the code of each column may be with its leading zeros or without them
            spellings = ({word, without_zeros(word)} for word in texts[0].split())
            texts = [" ".join(words) for words in itertools.product(*spellings)]
        matches = [entry for entry in self._wild if any(map(entry[2].match, texts))]
        best: dict[str, tuple[Any, Any, Any]] = {}
        for weight, pattern, _, values in matches:
            for column in values.keys() - (own or {}).keys():
                first = best.setdefault(column, (weight, pattern, values[column]))
                if first[0] == weight and first[2] != values[column]:
                    raise ValueError(f"fits both {first[1]} and {pattern} in Mapping, which differ; give it a row")
        return {column: entry[2] for column, entry in best.items()} | (own or {}) if matches else own


class UnknownCodes:
    """Counts codes that have no meaning, over all the batches of a file, to list them once."""

    def __init__(self) -> None:
        self._counts: dict[str, Counter[Any]] = defaultdict(Counter)
        self._first: dict[str, str] = {}

    def add(self, table: Table, cause: str, codes: "pd.Series[Any]", rows: Mask) -> None:
        """Count those of the ``rows`` in which ``codes`` has one. ``cause`` has {} where the list goes."""
        if len(found := np.flatnonzero(rows & codes.notna().to_numpy())):
            self._counts[cause].update(codes.iloc[found].astype(object).value_counts().to_dict())
            self._first.setdefault(cause, table.place(table.row_numbers[found[0]]))

    def report(self, where: str, findings: Findings) -> None:
        """Report one fault for each cause, which lists its codes with their counts."""
        for cause, counts in self._counts.items():
            shown = [f"{code} ({n:,} row{'s' * (n > 1)})" for code, n in counts.most_common(_MOST_LISTED)]
            shown += [f"{len(counts) - _MOST_LISTED:,} more"] * (len(counts) > _MOST_LISTED)
            findings.problems.append(f"{where}, from {self._first[cause]}: {cause.replace('{}', names.listed(shown))}")
