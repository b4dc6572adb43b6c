"""What must hold within and between the templates. BV numbers are those of EIOPA's validation rules.

A check works a figure out again apart from the model's cell, so a wrong cell fails it. A sum holds however wrong the
capital is, because one of its terms is what is left of the others, or both sides show the same cell.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial, reduce
from itertools import combinations
from typing import Any

from tradlife.tabular import names
from tradlife.valuation.figures import Figure
from tradlife.valuation.life_risks import Stresses, sub_risks
from tradlife.valuation.result import parts_of
from tradlife.valuation.templates.balance import WITH_AND_WITHOUT
from tradlife.valuation.templates.parts import Key

RELATIVE, ABSOLUTE = 1e-9, 0.005
"""Two sides agree to this share of the balance sheet, plus this much."""
_SUMS = {
    ("S.02.01", "C0010"): {
        "BV318": "R0100 R0110 R0120",
        "BV319": "R0130 R0140 R0150",
        "BV317": "R0070 R0080 R0100 R0130 R0210",
        "BV320": "R0500 R0070 R0220 R0270 R0360 R0380 R0410 R0420",
        "BV329": "R0900 R0600 R0690 R0780 R0850 R0880",
        "BV326": "R0650 R0670 R0680",
        "total": "R0690 R0710 R0720",
        "BV330": "R0500 R0900 R1000",
    },
    ("S.12.01", "C0020"): {"BV249": "R0030 R0080 R0090", "total": "R0230 R0240 R0250"},
    ("S.12.01", "C0070"): {"BV249": "R0030 R0080 R0090"},
    ("S.12.01", "C0150"): {"BV24": "R0200 R0080 R0210"},
    ("S.23.01", "C0010"): {"BV85": "R0500 R0290", "total": "R0290 R0130 R0140"},
    ("S.23.01", "C0060"): {"BV551": "R0760 R0700"},
    **{("S.25.01", column): {"total": "R0100 R0010 R0020 R0030 R0060"} for column in ("C0030", "C0040")},
    ("S.25.01", "C0100"): {"BV136": "R0220 R0200"},
    ("S.25.01", "C0130"): {"BV1051": "R0640 R0650"},
    ("S.26.01", "C0080"): {"BV1157": "R0800 R0100 R0200 R0300 R0400 R0500 R0600 R0700"},
    ("S.26.02", "C0080"): {"total": "R0400 R0100 R0300 R0330"},
}
"""By template and column, and then by rule: a row, and the rows that add up to it, where the book has them."""
_ACROSS = {
    "BV247": "S.12.01/R0200/C0060 S.12.01/R0030/C0070 S.12.01/R0100/C0060",
    "BV22": "S.12.01/R0200/C0060 S.12.01/R0080/C0070 S.12.01/R0210/C0060",
    "BV380": "S.02.01/R0330/C0010 S.12.01/R0080/C0150",
    "BV387": "S.12.01/R0030/C0150 S.02.01/R0670/C0010 S.02.01/R0710/C0010",
    "BV388": "S.12.01/R0100/C0150 S.02.01/R0680/C0010 S.02.01/R0720/C0010",
    "with-profit": "S.12.01/R0200/C0020 S.12.01/R0030/C0020 S.12.01/R0100/C0020",
    "unit-linked": "S.12.01/R0200/C0030 S.12.01/R0030/C0040 S.12.01/R0030/C0050 S.12.01/R0100/C0030",
    "bonuses": "S.25.01/R0460/C0100 S.12.01/R0250/C0020",
    "operational": "S.12.01/R0030/C0150 S.26.06/R0100/C0020 S.26.06/R0110/C0020",
    "BV139": "S.23.01/R0140/C0010 S.02.01/R0870/C0010",
    "BV1493": "S.23.01/R0580/C0010 S.28.01/R0310/C0070",
    "BV1059": "S.25.01/R0630/C0110 S.02.01/R0780/C0010",
    "excess": "S.23.01/R0700/C0060 S.02.01/R1000/C0010",
    "SCR": "S.25.01/R0200/C0100 S.25.01/R0100/C0040 S.25.01/R0130/C0100 S.25.01/R0140/C0100 S.25.01/R0150/C0100",
    "eligible": "S.23.01/R0540/C0010 S.23.01/R0540/C0020 S.23.01/R0540/C0030 S.23.01/R0540/C0040 S.23.01/R0540/C0050",
}
"""By rule: a cell, and the cells that add up to it, where the book has them."""
_ADJUSTED = {"R0010/C0010": "S.12.01/R0200/C0150", "R0010/C0060": "S.12.01/R0340/C0150"}
_ADJUSTED |= {"R0020/C0010": "S.23.01/R0290/C0010", "R0050/C0010": "S.23.01/R0540/C0010"}
_ADJUSTED |= {"R0090/C0010": "S.25.01/R0220/C0100", "R0100/C0010": "S.23.01/R0550/C0010"}
_ADJUSTED |= {"R0110/C0010": "S.28.01/R0400/C0070"}
"""The cells of S.22.01 that another template has too."""
_LINES = ("C0020", "C0030", "C0040", "C0050", "C0060", "C0070")
_SUMMED_APART = ("R0200", "R0220", "R0230", "R0260", "R0270", "R0300", "R0340")
"""The rows of S.12.01 in which no line of business is what is left of the total."""
_CHECKED_SUMS = ("BV320", "BV329", "BV326", "BV247", "SCR", "eligible", "with-profit", "unit-linked")
"""The rules above whose total has a formula of its own in the model. They are checks."""
_DIVERSIFICATIONS = ("S.25.01 R0060 C0040", "S.26.01 R0700 C0080", "S.26.02 R0330 C0080", "S.26.03 R0800 C0080")
_NEVER_POSITIVE = (*_DIVERSIFICATIONS, "S.25.01 R0150 C0100")
_NEVER_NEGATIVE = ("S.12.01 R0100 C0060", "S.25.01 R0630 C0120")
_REVALUED = ("R0110", "R0120")
"""The shocks of S.26.01 whose values afterwards are worked out apart from their charges: those to interest rates."""
_MODULES = {"life": "R0030", "market": "R0010", "default": "R0020"}


@dataclass(frozen=True)
class Identity:
    """Two sides that must be equal."""

    rule: str
    text: str
    left: Any
    right: Any
    is_sum: bool = False


def identities(cells: Mapping[Key, Any], portfolio: Any, stresses: Stresses) -> list[Identity]:
    """The checks of the templates that are filled, and then their sums.

    The ``cells`` and the Portfolio may give numbers or expressions. Of the Portfolio, only the rules are read.
    """
    rules = _Rules(cells, portfolio, stresses)
    found = [*rules.aggregates(is_net=False), *rules.signs(), *rules.sums(), *rules.ratios(), *rules.scenarios()]
    found += rules.operational()
    if ("S.28.01", "R0400", "C0070") in cells:
        found += rules.minimum()
    found += [*rules.lines(), *rules.adjustment(), *rules.absorption()]
    return sorted(found, key=lambda identity: identity.is_sum)


def tolerance(cells: Mapping[Key, Any]) -> Any:
    """The largest difference between two sides that rounding can explain."""
    sizes = ("S.12.01", "R0270", "C0150"), ("S.12.01", "R0230", "C0150"), ("S.02.01", "R0500", "C0010")
    return ABSOLUTE + RELATIVE * sum(abs(cells[key]) for key in sizes if key in cells)


def failing(cells: Mapping[Key, Any], portfolio: Any, stresses: Stresses) -> list[Identity]:
    """The identities that do not hold for a run's numbers."""
    allowed = tolerance(cells)
    return [each for each in identities(cells, portfolio, stresses) if not abs(each.left - each.right) <= allowed]


