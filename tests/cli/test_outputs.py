"""What a run prints and writes."""

import csv
import hashlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from books import CASES, ROOT, TERM, agrees, case, load, save, small_book
from tradlife.support import paths

PROTECTION = CASES / "protection.xlsx"


def test_summary_shows_the_figures(cli):
    lines = [" ".join(line.split()) for line in cli("run", PROTECTION, "--by", "gen").out.splitlines()]
    for line in (
        "Best-estimate liability -4,624,225",
        "Life SCR 4,013,107",
        "Solvency ratio 204.0%",
        "Total 24 -4,624,225 4,013,107 1,299,743",
    ):
        assert line in lines


def test_compare_shows_2027_beside_today_by_default(cli):
    lines = [" ".join(line.split()) for line in cli("compare", PROTECTION).out.splitlines()]
    assert "Risk margin 1,299,743 868,779 -430,964" in lines and "Solvency ratio 204.0% 214.5% +10.5 pp" in lines


def test_sensitivity_shows_every_change(cli):
    out = cli("sensitivity", PROTECTION).out
    assert all(out.count(name) == 2 for name in ("rates -200 bp", "mortality +10%", "lapses -10%", "expenses +10%"))


@pytest.mark.slow
def test_json_is_all_of_standard_output_and_the_same_in_every_process(cli, tmp_path):
    book = save(tmp_path / "book.xlsx", small_book(TERM | {"Policy": "Žofia", "Premium": 1}))
    command = [sys.executable, "-m", "tradlife", "run", book, "--json", "--by", "policy"]
    other = subprocess.run(
        command, capture_output=True, text=True, check=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert other.stdout == cli(*command[3:]).out
    assert json.loads(other.stdout)["groups"][0]["Policy"] == "Žofia" and other.stderr.startswith("Notice: ")


@pytest.mark.slow
def test_out_writes_results_that_match_and_a_record_of_the_run(cli, tmp_path):
    path, expected = case("mixed")
    printed = cli("run", path, "--out", tmp_path / "a" / "b", "--by", "channel", "--json").json
    out, figures = tmp_path / "a" / "b", expected["book"]["solvency2"]
    assert json.loads((out / "results.json").read_text()) == printed
    assert pd.read_csv(out / "runoff.csv", index_col="t").loc[5, "life"] == agrees(figures["runoff"][3]["life"])
    assert float(pd.read_csv(out / "summary.csv", index_col="figure").loc["scr.total", "value"]) == agrees(
        figures["scr"]["total"]
    )
    assert list(pd.read_csv(out / "groups.csv")["Channel"]) == ["Agent", "Bank", "Direct"]
    flows = pd.read_csv(out / "cash_flows.csv")
    assert list(flows["premiums"] - flows["claims"] - flows["expenses"]) == agrees(list(flows["net_cf"]))
    assert [file.read_bytes()[1:4] for file in out.glob("*.png")] == [b"PNG"] * 5
    record = printed["record"]
    assert printed["format_version"] == 1 and record["policies_read"] == record["policies_valued"] == 48
    assert record["inputs"]["book"] == {"file": "mixed.xlsx", "sha256": hashlib.sha256(path.read_bytes()).hexdigest()}
    assert record["versions"]["pandas"] == pd.__version__ and len(record["model"]["sha256"]) == 64
    assert record["parameters"]["InflRate"] == {"value": 0.02577, "source": "mixed.xlsx, ConstParams"}
    assert (
        "groups.csv and group_cash_flows.csv are from an earlier run"
        in cli("run", save(tmp_path / "b.xlsx", small_book(TERM)), "--out", out).err
    )


def test_users_text_stays_text(cli, tmp_path):
    labels = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "[bold]é\x1b[0m"]
    with (tmp_path / "p.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([[*TERM, "=Team"], *([label, *list(TERM.values())[1:], label] for label in labels)])
    options = ["run", save(tmp_path / "b.xlsx", small_book()), "--policies", tmp_path / "p.csv", "--by", "=Team"]
    shown = cli(*options, "--out", tmp_path, "--per-policy", tmp_path / "each.csv").out
    assert "[bold]é\\x1b[0m" in shown
    escaped = [f"'{label}" for label in labels[:4]] + labels[4:]
    assert list(pd.read_csv(tmp_path / "each.csv")["Policy"]) == escaped
    assert set(pd.read_csv(tmp_path / "groups.csv")["'=Team"]) == set(escaped)
    cli(*options, "--per-policy", tmp_path / "each.parquet")
    assert list(pd.read_parquet(tmp_path / "each.parquet")["Policy"]) == labels


def test_an_input_is_never_overwritten(cli, tmp_path):
    policies = Path(shutil.copy(ROOT / "data" / "sample_policies.csv", tmp_path / "groups.csv"))
    before = policies.read_bytes()
    for option in (["--per-policy", policies], ["--out", tmp_path], ["--per-policy", paths.MODEL / "x.csv"]):
        outcome = cli("run", "--policies", policies, *option)
        assert outcome.code == 2 and "is an input of this run" in outcome.err
    assert policies.read_bytes() == before and list(tmp_path.iterdir()) == [policies]


def test_file_that_cannot_be_written_leaves_the_old_results_whole(cli, tmp_path, monkeypatch):
    for name in ("results.json", "runoff.csv", "report.xlsx"):
        (tmp_path / name).write_text("from an earlier run")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    write = Path.write_bytes

    def disk_fills_up(path, content):
        if "runoff" in path.name:
            write(path, content[:10])
            raise OSError(28, "No space left on device")
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", disk_fills_up)
    outcome = cli("run", PROTECTION, "--out", tmp_path, "--regime", "cnsf")
    assert outcome.code == 2 and "runoff.csv: cannot be written (No space left on device)" in outcome.err
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.mark.parametrize("target", ["file/out", "file"])
def test_out_that_is_no_folder_is_refused(cli, tmp_path, target):
    (tmp_path / "file").write_text("mine")
    outcome = cli("run", PROTECTION, "--out", tmp_path / target)
    assert outcome.code == 2 and "is not a folder" in outcome.err


def test_sample_is_what_its_script_makes(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts" / "make_sample.py", tmp_path], check=True)
    assert load(tmp_path / "sample_book.xlsx") == load(paths.SAMPLE_BOOK)
    assert (tmp_path / "sample_policies.csv").read_text() == (ROOT / "data" / "sample_policies.csv").read_text()
