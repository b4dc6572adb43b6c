"""Batches valued in threads, in other processes, or through a Dask scheduler on loopback."""

import json
import math
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from dataclasses import asdict

import pandas as pd
import psutil
import pytest
from distributed import Client

import tradlife
from books import CASES, ONE_OF_EACH, agrees, case, save, small_book
from fund_books import LINKED, SHARING, VOLATILITIES, fund_book
from tradlife.engine.passes import cluster
from tradlife.engine.passes.workers import Workers
from tradlife.inputs.subject import Subject
from tradlife.valuation.valuation import prepare, run

MIXED = CASES / "mixed.xlsx"


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr("tradlife.engine.passes.runner.BATCH", 4)


@pytest.fixture
def in_python(edited_model):
    """The shipped figures, from a cell that cannot be recorded. Only such a model needs processes."""
    old = "return Sensitivity.mortality * own"
    return edited_model("Assumptions", old, f"try:\n        {old}\n    except OSError:\n        raise")


def figures(result):
    return [result.bel, result.risk_margin, result.solvency_ratio, result.mcr, *asdict(result.scr).values()]


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def workers_of(process):
    def is_worker(child):
        try:
            return "popen_loky" in " ".join(child.cmdline())
        except psutil.Error:
            return False

    return [child for child in process.children() if is_worker(child)]


@pytest.mark.slow
@pytest.mark.parametrize("way", ["NumPy", "compiled", "in Python"])
def test_any_number_of_workers_and_any_row_order_give_the_same_figures(way, in_python, monkeypatch):
    monkeypatch.setattr("tradlife.engine.passes.replay._WORTH_COMPILING", math.inf if way == "NumPy" else 0)
    model = in_python if way == "in Python" else None
    book, expected = case("protection" if model else "mixed")
    alone, shared = (tradlife.value(book, workers=count, per_policy=True, model=model) for count in (1, 3))
    assert alone.risk_margin == agrees(expected["book"]["solvency2"]["risk_margin"])
    assert shared.to_dict() == alone.to_dict() and shared.per_policy.equals(alone.per_policy)
    assert workers_of(psutil.Process()) == []
    shuffled = tradlife.value(book, pd.read_excel(book, "PolicyData").sample(frac=1, random_state=1))
    assert figures(shuffled) == pytest.approx(figures(alone), rel=1e-12, abs=0)


def test_record_says_which_policies_were_reconciled():
    checked = tradlife.value(MIXED).record["reconciliation"]
    products = pd.read_excel(MIXED, "PolicyData", index_col="Policy").loc[checked["policies"], "Product"]
    assert set(products) == {"TERM", "WL", "ENDW", "ANN"} and checked["largest_relative_gap"] < 1e-12


@pytest.mark.slow
def test_killed_worker_gives_an_error_and_no_total(book, in_python):
    def kill_one(activity, done, total):
        if done == 1:
            workers_of(psutil.Process())[0].kill()

    with pytest.raises(tradlife.RunError, match="a worker process died"):
        run(
            prepare(Subject(book, pd.DataFrame(list(ONE_OF_EACH) * 100).drop(columns="Policy"), model=in_python)),
            workers=Workers(2),
            progress=kill_one,
        )
    assert workers_of(psutil.Process()) == []


