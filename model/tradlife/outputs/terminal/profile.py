"""A profile of a checked book: counts, sums and ranges to tie back to the system that it came from."""

from typing import Any

import numpy as np

from tradlife.inputs.bases import savings
from tradlife.inputs.book import Book
from tradlife.inputs.holding_types import BOND_TYPES, charged
from tradlife.inputs.holdings.funds import Fund
from tradlife.inputs.paths.path_set import PathSet
from tradlife.inputs.products import PRODUCTS
from tradlife.outputs.labels import money
from tradlife.outputs.terminal.summary import show_rows
from tradlife.outputs.terminal.tables import Bold, show_table
from tradlife.support.text import printable
from tradlife.valuation.result import FORMAT_VERSION

_AMOUNTS = ("SumAssured", "AnnualPremium", "DisabBenefit")
_SUMS = ("SumAssured", "AnnualPremium", "SinglePremium", "DisabBenefit")
_RANGES = ("IssueAge", "Duration", "PolicyTerm", "PremTerm", "DeferPeriod", "PremFreq", "PolicyCount", *_AMOUNTS)
_CLASSES = {
    "Bonds": BOND_TYPES,
    "Equities": charged("EQUITY1", "EQUITY2"),
    "Property": charged("PROPERTY"),
    "Cash and other": (*charged("DEFAULT1", "DEFAULT2"), "set aside"),
}


def profile_document(book: Book, notices: list[str], paths: PathSet | None = None) -> dict[str, Any]:
    """What ``tradlife check --json`` prints."""
    p = book.policies.columns
    groups = {product: np.asarray(p["Product"] == product) for product in PRODUCTS}
    groups = {name: rows for name, rows in groups.items() if rows.any()} | {"Total": np.ones(len(book), dtype=bool)}
    given = {name: p[name][p["HasAnnualPremium"]] if name == "AnnualPremium" else p[name] for name in _RANGES}
    for name in (name for name in book.later_columns if name not in ("Sex2", "Fund") and not name.startswith("Has")):
        given[name] = p[name][p.get("HasSex2" if name == "IssueAge2" else f"Has{name}", slice(None))]
    of_savings = savings.AMOUNTS if book.savings else ()
    given |= {name: p[name][p[name] > 0] for name in of_savings}
    is_single = (p["PremTerm"] == 1) & (p["PremFreq"] == 1) & (p["PolicyTerm"] > 1)
    amounts = p | {"AnnualPremium": p["AnnualPremium"] * ~is_single, "SinglePremium": p["AnnualPremium"] * is_single}
    return {
        "format_version": FORMAT_VERSION,
        "policies": len(book),
        **book.settings.described(),
        "rows": book.rows,
        "products": {
            name: {
                "rows": int(rows.sum()),
                "new_business": int(book.is_new()[rows].sum()),
                "female": int(np.asarray(p["Sex"] == "F")[rows].sum()),
                "priced_by_model": int((~p["HasAnnualPremium"][rows]).sum()),
                "count": float(p["PolicyCount"][rows].sum()),
                "sums": {key: float(amounts[key][rows].sum()) for key in (*_SUMS, *of_savings)},
                "sums_times_count": {
                    key: float(amounts[key][rows] @ p["PolicyCount"][rows]) for key in (*_SUMS, *of_savings)
                },
            }
            for name, rows in groups.items()
        },
        "ranges": {name: {"min": v.min().item(), "max": v.max().item()} for name, v in given.items() if len(v)},
        "other_columns": list(book.other_columns),
        "mortality_tables": [
            {"table": table, "sex": sex, "first_age": rates.first_age, "last_age": rates.last_age}
            for (table, sex), rates in book.mortality.items()
        ],
        "scenarios": list(book.scenarios),
        "asset_flows": sum(book.asset_flows.values()),
        "holdings": book.holdings.by_type(),
        "funds": {name: _fund_profile(fund) for name, fund in book.funds.items()},
        "overheads": sum(book.overheads_by_year.values()),
        "va_scenario": book.settings.va_scenario,
        "has_treaty": book.is_given("Treaty"),
        "constants": book.constants,
        "paths": paths.described() if paths else None,
        "notices": [*notices, *(paths.notices if paths else ())],
    }


def _fund_profile(fund: Fund) -> dict[str, Any]:
    """A figure that is for the other kind of fund is None."""
    book_value = fund.book_value or fund.market_value
    linked = {"units": fund.units, "surplus_over_units": fund.market_value - fund.units}
    sharing = {"book_value": book_value, "unrealised_gain": fund.market_value - book_value, "release": fund.release}
    return {
        "kind": "unit-linked" if fund.is_linked else "with-profit",
        "rows": fund.rows,
        "market_value": fund.market_value,
        "mix": fund.by_type | ({"set aside": fund.set_aside} if fund.set_aside else {}),
        **(linked | dict.fromkeys(sharing) if fund.is_linked else dict.fromkeys(linked) | sharing),
    }


