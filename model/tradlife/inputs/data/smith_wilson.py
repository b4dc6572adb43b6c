"""The Smith-Wilson curve through some zero-coupon rates, as EIOPA extrapolates its risk-free rates."""

import numpy as np

from tradlife.tabular.table import Floats

_LOWEST_ALPHA, _TOLERANCE = 0.05, 0.0001


def discount_factors(maturities: Floats, spots: Floats, ufr: float, alpha: float, times: Floats) -> Floats:
    """The discount factors at ``times`` of the curve that has every given spot rate, and tends to ``ufr``."""
    weights = np.linalg.solve(_kernel(maturities, maturities, alpha), ((1 + ufr) / (1 + spots)) ** maturities - 1)
    return np.asarray((1 + _kernel(times, maturities, alpha) @ weights) * (1 + ufr) ** -times)


def usual_alpha(maturities: Floats, spots: Floats, ufr: float, period: float | None = None) -> float | None:
    """The lowest speed, from 0.05, that brings the forward rate within 1 bp of ``ufr`` at the convergence point.

    That is ``period`` years after the last rate. Without one it is 40 years after, and at 60 years at the earliest.
    """
    step, last = 0.001, float(maturities.max())
    times = (last + period if period else max(last + 40, 60)) + np.array([-step, step])

    def converges(alpha: float) -> bool:
        before, after = discount_factors(maturities, spots, ufr, alpha, times)
        return bool(min(before, after) > 0 and abs(np.log(before / after) / (2 * step) - np.log1p(ufr)) <= _TOLERANCE)

    low, high = _LOWEST_ALPHA, next(filter(converges, np.linspace(_LOWEST_ALPHA, 1, 20).tolist()), None)
    while high is not None and high - low > 1e-7:
        middle = (low + high) / 2
        low, high = (low, middle) if converges(middle) else (middle, high)
    return None if high is None else round(high, 6)


def _kernel(times: Floats, maturities: Floats, alpha: float) -> Floats:
    shorter, longer = alpha * np.minimum.outer(times, maturities), alpha * np.maximum.outer(times, maturities)
    return np.asarray(shorter - (np.exp(shorter - longer) - np.exp(-shorter - longer)) / 2)
