"""Reads holdings in FinDatEx's Tripartite Template (TPT) through the ready Mapping in data/mappings."""

import re
from functools import cache

import pandas as pd

from tradlife.inputs.extracts.mapping import Mapped, Mapping
from tradlife.inputs.extracts.read_mapping import read_mapping
from tradlife.inputs.layout import ASSETS
from tradlife.support import paths
from tradlife.tabular import units
from tradlife.tabular.delimited import read_delimited
from tradlife.tabular.findings import Findings
from tradlife.tabular.names import fold
from tradlife.tabular.table import Table

_FIELD = re.compile(r"([0-9]{1,4}[a-z]?)[_ .-]+\D")
_NEEDED = {"12": "cic", "24": "market"}
"""The fields without which a file is not taken for the template, each with a word of its name."""


@cache
def ready_mapping() -> Mapping:
    """The shipped rows. A user can read them in the file, and correct them in the workbook's own Mapping."""
    findings = Findings()
    mappings = read_mapping(read_delimited(paths.TPT_MAPPING.read_bytes(), paths.TPT_MAPPING.name, findings), True, 2)
    findings.raise_problems()
    return mappings.holdings


def is_template(table: Table, own_mapping: Mapping) -> bool:
    """Whether the file has the template's fields. A Mapping that renames one to MarketValue reads it by itself."""
    fields, own = _fields(table), set(map(fold, table.columns))
    values = {fold(name) for name in (ASSETS["MarketValue"].name, *ASSETS["MarketValue"].also)}
    renamed = (fold(rule.source) for rule in own_mapping.rules if rule.target in values and rule.code is None)
    is_read_already = bool(values & own) or any(source in own for source in renamed)
    return not is_read_already and all(word in fold(fields.get(number)) for number, word in _NEEDED.items())


def read(table: Table, own_mapping: Mapping) -> Mapped:
    """The holdings under our names, with the corrections of the workbook's own Mapping."""
    table.notice("it is read as the Tripartite Template")
    ready, fields = ready_mapping(), _fields(table)
    nothing = pd.Series([None] * len(table), dtype=object)
    official = {name: found[1] for name in ready.sources() if (found := _FIELD.match(name)) and "&" not in name}
    columns = {name: table.columns[fields[n]] if n in fields else nothing for name, n in official.items()}
    ours = Mapping(ASSETS, ready.rules).apply(table.with_columns(columns)).table
    ours.columns = {name: cells for name, cells in ours.columns.items() if not ours.blank(name).all()}
    coupons = [rule for rule in own_mapping.rules if rule.target == "coupon"]
    is_converted = any(rule.is_rename or "coupon" in map(fold, rule.may_read()) for rule in coupons)
    if "33" in fields and "Coupon" in ours.columns and not is_converted:
        # The template's wording leaves the unit open, and asset managers deliver both 0.015 and 1.5.
        ours.set_column("Coupon", units.renamed(table, fields["33"], "Coupon", ASSETS["Coupon"].bounds, hint="%"))
    for name in ours.columns.keys() & table.columns.keys():  # a column that the user has added, such as Type
        added = table.columns[name].to_numpy(dtype=object)
        ours.set_column(name, ours.columns[name].astype(object).where(table.blank(name), added))
    mapped = own_mapping.apply(table.with_columns(table.columns | ours.columns), overrides=True)
    known = set(map(fold, own_mapping.layout.headers()))
    mapped.table.columns = {name: cells for name, cells in mapped.table.columns.items() if fold(name) in known}
    return mapped


def _fields(table: Table) -> dict[str, str]:
    """The file's headers by their numbers, which stay the same from one version of the template to the next."""
    return {found[1]: name for name in table.columns if (found := _FIELD.match(name))}
