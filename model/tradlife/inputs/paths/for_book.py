"""The paths that a book is valued on: read or generated, and checked against its funds and its curve."""

import operator
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from tradlife.errors import InputError
from tradlife.inputs.book import Book
from tradlife.inputs.holding_types import CLASSES
from tradlife.inputs.paths.generator import USUAL_SEED, Generator, checked_constants
from tradlife.inputs.paths.martingale import martingale_tests
from tradlife.inputs.paths.path_set import FEWEST_PATHS, MOST_PATHS, PathSet
from tradlife.inputs.paths.read_paths import read_paths
from tradlife.inputs.yearly import YearlyRates
from tradlife.tabular import names
from tradlife.tabular.files import PathLike

Paths = PathLike | pd.DataFrame | PathSet | int | None
"""What a user may give as paths: a table, or a number to generate."""


def checked_choice(paths: Any, seed: Any) -> tuple[Paths, int | None]:
    """The paths and the seed that a user asked for. Text that is a number is a count, and a count of 0 is no paths."""
    if isinstance(paths, str) and re.fullmatch(r"-?\d+|\d{1,3}([,_ ]\d{3})+", paths.strip()):
        paths = int(re.sub("[,_ ]", "", paths))
    if not isinstance(paths, str | os.PathLike | pd.DataFrame | PathSet | None):
        if not _is_whole(paths) or (paths and not FEWEST_PATHS <= paths <= MOST_PATHS):
            raise InputError(f"paths is {paths!r}: give a file, or a count from {FEWEST_PATHS} to {MOST_PATHS:,}")
        paths = int(paths) or None
    if seed is not None and not (_is_whole(seed) and seed >= 0):
        raise InputError(f"seed is {seed!r}: give a whole number, 0 or more")
    return paths, None if seed is None else int(seed)


def _is_whole(value: Any) -> bool:
    return isinstance(value, int | np.integer) and not isinstance(value, bool)


def paths_for(book: Book, given: Any, seed: Any, curves: Sequence[YearlyRates], bond_term: float) -> PathSet:
    """The checked paths, with their notices. ``curves`` are the basic one, and then any with the VA."""
    given, seed = checked_choice(given, seed)
    if given is None:
        raise InputError("no paths are given: set Inputs.paths to a file, or to a number of paths to generate")
    held = classes_held(book)
    if isinstance(given, int):
        years, constants = max(int(_years_left(book).max()), 1), checked_constants(book, held)
        seed = USUAL_SEED if seed is None else seed
        paths = Generator(given, seed, constants, prices(curves[0], years), bond_term).paths()
    else:
        paths = given if isinstance(given, PathSet) else read_paths(given, book.paths_mapping)
    if lacking := [name for name in held if name not in paths.classes]:
        raise InputError(
            f"{paths.name}: column {name.title()} is missing, and the fund {held[name]} holds that class"
            for name in lacking
        )
    if book.funds:
        said = [*_ending(book, paths), *(_too_few(paths) or _failed_tests(book, paths, [*held], curves))]
    else:
        said = [
            f"{book.name}: no policy has a fund, so the paths change nothing unless a formula is edited to use them"
        ]
    return replace(paths, notices=(*paths.notices, *said))


def prices(curve: YearlyRates, years: int) -> tuple[float, ...]:
    """The value today of 1 at each year from 0."""
    return tuple(accumulate((1 + curve.rate(year) for year in range(years)), operator.truediv, initial=1.0))


def classes_held(book: Book) -> dict[str, str]:
    """Each class of asset that a fund holds, with the name of one such fund."""
    funds = book.funds.items()
    return {held: name for held, kinds in CLASSES.items() for name, f in funds if any(map(f.by_type.get, kinds))}


def _years_left(book: Book) -> Any:
    """For each policy, the last year of the paths that it can need. The step of its last payment is in that year."""
    p, oldest = book.policies.columns, max(table.last_age for table in book.mortality.values())
    months_gone = p["DurationMonths"] if book.steps_per_year() > 1 else 12 * p["Duration"].astype(int)
    return (12 * np.minimum(p["PolicyTerm"], oldest + 1 - p["IssueAge"]).astype(int) - months_gone) // 12


def _too_few(paths: PathSet) -> list[str]:
    if len(paths) >= 8:
        return []
    return [
        f"{paths.name}: {len(paths)} paths are too few for the time value or its standard error to mean anything. "
        "The error may even show as 0. Use hundreds"
    ]


def _ending(book: Book, paths: PathSet) -> list[str]:
    left = _years_left(book)[book.policies.columns["HasFund"]]
    if not (outlasting := int((left > paths.years).sum())):
        return []
    return [
        f"{paths.name} ends at {paths.years} years, and {outlasting:,} of the {len(left):,} policies with a fund run "
        f"longer, for up to {left.max()} years. From then on each path earns the forward rates with no volatility, so "
        "the time value of the later guarantees is understated"
    ]


def _failed_tests(book: Book, paths: PathSet, held: list[str], curves: Sequence[YearlyRates]) -> list[str]:
    """Only what the valuation uses is tested: the classes that funds hold, in the years that their policies run."""
    last = _years_left(book)[book.policies.columns["HasFund"]].max()
    tests = [martingale_tests(paths, prices(curve, paths.years)) for curve in curves]
    failed = [table[table["fails"] & (table.index.get_level_values("year") <= last)] for table in tests]
    by_asset, said = [dict(iter(table.groupby(level="asset"))) for table in failed], []
    if classes := [name for name in held if name in by_asset[0]]:
        year, mean = _worst(by_asset[0][classes[0]])
        said.append(
            f"{paths.name} fails the martingale test for {names.listed(map(str.title, classes))} by over four standard "
            f"errors: at year {year}, Deflator times {classes[0].title()} has a mean of {mean:.4f}, and should have 1. "
            "The paths may be real-world ones, or an index may lack its income. The fit corrects their mean, but "
            "guarantees need risk-neutral paths with the market's volatilities"
        )
    if all("deflator" in each for each in by_asset):
        year, mean = _worst(by_asset[0]["deflator"])
        said.append(
            f"{paths.name} fails the martingale test for Deflator by over four standard errors: at year {year}, its "
            f"mean is {mean:.4f} times the curve's price. The fit moves the paths onto this run's curve, but check "
            "that they are for its date and currency, and that Deflator is 1 over the cash account"
        )
    return said


def _worst(failed: pd.DataFrame) -> tuple[int, float]:
    """The year whose mean is furthest from 1, and that mean."""
    place = int((failed["mean"] - 1).abs().to_numpy().argmax())
    return failed.index[place][1], failed["mean"].iloc[place]
