"""The economy in which one policy of a live model is traced or exported."""

from typing import Any

from tradlife.errors import InputError
from tradlife.inputs.economy import WORDS, economy
from tradlife.models.saved import releases
from tradlife.tabular import names
from tradlife.valuation.live import release_of_live

_BASIC = "basic"
_MEANINGS = {
    "up": "interest rates have just risen",
    "down": "interest rates have just fallen",
    "equity1": "type 1 equities have just fallen",
    "equity2": "type 2 equities have just fallen",
    "property": "property has just fallen",
    "spread": "spreads have just widened",
    "currency": "other currencies have just fallen",
    "guaranteed": "no new bonus is declared",
    "paths": "all the paths at once",
}


def chosen(live: Any, typed: str | None) -> Any:
    """The scen_id for words such as "va+equity1". Without any it is the liability curve, on the central path."""
    scenario = live.Portfolio.scen_id
    if typed is None:
        return f"{scenario}+va" if _has_va(live) else scenario
    words = [word.strip().lower() for word in str(typed).split("+")]
    words = words[1:] if words[0] == str(scenario) else words
    for word in words:
        if word != _BASIC and not economy(f"{scenario}+{word}").words:
            raise InputError(f"{word!r} is not a word for an economy{_advice(word)}")
    found = economy("+".join([str(scenario), *(word for word in words if word != _BASIC)]))
    if found.words and not releases.takes_va(release := release_of_live(live)):
        raise InputError(
            f"the economy {typed!r} needs cells that this model lacks: it was saved by tradlife {release}. Carry your "
            "edits onto a new one with tradlife upgrade"
        )
    if "va" in found.words and _BASIC in words:
        raise InputError(f"the economy {typed!r} has both basic and va, but the basic curve is the one without the VA")
    if "va" in found.words and not _has_va(live):
        raise InputError(f"the economy {typed!r} has va, but there is no VA: give --va, or VAScenario in ConstParams")
    if found.has_paths and not _has_paths(live):
        raise InputError(f"the economy {typed!r} is on a path, but there are no paths: give --paths")
    if found.has_paths:
        found.on_path(live.Paths.given("deflator", 0))  # it refuses a number that no path has
    return found.name if found.words else scenario


def described(live: Any, scen_id: Any) -> str:
    """An economy's name and what it means, or "" if it is the basic curve of a book that has no other."""
    words = economy(scen_id).words
    if not words and not _has_va(live) and not _has_paths(live):
        return ""
    curve = "the curve with the VA" if "va" in words else "the basic curve" + ", without the book's VA" * _has_va(live)
    parts = [_MEANINGS.get(word) or f"path {word.removeprefix('path')} alone" for word in words if word != "va"]
    if _has_paths(live) and not economy(scen_id).has_paths:
        parts.append("the central path, so the time value of any guarantee is left out")
    return f"{scen_id}: {'; '.join([curve, *parts])}"


def _has_paths(live: Any) -> bool:
    return releases.takes_paths(release_of_live(live)) and bool(live.Inputs.has_paths())


def _has_va(live: Any) -> bool:
    return releases.takes_va(release_of_live(live)) and bool(live.Inputs.has_va())


def _advice(word: str) -> str:
    if word.isdecimal():
        return ". Choose the ScenID with --scenario"
    meant = names.mistyped(word, WORDS) or names.resembled(word, WORDS)
    hint = f"; did you mean {meant}?" if meant else "."
    return f"{hint} Join any of these with +: {names.listed([_BASIC, *WORDS, 'a path such as path7'])}"
