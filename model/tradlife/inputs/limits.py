"""The largest inputs that are read. Each is well above any real book, and is checked before the work starts."""

from tradlife.errors import InputError

FILE_BYTES = 500_000_000
"""Of a workbook or any other file that is read whole."""
UNPACKED_BYTES = 1_500_000_000
"""Of a workbook's contents."""
POLICY_FILE_BYTES = 20_000_000_000
POLICIES = 50_000_000
BASES = 10_000
"""Distinct sets of Product, PolType, Gen and Sex."""
MERGED_CELLS = 1_000_000


def check(size: int, limit: int, where: str, what: str, advice: str = "") -> None:
    """Refuse a size that is over its limit."""
    if size > limit:
        raise InputError(f"{where}: it has {size:,} {what}, and the limit is {limit:,}{advice}")
