"""The cover of a pack has every notice that the terminal showed."""

import pytest

from books import ONE_OF_EACH, insurer, save
from spreadsheets import cells


@pytest.mark.slow
def test_cover_has_every_notice_that_the_terminal_shows_and_none_of_an_earlier_command(
    cli, tmp_path, book, edited_model
):
    model = edited_model("Inputs", "asset_file = None", 'asset_file = "saved.csv"')
    assert "no MCRFloor" in cli("check", book).err
    opening = save(tmp_path / "opening.xlsx", insurer(*(policy | {"Note": "x"} for policy in ONE_OF_EACH)))
    closing = save(tmp_path / "closing.xlsx", insurer())
    (curve := tmp_path / "curve.csv").write_text("".join(f"{year},0.02\n" for year in range(1, 31)))
    (out := tmp_path / "out").mkdir()
    (out / "sensitivity.csv").touch()

    studies = "--with-regime", "solvency2-2027", "--with-change", opening
    outcome = cli("run", closing, "--model", model, "--curve", curve, "--out", out, *studies)
    shown = [line.removeprefix("Notice: ") for line in outcome.err.splitlines() if line.startswith("Notice: ")]
    for words in ("with the euro's parameters", "the column Note", "saved with asset_file", "from an earlier run"):
        assert any(words in notice for notice in shown), words
    cover = [str(text) for key, text in cells(out / "report.xlsx").items() if key[0] == "Cover"]
    assert [notice for notice in shown if notice not in cover] == []
    assert not any("no MCRFloor" in text for text in cover)
