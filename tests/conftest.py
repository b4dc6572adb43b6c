import gc
import json
import os
import shutil
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

import quick_modelx
import tradlife
from books import save, small_book
from tradlife.cli import main
from tradlife.support import paths
from tradlife.support.memory import with_roomy_stack

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=15, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
quick_modelx.install()


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the slow end-to-end tests")


def pytest_collection_modifyitems(config, items):
    for item in items:
        item.runtest = with_roomy_stack(item.runtest)
    gc.freeze()  # or every full collection would walk all that has been imported
    gc.set_threshold(1_000_000)  # most objects die with their test, so it is quicker to look for cycles after it
    if not config.getoption("--all"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol():
    result = yield
    gc.collect(0)
    return result


@pytest.fixture(scope="session", autouse=True)
def model_cache(tmp_path_factory):
    """Not the user's."""
    os.environ["TRADLIFE_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="module", autouse=True)
def free_closed_models():
    yield
    gc.collect()
    gc.freeze()  # what is left is imports and caches


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process. An unexpected exception fails the test."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def book(tmp_path):
    return save(tmp_path / "book.xlsx", small_book())


@pytest.fixture
def live():
    """Open live models, and close them afterwards."""
    opened = []

    def open_model(*arguments, **options):
        opened.append(tradlife.open_model(*arguments, **options))
        return opened[-1]

    yield open_model
    for model in opened:
        model.close()


@pytest.fixture
def edited_model(tmp_path):
    """A copy of the model, with some text of one space replaced."""

    def edit(space, old, new):
        folder = tmp_path / "edited"
        if not folder.exists():
            shutil.copytree(paths.MODEL, folder)
        file = folder / space / "__init__.py"
        text = file.read_text(encoding="utf-8")
        assert text.count(old) == 1
        file.write_text(text.replace(old, new), encoding="utf-8")
        return folder

    return edit
