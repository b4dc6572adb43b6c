"""What is declared once is sound, is in the manual, and is all that a new column or type of holding needs."""

import json
import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import tradlife
from books import ASSUMPTIONS, HOLDINGS, ROOT, TERM, agrees, format_2, insurer, rows, save
from tradlife.inputs import layout
from tradlife.inputs.holding_types import TYPES, HoldingType
from tradlife.inputs.layout.column import TAGS, Column
from tradlife.inputs.layout.kinds import KINDS
from tradlife.models.saved import releases

DECLARED = [(table.name, column) for table in layout.TABLES.values() for column in table.declared]
PAGES = ("inputs", "extracts", "position", "savings", "paths")
MANUAL = "\n".join((ROOT / "docs" / f"{page}.md").read_text("utf-8") for page in PAGES)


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


def test_type_that_no_charge_takes_cannot_be_declared():
    with pytest.raises(ValueError, match="no charge of the model takes COMMODITY"):
        HoldingType("COMMODITY", "R0120", "shock_equity_type2")
    with pytest.raises(ValueError, match="needs a shock"):
        HoldingType("EQUITY1", "R0110")


@pytest.mark.parametrize("kind", TYPES)
def test_every_type_is_in_the_balance_sheet_and_carries_a_charge(tmp_path, kind):
    holding = {"Type": kind, "MarketValue": 1e9, "ModDuration": 9}
    found = tradlife.value(
        save(tmp_path / "b.xlsx", insurer(TERM | {"PolicyTerm": 1}, holdings=[holding], treaty=None))
    )
    assert found.assets == found.templates.loc[("S.02.01", TYPES[kind].row, "C0010"), "value"] == 1e9
    assert found.scr.market + found.scr.default > 5e7


@pytest.mark.slow
def test_new_type_with_a_shock_of_its_own_takes_one_line_in_each_of_three_source_files(tmp_path):
    """It follows CONTRIBUTING.md in a copy of the project. A model saved by 0.2.0 must refuse the new type."""
    for folder in ("model", "data", "TradLife_A_EX1"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    regime_cell = 'def shock_farm() -> float:\n    return Inputs.regime().value("market.farm")\n\n\n'
    for file, before, added in (
        (
            "model/tradlife/inputs/holding_types.py",
            '    "CASH": H',
            '"FARM": HoldingType("EQUITY2", "R0120", "shock_farm"),\n',
        ),
        ("model/tradlife/inputs/regime/schema.py", "    equity_type2:", "    farm: float = 0.0\n"),
        ("TradLife_A_EX1/Regime/__init__.py", "def shock_property", regime_cell),
        ("data/regimes/solvency2.toml", "equity_type2 =", "farm = 0.3\n"),
    ):
        (tmp_path / file).write_text((ROOT / file).read_text("utf-8").replace(before, added + before, 1), "utf-8")
    for name, content in releases.files_of("0.2.0").items():
        (tmp_path / "old" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "old" / name).write_bytes(content)
    book = save(tmp_path / "b.xlsx", insurer(holdings=[HOLDINGS[0], {"Type": "farm", "MarketValue": 1000}]))

    def run(*options):
        command = [sys.executable, "-m", "tradlife", "run", book, "--json", *options]
        return subprocess.run(
            command, env=os.environ | {"PYTHONPATH": str(tmp_path / "model")}, capture_output=True, text=True
        )

    result = json.loads(run("--out", tmp_path / "out").stdout)
    assert result["scr"]["equity"] == agrees(300) and result["assets"] - result["recoverables"] == agrees(51_000)
    assert "S.26.01,R0250,C0040,700.0" in (tmp_path / "out" / "templates.csv").read_text()
    assert (
        "it has FARM, which a model saved by tradlife 0.2.0 would leave out" in run("--model", tmp_path / "old").stderr
    )
