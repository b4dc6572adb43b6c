"""Tells a break of what a release recorded from an addition to it."""

from fnmatch import fnmatch

from books import agrees


def breaks(then, now, place="", unchecked=()):
    """What was in ``then``, and is missing from ``now`` or differs there. Additions break nothing."""
    if isinstance(then, dict) and isinstance(now, dict):
        found = [f"{place}/{key} is gone" for key in then if key not in now]
        if place.endswith("/defaults"):
            found += [f"{place}/{key} is new and required" for key in now if key not in then and now[key] == "required"]
        return found + [
            b for key in then if key in now for b in breaks(then[key], now[key], f"{place}/{key}", unchecked)
        ]
    if any(fnmatch(place, pattern) for pattern in unchecked):
        return []
    if isinstance(then, list) and isinstance(now, list):
        may_grow = place.endswith(("/positional", "/sensitivities")) or "/headers/" in place
        if len(now) == len(then) or (may_grow and len(now) > len(then)):
            return [b for i, part in enumerate(then) for b in breaks(part, now[i], f"{place}/{i}", unchecked)]
    return [] if now == (agrees(then) if isinstance(then, float) else then) else [f"{place} was {then}, and is {now}"]