@pytest.mark.slow
def test_script_without_a_main_guard_can_use_workers(tmp_path, in_python):
    pd.DataFrame(list(ONE_OF_EACH) * 80).drop(columns="Policy").to_parquet(tmp_path / "p.parquet")
    book = save(tmp_path / "book.xlsx", small_book())
    (tmp_path / "script.py").write_text(
        f'import tradlife\nprint(tradlife.value("book.xlsx", "p.parquet", model="{in_python.name}", workers=2).bel)'
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert float(done.stdout) == agrees(80 * tradlife.value(book).bel)


@pytest.mark.skipif(sys.platform == "win32", reason="it signals a process group")
@pytest.mark.parametrize("stop", ["Ctrl-C", "kill"])
@pytest.mark.slow
def test_stopped_run_leaves_no_worker_and_no_output(book, tmp_path, in_python, stop):
    pd.concat([pd.DataFrame(ONE_OF_EACH).drop(columns="Policy")] * 20_000).to_parquet(tmp_path / "p.parquet")
    options = ["--policies", tmp_path / "p.parquet", "--model", in_python, "--workers", "2", "--out", tmp_path / "out"]
    process = subprocess.Popen(
        [sys.executable, "-m", "tradlife", "run", book, *options],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        wait_for(
            lambda: (
                sum(w.num_threads() > 1 and w.cpu_times().user > 2 for w in workers_of(psutil.Process(process.pid)))
                == 2
            )
        )
        workers = workers_of(psutil.Process(process.pid))
        os.killpg(process.pid, signal.SIGINT) if stop == "Ctrl-C" else process.kill()
        errors = process.communicate(timeout=30)[1]
    finally:
        process.kill()
    wait_for(lambda: not any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers))
    assert not (tmp_path / "out").exists()
    if stop == "Ctrl-C":
        assert process.returncode == 130 and "Traceback" not in errors


def test_interrupted_run_leaves_no_thread():
    def interrupt(*_):
        raise KeyboardInterrupt

    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        run(prepare(Subject(MIXED)), workers=Workers(2), progress=interrupt)
    assert threading.active_count() == before


@pytest.mark.slow
def test_kernel_needs_no_compiler_and_no_folder_to_write_to(book, tmp_path):
    (tmp_path / "file").touch()
    script = f"""
import tradlife, tradlife.engine.passes.replay, numba.core.caching as caching
def refuse(self):
    raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
tradlife.engine.passes.replay._WORTH_COMPILING = 0
print(tradlife.value({str(book)!r}).risk_margin, tradlife.engine.recording.kernel._run.stats.cache_path)
"""
    bare = os.environ | {"PATH": "", "TRADLIFE_CACHE": str(tmp_path / "file" / "cache")}
    done = subprocess.run([sys.executable, "-c", script], env=bare, capture_output=True, text=True, timeout=300)
    margin, cache = done.stdout.split()
    assert (float(margin), cache) == (agrees(tradlife.value(book).risk_margin), "None")


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


class Dask:
    """A real scheduler and workers, started as the manual says, in an empty folder."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        self.address = wait_for(self._address)

    def _address(self):
        file = self.folder / "scheduler.json"
        return file.exists() and file.read_text().endswith("}") and json.loads(file.read_text())["address"]

    def start(self, *arguments):
        options = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *options]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def add_workers(self, count):
        workers = [self.start("worker", self.address, "--nthreads", "1", "--no-nanny") for _ in range(count)]
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=60)
        return workers


@pytest.fixture
def dask(tmp_path):
    (tmp_path / "cluster").mkdir()
    started = Dask(tmp_path / "cluster")
    yield started
    for process in started.processes:
        process.kill()
        process.wait()


@pytest.mark.slow
def test_cluster_needs_no_files_and_survives_a_killed_worker(dask, tmp_path, edited_model):
    first, _ = dask.add_workers(2)
    model = edited_model("BaseProj", "return pols_if_beg1(t) * amount", "return 2 * pols_if_beg1(t) * amount")
    job = prepare(
        Subject(
            save(tmp_path / "book.xlsx", small_book()),
            pd.DataFrame(list(ONE_OF_EACH) * 30).drop(columns="Policy"),
            model=model,
        )
    )
    expected = run(job, per_policy=True)
    (tmp_path / "book.xlsx").unlink()
    model.rename(tmp_path / "gone")

    def kill_one(activity, done, total):
        if done == 5:
            first.kill()

    result = run(job, per_policy=True, workers=Workers(scheduler=dask.address), progress=kill_one)
    assert first.poll() is not None
    assert result.to_dict() == expected.to_dict() and result.per_policy.equals(expected.per_policy)


@pytest.mark.slow
def test_cluster_gives_the_same_bytes_on_generated_paths(dask, tmp_path):
    dask.add_workers(1)
    book = save(
        tmp_path / "b.xlsx", fund_book(*(LINKED | {"Policy": n} for n in range(4, 9)), SHARING, settings=VOLATILITIES)
    )
    here, there = (tradlife.value(book, paths=12, by="Fund", scheduler=where) for where in (None, dask.address))
    assert there.to_dict() == here.to_dict() and here.time_value > 0


@pytest.mark.slow
def test_cluster_without_workers_or_with_a_lost_scheduler_gives_an_error(dask, monkeypatch):
    job, workers = prepare(Subject(MIXED)), Workers(scheduler=dask.address)
    monkeypatch.setattr(cluster, "_SECONDS_WITHOUT_WORKERS", 1)
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 5)
    with pytest.raises(tradlife.RunError, match="has had no worker"):
        run(job, workers=workers)
    dask.add_workers(1)
    with pytest.raises(tradlife.RunError, match=r"connection to the scheduler .* was lost"):
        run(job, workers=workers, progress=lambda *_: dask.scheduler.kill())


def test_unreachable_scheduler_is_named(cli, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 1)
    outcome = cli("run", CASES / "textbook.xlsx", "--scheduler", address := free_address())
    assert (outcome.code, outcome.out) == (2, "") and f"no Dask scheduler answers at {address}" in outcome.err
