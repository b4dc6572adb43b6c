"""Speed and memory, beside lifelib where it can do the same work: python scripts/benchmark.py [PART ...]

The parts are rate, release, quarter, scale, months, savings, paths, holdings, live and commands. All run if none is
named. Each measurement is made in a new process. They share one cache, which starts empty.
"""

import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import psutil
from benchmark_tasks import (
    LIFELIB_BOOK,
    LONGEST_POLICY,
    change_curve,
    change_holdings,
    change_lapses,
    change_policies,
    make_dynamic_lapses,
    make_holdings,
    make_policies,
    make_savers,
    make_twins,
)

TASKS = Path(__file__).with_name("benchmark_tasks.py")
RELEASE = "2fea560"
"""The commit of release 0.2.0."""


@dataclass
class Measured:
    seconds: float
    gigabytes: float
    """The most that the process and its workers held at once."""
    printed: str


def measure(*arguments: object, packages: Path | None = None) -> Measured:
    """Run Python with the arguments, and watch its memory. It looks for ``packages`` there first."""
    environment = os.environ | ({"PYTHONPATH": str(packages)} if packages else {})
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=output, stderr=errors, env=environment)
        while process.poll() is None:
            try:
                peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True))))
            except psutil.Error:  # one has just ended
                continue
            time.sleep(0.03)
        seconds = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise subprocess.SubprocessError(errors.read())
        return Measured(seconds, peak / 1e9, output.read())


def tradlife(*arguments: object, packages: Path | None = None) -> Measured:
    return measure("-m", "tradlife", *arguments, packages=packages)


@cache
def installed_release(folder: Path) -> Path:
    """Release 0.2.0, from its commit, with the packages that are installed here. It has run once."""
    archive, target = folder / "release.zip", folder / "release"
    subprocess.run(["git", "archive", "--prefix=r/", "-o", archive, RELEASE], cwd=TASKS.parents[1], check=True)
    measure("-m", "pip", "install", "--no-deps", "--target", target, archive)
    assert tradlife("--version", packages=target).printed.split()[-1] == "0.2.0"
    tradlife("run", packages=target)
    return target


def rate(folder: Path) -> None:
    """Policies a second on one core: the BEL, every sub-risk at every t, and the risk margin. The best of three."""
    theirs = float(measure(TASKS, "lifelib_exported", folder).printed)
    policies = make_policies(folder, 3_000_000)
    ours = max(float(measure(TASKS, "one_core", policies).printed) for _ in range(3))
    print(f"  lifelib, exported: {theirs:,.2f} policies/s")
    print(f"  tradlife: {ours:,.0f} policies/s, {ours / theirs:,.0f} times as many")
    print(f"  its time: {measure(TASKS, 'where_time_goes', policies).printed.strip()}")


def release(folder: Path) -> None:
    """Whole commands beside release 0.2.0, in turn."""
    before = installed_release(folder)

    def compare(label: str, *arguments: object, repeats: int = 1) -> None:
        rounds = [[tradlife(*arguments, packages=p).seconds for p in (before, None)] for _ in range(repeats)]
        report(label, *map(min, zip(*rounds, strict=True)))

    large = "run", LIFELIB_BOOK, "--workers", 1, "--policies", make_policies(folder, 3_000_000)
    compare("3,000,000 policies, one core", *large, repeats=2)
    compare("the same with --by", *large, "--by", "Product")
    compare("sensitivity, 100,000 policies", "sensitivity", LIFELIB_BOOK, "--policies", make_policies(folder, 100_000))
    compare("simulate, the sample", "simulate")
    compare("run, the sample", "run", repeats=5)
    report("its first run after an edit", *(after_an_edit(folder, packages) for packages in (before, None)))
    book, monthly = make_twins(folder, 300_000)["monthly"]
    compare("300,000 monthly policies, two cores", "run", book, "--policies", monthly, "--workers", 2)


