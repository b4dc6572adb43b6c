"""Imports go one way."""

import ast

import pytest

from books import ROOT

PACKAGE = ROOT / "model" / "tradlife"
LAYERS = [
    {"__init__", "__main__"},
    {"cli"},
    {"api"},
    {"outputs"},
    {"studies"},
    {"valuation"},
    {"sources", "checks"},
    {"engine"},
    {"ops"},
    {"models"},
    {"inputs"},
    {"tabular"},
    {"errors", "version"},
    {"support"},
]
INPUT_LAYERS = [
    {"run_file"},
    {"__init__", "subject", "notices", "projected_doubts"},
    {"read_book", "rates"},
    {"regime", "data", "paths"},
    {"book"},
    {"bases", "holdings"},
    {"policies"},
    {"extracts", "constants"},
    {"settings", "own_inputs", "actuals"},
    {"layout"},
    {"economy", "bounds", "products", "holding_types", "ratings", "yearly"},
]


@pytest.mark.parametrize(("package", "layers"), [("tradlife", LAYERS), ("tradlife.inputs", INPUT_LAYERS)])
def test_no_module_imports_from_a_layer_above_it(package, layers):
    depth = {name: number for number, layer in enumerate(layers) for name in layer}
    folder = PACKAGE.joinpath(*package.split(".")[1:])
    for file in folder.rglob("*.py"):
        own = file.relative_to(folder).with_suffix("").parts[0]
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith(package):
                imported = node.module.removeprefix(package).split(".")[1:2] or [alias.name for alias in node.names]
                assert all(name == own or depth[name] > depth[own] for name in imported), (file, imported)


def test_only_what_is_public_or_what_saved_models_import_lies_at_the_top():
    loose = {file.stem for file in PACKAGE.glob("*.py")}
    assert loose == {"__init__", "__main__", "errors", "version", "ops", "sources", "checks"}
