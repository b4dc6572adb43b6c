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
