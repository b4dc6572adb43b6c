"""An edited model's figures from each way of running it."""

import warnings

import tradlife
from books import agrees
from spreadsheets import assert_same, cells, recalculate


def one_at_a_time(model):
    """The BEL and the mortality charge from the live single policies, which is what the formulas mean."""
    policies = [model.Projection[idx] for idx in range(len(model.Inputs.book()))]
    return -sum(p.pv_net_cf(0) for p in policies), sum(p.risk_life_sub(0, 1) for p in policies)


def saved_and_run(model, folder, **options):
    model.write(folder / "saved")
    return tradlife.value(model.Inputs.book_file, model=folder / "saved", **options)


def assert_three_ways_agree(model, folder, policy):
    """Gives the run. The workbook of the ``policy`` must have no marked value."""
    return three_ways(model, folder, policy)[0]


def three_ways(model, folder, policy, marked=None):
    """The run and the recalculated workbook, checked against the live model. One cell may be a ``marked`` value."""
    expected, result = one_at_a_time(model), saved_and_run(model, folder, per_policy=True)
    assert (result.bel, result.scr.mortality) == agrees(expected)
    book = model.Portfolio
    assert (book.bel(), book.risk_life_sub(0, 1)) == agrees(expected)
    assert (book.risk_margin(0), book.risk_interest(0)) == agrees((result.risk_margin, result.scr.interest))
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*(marked value|checks fail)", tradlife.Notice)
        if marked:
            warnings.filterwarnings("ignore", f"{marked} is a marked value", tradlife.Notice)
        review = tradlife.export(model, policy, folder / "review.xlsx")
    (found,), own = recalculate([review], folder), result.per_policy.loc[policy]
    assert_same(found, cells(review))
    assert (-found["pv_net_cf"], found["risk_margin"]) == agrees((own["bel"], own["risk_margin_standalone"]))
    return result, found
