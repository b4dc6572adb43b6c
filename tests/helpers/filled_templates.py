"""Checks of a run's supervisory templates."""

from books import agrees
from tradlife.valuation.templates.identities import failing, identities


def rules_of(job):
    """What the identities of a job's templates need beside their cells."""
    return job.plain_model().Portfolio, job.life_stresses()


def assert_templates_agree(cells, rules, figures):
    """Their identities hold, and they have a case's ``figures`` in the right places."""
    assert failing(cells, *rules) == [] and len(identities(cells, *rules)) > 50
    places = {"S.12.01 R0030 C0070": "bel", "S.12.01 R0100 C0060": "risk_margin", "S.12.01 R0080 C0150": "recoverables"}
    places |= {"S.02.01 R0500 C0010": "assets", "S.23.01 R0290 C0010": "own_funds", "S.28.01 R0400 C0070": "mcr"}
    places |= {"S.23.01 R0550 C0010": "eligible_mcr", "S.23.01 R0620 C0010": "solvency_ratio"}
    places |= {"S.25.01 R0010 C0040": "market", "S.25.01 R0150 C0100": "deferred_tax", "S.25.01 R0220 C0100": "total"}
    places |= {"S.26.01 R0110 C0080": "interest_down", "S.26.01 R0120 C0060": "interest_up"}
    places |= {"S.26.01 R0400 C0080": "spread", "S.26.02 R0100 C0080": "default_type1"}
    places |= {"S.26.03 R0430 C0080": "lapse_mass", "S.26.06 R0340 C0020": "operational"}
    known = {
        place: value for place, key in places.items() if (value := (figures | figures["scr"]).get(key)) is not None
    }
    assert {place: cells[tuple(place.split())] for place in known} == agrees(known)


def assert_savings_templates_agree(cells, rules, figures):
    """The same for a case of format 3, with its lines of business, its net charges and its figures without the VA."""
    assert failing(cells, *rules) == []
    gross, net, lines, bonuses = (figures[key] for key in ("scr", "scr_net", "bel_by_line", "discretionary_benefits"))
    known = {"S.12.01 R0030 C0150": figures["bel"], "S.12.01 R0030 C0070": lines["other"]}
    known |= {"S.12.01 R0100 C0150": figures["risk_margin"], "S.02.01 R0500 C0010": figures["assets"]}
    known |= {"S.25.01 R0130 C0100": gross["operational"], "S.25.01 R0140 C0100": gross["absorbed"]}
    known |= {"S.25.01 R0220 C0100": gross["total"], "S.28.01 R0300 C0070": figures["mcr_linear"]}
    known |= {"S.25.01 R0100 C0030": net["basic"], "S.25.01 R0100 C0040": gross["basic"]}
    charges = {"S.26.01 R0110": "interest_down", "S.26.01 R0120": "interest_up", "S.26.01 R0200": "equity"}
    charges |= {"S.26.01 R0300": "property", "S.26.01 R0410": "spread", "S.26.01 R0620": "currency"}
    charges |= {"S.26.03 R0200": "longevity", "S.26.03 R0420": "lapse_down", "S.26.03 R0500": "expense"}
    for row, name in charges.items():
        known |= {f"{row} C0060": net[name], f"{row} C0080": gross[name]}
    if lines["with_profit"]:
        known |= dict.fromkeys(["S.12.01 R0250 C0020", "S.25.01 R0460 C0100", "S.28.01 R0220 C0050"], bonuses)
        known["S.12.01 R0030 C0020"] = lines["with_profit"]
    if lines["unit_linked"]:
        linked = ["S.02.01 R0710 C0010", "S.26.06 R0110 C0020", "S.28.01 R0230 C0050"]
        known |= dict.fromkeys(linked, lines["unit_linked"])
    if basic := figures.get("without_va"):
        for row, name in {
            "R0010": "technical_provisions",
            "R0020": "own_funds",
            "R0090": "scr",
            "R0110": "mcr",
        }.items():
            stated = gross["total"] if name == "scr" else figures[name]
            columns = {"C0010": stated, "C0060": basic[name], "C0070": basic[name] - stated}
            known |= {f"S.22.01 {row} {column}": value for column, value in columns.items()}
        known["S.22.01 R0050 C0060"] = basic["solvency_ratio"] * basic["scr"]
        known |= {"S.22.01 R0050 C0010": figures["eligible_scr"], "S.22.01 R0100 C0010": figures["eligible_mcr"]}
    assert any(key[0] == "S.22.01" for key in cells) == bool(basic)
    assert {place: cells[tuple(place.split())] for place in known} == agrees(known)
