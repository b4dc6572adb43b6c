# modelx: pseudo-python
# This file is part of a modelx model.
# It can be imported as a Python module, but functions defined herein
# are model formulas and may not be executable as standard Python.

"""What is valued, and how. Set these references, and all that depends on them recalculates.

book_file      the workbook; None for the synthetic sample
policy_file    policies in place of the workbook's PolicyData; None for the workbook's own
asset_file     holdings in place of the workbook's Assets; None for the workbook's own
regime_name    a regime's name or file; None for solvency2 as the workbook changes it
curve_file     spot rates in place of the workbook's Scenarios; curve_country picks an EIOPA column
curve_ufr      an ultimate forward rate, to extend curve_file by Smith-Wilson; curve_alpha is its speed
va             the volatility adjustment: a rate or "published" for curve_file, 0 for none, or None for VAScenario
paths          a file of risk-neutral paths, or a number to generate from seed; None for the central path alone
method         "nested" or "recursive", for one policy
book_method    the same for a block of policies, and so for Portfolio

A file without a full path is looked for beside the model's folder, and in the working directory.
release says which release this model was made from, for tradlife diff and upgrade. Leave it as it is.
"""

from modelx.serialize.jsonvalues import *

_formula = None

_bases = []

_allow_none = None

_spaces = []

# ---------------------------------------------------------------------------
# Cells

def book() -> "Book":
    """The checked policies and tables. After changing the file itself, set book_file again."""
    workbook, policies, holdings = (sources.locate(file, _model.path) for file in (book_file, policy_file, asset_file))
    return sources.book(workbook, policies, _model.path, holdings)


def regime() -> "Regime":
    """The checked regime. The space Regime shows its parameters one by one."""
    return sources.regime(sources.locate(regime_name, _model.path), book())


def curve() -> "Curve":
    """The checked curve_file, with its VA. Before the rules of 2027, Smith-Wilson extends market rates with weights."""
    file = sources.locate(curve_file, _model.path)
    found = sources.curve(file, curve_country, 1, curve_ufr, curve_alpha, (book(), regime()), va)
    if found.market is None or Regime.interest_method() == "relative-and-shift":
        return found
    return found.cut_at(Regime.first_smoothing_point(), Regime.ultimate_forward_rate())


def is_extrapolated() -> bool:
    """Whether the space Extrapolation makes the curve: the file has weights, and the regime has the rules of 2027."""
    return curve_file is not None and curve().market is not None


def forward_rates(scen_id: "int | str") -> "YearlyRates":
    """The one-year forward rates of a scenario, or of curve_file where that is set. scen_id may name an Economy."""
    if sources.economy(scen_id).words:
        return Economy[scen_id].forward_rates()
    if curve_file is None:
        return book().scenario(scen_id)
    sources.check_only_scenario(scen_id)
    return Extrapolation[0.0].forward_rates() if is_extrapolated() else curve().forwards


def has_va() -> bool:
    """Whether the book is valued with the volatility adjustment: that of va, or else of VAScenario."""
    return book().va_scenario() is not None if va is None else va != 0


def adjustment(scenario: int) -> "Adjustment":
    """The checked volatility adjustment, with its rate and its source. scenario names the basic curve."""
    return sources.adjustment(book(), regime(), None if curve_file is None else curve(), scenario, va)


def va_rates(scenario: int) -> "YearlyRates":
    """The one-year forward rates with the volatility adjustment, where scenario names the basic curve."""
    found = adjustment(scenario)
    return Extrapolation[found.rate].forward_rates() if is_extrapolated() else found.forwards


def has_paths() -> bool:
    """Whether the book is valued on paths."""
    return paths is not None and not (isinstance(paths, int) and paths == 0)


def path_set() -> "PathSet":
    """The checked paths, before they are fitted to a curve."""
    if isinstance(paths, sources.PathSet):
        return paths
    curves = [forward_rates(Portfolio.scen_id), *([va_rates(Portfolio.scen_id)] if has_va() else [])]
    return sources.path_set(sources.locate(paths, _model.path), seed, book(), curves, Portfolio.fund_bond_term())


def steps_per_year() -> int:
    """StepsPerYear: 1, or 12 for monthly steps."""
    return book().steps_per_year()


def calendar_year(t: int) -> int:
    """The year in which step t starts. Step 0 starts on the day after the ValuationDate."""
    return book().calendar_year(t)


def is_given(feature: str) -> bool:
    """Whether the book has a column such as LoanRate or Sex2, a Select table, a MortScale, a Treaty or Assets."""
    return book().is_given(feature)


def has_savings() -> bool:
    """Whether any policy has a fund or earns bonuses, so that its benefits depend on the economy."""
    return is_given("Funds") or is_given("WithProfit")


def is_on_path(scen_id: "int | str") -> bool:
    """Whether an Economy is on one of the paths, or on all of them, and not on the central path."""
    return sources.economy(scen_id).has_paths


def policy_rows() -> int:
    """The number of rows of policies. idx runs from 0 to one less than this."""
    return len(book())


def constant(name: str) -> float:
    """A value of ConstParams. One of the model's is 0 where the workbook gives none, and your own must be there."""
    return book().constant(name)


def table(name: str) -> "DataFrame":
    """A named range, Excel table or sheet of your own in the workbook, indexed by its first column."""
    return book().table(name)


def has_constant(name: str) -> bool:
    """Whether ConstParams gives a constant."""
    return book().has_constant(name)


def reinsurer_step() -> "int | str":
    """ReinsurerCQS: 0 to 6, or "NR" if the reinsurer is unrated or there is none."""
    return book().reinsurer_step()


def waiver_cost(prem_term: int) -> float:
    """The cost of premium waiver, as a share of the premium, for a premium term."""
    return book().waiver_cost(prem_term)


def has_assets() -> bool:
    """Whether the workbook gives OtherAssets, AssetCashFlows or listed holdings."""
    return book().has_assets()


def asset_flow(t: int) -> float:
    """The fixed asset cash flow received t years from now."""
    return book().asset_flow(t)


def last_asset_flow() -> int:
    """The time of the last asset cash flow."""
    return book().last_asset_flow()


def overheads(year: int) -> float:
    """The Amount of a year in the table Overheads, in today's money."""
    return book().overheads(year)


def fund_release(fund: str) -> float:
    """Release in the table Funds. It is 1 for "", which is no fund."""
    return book().fund(fund, "Release") if fund else 1.0


# ---------------------------------------------------------------------------
# References

sources = ("Module", "tradlife.sources")

book_file = None

policy_file = None

asset_file = None

regime_name = None

curve_file = None

curve_country = None

curve_ufr = None

curve_alpha = None

va = None

paths = None

seed = None

method = "nested"

book_method = "recursive"

release = "0.3.0"

Portfolio = ("Interface", ("..", "Portfolio"), "absolute")

Economy = ("Interface", ("..", "Economy"), "absolute")

Regime = ("Interface", ("..", "Regime"), "absolute")

Extrapolation = ("Interface", ("..", "Extrapolation"), "absolute")