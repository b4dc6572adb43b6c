"""Each recipe in the manual gives the same figures in a run, in the live book and in Excel."""

import re

import pytest

import tradlife
from books import ONE_OF_EACH, ROOT, agrees, save, small_book
from three_ways import assert_three_ways_agree

PAGE = (ROOT / "docs" / "formulas.md").read_text(encoding="utf-8")
RECIPES = dict(re.findall(r"^### (.*?)\n+```python\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL))
TOUCHED = {"Dynamic lapses": "E1", "A new lookup table": "W1"}
POLICIES = [
    policy | {"Channel": channel, "PolType": kind}
    for policy, channel, kind in zip(ONE_OF_EACH, ("Bank", "Agent", "Direct", "Bank"), (2, 1, 1, 1), strict=True)
]


def test_manual_has_five_recipes():
    assert len(RECIPES) == 5 and set(TOUCHED) < set(RECIPES)


@pytest.mark.slow
@pytest.mark.parametrize("name", RECIPES)
def test_recipe_changes_the_figures_alike_in_all_three_ways(tmp_path, live, name):
    book = save(tmp_path / "book.xlsx", small_book(*POLICIES))
    model, policy = live(book, method="recursive"), TOUCHED.get(name, "T1")
    exec(RECIPES[name].replace("age - 70", "age - 55"), {"model": model})  # these lives end at 70
    result = assert_three_ways_agree(model, tmp_path, policy)
    assert result.per_policy.loc[policy, "bel"] != agrees(
        tradlife.value(book, per_policy=True).per_policy.loc[policy, "bel"]
    )
    assert not [notice for notice in result.notices if "slower" in notice]
