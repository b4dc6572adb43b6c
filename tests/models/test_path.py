"""The manual's paths through the model: from one policy's mortality to the ratio, and from a fund to the SCR."""

import re
from itertools import pairwise

from books import ROOT, TERM, save, small_book
from savers import savers
from tradlife.models.live.cells import CellIndex

HEADING = "A path through the model"
SECTION = (
    (ROOT / "docs" / "spyder.md").read_text(encoding="utf-8").partition(f"## {HEADING}\n")[2].partition("\n## ")[0]
)
PATH, SAVINGS = (re.findall(r"\| `(\w+)` \| `(\w+)` \|", part) for part in SECTION.split("\n### "))
UNITS = [("Economy", "fund_level"), *(("Units", cell) for cell in ("units", "units_bought", "units", "units_on_death"))]


def follow(model, start, path):
    """Go back from a value along a path of cells, each of which must be among the precedents of the next."""
    index, nodes = CellIndex(model), [start]
    assert (index.home(start.obj), start.obj.name) == path[-1]
    for user, used in pairwise(reversed(path)):
        for node in nodes:  # the list grows by the same cell at other times
            nodes += [each for each in node.preds if each.obj is node.obj]
        cells = (each for node in nodes for each in node.preds if type(each.obj).__name__ == "Cells")
        nodes = [each for each in cells if (index.home(each.obj), each.obj.name) == used]
        assert nodes, f"{user} does not use {used}"


def test_each_cell_of_the_path_is_in_its_space_and_is_used_by_the_next(tmp_path, live):
    model = live(save(tmp_path / "book.xlsx", small_book(TERM | {"PolicyTerm": 2})))
    model.Inputs.book_method = "nested"
    model.Portfolio.solvency_ratio()
    assert HEADING in model.doc and PATH[0] == ("MortTable", "rate")
    follow(model, model.Portfolio.solvency_ratio.node(), PATH)


def test_paths_of_bonuses_and_of_units_lead_from_a_fund_through_the_first_path_to_the_scr(tmp_path, live):
    model = live(save(tmp_path / "book.xlsx", savers(VAScenario=None)))
    model.Portfolio.scr(0)
    shared = PATH[PATH.index(("BaseProj", "claims_death")) : PATH.index(("PV", "pv_net_cf")) + 1]
    fund, benefit = SAVINGS.index(("Economy", "fund_value")), SAVINGS.index(("Contract", "death_benefit"))
    onward = [SAVINGS[benefit], *shared, *SAVINGS[benefit + 1 :]]
    follow(model, model.Portfolio.scr.node(0), SAVINGS[:benefit] + onward)
    follow(model, model.Portfolio.scr.node(0), SAVINGS[: fund + 1] + UNITS + onward)
    assert all(f"{cell}`" in SECTION for _, cell in UNITS)
