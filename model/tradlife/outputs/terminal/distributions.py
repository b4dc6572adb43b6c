"""Monte Carlo results and a calibration as the terminal shows them."""

import textwrap
from collections.abc import Callable

from tradlife.outputs.labels import ASSET_DRIVERS_NOTE, DEPENDENCE_NOTE, DRIVER_LABELS, FUNDS_NOTE, money, percent
from tradlife.outputs.terminal.summary import heading
from tradlife.outputs.terminal.tables import Bold, show_table
from tradlife.studies.calibration.shocks import Calibration
from tradlife.studies.internal_model.aggregation import Aggregation
from tradlife.studies.internal_model.drivers import ASSET_DRIVERS
from tradlife.studies.internal_model.internal_model import Simulation
from tradlife.support.text import printable

_NO_TIME_VALUE = " Without --paths, the losses leave out any change in the time value of guarantees."


def show_aggregation(result: Aggregation) -> None:
    """Print an aggregation's risk measures, their allocation and any backtest."""
    amount = _formatter(result)
    print(_settings(result))
    _show_measures(result, "SCR: VaR less the mean")
    table = result.allocation[["standalone", "mean", "var", "tvar", "scr"]]
    rows = [[str(name), *map(amount, row)] for name, row in table.iterrows()]
    headers = ["Euler allocation", "SCR alone", "Mean", "VaR", "TVaR", "SCR"]
    show_table(headers, [*rows, Bold(["Total", *map(amount, table.sum())])])
    _show_backtest(result)


def show_simulation(result: Simulation) -> None:
    """Print the internal model's figures beside the standard formula's."""
    amount, standard, proxy = _formatter(result), result.standard_formula.scr, result.proxy
    print(printable(heading(result.standard_formula)))
    print(_settings(result))
    _show_measures(result, "Internal-model SCR: the VaR")
    table = result.allocation.loc[shown_drivers(result), ["standard_formula", "standalone", "scr"]]
    rows = [[DRIVER_LABELS[str(name)], *map(amount, row)] for name, row in table.iterrows()]
    rows.append(Bold([basic_label(result), amount(result.standard_basic), "", amount(result.scr)]))
    operational = amount(standard.operational)
    rows.append(["Operational, by the standard formula", operational, "", operational])
    if standard.deferred_tax or result.deferred_tax:
        rows.append(["Deferred tax", amount(standard.deferred_tax), "", amount(result.deferred_tax)])
    total = result.scr + standard.operational + result.deferred_tax
    rows.append(Bold(["SCR", amount(standard.total), "", amount(total)]))
    show_table(["", "Standard formula", "Driver alone", "Internal model"], rows)
    if note := drivers_note(result):
        print(textwrap.fill(note, 100))
    rows = []
    for label, (scr, error) in result.dependence.iterrows():
        against = scr / result.standard_basic - 1 if result.standard_basic else None
        rows.append([str(label), amount(scr), amount(error), percent(against, True)])
    show_table(["Dependence", "SCR", "Standard error", "Against the basic SCR"], rows)
    print(textwrap.fill(DEPENDENCE_NOTE, 100))
    print(
        f"\nThe proxy has {proxy['terms']} terms, fitted to {proxy['revaluations_fitted']} full revaluations. On "
        f"{proxy['revaluations_checked']} fresh ones, its error is\n{proxy['error']:.2%} of the SCR: "
        f"{proxy['tail_error']:.2%} in the tail, and at most {proxy['largest_error']:.2%}."
    )
    _show_backtest(result)


def basic_label(result: Simulation) -> str:
    """What the standard formula's figure is called beside the internal model's."""
    return "Basic SCR, net of bonuses" if result.standard_formula.scr.absorbed else "Basic SCR"


def drivers_note(result: Simulation) -> str:
    """What is approximate in the losses on the markets, or "" for a book that has no holdings."""
    if not result.proxy["projects_markets"]:
        return ASSET_DRIVERS_NOTE if "default" in result.allocation.index else ""
    return FUNDS_NOTE + (_NO_TIME_VALUE if result.standard_formula.time_value is None else "")


def shown_drivers(result: Simulation) -> list[str]:
    """The drivers to show: all but the asset drivers that have neither a charge nor a loss."""
    charges = result.allocation[["standard_formula", "standalone"]].any(axis="columns")
    return [str(name) for name, charge in charges.items() if charge or name not in ASSET_DRIVERS]


def show_calibration(result: Calibration) -> None:
    """Print a calibration's fit and its shocks."""
    model, catastrophe = result.model, result.catastrophe()
    print(f"Lee-Carter: {result.scope}")
    horizon = f"99.5% over {result.choices.horizon} year{'s' * (result.choices.horizon > 1)}"
    rows = [
        ["Variance explained", f"{model.variance_explained:.2%}"],
        ["Drift of k", f"{model.drift:.4f}"],
        ["Volatility of k", f"{model.volatility:.4f}"],
        ["Yearly improvement, for MortImprove", f"{result.improvement:.2%}"],
        [f"Mortality shock, {horizon}", percent(result.mortality_shock)],
        [f"Longevity shock, {horizon}", percent(result.longevity_shock)],
    ]
    if catastrophe is not None:
        rows.append([f"k in {result.pandemic_year} less its forecast", f"{result.delta_k:z.4f}"])
        rows += [
            [f"  Catastrophe: rise in q at {age}", percent(catastrophe[age])] for age in model.a.index if age % 10 == 0
        ]
    show_table(["", "Value"], rows)


def _settings(result: Aggregation) -> str:
    s = result.simulation
    return f"{s['simulations']:,} simulations; {s['sampling']} sampling, seed {s['seed']}; copula: {result.copula}"


def _formatter(result: Aggregation) -> Callable[[float], str]:
    """A function that formats a result's amounts: in whole units if large, or else to six figures of the largest."""
    decimals = next((d for d in range(10) if max(abs(result.tvar), abs(result.var)) * 10**d >= 1e5), 2)
    return (lambda value: f"{value:z,.{decimals}f}") if decimals else money


def _show_measures(result: Aggregation, scr_label: str) -> None:
    amount, errors, settings = _formatter(result), result.standard_errors, result.simulation
    labels = {
        "mean": "Mean",
        "var": f"VaR {100 * settings['var_level']:g}%",
        "tvar": f"TVaR {100 * settings['tvar_level']:g}%",
    }
    rows = [[label, amount(getattr(result, name)), amount(errors[name] or 0)] for name, label in labels.items()]
    rows.append(Bold([scr_label, amount(result.scr), amount(errors["scr"] or 0)]))
    rows.append(["Diversification benefit", percent(result.diversification), percent(errors["diversification"])])
    show_table(["Loss", "Estimate", "Standard error"], rows)


def _show_backtest(result: Aggregation) -> None:
    if test := result.backtest:
        quantile = f"the {100 * test.quantile:g}% quantile of {_formatter(result)(test.threshold)}"
        print(f"\nBacktest: {test.exceedances} of {test.outcomes} outcomes exceed {quantile}.")
        print(f"The model expects {test.expected:.3g}. The binomial test's p-value is {test.p_value:.3g},", end=" ")
        print(f"or {test.p_value_too_many:.3g} for too many alone.")
