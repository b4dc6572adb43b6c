"""The largest files that are read. Each limit is well above any real file, and is checked before the work starts."""

from tradlife.errors import InputError

FILE_BYTES = 500_000_000
"""The largest size of a workbook or any other file that is read whole."""
UNPACKED_BYTES = 1_500_000_000
"""The largest size of a workbook once it is unpacked."""
STREAMED_BYTES = 20_000_000_000
"""The largest size of a file that is read in batches."""
MERGED_CELLS = 1_000_000


def check(size: int, limit: int, where: str, what: str, advice: str = "") -> None:
    """Refuse a size that is over its limit."""
    if size > limit:
        raise InputError(f"{where}: it has {size:,} {what}, and the limit is {limit:,}{advice}")
