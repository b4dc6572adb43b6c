"""How much of a book's cash flows falls after its last interest rate, where that rate is carried on."""

from typing import Any

from tradlife.inputs import notices
from tradlife.valuation.job import Job


def past_last_rate(job: Job, portfolio: Any) -> dict[str, Any]:
    """The years that the job has rates for, and the shares of the policies' and the assets' flows that fall later."""
    years = job.curve.years if job.curve else len(job.book.scenario(job.scenario).rates)
    return {
        "years": years,
        "policy_flows": portfolio.policy_share_after(years),
        "policy_flows_by_value": portfolio.policy_share_after(years, True),
        "asset_flows": portfolio.asset_share_after(years),
    }


def shares_in_words(past: dict[str, Any]) -> str | None:
    """The shares from ``past_last_rate`` as part of a sentence. None if nothing falls after the last rate."""
    parts = []
    if past["policy_flows"]:
        by_value = _percent(past["policy_flows_by_value"])
        parts.append(f"{_percent(past['policy_flows'])} of the policies' cash flows ({by_value} by present value)")
    if past["asset_flows"]:
        parts.append(f"{_percent(past['asset_flows'])} of the asset cash flows")
    return " and ".join(parts) or None


def curve_notices(job: Job, past: dict[str, Any]) -> list[str]:
    """A notice of flows past the end of a curve file. Scenarios gets none: its last row is meant to continue."""
    if job.curve is None or not (shares := shares_in_words(past)):
        return []
    return [f"{notices.curve_end(job.curve)} for {shares}. {notices.HOW_TO_EXTEND}"]


def _percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"
