"""Assets: each holding checked, with blanks given their documented values."""

import re
import unicodedata
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tradlife.inputs.extracts.codes import UnknownCodes
from tradlife.inputs.extracts.mapping import Mapping
from tradlife.inputs.extracts.row_ids import read_ids
from tradlife.inputs.holding_types import BOND_TYPES, NO_CHARGE_TAKES, UNCHARGED, charged
from tradlife.inputs.holdings import bond_terms, holding_doubts, repeats, tripartite
from tradlife.inputs.holdings.holdings import Holdings
from tradlife.inputs.holdings.listing import Listing
from tradlife.inputs.layout import ASSETS
from tradlife.inputs.layout.column import Layout
from tradlife.inputs.ratings import UNRATED
from tradlife.inputs.settings import TURN_ON, Settings
from tradlife.tabular import names
from tradlife.tabular.table import Mask, Table, show

MOST_HOLDINGS = 1_000_000
_WITHOUT = {
    "Issuer": "every holding is a name of its own, which understates concentration risk",
    "CQS": "every holding is unrated",
    "Currency": "every holding is in the reporting currency, and there is no currency risk",
}


def headers(mapping: Mapping) -> list[str]:
    """The names that tell the header row from any titles above it."""
    return [*mapping.layout.headers(), *mapping.sources(), *tripartite.ready_mapping().sources()]


def read_holdings(source: Table, mapping: Mapping, settings: Settings, is_dated: bool) -> Holdings:
    """The checked list. Faults go into the table's findings, and then the result is not to be used.

    ``is_dated`` is False if faulty policies may have hidden the valuation date. Bonds are then left unchecked.
    """
    table = _under_our_names(source, mapping)
    if table is None:
        return Holdings()
    listing = Listing(table, read_ids(table, "Asset", 0), np.empty(0))
    table.require("MarketValue")
    listing.values = ASSETS["MarketValue"].read(table)
    date, currency = bond_terms.read_list_date(table, settings), _own_currency(table)
    settings = replace(settings, currency=settings.currency or currency)
    repeats.refuse_subtotals(listing)
    has_funds = "Fund" in mapping.layout.columns()
    listing = repeats.settle_repeats(listing, source, has_funds)
    _tie_to_own_total(listing)
    funds = np.array(_filled(ASSETS["Fund"].read(listing.table), "") if has_funds else [""] * len(table), dtype=object)
    is_charged, set_aside = _set_aside(listing)
    aside_by_fund: Any = pd.Series(listing.values[~is_charged]).groupby(funds[~is_charged]).sum().to_dict()
    listing = listing.rows(is_charged)
    table = listing.table
    table.require("Type")
    kinds = ASSETS["Type"].read(table)
    columns = {
        "Type": list(kinds),
        "MarketValue": listing.values.tolist(),
        "Issuer": _issuers(table, listing.ids),
        "CQS": _filled(ASSETS["CQS"].read(table), UNRATED),
        "Currency": _currencies(table, settings),
        "Fund": funds[is_charged].tolist(),
    }
    if "Quantity" in mapping.layout.columns() and "Quantity" in table.columns:
        columns["Quantity"] = np.nan_to_num(ASSETS["Quantity"].read(table)).tolist()
    if is_dated or settings.valuation_date:
        is_bond = np.asarray(kinds.isin(BOND_TYPES))
        if date and not settings.valuation_date:
            table.notice(f"it is dated {date}, and the book has no ValuationDate, so bonds are valued from that day")
        columns |= bond_terms.read_terms(listing, is_bond, settings, settings.valuation_date or date)
        holding_doubts.announce_doubts(listing, columns, settings.currency)
    places = {asset: place for place, asset in enumerate(listing.ids.tolist())}
    return Holdings(table.where, places, columns, set_aside, currency, date, aside_by_fund)


def _under_our_names(source: Table, mapping: Mapping) -> Table | None:
    """The table with our names for its columns and codes, or None if a column is missing or a code has no meaning."""
    faults, unknown = len(source.findings.problems), UnknownCodes()
    is_template = tripartite.is_template(source, mapping)
    mapped = tripartite.read(source, mapping) if is_template else mapping.apply(source)
    table = mapped.table.with_columns(mapped.table.columns)
    for column, codes in mapped.unmapped.items():
        unknown.add(table, f"Mapping has no row for {column} {{}}", codes, np.ones(len(table), dtype=bool))
    unknown.report(table.where, table.findings)
    if len(table.findings.problems) > faults:
        return None
    only_codes = [name for name in mapped.unmapped if _is_only_codes(table, name, mapping.layout)]
    table.columns = {name: cells for name, cells in table.columns.items() if name not in only_codes}
    if (others := mapping.layout.recognise(table, harmless=mapped.kept)) is None:
        return None
    repeats.check_several_dates(table, others)
    unused = [name for name in others if name not in mapped.kept]
    said = [f"the model does not use the column{'s' * (len(unused) > 1)} {names.listed(unused)}"] if unused else []
    if unused or is_template or only_codes:
        said += [f"With no {name}, {effect}" for name, effect in _WITHOUT.items() if name not in table.columns]
    if said:
        table.notice(". ".join(said))
    table.numeric_columns = {column.name for column in ASSETS.declared if column.bounds}
    return table


