"""Copulas, as maps from independent uniform numbers to dependent ones. So any way of sampling serves them all."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field
from scipy import special

from tradlife.errors import InputError
from tradlife.inputs.regime.schema import correlation_fault
from tradlife.tabular.table import Floats
from tradlife.tabular.toml_file import Section

_PARAMETERS = {"gaussian": {"correlation"}, "t": {"correlation", "df"}, "clayton": {"theta"}, "gumbel": {"theta"}}
_EDGE = 2.0**-53


class CopulaSettings(Section):
    """The [copula] table of a file."""

    kind: Literal["gaussian", "t", "clayton", "gumbel"] = "gaussian"
    correlation: list[list[float]] | None = None
    df: Annotated[float, Field(ge=1)] | None = None
    theta: Annotated[float, Field(gt=0, le=30)] | None = None
    survival: bool = False


@dataclass(frozen=True)
class Tilt:
    """How importance sampling favours the tail: a shift of the normals, and a factor on a t copula's chi-square."""

    shift: Floats
    scale: float


class Copula:
    """A checked copula over a number of risks."""

    def __init__(self, settings: CopulaSettings, size: int, where: str = "copula") -> None:
        self.settings, self.size, self.kind = settings, size, settings.kind
        self.is_elliptical = "correlation" in _PARAMETERS[self.kind]
        self.dimensions = size + {"gaussian": 0, "gumbel": 2}.get(self.kind, 1)
        given = {name for name in ("correlation", "df", "theta") if getattr(settings, name) is not None}
        needed = _PARAMETERS[self.kind]
        problems = [f"the {self.kind} copula takes no {name}" for name in sorted(given - needed)]
        problems += [f"the {self.kind} copula needs {name}" for name in sorted(needed - given)]
        if self.kind == "gumbel" and (settings.theta or 1) < 1:
            problems.append(f"theta is {settings.theta}, but the gumbel copula needs 1 or more")
        if settings.correlation is not None and (fault := _matrix_fault(settings.correlation, size)):
            problems.append(f"correlation: {fault}")
        if problems:
            raise InputError(f"{where}: {problem}" for problem in problems)
        if self.is_elliptical:  # the symmetric root, as Cholesky's fails on a matrix that is only semi-definite
            values, vectors = np.linalg.eigh(np.array(settings.correlation, dtype=float))
            self._root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T

    def __str__(self) -> str:
        parameter = f" ({self.settings.df:g} degrees of freedom)" if self.settings.df else ""
        parameter += f" (theta {self.settings.theta:.3g})" if self.settings.theta else ""
        return "survival " * self.settings.survival + (self.kind if self.kind == "t" else self.kind.title()) + parameter

    def dependent(self, independent: Floats) -> Floats:
        """A row of dependent uniforms for each row of ``dimensions`` independent ones."""
        if self.is_elliptical:
            return self.from_factors(*self.factors(independent))
        theta, u = self.settings.theta or 1, _inside(independent)
        exponentials = -np.log(u[:, : self.size])
        if self.kind == "clayton":  # Marshall and Olkin's construction, on a gamma frailty
            frailty = np.maximum(special.gammaincinv(1 / theta, u[:, -1:]), 1e-300)
            return self._finish((1 + exponentials / frailty) ** (-1 / theta))
        # Here the frailty is positive stable, by Kanter's formula. It is used only to the power alpha.
        alpha, angle, waiting = 1 / theta, np.pi * u[:, -2:-1], -np.log(u[:, -1:])
        frailty = (
            np.sin(alpha * angle) ** alpha / np.sin(angle) * (np.sin((1 - alpha) * angle) / waiting) ** (1 - alpha)
        )
        return self._finish(np.exp(-(exponentials**alpha) / frailty))

    def factors(self, independent: Floats) -> tuple[Floats, Floats]:
        """What an elliptical copula is made of: independent normals, and a chi-square over its degrees of freedom."""
        u, df = _inside(independent), self.settings.df
        mixing = np.ones(len(u)) if df is None else special.gammaincinv(df / 2, u[:, -1]) / (df / 2)
        return special.ndtri(u[:, : self.size]), mixing

    def from_factors(self, normals: Floats, mixing: Floats) -> Floats:
        """The dependent uniforms that an elliptical copula makes from the two results of ``factors``."""
        scores, df = normals @ self._root, self.settings.df
        return self._finish(
            special.ndtr(scores) if df is None else special.stdtr(df, scores / np.sqrt(mixing)[:, None])
        )

    def tilted(self, independent: Floats, tilt: Tilt) -> tuple[Floats, Floats]:
        """Dependent uniforms, of which half are drawn toward the tail, and the weight that undoes that.

        As the other half is left alone, no weight is above 2, so the mean is estimated well too.
        """
        normals, mixing = self.factors(independent)
        normals[::2] += tilt.shift
        mixing[::2] *= tilt.scale
        log_ratio = normals @ tilt.shift - tilt.shift @ tilt.shift / 2
        if self.settings.df is not None:
            log_ratio += self.settings.df / 2 * (mixing * (1 - 1 / tilt.scale) - math.log(tilt.scale))
        return self.from_factors(normals, mixing), 2 * special.expit(-log_ratio)

    def _finish(self, uniforms: Floats) -> Floats:
        return _inside(1 - uniforms if self.settings.survival else uniforms)


def _inside(uniforms: Floats) -> Floats:
    return np.clip(uniforms, _EDGE, 1 - _EDGE)


def _matrix_fault(rows: list[list[float]], size: int) -> str | None:
    if len(rows) != size or any(len(row) != size for row in rows):
        return f"it must have {size} rows of {size} numbers, one for each risk in order"
    matrix: Any = np.array(rows, dtype=float)
    if not np.allclose(np.diag(matrix), 1, rtol=0, atol=1e-12):
        return "its diagonal must be all 1"
    if not np.allclose(matrix, matrix.T, rtol=0, atol=1e-12):
        return "it is not symmetric"
    return correlation_fault(matrix)
