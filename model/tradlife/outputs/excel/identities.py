"""What must hold within and between the templates. BV numbers are those of EIOPA's validation rules."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from tradlife.outputs.excel.symbolic.expression import extreme, total, where
from tradlife.valuation.templates.parts import Key

_max, _min = extreme("max"), extreme("min")
RELATIVE, ABSOLUTE = 1e-9, 0.005
"""Two sides agree to this share of the balance sheet, plus this much."""
_SUMS = {
    ("S.02.01", "C0010"): {
        "BV318": "R0100 R0110 R0120",
        "BV319": "R0130 R0140 R0150",
        "BV317": "R0070 R0080 R0100 R0130 R0210",
        "BV320": "R0500 R0070 R0270 R0360 R0380 R0410 R0420",
        "BV329": "R0900 R0600 R0780 R0850 R0880",
        "BV326": "R0650 R0670 R0680",
        "BV330": "R0500 R0900 R1000",
    },
    ("S.12.01", "C0070"): {"BV249": "R0030 R0080 R0090"},
    ("S.12.01", "C0150"): {"BV24": "R0200 R0080 R0210"},
    ("S.23.01", "C0010"): {"BV85": "R0500 R0290", "total": "R0290 R0130 R0140"},
    ("S.23.01", "C0060"): {"BV551": "R0760 R0700"},
    **{("S.25.01", column): {"total": "R0100 R0010 R0020 R0030 R0060"} for column in ("C0030", "C0040")},
    ("S.25.01", "C0100"): {"BV136": "R0220 R0200"},
    ("S.25.01", "C0130"): {"BV1051": "R0640 R0650"},
    ("S.26.01", "C0080"): {"BV1157": "R0800 R0100 R0200 R0300 R0400 R0500 R0600 R0700"},
    ("S.26.02", "C0080"): {"total": "R0400 R0100 R0300 R0330"},
    ("S.26.03", "C0080"): {"total": "R0900 R0100 R0200 R0300 R0400 R0500 R0600 R0700 R0800"},
}
"""By template and column, and then by rule: a row, and the rows that add up to it."""
_ACROSS = {
    "BV247": "S.12.01/R0200/C0060 S.12.01/R0030/C0070 S.12.01/R0100/C0060",
    "BV22": "S.12.01/R0200/C0060 S.12.01/R0080/C0070 S.12.01/R0210/C0060",
    "BV380": "S.02.01/R0330/C0010 S.12.01/R0080/C0150",
    "BV387": "S.02.01/R0670/C0010 S.12.01/R0030/C0150",
    "BV388": "S.02.01/R0680/C0010 S.12.01/R0100/C0150",
    "BV139": "S.23.01/R0140/C0010 S.02.01/R0870/C0010",
    "BV1493": "S.23.01/R0580/C0010 S.28.01/R0310/C0070",
    "BV1059": "S.25.01/R0630/C0110 S.02.01/R0780/C0010",
    "excess": "S.23.01/R0700/C0060 S.02.01/R1000/C0010",
    "SCR": "S.25.01/R0200/C0100 S.25.01/R0100/C0040 S.25.01/R0130/C0100 S.25.01/R0150/C0100",
    "eligible": "S.23.01/R0540/C0010 S.23.01/R0540/C0020 S.23.01/R0540/C0030 S.23.01/R0540/C0040 S.23.01/R0540/C0050",
}


@dataclass(frozen=True)
class Identity:
    """Two sides that must be equal."""

    rule: str
    text: str
    left: Any
    right: Any


def identities(cells: Mapping[Key, Any], regime: Any) -> list[Identity]:
    """The identities of the templates that are filled. ``cells`` and Regime may give numbers or expressions."""
    filled = {template for template, _, _ in cells}

    def column(template: str, code: str) -> Callable[[str], Any]:
        return lambda row: cells[template, row, code]

    found = []
    for (template, code), rules in _SUMS.items():
        for rule, (row, *parts) in ((rule, rows.split()) for rule, rows in rules.items() if template in filled):
            value, text = column(template, code), f"{template} {code}: {row} = {' + '.join(parts)}"
            found.append(Identity(rule, text, value(row), total(map(value, parts))))
    for rule, places in _ACROSS.items():
        keys = [(template, row, code) for template, row, code in (place.split("/") for place in places.split())]
        if all(key in cells for key in keys):
            first, *others = map(" ".join, keys)
            found.append(
                Identity(rule, f"{first} = {' + '.join(others)}", cells[keys[0]], total(cells[k] for k in keys[1:]))
            )
    found += [*_ratios(cells), *_scenarios(cells), *_operational(cells, column("S.26.06", "C0020"), regime)]
    return found + (list(_minimum(cells, column("S.28.01", "C0070"), regime)) if "S.28.01" in filled else [])


def tolerance(cells: Mapping[Key, Any]) -> Any:
    """The largest difference between two sides that rounding can explain."""
    sizes = ("S.12.01", "R0270", "C0150"), ("S.12.01", "R0230", "C0150"), ("S.02.01", "R0500", "C0010")
    return ABSOLUTE + RELATIVE * total(abs(cells[key]) for key in sizes if key in cells)


def _ratios(cells: Mapping[Key, Any]) -> Iterator[Identity]:
    for rule, rows in {"BV87": ("R0620", "R0580", "R0540"), "BV88": ("R0640", "R0600", "R0550")}.items():
        if getattr(ratio := cells.get(("S.23.01", rows[0], "C0010")), "value", ratio) is not None:
            required, eligible = (cells["S.23.01", row, "C0010"] for row in rows[1:])
            covered = where(required == 0, eligible, ratio * required)
            yield Identity(rule, "S.23.01 C0010: {} x {} = {}".format(*rows), covered, eligible)


def _scenarios(cells: Mapping[Key, Any]) -> Iterator[Identity]:
    for template, row in ((t, row) for t, row, code in cells if t in ("S.26.01", "S.26.03") and code == "C0040"):
        for capital, after in (("C0060", "C0050"), ("C0080", "C0070")):
            charge, *v = (cells[template, row, code] for code in (capital, "C0020", "C0030", "C0040", after))
            text = f"{template} {row}: {capital} = max(0, (C0020 - C0030) - (C0040 - {after}))"
            yield Identity("scenario", text, charge, _max(0, (v[0] - v[1]) - (v[2] - v[3])))


def _operational(cells: Mapping[Key, Any], value: Callable[[str], Any], regime: Any) -> Iterator[Identity]:
    earned = value("R0200")
    if ("S.26.06", "R0230", "C0020") in cells:
        earned = earned + _max(0, earned - regime.op_growth_threshold() * value("R0230"))
    on_provisions = regime.op_provision_factor() * _max(0, value("R0100"))
    yield Identity("BV650", "S.26.06: R0130 follows Art. 204", value("R0130"), on_provisions)
    yield Identity("BV652", "S.26.06: R0260 follows Art. 204", value("R0260"), regime.op_premium_factor() * earned)
    yield Identity("BV261", "S.26.06: R0300 = max(R0130, R0260)", value("R0300"), _max(value("R0130"), value("R0260")))
    yield Identity("BV651", "S.26.06: R0320 = min(R0300, R0310)", value("R0320"), _min(value("R0300"), value("R0310")))


def _minimum(cells: Mapping[Key, Any], value: Callable[[str], Any], regime: Any) -> Iterator[Identity]:
    provisions, at_risk = cells["S.28.01", "R0240", "C0050"], cells["S.28.01", "R0250", "C0060"]
    linear = regime.mcr_provision_factor() * provisions + regime.mcr_capital_at_risk_factor() * at_risk
    combined = _min(_max(value("R0300"), value("R0330")), value("R0320"))
    yield Identity("BV1421", "S.28.01: R0200 follows Art. 251", cells["S.28.01", "R0200", "C0040"], linear)
    for rule, row, share in (
        ("BV1432", "R0320", regime.mcr_corridor_high),
        ("BV1433", "R0330", regime.mcr_corridor_low),
    ):
        yield Identity(rule, f"S.28.01: {row} is the regime's share of R0310", value(row), share() * value("R0310"))
    yield Identity("BV1422", "S.28.01: R0340 = min(max(R0300, R0330), R0320)", value("R0340"), combined)
    yield Identity("BV1423", "S.28.01: R0400 = max(R0340, R0350)", value("R0400"), _max(value("R0340"), value("R0350")))
    net = cells["S.12.01", "R0090", "C0150"]
    yield Identity("BV439", "S.28.01 R0240 C0050 = max(0, S.12.01 R0090 C0150)", provisions, _max(0, net))
