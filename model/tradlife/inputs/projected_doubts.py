"""What is wrong or doubtful in a book, where only its projection can tell. ``totals`` are the book's Totals."""

from typing import Any

from tradlife.errors import InputError
from tradlife.inputs.book import Book

_LARGEST_EXCESS = 0.05


def check_reserves(book: Book, totals: Any) -> None:
    """Refuse a with-profit fund whose policies' reserves are well above its book value."""
    problems = []
    for name, fund in book.funds.items():
        held = fund.book_value or fund.market_value
        if not fund.is_linked and (reserves := totals.fund_reserves(name)) > (1 + _LARGEST_EXCESS) * held:
            what = "BookValue" if fund.book_value else "market value (its BookValue is blank)"
            problems.append(
                f"{book.name}, Funds: the policies of {name!r} have reserves of {reserves:,.0f} on the pricing basis, "
                f"which is over {_LARGEST_EXCESS:.0%} above its {what} of {held:,.0f}. Their bonuses could then absorb "
                "more than the fund loses. Check that all its holdings are listed with their Fund, and the units"
            )
    if problems:
        raise InputError(problems)


def doubts(book: Book, totals: Any) -> list[str]:
    """The notices of overheads that outlast the policies, and of units that run out."""
    said, last = [], totals.horizon()
    if late := sum(map(book.overheads, range(last + 1, book.last_overheads() + 1))):
        said.append(
            f"{book.name}, Overheads: the run-off ends with year {last}, so the {late:,.0f} of later years, up to "
            f"year {book.last_overheads()}, is left out"
        )
    if book.is_given("Units") and (count := totals.linked_run_out()):
        said.append(
            f"{book.name}: the charges use up the units of {count:,.10g} of the unit-linked policies before their "
            "cover ends. They stay covered at the firm's cost. If such a policy would lapse, the BEL is too high"
        )
    return said