def _show_funds(funds: dict[str, dict[str, Any]]) -> None:
    linked, sharing, mixes = [], [], []
    for name, fund in funds.items():
        value = fund["market_value"]
        start = [name, money(fund["rows"]), money(value)]
        if fund["kind"] == "unit-linked":
            linked.append([*start, money(fund["units"]), money(fund["surplus_over_units"])])
        else:
            gain = [money(fund["unrealised_gain"]), f"{fund['unrealised_gain'] / fund['book_value']:.1%}"]
            sharing.append([*start, money(fund["book_value"]), *gain, f"{fund['release']:.1%}"])
        held = (sum(fund["mix"].get(kind, 0) for kind in kinds) for kinds in _CLASSES.values())
        mixes.append([name, *(f"{amount / value:.1%}" for amount in held)])
    for headers, rows in (
        (["Unit-linked fund", "Policy rows", "MarketValue", "Units", "Surplus"], linked),
        (["With-profit fund", "Policy rows", "MarketValue", "BookValue", "Unrealised gain", "%", "Release"], sharing),
        (["Mix of fund", *_CLASSES], mixes),
    ):
        if rows:
            show_table(headers, rows)


def show_profile(book: Book, document: dict[str, Any]) -> None:
    """Print a book's profile as tables."""
    count = len(document["notices"])
    verdict = f"{book.policy_file}: no problems in {len(book):,} polic{'y' if len(book) == 1 else 'ies'}."
    print(printable(verdict + f" Read the {f'{count} notices' if count > 1 else 'notice'} too." * bool(count)))
    if document["valuation_date"]:
        print(f"Valued at {document['valuation_date']}, in {'months' if book.steps_per_year() > 1 else 'years'}.")
    show_rows(book.rows)

    def by_product(headers: list[str], figures: Any) -> None:
        rows = [[name, *map(money, figures(group))] for name, group in document["products"].items()]
        show_table(headers, [*rows[:-1], Bold(rows[-1])])

    counts = {"rows": "Rows", "new_business": "New", "female": "Female", "priced_by_model": "No premium given"}
    by_product(["Product", *counts.values(), "PolicyCount"], lambda group: [group[key] for key in (*counts, "count")])
    sums = [key for key, total in document["products"]["Total"]["sums"].items() if total or key in _AMOUNTS]
    by_product(["Sum of rows", *sums], lambda group: [group["sums"][key] for key in sums])
    if document["ranges"]["PolicyCount"] != {"min": 1, "max": 1}:
        by_product(["Times count", *sums], lambda group: [group["sums_times_count"][key] for key in sums])
    ranges = document["ranges"].items()
    show_table(
        ["With defaults", "Lowest", "Highest"], ([n, f"{r['min']:,.12g}", f"{r['max']:,.12g}"] for n, r in ranges)
    )
    tables = document["mortality_tables"]
    show_table(["Table", "Sex", "First age", "Last age"], ([str(v) for v in table.values()] for table in tables))
    if holdings := document["holdings"]:
        rows = [[kind, *map(money, figures.values())] for kind, figures in holdings.items()]
        totals = (money(sum(figures[name] for figures in holdings.values())) for name in ("rows", "market_value"))
        show_table(["Holdings", "Rows", "MarketValue"], [*rows, Bold(["Total", *totals])])
    _show_funds(document["funds"])
    constants = ", ".join(f"{name} {value:,.12g}" for name, value in book.constants.items())
    print(printable(f"\nScenarios: {', '.join(map(str, book.scenarios))}\nConstants: {constants or 'none'}"))
    print(f"Asset cash flows: {money(document['asset_flows'])} in {len(book.asset_flows)} years")
    if document["overheads"]:
        print(f"Overheads: {money(document['overheads'])} in {len(book.overheads_by_year)} years")
    if document["va_scenario"] is not None:
        print(printable(f"Scenario with the volatility adjustment: {document['va_scenario']}"))
    if paths := document["paths"]:
        size = f"{paths['count']:,} paths of " * (paths["seed"] is None) + f"{paths['years']} years"
        print(printable(f"Paths: {paths['name']}, {size}"))
    if document["has_treaty"]:
        covered = int(book.basis_columns["HasTreaty"][book.policies.basis_choice].sum())
        print(f"Treaty: over {covered:,} of the rows, with a reinsurer of step {book.reinsurer_step()}")
    print(printable(f"Columns kept for grouping: {', '.join(book.other_columns) or 'none'}"))
