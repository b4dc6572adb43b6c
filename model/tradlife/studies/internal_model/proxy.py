"""A polynomial that stands in for the full revaluation of a book."""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from tradlife.studies.internal_model.drivers import DRIVERS, MARKET_DRIVERS, TWO_SHOCKS
from tradlife.tabular.table import Floats

_FITTED = (*DRIVERS, *MARKET_DRIVERS[1:])
"""The drivers that may be fitted. The last four are only for a book whose policies follow the markets."""
# A driver with two different shocks has a kink at 0, so its rise and its fall are two variables.
_VARIABLES = [(i, side) for i, name in enumerate(_FITTED) for side in ((1, -1) if name in TWO_SHOCKS else (0,))]
_SCALING = {DRIVERS.index("interest"), DRIVERS.index("mass_lapse")}
"""The drivers that change the size of every other effect, and so take part in more of the cubic terms."""
_MARKETS = {_FITTED.index(name) for name in MARKET_DRIVERS}


class Proxy:
    """A book's loss as a cubic in the drivers. It has no constant, as without a stress there is no loss."""

    def __init__(self, multiples: Floats, losses: Floats, active: list[bool], slopes: Sequence[float] = ()) -> None:
        """Fit by least squares. ``multiples`` has a row for each revaluation and a column for each fitted driver.

        ``slopes`` are the losses for 1 of each later driver. Those are linear, and need no fitting.
        """
        self._slopes, self._count = np.array(slopes), multiples.shape[1]
        self._variables = [(driver, side) for driver, side in _VARIABLES if driver < self._count]
        usable = [v for v, (driver, _) in enumerate(self._variables) if active[driver]]
        every = (term for degree in (1, 2, 3) for term in combinations_with_replacement(usable, degree))
        self.terms = [term for term in every if _is_wanted(term)]
        design = self._design(multiples).T
        scales = np.linalg.norm(design, axis=0)
        scales[scales == 0] = 1
        coefficients = np.linalg.lstsq(design / scales, losses, rcond=None)[0] / scales if self.terms else []
        # Each term is shared among its drivers by their powers in it, which is Euler's rule along a straight path.
        self._by_driver = np.zeros((len(self.terms), self._count))
        for row, (term, coefficient) in enumerate(zip(self.terms, coefficients, strict=True)):
            for variable in term:
                self._by_driver[row, _VARIABLES[variable][0]] += coefficient / len(term)

    def parts(self, multiples: Floats) -> Floats:
        """Each driver's part of the loss. A row's parts sum to its loss."""
        fitted = np.concatenate(
            [self._design(rows).T @ self._by_driver for rows in np.array_split(multiples, len(multiples) // 4096 + 1)]
        )
        return np.hstack([fitted, multiples[:, self._count :] * self._slopes]) if len(self._slopes) else fitted

    def _design(self, multiples: Floats) -> Floats:
        variables = [
            np.maximum(side * multiples[:, i], 0) if side else multiples[:, i].copy() for i, side in self._variables
        ]
        design, rows = np.empty((len(self.terms), len(multiples))), {term: row for row, term in enumerate(self.terms)}
        for term, row in rows.items():
            np.multiply(variables[term[-1]], design[rows[term[:-1]]] if term[1:] else 1, out=design[row])
        return design


def _is_wanted(term: tuple[int, ...]) -> bool:
    drivers = {_VARIABLES[variable][0] for variable in term}
    if len(drivers) < len(set(term)):  # a rise times a fall is always 0
        return False
    return (
        len(term) < 3
        or len(drivers) == 1
        or bool(drivers & _SCALING)
        or sum(_VARIABLES[v][0] in _MARKETS for v in term) > 1
    )
