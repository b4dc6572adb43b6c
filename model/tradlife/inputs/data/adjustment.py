"""The volatility adjustment (VA) as a user asks for it: EIOPA's published one, or a rate."""

from dataclasses import dataclass
from typing import Any

from tradlife.errors import InputError
from tradlife.inputs.yearly import YearlyRates

Va = str | float | None
"""What the user asked for: PUBLISHED, a rate, 0 for no VA at all, or None to leave it to the workbook."""

PUBLISHED = "published"
UNUSUAL, _TOO_LARGE = 0.01, 0.02
_HOW_TO_WRITE = "write 14 basis points, or 0.14%, as 0.0014"


@dataclass(frozen=True)
class Adjustment:
    """A VA, where it comes from, and the forward rates with it. Market rates have none until they are extrapolated."""

    rate: float
    source: str
    forwards: YearlyRates | None = None


def checked_va(va: Any) -> Va:
    """A VA as None, PUBLISHED or a float. It may come as text, from the command line."""
    if va is None or str(va).strip().lower() == PUBLISHED:
        return va and PUBLISHED
    try:
        rate = float(str(va))
    except ValueError:
        rate = float("nan")
    if rate != rate:
        raise InputError(f"va {va!r} is neither {PUBLISHED} nor a plain number; {_HOW_TO_WRITE}")
    if abs(rate) >= _TOO_LARGE:
        unit, size = ("basis points", 10_000) if abs(rate) >= 1 else ("percent", 100)
        raise InputError(
            f"va {rate:g} looks like {unit}, but a VA is a decimal; for {basis_points(rate / size)}, write "
            f"{f'{rate / size:.8f}'.rstrip('0').rstrip('.')}"
        )
    return rate


def doubts(rate: float) -> list[str]:
    """A notice for a VA so large that it is more likely a slip."""
    if abs(rate) < UNUSUAL:
        return []
    return [f"va {rate:g} is read as {basis_points(rate)}, which is unusual; {_HOW_TO_WRITE}"]


def basis_points(rate: float) -> str:
    """A rate in words, such as 14 bp."""
    return f"{round(rate * 10_000, 2):zg} bp"
