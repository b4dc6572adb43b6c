"""How much of a book's cash flows falls after its last interest rate, where that rate is carried on."""

from typing import Any

from tradlife.inputs import notices
from tradlife.valuation.job import Job


def past_last_rate(job: Job, portfolio: Any) -> dict[str, Any]:
    """The shares of the policies' flows and of the assets' that fall later. Money in and out both count."""
    years = len((job.curve.forwards if job.curve else job.book.scenario(job.scenario)).rates)
    totals, policies = portfolio.totals(), [0.0] * (portfolio.horizon() + 2)
    for t in range(portfolio.horizon() + 1):
        whole = totals.premiums(t) + totals.claims(t) + totals.expenses(t)
        at_end = totals.net_cf_beg(t) - totals.net_cf(t) if job.book.steps_per_year() == 1 else whole
        policies[t] += abs(whole - at_end)
        policies[t + 1] += abs(at_end)
    values = [flow * portfolio.disc_factor(t) for t, flow in enumerate(policies)]
    last_bond, k = portfolio.last_bond_flow() if job.book.holdings else 0, job.book.steps_per_year()
    assets = [abs(job.book.asset_flow(t)) for t in range(max(job.book.last_asset_flow(), last_bond) + 1)]
    for step in range(1, last_bond * k + 1):
        assets[-(-step // k)] += portfolio.bond_flow(step)
    flows = {"policy_flows": policies, "policy_flows_by_value": values, "asset_flows": assets}
    return {"years": years} | {name: sum(each[years + 1 :]) / (sum(each) or 1) for name, each in flows.items()}


def shares_in_words(past: dict[str, Any]) -> str | None:
    """None if nothing falls later."""
    parts = []
    if past["policy_flows"]:
        by_value = _percent(past["policy_flows_by_value"])
        parts.append(f"{_percent(past['policy_flows'])} of the policies' cash flows ({by_value} by present value)")
    if past["asset_flows"]:
        parts.append(f"{_percent(past['asset_flows'])} of the asset cash flows")
    return " and ".join(parts) or None


def curve_notices(job: Job, past: dict[str, Any]) -> list[str]:
    """Only for a curve file: the last row of Scenarios is meant to continue."""
    if job.curve is None or not (shares := shares_in_words(past)):
        return []
    return [f"{notices.curve_end(job.curve)} for {shares}. {notices.HOW_TO_EXTEND}"]


def _percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"
