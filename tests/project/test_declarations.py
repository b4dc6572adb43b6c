"""What is declared once is sound, is in the manual, and is all that a new column or type of holding needs."""

import re

import pandas as pd
import pytest

import tradlife
from books import ASSUMPTIONS, ROOT, TERM, agrees, format_2, rows, save
from tradlife.inputs import layout
from tradlife.inputs.layout.column import TAGS, Column
from tradlife.inputs.layout.kinds import KINDS

DECLARED = [(table.name, column) for table in layout.TABLES.values() for column in table.declared]
MANUAL = "\n".join((ROOT / "docs" / f"{page}.md").read_text("utf-8") for page in ("inputs", "extracts", "position"))


def test_every_column_has_a_known_kind_known_tags_and_a_default_within_its_bounds():
    assert len(DECLARED) == len((ROOT / "model/tradlife/inputs/layout/columns.csv").read_text().splitlines()) - 1
    for _, column in DECLARED:
        assert column.kind in KINDS and column.tags <= TAGS.keys(), column
        if column.bounds and column.default is not None:
            assert column.bounds.low <= column.default <= column.bounds.high, column


def test_manual_names_every_column_and_constant():
    assert [column.name for _, column in DECLARED if f"`{column.name}`" not in MANUAL] == []


def test_manual_gives_each_numbers_default_as_it_is_declared():
    lines = [line.strip("| ").split(" | ") for line in MANUAL.splitlines() if line.startswith("| `")]
    for table, column in DECLARED:
        if column.bounds and column.default is not None:
            last_cells = [cells[-1] for cells in lines if f"`{column.name}`" in cells[0]]
            assert any(re.match(rf"{column.blank}\b", cell) for cell in last_cells), (table, column.name, last_cells)


def test_manual_knows_no_other_name_that_is_not_declared():
    lines = [line.strip("| ").split(" | ") for line in MANUAL.splitlines()]
    starts = [n for n, cells in enumerate(lines) if cells[1:2] == ["Also known as"]]
    pairs = [cells[:2] for n in starts for cells in lines[n + 2 : lines.index([""], n)]]
    for names, others in ((re.findall("`(.*?)`", cell) for cell in pair) for pair in pairs):
        assert set(others) <= {other for _, column in DECLARED if column.name in names for other in column.also}
    assert len(pairs) > 15


def test_new_column_needs_only_its_row_and_the_formula_that_reads_it(tmp_path, monkeypatch, edited_model):
    for table, name, blank in ((layout.POLICY_DATA, "Rider", "10"), (layout.ASSUMPTIONS, "RiderCost", "0")):
        added = Column(name, 2, "amount", blank, (f"{name}Amount",), 0.1, frozenset(), "A rider.")
        monkeypatch.setitem(vars(table), "declared", [*table.declared, added])
    old = 'record()["SumAssured"]'
    model = edited_model("Policy", old, f'{old} + field("Rider") * field("RiderCost")')
    bases = {"AssumptionTable": rows(ASSUMPTIONS | {"RiderCost": 3}), "settings": {"StepsPerYear": 1}}
    book = save(tmp_path / "b.xlsx", format_2(TERM | {"RiderAmount": 500}, TERM | {"Policy": 2}, **bases))
    plain = pd.DataFrame([TERM | {"SumAssured": 101_500}, TERM | {"Policy": 2, "SumAssured": 100_030}])
    assert tradlife.value(book, model=model).bel == agrees(tradlife.value(book, plain).bel)
    with pytest.raises(tradlife.InputError, match="Rider -1 is negative"):
        tradlife.value(book, pd.DataFrame([TERM | {"Rider": -1}]))