def _is_only_codes(table: Table, name: str, layout: Layout) -> bool:
    """Whether a column whose codes Mapping reads has a name of one of our columns, and yet is not that column."""
    if (ours := layout.named(name)) is None or name not in table.columns:
        return False
    if names.fold(name) == names.fold(ours.name):
        return bool(ours.bounds and table.words(name))
    ours.read(trial := table.with_columns({ours.name: table.columns[name]}).unchecked())
    has_rival = any(other != name and layout.named(other) == ours for other in table.columns)
    return has_rival or ours.name == "Asset" or bool(trial.findings.problems)


def _own_currency(table: Table) -> str | None:
    """The currency that the list says its amounts are in, which must be the book's."""
    codes = list(ASSETS["PortfolioCurrency"].read(table).categories)
    if len(codes) > 1:
        table.problem(f"its amounts are in {names.listed(codes)}, and nothing is converted; give them all in one")
    elif codes:
        table.findings.currencies[f"{table.where}: its PortfolioCurrency"] = codes[0]
    return codes[0] if codes else None


def _tie_to_own_total(listing: Listing) -> None:
    """Say whether the rows add up to the total that they give. Each distinct total is a portfolio of its own."""
    totals = ASSETS["PortfolioValue"].read(listing.table)
    sums: dict[Any, float] = pd.Series(listing.values).groupby(totals).sum().to_dict()
    apart = [(found, own) for own, found in sums.items() if abs(found - own) > 1 + 1e-6 * own]
    for found, own in apart[:5]:
        listing.table.notice(f"its rows add up to {found:,.0f}, but its own total is {own:,.0f}; are some missing?")
    if sums and not apart:
        several = f" for {len(sums):,} portfolios, which are all counted" if len(sums) > 1 else ""
        listing.table.notice(f"its rows add up to {sum(sums.values()):,.0f}, which ties to its own total{several}")


def _set_aside(listing: Listing) -> tuple[Mask, dict[str, list[float]]]:
    """Which holdings the model charges, and the values of those that go into OtherAssets or OtherLiabilities."""
    table, values = listing.table, listing.values
    kinds = ASSETS["Type"].read(table.unchecked())
    is_refused, is_uncharged = np.asarray(kinds.isin(NO_CHARGE_TAKES)), np.asarray(kinds == UNCHARGED)
    is_owed = (values < 0) & (is_uncharged | np.asarray(kinds.isin(charged("DEFAULT1", "DEFAULT2"))))
    table.report(is_refused, lambda i: f"the model has no charge for {kinds[i]}, and this is worth {values[i]:,.0f}")
    if is_refused.any():
        table.problem(
            f"those that cannot be charged are worth {np.nansum(values[is_refused]):,.0f} in all. In the file or in "
            f"Mapping, give each the Type that is nearest, or {UNCHARGED} to count its value and leave out its risk"
        )
    is_short = (values < 0) & ~is_owed & ~is_refused
    table.report(
        is_short, lambda i: f"MarketValue {show(float(values[i]))} is negative; only cash and receivables can be"
    )
    if is_uncharged.any():
        table.notice(
            f"{UNCHARGED} holdings carry no charge, so the SCR leaves out the risk of {listing.named(is_uncharged)}. "
            "They count in OtherAssets, or if negative in OtherLiabilities"
        )
    if (is_owed & ~is_uncharged).any():
        table.notice(f"what is overdrawn or owed counts in OtherLiabilities: {listing.named(is_owed & ~is_uncharged)}")
    if len(empty := np.flatnonzero((values == 0) & ~is_uncharged)):
        table.notice(f"{len(empty):,} with a MarketValue of 0, from asset {listing.ids[empty[0]]} on, left out")
    aside = {"OtherAssets": values[is_uncharged & (values > 0)], "OtherLiabilities": values[is_owed]}
    is_charged = ~(values <= 0) & ~is_uncharged & ~is_refused
    return is_charged, {name: amounts.tolist() for name, amounts in aside.items() if len(amounts)}


def _filled(labels: Any, blank: Any) -> list[Any]:
    return list(np.array([*labels.categories, blank], dtype=object)[labels.codes])


def _issuers(table: Table, ids: Any) -> list[str]:
    """Each holding's single name. Spellings that differ only in case, accents, spaces or punctuation are one name."""
    typed = table.labels("Issuer", _issuer)
    if "Issuer" in table.columns:
        table.set_column("Issuer", pd.Series(typed))  # so that a filler such as - counts as blank from here on
    first: dict[str, str] = {}
    for name in typed.categories:
        if first.setdefault(_folded(name), name) != name:
            table.notice(f"Issuer {name!r} is taken as the same name as {first[_folded(name)]!r}")
    proper = np.array([*(first[_folded(name)] for name in typed.categories), None], dtype=object)[typed.codes]
    taken, mark = set(typed.categories), "asset "
    while any(name.startswith(mark) for name in taken):
        mark = f"own {mark}"
    return [mark + asset if name is None else name for name, asset in zip(proper, ids.tolist(), strict=True)]


def _issuer(cell: Any) -> str | None:
    name = str(names.label(cell))
    return None if _folded(name) in ("", "na", "none", "null", "unknown") else name


def _folded(name: str) -> str:
    return names.fold(re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name)))


def _currencies(table: Table, settings: Settings) -> list[str]:
    codes = ASSETS["Currency"].read(table)
    if len(codes.categories) and settings.currency is None:
        table.problem(
            "it names currencies, so ConstParams needs the reporting one as Currency"
            + f"; also {TURN_ON}" * (settings.format == 1)
        )
    elif len(table) and pd.notna(codes).all() and settings.currency not in codes.categories:
        table.notice(f"no holding is in the reporting currency, {settings.currency}, so all have currency risk")
    return _filled(codes, settings.currency or "")
