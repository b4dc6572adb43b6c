"""The work that scripts/benchmark.py times. Each task prints its result."""

import importlib
import shutil
import sys
import threading
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from types import FrameType

import lifelib
import numpy as np
import openpyxl
import pandas as pd

LIBRARY = Path(lifelib.__file__).parent / "libraries" / "annuallife"
LIFELIB_BOOK = LIBRARY / "input.xlsx"
CASES = Path(__file__).resolve().parents[1] / "tests" / "cases"
VOLATILITIES = {"MeanReversion": 0.05, "RateVolatility": 0.008, "EquityVolatility": 0.18, "PropertyVolatility": 0.1}
DYNAMIC_LAPSES = """
def lapse_rate_be(t):
    rate = by_duration("Surrender").rate(policy_year(t)) * Sensitivity.lapse
    market = (1 + disc_rate(t)) ** year_len() - 1
    return ops.where(can_surrender(), rate + 2 * ops.maximum(market - 0.025, 0.0), 0.0)
"""
LONGEST_POLICY = 100
_EVERY_TENTH = range(5, 300, 10)
"""A sample of lifelib's policies with the same mix of products and terms as the whole."""
_STAGES = {"prepare": "reading", "record": "recording", "_replayed": "replaying", "check_book": "checking"}
"""By the function that does each."""


def make_policies(folder: Path, count: int) -> Path:
    """lifelib's 300 policies over and over in a random order, each with a sum assured that no other has."""
    rng = np.random.default_rng(1)
    columns = ["Product", "PolType", "Gen", "Duration", "Sex", "IssueAge", "PremFreq", "PolicyTerm", "PolicyCount"]
    models = pd.read_excel(LIFELIB_BOOK, "PolicyData", header=6)[columns]
    policies = models.iloc[rng.permutation(count) % len(models)].reset_index(drop=True)
    policies = policies.assign(
        Policy=np.arange(1, count + 1), SumAssured=500_000 + rng.permutation(count) / count * 1e6
    )
    policies.to_parquet(folder / "policies.parquet")
    return folder / "policies.parquet"


def make_twins(folder: Path, count: int) -> dict[str, tuple[Path, Path]]:
    """The sample's workbook and policies, repeated: as they are, and in months with part years and monthly pensions."""
    from tradlife.support.paths import SAMPLE_BOOK

    workbook = openpyxl.load_workbook(SAMPLE_BOOK)
    for setting in (["Format", 2], ["StepsPerYear", 12]):
        workbook["ConstParams"].append(setting)
    workbook.save(folder / "monthly.xlsx")
    models, rng = pd.read_excel(SAMPLE_BOOK, "PolicyData"), np.random.default_rng(1)
    yearly = models.iloc[rng.permutation(count) % len(models)].assign(Policy=np.arange(count))
    months = 12 * yearly["Duration"] - rng.integers(0, 12, count)
    monthly = yearly.drop(columns="Duration").assign(DurationMonths=months.clip(lower=0), PayFreq=12)
    for name, policies in (("yearly", yearly), ("monthly", monthly)):
        policies.to_parquet(folder / f"{name}.parquet")
    return {
        "yearly": (SAMPLE_BOOK, folder / "yearly.parquet"),
        "monthly": (folder / "monthly.xlsx", folder / "monthly.parquet"),
    }


