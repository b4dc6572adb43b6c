"""The manual's examples run as written, and its links lead somewhere.

In each page, in order: a TOML block is saved under the name in its first line, a Python block is run, and each
``$`` line of a console block is run and must print the lines that follow it.
"""

import re
import shlex

import modelx as mx
import pytest

from books import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console|toml)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(text_of(page))], ids=lambda page: page.name)
def test_examples_run(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, before = {}, set(mx.get_models())
    for language, code in BLOCK.findall(text_of(page)):
        if language == "toml":
            (tmp_path / code.splitlines()[0].removeprefix("# ")).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, names)
        for command in code.split("$ tradlife ")[1:] if language == "console" else ():
            arguments, *expected = command.splitlines()
            outcome = cli(*shlex.split(arguments))
            assert outcome.code == 0, outcome.err
            printed = [line.rstrip() for line in outcome.out.splitlines()]
            assert [line for line in expected if line not in ("...", *printed)] == []
    for name in set(mx.get_models()) - before:
        mx.get_models()[name].close()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, heading in re.findall(r"\]\(([^)#]*)(?:#([^)]*))?\)", text_of(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if heading:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
