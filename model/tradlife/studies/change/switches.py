"""The inputs of format 3 that the steps before in_force switch: the paths, the overheads and the funds' releases."""

from dataclasses import replace

from tradlife.inputs.book import Book
from tradlife.inputs.paths.path_set import PathSet


def with_draws(opening: PathSet | None, closing: PathSet | None) -> PathSet | None:
    """The paths of the step method: the opening ones, unless the closing run has another count, seed or kind."""
    if _draws(opening) == _draws(closing):
        return opening
    if opening and closing and opening.generator and closing.generator:
        return replace(opening.generator, count=len(closing), seed=closing.generator.seed).paths()
    return closing


def with_volatilities(before: PathSet | None, closing: PathSet | None) -> PathSet | None:
    """The paths of the step rates: the same draws with the closing run's constants, or the closing run's own file."""
    if before is None or closing is None:
        return before
    if before.generator and closing.generator:
        constants = {**before.generator.constants, **closing.generator.constants}
        is_same = constants == before.generator.constants
        return before if is_same else replace(before.generator, constants=constants).paths()
    return before if before.table().equals(closing.table()) else closing


def notices(opening: PathSet | None, closing: PathSet | None) -> list[str]:
    """A notice if the two runs are not on the same paths."""
    if (opening is None) != (closing is None):
        return [
            f"only the {'closing' if closing else 'opening'} run has paths, so the whole time value of the guarantees "
            "is in the step Model and regime. To value both on paths, put the line paths in both run files"
        ]
    if _draws(opening) != _draws(closing):
        step = "Model and regime"
    elif opening and not opening.generator and with_volatilities(opening, closing) is not opening:
        step = "Interest rates"
    else:
        return []
    return [f"the two runs have different paths, so the step {step} includes the sampling error between them"]


def with_plans(book: Book, closing: Book, steps: int) -> Book | None:
    """The book with the closing overheads and rates of release, or None if it has them already.

    The closing overheads count from the closing date, so they follow those of any whole years that have passed.
    """
    years = steps // closing.steps_per_year()
    overheads = {year: amount for year, amount in book.overheads_by_year.items() if year < years}
    overheads |= {year + years: amount for year, amount in closing.overheads_by_year.items()}
    funds = {name: replace(f, release=closing.funds.get(name, f).release) for name, f in book.funds.items()}
    if (overheads, funds) == (book.overheads_by_year, book.funds):
        return None
    return replace(book, overheads_by_year=overheads, funds=funds)


def _draws(paths: PathSet | None) -> tuple[int, int | None] | None:
    return None if paths is None else (len(paths), paths.generator.seed if paths.generator else None)