def make_savers(folder: Path, count: int, is_monthly: bool = False) -> tuple[Path, Path]:
    """A workbook, and the unit-linked and with-profit policies of a test case over and over, no two of them alike.

    The monthly ones all have a term, so that their months can be counted.
    """
    case = CASES / ("monthly_savings.xlsx" if is_monthly else "savings.xlsx")
    every, rng = pd.read_excel(case, "PolicyData").dropna(subset="Fund"), np.random.default_rng(1)
    models = every.dropna(subset="PolicyTerm") if is_monthly else every
    policies = models.iloc[rng.permutation(count) % len(models)].assign(Policy=np.arange(count))
    for name in ("SumAssured", "FundValue"):
        policies[name] *= rng.uniform(0.98, 1.02, count)
    workbook = openpyxl.load_workbook(case)
    for sheet, amounts in {"Assets": ("MarketValue", "Nominal"), "Funds": ("BookValue",)}.items():
        for header, *cells in workbook[sheet].columns:
            for cell in (cell for cell in cells if header.value in amounts and cell.value):
                cell.value = float(str(cell.value)) * count / len(models)
    for constant in VOLATILITIES.items():
        workbook["ConstParams"].append(constant)
    workbook.defined_names.pop("ConstParams")  # so that the whole sheet is read, with its new rows
    files = folder / f"{case.stem}_{count}.xlsx", folder / f"{case.stem}_{count}.parquet"
    workbook.save(files[0])
    policies.to_parquet(files[1])
    return files


def make_dynamic_lapses(folder: Path) -> Path:
    """A copy of the model in which savers leave faster when the path's rates are high."""
    import modelx as mx

    import tradlife

    with warnings.catch_warnings(action="ignore", category=tradlife.Notice):
        model = tradlife.open_model()
    model.Assumptions.lapse_rate_be.formula = DYNAMIC_LAPSES
    mx.write_model(model, folder / "dynamic" / model.name, backup=False)
    return folder / "dynamic" / str(model.name)