def quarter(folder: Path) -> None:
    """The second sample beside release 0.2.0, each in its own working copy, in turn. Runs are the best of three."""
    copies = {packages: Path(tempfile.mkdtemp(dir=folder)) for packages in (installed_release(folder), None)}
    for packages, work in copies.items():
        tradlife("init", work, "--sample", "insurer", packages=packages)
        tradlife("change", work / "opening.toml", work, packages=packages)  # which reads both models

    def compare(label: str, command: str, before: Callable[[Path], None] | None = None, repeats: int = 3) -> None:
        def seconds(packages: Path | None, work: Path) -> float:
            if before:
                before(work)
            return tradlife(*(word.format(work) for word in command.split()), packages=packages).seconds

        rounds = [[seconds(*copy) for copy in copies.items()] for _ in range(repeats)]
        report(label, *map(min, zip(*rounds, strict=True)))

    def forget(_: Path) -> None:
        for file in folder.glob("*.tape"):
            file.unlink()

    change = "change {0}/opening.toml {0}"
    pack = "run {0} --out {0}/pack --with-change {0}/opening.toml --with-sensitivity --with-regime solvency2-2027"
    for label, command in {"run": "run {}", "change": change, "the pack": pack}.items():
        compare(f"{label}, with no recording in the cache", command, forget, 3 if label == "run" else 1)
        compare(f"{label}, a second time", command, None, 3 if label == "run" else 1)
    compare("run, after new policies", "run {}", change_policies)
    compare("run, after new rates", "run {0} --curve {0}/curve_2026-06-30.csv", change_curve)
    compare("run, after new holdings", "run {}", change_holdings)
    compare("run, the first time after an edit", "run {}", change_lapses, 2)
    compare("run, the second time after it", "run {}", None, 2)


def report(label: str, old: float, new: float) -> None:
    print(f"  {label}: {new:.1f} s against {old:.1f} s, {old / new:.2f} times as fast", flush=True)


def after_an_edit(folder: Path, packages: Path | None) -> float:
    """Seconds for the sample, on a working copy that no run has seen."""
    work = Path(tempfile.mkdtemp(dir=folder))
    tradlife("init", work, packages=packages)
    change_lapses(work)
    return tradlife("run", "--model", work, packages=packages).seconds


def scale(folder: Path) -> None:
    """The whole command, from a Parquet file, on two cores."""
    runs = {}
    for count in (1_000_000, 10_000_000):
        runs[count] = run = tradlife("run", LIFELIB_BOOK, "--policies", make_policies(folder, count), "--workers", 2)
        times = run.seconds / runs[1_000_000].seconds
        print(f"  {count:,} policies: {run.seconds:.1f} s ({times:.1f} times a million's), {run.gigabytes:.2f} GB")


def months(folder: Path) -> None:
    """300,000 of the sample's policies on one core, in years and in months."""
    yearly, monthly = (measure(TASKS, "seconds", *files) for files in make_twins(folder, 300_000).values())
    print(
        f"  monthly: {float(monthly.printed) / float(yearly.printed):.1f} times yearly, in {monthly.gigabytes:.2f} GB"
    )
    margin = measure(TASKS, "live_months")
    print(f"  live, a long monthly policy's risk margin: {float(margin.printed):.1f} s, {margin.gigabytes:.2f} GB")


def savers(folder: Path, count: int, *options: object) -> Measured:
    """A run of yearly unit-linked and with-profit policies on two cores."""
    book, policies = make_savers(folder, count)
    return tradlife("run", book, "--policies", policies, "--workers", 2, *options)


@cache
def plain_million(folder: Path) -> float:
    """Seconds for a million plain yearly policies on two cores. The best of three."""
    policies = make_policies(folder, 1_000_000)
    return min(tradlife("run", LIFELIB_BOOK, "--policies", policies, "--workers", 2).seconds for _ in range(3))


def savings(folder: Path) -> None:
    """A million yearly savings policies against a million plain ones: the whole command, on two cores."""
    plain, run = plain_million(folder), savers(folder, 1_000_000)
    print(f"  {run.seconds:.1f} s, {run.seconds / plain:.1f} times the plain {plain:.1f} s, in {run.gigabytes:.2f} GB")


