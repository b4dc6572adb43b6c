"""A checked regime, as the model's cells see it."""

from dataclasses import dataclass
from typing import Any

from tradlife.errors import InputError, ModelError
from tradlife.inputs.regime.schema import CREDIT_STEPS, LIFE_RISKS, MARKET_RISKS, RISKS, Parameters
from tradlife.inputs.regime.shock_tables import SpreadShocks
from tradlife.inputs.yearly import YearlyRates
from tradlife.support import paths
from tradlife.tabular.files import Source

_OWN_RISK = {
    "correlations": "the regime has no correlation between the life sub-risks {} and {}, as it knows only 1 to 7. "
    "Give those of your own sub-risk in the formula of Regime.corr_life",
    "flat_correlations": "the regime has no flat correlation between the risks {} and {}, as it knows only the life "
    "sub-risks 1 to 7 and interest, as 8. With your own sub-risk as 8, the model's interest is 9: give the "
    "correlations of both in the formula of Regime.corr_flat",
}
"""By section, the error for a risk that it lacks."""


@dataclass(frozen=True, eq=False, repr=False)
class Regime:
    """The parameters in force. Saved models call its methods, so their names must stay."""

    name: str
    parameters: Parameters
    interest_shocks: dict[str, YearlyRates]
    effective: dict[str, tuple[Any, str]]
    """By dotted key, each value and the file or table that set it."""
    sources: dict[str, Source]
    notices: tuple[str, ...]
    spread_shocks: SpreadShocks

    def __repr__(self) -> str:
        return f"<regime {self.name}>"

    def own_keys(self) -> list[str]:
        """The keys that are set by a file of the user's, and not by a shipped regime or the workbook."""
        own = [s.name for s in self.sources.values() if s.path and s.path.parent != paths.REGIMES.resolve()]
        return [key for key, (_, source) in self.effective.items() if source in own]

    def value(self, key: str) -> Any:
        """The parameter with a dotted key, such as ``shocks.mortality``."""
        section, name = key.split(".")
        return getattr(getattr(self.parameters, section), name)

    def refusal(self) -> str | None:
        """Why the regime has no place for funds, bonuses and the volatility adjustment, if it has none."""
        if self.value("aggregation.method") == "flat":
            return "its flat aggregation has only the life sub-risks and interest"
        return None if self.value("rules.allows_savings_and_va") else "it has rules.allows_savings_and_va = false"

    def check_allows_va(self) -> None:
        """Refuse the volatility adjustment under a regime that has no place for it."""
        if why := self.refusal():
            raise InputError(f"regime {self.name}: {why}, so it takes no volatility adjustment. --va 0 leaves it out")

    def catastrophe(self, age: int) -> float:
        """The catastrophe shock of the band that holds the age. Below the first band, the plain shock applies."""
        start, shocks = self.catastrophe_band(age), self.parameters.shocks
        return shocks.catastrophe if start is None else shocks.catastrophe_by_age[str(start)]

    def catastrophe_band(self, age: int) -> int | None:
        """The first age of the catastrophe band that holds the age, if one does."""
        starts = map(int, self.parameters.shocks.catastrophe_by_age)
        return max((start for start in starts if start <= age), default=None)

    def correlation(self, section: str, i: int, j: int) -> float:
        """An entry of ``correlations`` or ``flat_correlations``, with the risks numbered from 1."""
        if i == j:
            return 1.0
        risks = dict(enumerate(LIFE_RISKS if section == "correlations" else RISKS, 1))
        if i not in risks or j not in risks:
            raise ModelError(
                _OWN_RISK[section].format(i, j) + '. See "A life sub-risk of your own" in docs/formulas.md'
            )
        first, second = risks[i], risks[j]
        pairs: dict[str, dict[str, float]] = getattr(self.parameters, section)
        return pairs.get(first, {}).get(second, pairs.get(second, {}).get(first, 0.0))

    def interest_shock(self, column: str, maturity: int) -> float:
        """An entry of the table of interest shocks, whose last row continues."""
        return self.interest_shocks[column].rate(maturity - 1)

    def by_step(self, key: str, cqs: int | str) -> float:
        """An entry of a list of parameters by credit quality step."""
        return float(self.value(key)[CREDIT_STEPS.index(cqs)])

    def market_section(self, first: str, second: str, is_up: bool) -> str:
        """The section that gives the correlation of two market sub-risks."""
        first, second = sorted((first, second), key=MARKET_RISKS.index)
        if is_up and second in self.parameters.market_correlations_up.get(first, {}):
            return "market_correlations_up"
        return "market_correlations"

    def market_correlation(self, first: str, second: str, is_up: bool) -> float:
        """The correlation of two market sub-risks. ``is_up`` says that a rise in rates costs more than a fall."""
        first, second = sorted((first, second), key=MARKET_RISKS.index)
        pairs: dict[str, dict[str, float]] = getattr(self.parameters, self.market_section(first, second, is_up))
        return pairs.get(first, {}).get(second, float(first == second))

    def spread_rows_for(self, kind: str, cqs: int | str) -> tuple[str, int | str]:
        """The type and step whose rows apply: those of BOND, for a type and step that have none."""
        return (kind, cqs) if (kind, cqs) in self.spread_shocks else ("BOND", cqs)

    def spread_starts(self, kind: str, cqs: int | str) -> tuple[float, ...]:
        """The durations at which the rows of a type and step start, longest first."""
        return tuple(sorted(self.spread_shocks[self.spread_rows_for(kind, cqs)], reverse=True))

    def spread_shock(self, column: str, kind: str, cqs: int | str, start: float) -> float:
        """a or b of one row of the table of spread shocks."""
        return self.spread_shocks[self.spread_rows_for(kind, cqs)][start][column]
