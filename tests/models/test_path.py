"""The manual's path through the model, from one policy's mortality to the ratio."""

import re
from itertools import pairwise

from books import ROOT, TERM, save, small_book
from tradlife.models.live.cells import CellIndex

HEADING = "A path through the model"
SECTION = (
    (ROOT / "docs" / "spyder.md").read_text(encoding="utf-8").partition(f"## {HEADING}\n")[2].partition("\n## ")[0]
)
PATH = re.findall(r"\| `(\w+)` \| `(\w+)` \|", SECTION)


def test_each_cell_of_the_path_is_in_its_space_and_is_used_by_the_next(tmp_path, live):
    model = live(save(tmp_path / "book.xlsx", small_book(TERM | {"PolicyTerm": 2})))
    model.Inputs.book_method = "nested"
    model.Portfolio.solvency_ratio()
    index, nodes = CellIndex(model), [model.Portfolio.solvency_ratio.node()]
    assert HEADING in model.doc and PATH[0] == ("MortTable", "rate") and PATH[-1] == ("OwnFunds", "solvency_ratio")
    for user, used in pairwise(reversed(PATH)):
        cells = (each for node in nodes for each in node.preds if type(each.obj).__name__ == "Cells")
        nodes = [each for each in cells if (index.home(each.obj), each.obj.name) == used]
        assert nodes, f"{user} does not use {used}"