def failure_notices(cells: Mapping[Key, Any], portfolio: Any, stresses: Stresses) -> list[str]:
    """A notice of the identities that a run's templates fail, if there are any."""
    failed = [
        f"{each.text} (found {each.left:,.2f}, against {each.right:,.2f})"
        for each in failing(cells, portfolio, stresses)
    ]
    advice = "An edit has departed from the standard formula, or is wrong. The sheet Checks of report.xlsx has them all"
    return [f"checks of the templates fail: {names.first_few(failed)}. {advice}"] if failed else []


class _Rules:
    """The identities, by their kind."""

    def __init__(self, cells: Mapping[Key, Any], portfolio: Any, stresses: Stresses) -> None:
        self._cells, self._portfolio, self._regime, self._ops = cells, portfolio, portfolio.Regime, portfolio.ops
        self._has_bonuses = ("S.25.01", "R0460", "C0100") in cells
        self._life_rows = {risk: _row(figure) for risk, figure in sub_risks(stresses).items()}

    def aggregates(self, is_net: bool) -> Iterator[Identity]:
        """Each total of the SCR from its parts, with the regime's correlations: in the gross columns, or the net."""
        regime, ops, shocks = self._regime, self._ops, self._portfolio.InterestShockID
        column, which = ("C0060", " net") if is_net else ("C0080", "")
        overall = self._column("S.25.01", "C0030" if is_net else "C0040")
        market, life = self._column("S.26.01", column), self._column("S.26.03", column)

        def combined(place: str, parts: str, found: Any, expected: Any) -> Identity:
            text = f"{place}{which} is {parts}, with the regime's correlations"
            return Identity("aggregate", text, found, expected)

        def worst(template: str, row: str, *shocked: str) -> Identity:
            value, net = self._column(template, column), self._column(template, "C0060")
            text, charges = f"{template} {column}: {row} = max({', '.join(shocked)})", [*map(value, shocked)]
            if self._has_bonuses and not is_net:
                text, largest = f"{text}, of those with the largest C0060", reduce(ops.maximum, map(net, shocked))
                charges = [ops.where(net(each) == largest, value(each), 0.0) for each in shocked]
            return Identity("aggregate", text, value(row), reduce(ops.maximum, charges))

        charges = {risk: life(row) for risk, row in self._life_rows.items()}
        yield worst("S.26.03", "R0400", "R0410", "R0420", "R0430")
        yield combined("S.26.03 R0900", "the life sub-risks", life("R0900"), self._root(charges, regime.corr_life))
        yield worst("S.26.01", "R0100", "R0110", "R0120")
        equity = self._root({1: market("R0210"), 2: market("R0250")}, lambda *_: regime.corr_equity_types())
        yield combined("S.26.01 R0200", "the two types of equity", market("R0200"), equity)
        parts = {figure.name: market(_row(figure)) for figure in parts_of("market")}
        up, down = (self._root(parts, partial(regime.corr_market, shock=way)) for way in (shocks.UP, shocks.DOWN))
        whole = ops.where(self._rise_counts(), up, down)
        yield combined("S.26.01 R0800", "the market sub-risks", market("R0800"), whole)
        if not is_net:  # default risk is the same in both
            default = self._column("S.26.02", "C0080")
            whole = self._root({1: default("R0100"), 2: default("R0300")}, lambda *_: regime.corr_default_types())
            yield combined("S.26.02 R0400", "the two types of default risk", default("R0400"), whole)
        if regime.aggregation_method() == "flat":
            flat = {risk: charges.get(risk, market("R0100")) for risk in self._portfolio.flat_risks()}
            whole = self._root(flat, regime.corr_flat)
        else:
            pairs = {("life", "market"): regime.corr_life_interest, ("life", "default"): regime.corr_life_default}
            pairs["market", "default"] = regime.corr_market_default
            whole = self._root({name: overall(row) for name, row in _MODULES.items()}, lambda *pair: pairs[pair]())
        yield combined("S.25.01 R0100", "the risks of the basic SCR", overall("R0100"), whole)

    def signs(self) -> Iterator[Identity]:
        """No charge is negative, diversification and tax never add to the SCR, and the risk margin is no asset."""
        for template, rows in (
            ("S.26.01", [*map(_row, parts_of("market"))]),
            ("S.26.02", [*map(_row, parts_of("default"))]),
            ("S.26.03", [*self._life_rows.values()]),
        ):
            least = reduce(self._ops.minimum, map(self._column(template, "C0080"), rows))
            yield Identity("sign", f"{template} C0080: no sub-risk is negative", least, self._ops.maximum(least, 0))
        for places, word, bound in (
            (_NEVER_POSITIVE, "positive", self._ops.minimum),
            (_NEVER_NEGATIVE, "negative", self._ops.maximum),
        ):
            for place in places:
                template, row, column = place.split()
                value = self._cells[template, row, column]
                yield Identity("sign", f"{place} is not {word}", value, bound(value, 0))

    def sums(self) -> Iterator[Identity]:
        """The rows that add up to another, within a template and across them."""
        cells, life = self._cells, " ".join(["R0900", *self._life_rows.values(), "R0800"])
        for (template, code), rules in (_SUMS | {("S.26.03", "C0080"): {"total": life}}).items():
            for rule, (row, *parts) in ((rule, rows.split()) for rule, rows in rules.items()):
                if (template, row, code) in cells:
                    parts = [part for part in parts if (template, part, code) in cells]
                    value, text = self._column(template, code), f"{template} {code}: {row} = {' + '.join(parts)}"
                    yield Identity(rule, text, value(row), sum(map(value, parts)), rule not in _CHECKED_SUMS)
        for rule, places in _ACROSS.items():
            yield from self._adding_up(rule, places.split(), rule not in _CHECKED_SUMS)

    def lines(self) -> Iterator[Identity]:
        """In a book with savings, the lines of business add up to the total."""
        if self._portfolio.Inputs.has_savings():
            for row in [row for template, row, code in self._cells if (template, code) == ("S.12.01", "C0150")]:
                places = [f"S.12.01/{row}/{code}" for code in ("C0150", *_LINES)]
                yield from self._adding_up("lines", places, row not in _SUMMED_APART)

    def adjustment(self) -> Iterator[Identity]:
        """The effect of the VA is the difference of its two columns, which agree with the other templates."""
        for place, other in _ADJUSTED.items():
            yield from self._adding_up("VA", [f"S.22.01/{place}", other], is_sum=True)
        for row in WITH_AND_WITHOUT:
            places = [f"S.22.01/{row}/{code}" for code in ("C0060", "C0010", "C0070")]
            yield from self._adding_up("VA", places, is_sum=True)

    def absorption(self) -> Iterator[Identity]:
        """The net basic SCR follows from its parts. Bonuses absorb its gap to the gross one, up to their value."""
        if self._has_bonuses:
            yield from self.aggregates(is_net=True)
            value, ops = self._column("S.25.01", "C0100"), self._ops
            gap = self._cells["S.25.01", "R0100", "C0040"] - self._cells["S.25.01", "R0100", "C0030"]
            text = "S.25.01: R0140 = -max(min(R0100 C0040 - R0100 C0030, R0460), 0)"
            yield Identity("Art. 206", text, value("R0140"), -ops.maximum(ops.minimum(gap, value("R0460")), 0))

    def ratios(self) -> Iterator[Identity]:
        """Each ratio, times its requirement, gives the eligible own funds."""
        for rule, rows in {"BV87": ("R0620", "R0580", "R0540"), "BV88": ("R0640", "R0600", "R0550")}.items():
            if getattr(ratio := self._cells.get(("S.23.01", rows[0], "C0010")), "value", ratio) is not None:
                required, eligible = map(self._column("S.23.01", "C0010"), rows[1:])
                covered = self._ops.where(required == 0, eligible, ratio * required)
                yield Identity(rule, "S.23.01 C0010: {} x {} = {}".format(*rows), covered, eligible)

    def scenarios(self) -> Iterator[Identity]:
        """Each charge is the fall in assets less liabilities. One that repeats another cell is a sum."""
        has_funds = self._portfolio.Inputs.is_given("Funds")
        for template, row, code in self._cells:
            if template in ("S.26.01", "S.26.03") and code == "C0040":
                for capital, after in (("C0060", "C0050"), ("C0080", "C0070")):
                    charge, *v = (self._cells[template, row, c] for c in (capital, "C0020", "C0030", "C0040", after))
                    text = f"{template} {row}: {capital} = max(0, (C0020 - C0030) - (C0040 - {after}))"
                    is_sum = capital == "C0060" and not self._has_bonuses
                    is_sum |= template == "S.26.01" and row not in _REVALUED and not has_funds
                    fall = self._ops.maximum(0, (v[0] - v[1]) - (v[2] - v[3]))
                    yield Identity("scenario", text, charge, fall, is_sum)

    def operational(self) -> Iterator[Identity]:
        """Operational risk follows Art. 204."""
        value, regime, ops = self._column("S.26.06", "C0020"), self._regime, self._ops
        on_provisions = regime.op_provision_factor() * ops.maximum(0, value("R0100"))
        yield Identity("BV650", "S.26.06: R0130 follows Art. 204", value("R0130"), on_provisions)
        rule, text, earned = "BV652", "S.26.06: R0260 follows Art. 204", value("R0200")
        if ("S.26.06", "R0230", "C0020") in self._cells:
            earned = earned + ops.maximum(0, earned - regime.op_growth_threshold() * value("R0230"))
        else:
            rule, text = "Art. 204", f"{text}, without growth. EIOPA's BV652 fails until R0230 is supplied"
        yield Identity(rule, text, value("R0260"), regime.op_premium_factor() * earned)
        larger, capped = ops.maximum(value("R0130"), value("R0260")), ops.minimum(value("R0300"), value("R0310"))
        yield Identity("BV261", "S.26.06: R0300 = max(R0130, R0260)", value("R0300"), larger)
        yield Identity("BV651", "S.26.06: R0320 = min(R0300, R0310)", value("R0320"), capped)
        if ("S.26.06", "R0330", "C0020") in self._cells:
            whole = value("R0320") + regime.op_linked_factor() * value("R0330")
            yield Identity("Art. 204", "S.26.06: R0340 = R0320 + the regime's share of R0330", value("R0340"), whole)

    def minimum(self) -> Iterator[Identity]:
        """The MCR follows Art. 248 and 251."""
        cells, value, regime, ops = self._cells, self._column("S.28.01", "C0070"), self._regime, self._ops
        provisions, at_risk = cells["S.28.01", "R0240", "C0050"], cells["S.28.01", "R0250", "C0060"]
        linear = regime.mcr_provision_factor() * provisions + regime.mcr_capital_at_risk_factor() * at_risk
        if has_savings := ("S.28.01", "R0210", "C0050") in cells:
            base = self._column("S.28.01", "C0050")
            linear += regime.mcr_guaranteed_factor() * base("R0210") + regime.mcr_linked_factor() * base("R0230")
            linear -= regime.mcr_discretionary_factor() * base("R0220")
        yield Identity("BV1421", "S.28.01: R0200 follows Art. 251", cells["S.28.01", "R0200", "C0040"], linear)
        for rule, row, share in (
            ("BV1432", "R0320", regime.mcr_corridor_high),
            ("BV1433", "R0330", regime.mcr_corridor_low),
        ):
            text = f"S.28.01: {row} is the regime's share of R0310"
            yield Identity(rule, text, value(row), share() * value("R0310"), is_sum=True)
        combined = ops.minimum(ops.maximum(value("R0300"), value("R0330")), value("R0320"))
        yield Identity("BV1422", "S.28.01: R0340 = min(max(R0300, R0330), R0320)", value("R0340"), combined)
        floored = ops.maximum(value("R0340"), value("R0350"))
        yield Identity("BV1423", "S.28.01: R0400 = max(R0340, R0350)", value("R0400"), floored)
        other = "C0070" if has_savings else "C0150"
        net = ops.maximum(0, cells["S.12.01", "R0090", other])
        yield Identity("BV439", f"S.28.01 R0240 C0050 = max(0, S.12.01 R0090 {other})", provisions, net)
        bases = {}
        if self._has_bonuses:
            net, bonuses = map(self._column("S.12.01", "C0020"), ("R0090", "R0250"))
            bases = {"R0210": ("R0090 C0020 - R0250 C0020", net - bonuses), "R0220": ("R0250 C0020", bonuses)}
        if ("S.12.01", "R0090", "C0040") in cells:
            linked = cells["S.12.01", "R0090", "C0040"] + cells["S.12.01", "R0090", "C0050"]
            bases["R0230"] = "R0090 C0040 + R0090 C0050", linked
        for row, (text, amount) in bases.items():
            text = f"S.28.01 {row} C0050 = max(0, S.12.01 {text})"
            yield Identity("Art. 251", text, cells["S.28.01", row, "C0050"], ops.maximum(0, amount))

    def _adding_up(self, rule: str, places: list[str], is_sum: bool) -> Iterator[Identity]:
        """That the first of some places is the sum of the others, if the templates have it and any of them."""
        whole, *others = ((template, row, code) for template, row, code in (place.split("/") for place in places))
        if whole in self._cells and (parts := [key for key in others if key in self._cells]):
            text = f"{' '.join(whole)} = {' + '.join(map(' '.join, parts))}"
            yield Identity(rule, text, self._cells[whole], sum(self._cells[key] for key in parts), is_sum)

    def _rise_counts(self) -> Any:
        """Whether the rise in rates sets the correlations: by the net charges, or on a tie by the gross ones."""
        net, gross = self._column("S.26.01", "C0060"), self._column("S.26.01", "C0080")
        by_net, by_gross = net("R0120") > net("R0110"), gross("R0120") > gross("R0110")
        return self._ops.where(net("R0120") == net("R0110"), by_gross, by_net) if self._has_bonuses else by_gross

    def _column(self, template: str, code: str) -> Callable[[str], Any]:
        return lambda row: self._cells[template, row, code]

    def _root(self, parts: Mapping[Any, Any], correlation: Callable[[Any, Any], Any]) -> Any:
        """The square root of the sum of Corr(i, j) part(i) part(j)."""
        pairs = sum(correlation(i, j) * parts[i] * parts[j] for i, j in combinations(parts, 2))
        return self._ops.sqrt(self._ops.maximum(sum(part**2 for part in parts.values()) + 2 * pairs, 0))


def _row(sub_risk: Figure) -> str:
    """A sub-risk's row in the template of its module. One of the user's own goes by its name."""
    return sub_risk.entries[0].row if sub_risk.entries else sub_risk.name