def make_holdings(folder: Path, count: int) -> Path:
    """Four in five are coupon bonds of up to 30 years, and an issuer has ten holdings on average."""
    rng = np.random.default_rng(1)
    shares = {"GOV": 0.2, "BOND": 0.5, "COVERED": 0.1, "EQUITY1": 0.14, "PROPERTY": 0.01, "CASH": 0.05}
    kinds, issuers = rng.choice(list(shares), count, p=list(shares.values())), rng.integers(0, count // 10, count)
    values = rng.uniform(1e3, 1e5, count).round(2)
    listed = pd.DataFrame({"Asset": np.arange(count), "Type": kinds, "MarketValue": values})
    terms = {"Nominal": values * rng.uniform(0.9, 1.1, count), "Coupon": rng.uniform(0.01, 0.05, count)}
    bonds = pd.DataFrame(terms | {"Maturity": rng.uniform(1, 30, count)}).round(4)[np.isin(kinds, list(shares)[:3])]
    listed.assign(Issuer=issuers, CQS=issuers % 7).join(bonds).to_csv(folder / f"holdings_{count}.csv", index=False)
    return folder / f"holdings_{count}.csv"


def change_policies(work: Path) -> None:
    """In a copy of the second sample, drop some policies, and put the rest in another order."""
    _rewrite(work / "extract_2026-09-30.csv", lambda rows: rows.sample(len(rows) - 15, random_state=1))


def change_curve(work: Path) -> None:
    """In a copy of the second sample, raise the rates of the curve file by a tenth."""
    _rewrite(work / "curve_2026-06-30.csv", lambda rows: rows.assign(Spot=rows["Spot"].astype(float) * 1.1))


def change_holdings(work: Path) -> None:
    """In a copy of the second sample, sell the first holding."""
    _rewrite(work / "holdings_2026-09-30.csv", lambda rows: rows[1:])


def change_lapses(work: Path) -> None:
    """In a working copy's model, take a tenth off the lapses."""
    file = work / "TradLife_A_EX1" / "Assumptions" / "__init__.py"
    file.write_bytes(file.read_bytes().replace(b"* Sensitivity.lapse", b"* Sensitivity.lapse * 0.9"))


def _rewrite(file: Path, change: Callable[[pd.DataFrame], pd.DataFrame]) -> None:
    change(pd.read_csv(file, dtype=str, keep_default_na=False)).to_csv(file, index=False)


def lifelib_exported(folder: str) -> float:
    """Policies a second. Loading the model and its workbook is not counted."""
    import modelx as mx

    mx.read_model(LIBRARY / "TradLife_A_EX1").export(Path(folder) / "lifelib_exported")
    shutil.copy(LIFELIB_BOOK, folder)
    sys.path.insert(0, folder)
    model = importlib.import_module("lifelib_exported").mx_model
    model.Projection[0].risk_margin(0)
    start = time.perf_counter()
    for idx in _EVERY_TENTH:
        model.Projection[idx].pv_net_cf(0)
        model.Projection[idx].risk_margin(0)
        del model.Projection[idx, 1]
    return len(_EVERY_TENTH) / (time.perf_counter() - start)


def one_core(policies: str) -> float:
    """Policies a second, with reading and checking the inputs counted."""
    import tradlife

    start = time.perf_counter()
    return tradlife.value(LIFELIB_BOOK, policies, workers=1).policies / (time.perf_counter() - start)


def seconds(book: str, policies: str) -> float:
    """Of a run on one core, with reading."""
    import tradlife

    start = time.perf_counter()
    tradlife.value(book, policies, workers=1)
    return time.perf_counter() - start


def lifelib_on_paths() -> float:
    """Nanoseconds for each policy, path and month of lifelib's fastest savings model, for a present value alone."""
    import modelx as mx

    projection = mx.read_model(LIBRARY.with_name("savings") / "CashValue_ME_EX4").Projection
    start = time.process_time()
    values = projection.pv_net_cf()
    return float((time.process_time() - start) * 1e9 / (np.size(values) * projection.max_proj_len()))


def further_on_paths(folder: str, count: str, model: str | None = None) -> float:
    """Nanoseconds for each further monthly policy, path and month: a run of ``count`` policies less one of 100."""
    import tradlife

    costs = []
    for size in (100, 100, int(count)):  # the first only warms up
        book, file = make_savers(Path(folder), size, is_monthly=True)
        policies, start = pd.read_parquet(file), time.process_time()
        tradlife.value(book, file, model=model, va=0, paths=1000, workers=1)
        costs.append((time.process_time() - start, (12 * policies["PolicyTerm"] - policies["DurationMonths"]).sum()))
    return float((costs[2][0] - costs[1][0]) * 1e9 / (1000 * (costs[2][1] - costs[1][1])))


def live_months() -> float:
    """Seconds for the risk margin of a whole-life policy with about 900 months to run, by the default method."""
    import tradlife
    from tradlife.support.paths import INSURER

    model = tradlife.open_model(INSURER / "book.xlsx", INSURER / "extract_2026-09-30.csv")
    policy = model.Projection[int(model.Inputs.book().years_to_run().argmax())]
    start = time.perf_counter()
    policy.risk_margin(0)
    return time.perf_counter() - start


def where_time_goes(policies: str) -> str:
    """Shares of that run, from looking at its stage every few milliseconds."""
    seen: Counter[str] = Counter()
    run = threading.Thread(target=one_core, args=(policies,))
    run.start()
    while frame := sys._current_frames().get(run.ident or 0):
        seen[next(filter(None, (_stage(outer) for outer, _ in traceback.walk_stack(frame))), "other")] += 1
        time.sleep(0.003)
    return ", ".join(f"{stage} {count / seen.total():.0%}" for stage, count in seen.most_common(6))


def _stage(frame: FrameType) -> str | None:
    return _STAGES.get(frame.f_code.co_name) if "tradlife" in frame.f_code.co_filename else None


def live(method: str) -> float:
    """Seconds, once the model has read its workbook."""
    import modelx as mx

    if method == "lifelib":
        model = mx.read_model(LIBRARY / "TradLife_A_EX1")
    else:
        import tradlife

        model = tradlife.open_model(LIFELIB_BOOK, method=method)
    model.Projection[0].pv_net_cf(0)
    start = time.perf_counter()
    model.Projection[LONGEST_POLICY].risk_margin(0)
    return time.perf_counter() - start


if __name__ == "__main__":
    print(globals()[sys.argv[1]](*sys.argv[2:]))
