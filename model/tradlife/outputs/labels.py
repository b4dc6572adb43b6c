"""How figures are named and written for people."""

from typing import Any

SCR_LABELS = {
    "mortality": "Mortality",
    "longevity": "Longevity",
    "disability": "Disability",
    "lapse": "Lapse",
    "expense": "Expense",
    "revision": "Revision",
    "catastrophe": "Catastrophe",
    "lapse_up": "Lapse up",
    "lapse_down": "Lapse down",
    "lapse_mass": "Mass lapse",
    "life": "Life SCR",
    "interest_up": "Rates up",
    "interest_down": "Rates down",
    "interest": "Interest",
    "basic": "Basic SCR",
    "operational": "Operational",
    "total": "SCR",
    "equity": "Equity",
    "property": "Property",
    "spread": "Spread",
    "concentration": "Concentration",
    "currency": "Currency",
    "market": "Market SCR",
    "default_type1": "Banks and reinsurer",
    "default_type2": "Receivables",
    "default": "Default SCR",
    "deferred_tax": "Deferred tax",
}
POSITION_LABELS = {
    "assets": "Assets",
    "bel": "Best-estimate liability",
    "risk_margin": "Risk margin",
    "technical_provisions": "Technical provisions",
    "own_funds": "Own funds",
    "mcr": "MCR",
    "solvency_ratio": "Solvency ratio",
    "recoverables": "of which recoverables",
    "other_liabilities": "Other liabilities",
    "eligible_scr": "Eligible for the SCR",
    "eligible_mcr": "Eligible for the MCR",
    "mcr_ratio": "MCR cover",
    "life_gross": "before reinsurance",
}
RATIOS = ("solvency_ratio", "mcr_ratio")
DRIVER_LABELS = SCR_LABELS | {"lapse": "Lapse level", "mass_lapse": "Mass lapse", "default": "Default"}
COLUMN_LABELS = SCR_LABELS | {
    "policies": "Policies",
    "count": "In force",
    "bel": "BEL",
    "life_share": "Share of life SCR",
    "risk_margin_share": "Share of risk margin",
    "premiums": "Premiums",
    "claims": "Claims",
    "expenses": "Expenses and commissions",
    "net_cf": "Net cash flow",
    "asset_flow": "Asset cash flow",
    "other": "Other, added by an edit",
    "bond_flow": "Listed bonds, less their spreads",
    "reins_premiums": "Reinsurance premiums",
    "reins_recoveries": "Reinsurance recoveries",
    "pv_reins": "Value of the treaty",
}
ASSET_DRIVERS_NOTE = (
    "Each asset driver loses a multiple of its standard charge. Default and concentration count as rare events, "
    "like a catastrophe, that reach their charges once in 200 years. No single issuer is simulated."
)
DEPENDENCE_NOTE = (
    "These rows share one smaller sample, so that their differences are sharp. The row with the copula of the main "
    "figure estimates that same SCR again, and differs from it only by sampling error."
)
ROW_FIGURES = {"rows": "Count", "sum_assured": "SumAssured", "sum_assured_times_count": "Times PolicyCount"}


def row_lines(rows: dict[str, Any]) -> list[tuple[str, dict[str, float]]]:
    """The reconciliation of a book's rows, line by line."""
    left_out = [(f"Left out: {reason}", figures) for reason, figures in rows["left_out"].items()]
    return [("Read", rows["read"]), *left_out, ("Valued", rows["valued"])]


def money(amount: float | None, signed: bool = False) -> str:
    """Whole units, with thousands separators."""
    if amount is None:
        return "n/a"
    return f"{round(amount):+,}" if signed and round(amount) else f"{round(amount):,}"


def percent(share: float | None, signed: bool = False) -> str:
    """A share as a percentage, to one decimal."""
    if share is None:
        return "n/a"
    return f"{share:+.1%}" if signed and round(share, 3) else f"{share:z.1%}"


def points(change: float | None) -> str:
    """A change in a ratio, in percentage points."""
    return percent(change, signed=True).replace("%", " pp")


def signed(name: str, change: float | None) -> str:
    """A change in a figure, which may be a ratio."""
    return points(change) if name in RATIOS else money(change, signed=True)