def paths(folder: Path) -> None:
    """The whole position on paths: each further policy, path and month on one core, and whole commands on two."""
    savers(folder, 100, "--paths", 10)  # which compiles the loops that only paths need
    print(f"  lifelib's CashValue_ME_EX4: {(theirs := float(measure(TASKS, 'lifelib_on_paths').printed)):.0f} ns")
    runs: dict[str, list[object]] = {"shipped": [8000], "dynamic lapses": [1000, make_dynamic_lapses(folder)]}
    for label, arguments in runs.items():
        ours = float(measure(TASKS, "further_on_paths", folder, *arguments).printed)
        print(f"  {label}: {ours:.1f} ns, {theirs / ours:.1f} times as fast", flush=True)
    small, plain = savers(folder, 10_000, "--paths", 1000), plain_million(folder)
    print(f"  10,000 yearly policies on 1,000 paths: {small.seconds:.1f} s, {small.gigabytes:.2f} GB")
    for count, number in ((100_000, 1000), (10_000, 10_000)):
        run = savers(folder, count, "--paths", number)
        ratios = f"{run.seconds / small.seconds:.1f} times that, {run.seconds / plain:.1f} times a plain million's"
        print(f"  {count:,} on {number:,}: {run.seconds:.1f} s ({ratios}), {run.gigabytes:.2f} GB", flush=True)


def holdings(folder: Path) -> None:
    """What a list of holdings in CSV adds to the whole command on the sample. The best of three."""

    def best(*arguments: object) -> Measured:
        return min((tradlife("run", *arguments) for _ in range(3)), key=lambda run: run.seconds)

    without, files = best().seconds, [make_holdings(folder, count) for count in (20_000, 200_000)]
    few, many = (best("--assets", file) for file in files)
    print(f"  20,000: {few.seconds - without:.1f} s more")
    print(f"  200,000: {(many.seconds - without) / (few.seconds - without):.1f} times that, in {many.gigabytes:.2f} GB")
    written = best("--assets", files[0], "--out", folder / "out").seconds - best("--out", folder / "out").seconds
    print(f"  20,000, with --out: {written:.1f} s more")


def live(folder: Path) -> None:
    """Live cells: the risk margin of lifelib's 98-year whole-life policy. Memory is the whole process's."""
    theirs = measure(TASKS, "live", "lifelib")
    print(f"  lifelib: {float(theirs.printed):.1f} s, {theirs.gigabytes:.2f} GB")
    for method in ("nested", "recursive"):
        ours = measure(TASKS, "live", method)
        speed, memory = float(theirs.printed) / float(ours.printed), ours.gigabytes / theirs.gigabytes
        print(f"  {method}: {float(ours.printed):.2f} s, {speed:.1f} times as fast, in {memory:.0%} of the memory")


def commands(folder: Path) -> None:
    """Whole commands, from the shell."""
    for label, arguments in {
        "run, the sample": ["run"],
        "export, the 98-year policy": ["export", LIFELIB_BOOK, "--policy", LONGEST_POLICY + 1, "-o", folder / "r.xlsx"],
        "simulate, the sample, a million simulations": ["simulate"],
    }.items():
        print(f"  {label}: {tradlife(*arguments).seconds:.1f} s")  # type: ignore[misc]


PARTS: dict[str, Callable[[Path], None]] = {
    part.__name__: part for part in (rate, release, quarter, scale, months, savings, paths, holdings, live, commands)
}


def main(names: list[str]) -> None:
    if unknown := [name for name in names if name not in PARTS]:
        sys.exit(f"{unknown[0]} is not one of {', '.join(PARTS)}")
    memory = psutil.virtual_memory().total / 2**30
    print(f"{os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["TRADLIFE_CACHE"] = folder
        os.environ["NUMBA_CACHE_DIR"] = folder
        print(f"The first run, which reads the model: {tradlife('run').seconds:.1f} s")
        large = "run", LIFELIB_BOOK, "--policies", make_policies(Path(folder), 100_000)
        print(f"The first large run compiles the kernel: {tradlife(*large).seconds - tradlife(*large).seconds:.1f} s")
        for name in names or PARTS:
            print(f"{name}. {PARTS[name].__doc__}", flush=True)
            PARTS[name](Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
