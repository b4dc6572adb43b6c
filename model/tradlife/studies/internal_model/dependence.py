"""The drivers' correlations, chosen so that normal, linear losses would give the standard formula's basic SCR."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag

from tradlife.inputs.regime.regime import Regime
from tradlife.inputs.regime.schema import LIFE_RISKS, MARKET_RISKS, RISKS
from tradlife.studies.internal_model.drivers import DRIVERS, DriverFile
from tradlife.tabular.table import Floats
from tradlife.valuation.result import Scr

_EVERY_RISK = (*LIFE_RISKS, *MARKET_RISKS, "default")


def correlation_matrix(file: DriverFile, regime: Regime, scr: Scr, drivers: Sequence[str] = DRIVERS) -> Floats:
    """The correlations of the drivers' adverse moves, from the regime's and the book's standard charges."""
    is_flat = regime.parameters.aggregation.method == "flat"
    risks = _of_regime(regime, "flat_correlations", len(RISKS)) if is_flat else _of_modules(regime, scr)
    places = [_EVERY_RISK.index("lapse" if name == "mass_lapse" else name) for name in drivers]
    matrix = risks[np.ix_(places, places)]
    # The regime has one lapse risk. Its two drivers are taken as independent once the others are known.
    level, mass = drivers.index("lapse"), drivers.index("mass_lapse")
    others = [i for i in range(len(drivers)) if i not in (level, mass)]
    shared = matrix[level, others] @ np.linalg.pinv(matrix[np.ix_(others, others)]) @ matrix[others, level]
    matrix[level, mass] = matrix[mass, level] = shared
    for first, row in file.correlations.items():
        for second, value in row.items():
            if first in drivers and second in drivers:
                i, j = drivers.index(first), drivers.index(second)
                matrix[i, j] = matrix[j, i] = value
    return np.asarray(matrix)


def _of_regime(regime: Regime, section: str, size: int) -> Floats:
    return np.array([[regime.correlation(section, i + 1, j + 1) for j in range(size)] for i in range(size)])


def _of_modules(regime: Regime, scr: Scr) -> Floats:
    """The correlations of all the risks, for a regime that aggregates by modules.

    Within a module they are the regime's. Between two, each risk takes part as far as it moves with its module's loss.
    """
    is_up, p = scr.interest_up > scr.interest_down, regime.parameters.aggregation
    life = _of_regime(regime, "correlations", len(LIFE_RISKS))
    market = np.array([[regime.market_correlation(i, j, is_up) for j in MARKET_RISKS] for i in MARKET_RISKS])
    market_charges = np.array([getattr(scr, name) for name in MARKET_RISKS])
    loadings = block_diag(
        _with_module(life, np.array([getattr(scr, name) for name in LIFE_RISKS])),
        _with_module(market, market_charges if market_charges.any() else np.eye(len(market))[0]),
        1,
    )
    a, b, c = p.life_interest, p.life_default, p.market_default
    return np.asarray(block_diag(life, market, 1) + loadings.T @ np.array([[0, a, b], [a, 0, c], [b, c, 0]]) @ loadings)


def _with_module(correlations: Floats, charges: Floats) -> Floats:
    """Each risk's correlation with the loss of its whole module."""
    whole = math.sqrt(max(float(charges @ correlations @ charges), 0))
    return correlations @ charges / whole if whole else 0 * charges
