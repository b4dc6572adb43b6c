"""The interest rates of a run as a whole: the basic curve and any VA, from a curve file or from Scenarios."""

from dataclasses import dataclass
from typing import Any

from tradlife.errors import InputError
from tradlife.inputs.book import Book
from tradlife.inputs.data.adjustment import UNUSUAL, Adjustment, Va, basis_points
from tradlife.inputs.data.curve import Curve
from tradlife.inputs.regime.regime import Regime


def has_2027_curve(regime: Regime) -> bool:
    """Whether a regime extrapolates market rates by the rules of 2027, and not by Smith-Wilson."""
    return bool(regime.value("interest.method") == "relative-and-shift")


def check_va_has_curve(curve_file: object, va: Va) -> None:
    """Refuse a VA for the workbook's Scenarios, which have no last liquid point to add it up to."""
    if curve_file is None and va:
        raise InputError(
            f"va {va} adjusts a curve file, but none was given. Give one with --curve, or put the rates with "
            "the VA in Scenarios, and their ScenID in ConstParams as VAScenario"
        )


@dataclass(frozen=True)
class Rates:
    """A run's choice of interest rates. ``va`` is what was asked for."""

    book: Book
    regime: Regime
    curve: Curve | None
    scenario: int
    va: Va

    def adjustment(self) -> Adjustment | None:
        """The VA that applies. That of VAScenario is given as the gap between the first year's rates."""
        check_va_has_curve(self.curve, self.va)
        named = self.book.settings.va_scenario
        if self.va is not None or named is None:
            return self.curve.va if self.curve and self.va else None
        where = f"{self.book.name}, ConstParams: VAScenario {named}"
        if self.curve:
            raise InputError(
                f"{where} is a curve of Scenarios, but {self.curve.source.name} replaces that table. Give the VA for "
                "that file with --va published or --va RATE, or --va 0 for none"
            )
        if named == self.scenario:
            raise InputError(
                f"{where} already has the VA, so it cannot be the basic curve too. Choose the scenario without it, "
                "or give --va 0 to value everything on this one"
            )
        forwards = self.book.scenario(named)
        gap = forwards.rate(0) - self.book.scenario(self.scenario).rate(0)
        return Adjustment(round(gap, 12), f"VAScenario {named}", forwards)

    def check(self) -> None:
        """Refuse rates that contradict each other, or that the regime cannot take."""
        if self.adjustment():
            self.regime.check_allows_va()
        if self.curve and self.curve.market:
            self.curve.market.checked(self.regime.value("interest.first_smoothing_point"))

    def doubts(self) -> list[str]:
        """A notice if VAScenario is further from the basic curve than a VA would be. A curve file has its own."""
        if self.curve or (va := self.adjustment()) is None or abs(va.rate) < UNUSUAL:
            return []
        return [
            f"{self.book.name}, ConstParams: {va.source} starts {basis_points(va.rate)} from scenario {self.scenario}, "
            "which is unusual for a VA. It must hold the whole rates with the VA added, and 14 bp is 0.0014"
        ]

    def described(self) -> dict[str, Any]:
        """What the record of a run says of its rates."""
        curve, va = self.curve, self.adjustment()
        name = curve.name if curve else f"scenario {self.scenario}"
        if curve and curve.market:
            keys = "first_smoothing_point", "ultimate_forward_rate", "convergence_speed"
            point, ufr, speed = (self.regime.value(f"interest.{key}") for key in keys)
            if has_2027_curve(self.regime):
                ufr = ufr if curve.market.ufr is None else curve.market.ufr
                name += f", extrapolated from {point} years to UFR {ufr * 100:g}%, speed {speed:g}"
            else:
                name, va = (cut := curve.cut_at(point, ufr)).name, va and cut.va
        if va is None:
            return {"interest_rates": name, "va": None}
        text = f"{name}, with a VA of {basis_points(va.rate)} ({va.source.partition(';')[0]})"
        return {"interest_rates": text, "va": {"rate": va.rate, "source": va.source}}
