"""The model through the kernel of Spyder's modelx plugin, called as the plugin calls it."""

import shutil
from pathlib import Path

import cloudpickle
import lifelib
import modelx as mx
import pytest
from spymx_kernels.console.kernel import ModelxKernel

import tradlife
from books import agrees, save, small_book
from tradlife.support import paths

NAME = "InSpyder"
LIFELIB_BOOK = Path(lifelib.__file__).parent / "libraries" / "annuallife" / "input.xlsx"
EXPLORER_ATTRIBUTES = ["_is_derived", "__len__", "_evalrepr"]


class Plugin:
    def __init__(self, folder):
        self.kernel = ModelxKernel.__new__(ModelxKernel)
        self.kernel.mx_read_model(str(folder), NAME, False, "")
        self.model = mx.get_models()[NAME]

    def node(self, cells, *arguments):
        self.value(cells.fullname, arguments)
        return cloudpickle.loads(self.kernel.mx_get_node(cells.fullname, cloudpickle.dumps(arguments)))

    def value(self, fullname, arguments):
        return cloudpickle.loads(self.kernel.mx_node_value(fullname, cloudpickle.dumps(tuple(arguments)), True))[0]

    def adjacent(self, node, direction):
        reply = self.kernel.mx_adj_node(node["obj"]["fullname"], cloudpickle.dumps(node["args"]), direction)
        return cloudpickle.loads(reply)

    def path(self, start, direction, *stops):
        """The nodes passed on the shortest way from start through each stop in turn."""
        walked = [start]
        for is_stop in stops:
            ways, seen = [walked], set()
            while not is_stop((walked := ways.pop(0))[-1]):
                for node in self.adjacent(walked[-1], direction):
                    if node["obj"]["type"] == "Cells" and (key := (node["obj"]["id"], node["args"])) not in seen:
                        seen.add(key)
                        ways.append([*walked, node])
        return walked

    def tree_size(self):
        return len(self.kernel.mx_get_attrdict(NAME, EXPLORER_ATTRIBUTES, recursive=True))


@pytest.fixture
def plugin(tmp_path):
    plugin = Plugin(shutil.copytree(paths.MODEL, tmp_path / "model"))
    yield plugin
    plugin.model.close()


def named(name, within=""):
    return lambda node: node["obj"]["name"] == name and within in node["obj"]["fullname"]


def test_analyzer_walks_from_the_risk_margin_to_a_mortality_rate_and_back(plugin):
    margin = plugin.node(plugin.model.Projection[0].risk_margin, 0)
    down = plugin.path(margin, "precedents", named("death_rate", "InnerProj"), named("rate", "MortTable"))
    rate = down[-1]
    assert rate["args"] == (45,) and plugin.value(rate["obj"]["fullname"], rate["args"]) == 0.001829
    up = plugin.path(rate, "succs", named("pv_net_cf", "InnerProj"), named("risk_margin"))
    for node in down + up:
        assert {type(argument) for argument in node["args"]} <= {int, str}
        assert type(plugin.value(node["obj"]["fullname"], node["args"])) is float
        assert node["obj"]["formula"]["source"].startswith("def ")
    assert max(len(plugin.adjacent(node, "precedents")) for node in down + up) <= 20


def test_every_precedent_can_be_made_the_root_and_its_value_viewed(plugin):
    policy = plugin.model.Projection[0]
    pending, seen = [plugin.node(policy.risk_life, 0), plugin.node(policy.loss_recursive, 0, 1, 0)], set()
    while pending:
        for node in plugin.adjacent(pending.pop(), "precedents"):
            if node["obj"]["type"] == "Cells" and node["obj"]["name"] not in seen:
                seen.add(node["obj"]["name"])
                plugin.value(node["obj"]["fullname"], node["args"])
                pending.append(plugin.node(mx.get_object(node["obj"]["fullname"]), *node["args"]))
    assert {"book", "mort_table", "Dx", "later", "corr_life"} <= seen


@pytest.mark.parametrize(("book", "idx"), [(None, 0), (str(LIFELIB_BOOK), 200)], ids=["sample", "lifelib"])
def test_explorers_tree_stays_small(plugin, book, idx):
    plugin.model.Inputs.book_file = book
    assert plugin.model.Projection[idx].proj_len() == 10
    plugin.model.Projection[idx].risk_margin(0)
    assert plugin.tree_size() < 2_000_000
    assert (
        "def claims_death"
        in plugin.kernel.mx_get_codelist(f"{NAME}.BaseProj")["cells"]["items"]["claims_death"]["formula"]["source"]
    )


@pytest.mark.slow
def test_book_run_leaves_no_item_space_for_a_policy(plugin, tmp_path):
    plugin.model.Inputs.book_file = str(save(tmp_path / "book.xlsx", small_book()))
    before, models = plugin.tree_size(), set(mx.get_models())
    tradlife.value(tmp_path / "book.xlsx")
    assert (plugin.tree_size(), set(mx.get_models())) == (before, models)
    plugin.model.Portfolio.solvency_ratio()
    assert [type(idx) for idx, _ in plugin.model.Projection.itemspaces] == [frozenset, range]


@pytest.mark.slow
def test_formula_edited_and_saved_in_the_plugin_runs_over_the_book(plugin, tmp_path, cli):
    book = save(tmp_path / "book.xlsx", small_book())
    flat = save(tmp_path / "flat.xlsx", small_book(AsmpByDuration=[["Year", "Lapse"], [0, 0.2]]))
    edit = "def lapse_rate_be(t):\n    return ops.where(can_surrender(), flat_lapse(), 0.0)"
    plugin.model.Assumptions.new_cells("flat_lapse", formula="lambda: 0.2")
    plugin.kernel.mx_set_formula(f"{NAME}.Assumptions.lapse_rate_be", edit)
    plugin.kernel.mx_write_model(NAME, str(tmp_path / "model"), True, False)
    result = cli("run", book, "--model", tmp_path / "model", "--json").json
    assert result["solvency_ratio"] == agrees(tradlife.value(flat).solvency_ratio)
