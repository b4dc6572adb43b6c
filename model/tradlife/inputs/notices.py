"""Notices that take two of the inputs: the book, the regime and the curve."""

from pathlib import Path

from tradlife.errors import InputError
from tradlife.inputs.book import Book
from tradlife.inputs.data.curve import Curve
from tradlife.inputs.holding_types import charged
from tradlife.inputs.rates import Rates, has_2027_curve
from tradlife.inputs.regime.read_regime import OWN_NAME, read_regime
from tradlife.inputs.regime.regime import Regime
from tradlife.tabular import names

HOW_TO_EXTEND = "Give a longer curve, or an ultimate forward rate (--ufr) to extend it by Smith-Wilson"


def no_mcr_floor(book: Book, regime: Regime) -> list[str]:
    """A notice if the MCR has no floor. The law's is in euros, and the book's currency may be another."""
    if "MCRFloor" in book.constants or not regime.value("mcr.applies"):
        return []
    return [
        f"{book.name}: ConstParams has no MCRFloor, so the MCR has no absolute floor. Solvency II's is EUR 4 million "
        "for a life insurer: give yours in the book's currency, or 0 for none"
    ]


def curve_ends_early(book: Book, curve: Curve | None) -> list[str]:
    """A notice if cash flows outlast the curve, for a command that does not project them. A run gives their share."""
    if curve is None:
        return []
    years = curve.years
    policies, assets = (
        int((book.years_to_run() > years).sum()),
        max(book.last_asset_flow(), book.holdings.longest()) > years,
    )
    outlasting = [f"{policies:,} of the {len(book):,} policies"] * bool(policies) + ["the asset cash flows"] * assets
    if not outlasting:
        return []
    return [f"{curve_end(curve)} for {' and '.join(outlasting)}, which run longer. {HOW_TO_EXTEND}"]


def curve_end(curve: Curve) -> str:
    """How a notice about the end of a curve opens."""
    last = "" if curve.market else f" of {curve.forwards.rates[-1]:.2%}"
    return f"{curve.name} ends at {curve.years} years, and its last forward rate{last} continues"


def euro_parameters(regime: Regime, curve: Curve | None) -> list[str]:
    """A notice if the euro's first smoothing point is used on another curve. It moves the interest charge a lot."""
    key = "interest.first_smoothing_point"
    point, is_own = regime.effective[key][0], key in regime.own_keys()
    if curve is None or curve.is_euro or is_own or not (curve.market or has_2027_curve(regime)):
        return []
    ufr = curve.market.ufr if curve.market else None
    ufr = regime.value("interest.ultimate_forward_rate") if ufr is None else ufr
    liquid = f", and its last liquid point is {curve.last_liquid_point:g} years" if curve.last_liquid_point else ""
    fact = f"{curve.name} is not the euro's curve{liquid}. Set"
    return [
        f"regime {regime.name} {'extends' if curve.market else 'shocks'} the curve with the euro's parameters: "
        f"a first smoothing point of {point} years and a UFR of {ufr:.2%}. "
        f"{f'If {curve.name} is for another currency, set' if curve.is_euro is None else fact} "
        "interest.first_smoothing_point and interest.ultimate_forward_rate for it in a regime file"
    ]


def unused_alpha(regime: Regime, curve: Curve | None) -> list[str]:
    """A notice if Smith-Wilson's alpha is given for a curve that the regime extrapolates in another way."""
    if not (curve and curve.market and curve.market.alpha and has_2027_curve(regime)):
        return []
    return [f"alpha is not used under regime {regime.name}, whose speed is interest.convergence_speed"]


def left_out_of_comparison(regime: Regime, curve: Curve | None, has_va: bool) -> list[str]:
    """Notices of the changes of 2027 that a comparison with such a regime cannot show."""
    said: list[str] = []
    if has_2027_curve(regime) and not (curve and curve.market):
        said.append(
            f"the new extrapolation is left out under {regime.name}, which is valued on the same curve as the others. "
            "To include it, give --curve a file of market rates with a column Weight"
        )
    if has_2027_curve(regime) and has_va:
        said.append(f"{regime.name} is valued with the same VA as the others, though its rules give another one")
    return said


def unused_regime(workbook: Path | None, used: Regime) -> list[str]:
    """A notice if a working copy's regime file sets values that the run does not have."""
    file = workbook and workbook.with_name(OWN_NAME)
    if not file or not file.is_file() or file.resolve() in (source.path for source in used.sources.values()):
        return []
    try:
        beside = read_regime(file)
    except InputError:  # it is not this run's fault
        return []
    lacking = [key for key in beside.own_keys() if beside.effective[key][0] != used.effective.get(key, [None])[0]]
    return [
        f"{OWN_NAME} beside the workbook sets {names.first_few(lacking)}, but this run uses {used.name}. "
        "To use it, name it with --regime, or in a run file"
    ] * bool(lacking)


def no_adjustment(book: Book) -> list[str]:
    """A notice if equities have no symmetric adjustment, which moves their shocks by up to a quarter."""
    if book.has_constant("SymmetricAdjustment") or not book.holdings.by_type().keys() & charged("EQUITY1", "EQUITY2"):
        return []
    return [
        f"{book.name}: ConstParams has no SymmetricAdjustment, so the equity shocks take none. "
        "EIOPA publishes it monthly"
    ]


def tiers_exceed_own_funds(book: Book, eligible: dict[str, float] | None) -> list[str]:
    """A notice if the lower tiers are more than the own funds, of which they are parts."""
    if not book.is_given("Tiers") or eligible is None or eligible["tier1_unrestricted"] >= 0:
        return []
    return [
        f"{book.name}: the tiers in ConstParams are more than own funds, so unrestricted tier 1 is "
        f"{eligible['tier1_unrestricted']:,.0f}. What was raised as subordinated debt must be among the assets"
    ]


def of_curve(regime: Regime, curve: Curve | None) -> list[str]:
    """The notices of how a regime treats a curve."""
    return [*euro_parameters(regime, curve), *unused_alpha(regime, curve)]


def of_position(book: Book, regime: Regime, curve: Curve | None) -> list[str]:
    """The notices that bear on the book's capital, and not on any one policy."""
    return [*no_mcr_floor(book, regime), *no_adjustment(book), *of_curve(regime, curve)]


def of_reading(book: Book, regime: Regime, curve: Curve | None) -> list[str]:
    """The notices that each input gave as it was read."""
    return [*book.notices, *regime.notices, *(curve.notices if curve else ())]


def of_inputs(rates: Rates) -> list[str]:
    """Every notice of a run's book, regime and interest rates that takes no projection."""
    inputs = rates.book, rates.regime, rates.curve
    return [*of_reading(*inputs), *rates.doubts(), *of_position(*inputs)]
