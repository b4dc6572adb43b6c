"""Numbers written as text: decimal commas, thousands separators, currency signs and percentages."""

import re
import unicodedata
from collections.abc import Iterable

_CURRENCY = re.compile(r"^(-?)\s*[$€£¥]\s*|\s*[$€£¥]$")
_GROUPING = re.compile(r"(?<=\d)[ '\u2019\u00a0\u202f\u2009](?=\d{3}(?!\d))")
_FULL_WIDTH = re.compile("[\uff10-\uff19]")
_ACCOUNTANTS_MINUS = re.compile(r"^(?:\((.+)\)|(.+)-)$")
_EXPONENT = r"(?:[eE][+-]?[0-9]+)?"
_FORMS = {
    ".": re.compile(rf"[+-]?(?:[1-9][0-9]{{0,2}}(?:,[0-9]{{3}})+(?:\.[0-9]*)?|[0-9]+\.?[0-9]*|\.[0-9]+){_EXPONENT}"),
    ",": re.compile(rf"[+-]?(?:[1-9][0-9]{{0,2}}(?:\.[0-9]{{3}})+(?:,[0-9]*)?|[0-9]+,?[0-9]*|,[0-9]+){_EXPONENT}"),
}


def readings(text: str) -> dict[str, float]:
    """The number that the text means under each decimal mark that it could have been written with."""
    text = unicodedata.normalize("NFKC", text) if _FULL_WIDTH.search(text) else text
    text = _ACCOUNTANTS_MINUS.sub(r"-\1\2", text.strip().replace("\u2212", "-"))
    text = _GROUPING.sub("", _CURRENCY.sub(r"\1", text))
    scale = 100 if text.endswith("%") else 1
    text = text.removesuffix("%").rstrip()
    return {
        mark: float(text.replace("," if mark == "." else ".", "").replace(",", ".")) / scale
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that the texts show beyond doubt, or None if they show neither or both."""
    found = (readings(text) for text in texts if "." in text or "," in text)
    marks = {mark for reading in found if len(reading) == 1 for mark in reading}
    return marks.pop() if len(marks) == 1 else None


def parse(text: str, mark: str | None) -> float:
    """The number in the text. ``mark`` settles cases such as 1,234; without it they are refused."""
    found = readings(text)
    if not found:
        raise ValueError("is not a number")
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if mark is None:
        small, large = sorted(found.values())
        raise ValueError(f"could mean {small:g} or {large:g}; write it without a thousands separator")
    return found[mark]
