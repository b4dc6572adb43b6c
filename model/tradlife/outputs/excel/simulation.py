"""simulation.xlsx: the internal model's results."""

import pandas as pd

from tradlife.outputs.excel.report_listings import write_record, write_rows
from tradlife.outputs.excel.sheets import GENERAL, HEADER_ROW, PERCENT, WHOLE, Sheet, Workbook
from tradlife.outputs.labels import DEPENDENCE_NOTE, DRIVER_LABELS
from tradlife.outputs.terminal.distributions import basic_label, drivers_note
from tradlife.outputs.terminal.summary import heading
from tradlife.studies.internal_model.internal_model import Simulation

_ALLOCATION = {"standard_formula": "Standard formula, alone", "standalone": "Driver alone", "scr": "Share of the SCR"}
_ALLOCATION |= {"scr_error": "Its standard error", "tvar": "Share of the TVaR", "mean": "Share of the mean"}


def simulation_bytes(result: Simulation) -> bytes:
    """The workbook of a simulation. Simulated figures are values, and their sums and differences are formulas."""
    workbook = Workbook("Internal model")
    summary = workbook.sheet("Summary", "Internal model beside the standard formula", heading(result.standard_formula))
    allocation = _table(
        workbook,
        "Allocation",
        "Capital by risk",
        result.allocation[list(_ALLOCATION)].rename(DRIVER_LABELS).rename(columns=_ALLOCATION),
    )
    total = HEADER_ROW + len(result.allocation) + 1
    allocation.value(total, 0, "Total", "result")
    for column, name in enumerate(_ALLOCATION, 1):
        if name in ("scr", "tvar", "mean"):
            cells = allocation.range(HEADER_ROW + 1, column, total - 1, column)
            allocation.formula(total, column, f"SUM({cells})", getattr(result, name), "result", WHOLE)
    if note := drivers_note(result):
        allocation.paragraph(total + 2, len(_ALLOCATION), note, 100, "remark")
    _write_summary(summary, result, f"{allocation.prefix}D{total + 1}")
    dependence = result.dependence.set_axis(["SCR", "Standard error"], axis="columns")
    variants = _table(
        workbook, "Dependence", "The SCR under other copulas and correlations", dependence, first_width=46
    )
    variants.paragraph(HEADER_ROW + len(dependence) + 2, 2, DEPENDENCE_NOTE, 75, "remark")
    if result.correlations is not None:
        matrix = result.correlations.rename(DRIVER_LABELS).rename(columns=DRIVER_LABELS)
        _table(workbook, "Correlations", "Correlations of the drivers' adverse moves", matrix, "0.000")
    checks = result.validation.rename(columns=DRIVER_LABELS | {"full": "Full revaluation", "proxy": "Proxy"})
    proxy = _table(
        workbook, "Proxy", "Fresh revaluations, with each driver as a multiple of its shock", checks, "#,##0.00"
    )
    proxy.value(HEADER_ROW, len(checks.columns) + 1, "Error", "header", GENERAL)
    for row, error in enumerate(result.validation["proxy"] - result.validation["full"], HEADER_ROW + 1):
        full, fitted = (
            proxy.range(row, column, row, column) for column in (len(checks.columns) - 1, len(checks.columns))
        )
        proxy.formula(row, len(checks.columns) + 1, f"{fitted}-{full}", error, number="#,##0.00")
    write_record(
        workbook,
        result.standard_formula,
        {"simulation": result.simulation, "copula": result.copula, "inputs": result.to_dict()["inputs"]},
    )
    return workbook.content()


def _table(
    workbook: Workbook, name: str, title: str, frame: pd.DataFrame, number: str = WHOLE, first_width: int = 16
) -> Sheet:
    sheet = workbook.sheet(name, title, "Values from the simulation.")
    headers = [str(frame.index.name).capitalize(), *frame.columns]
    write_rows(sheet, headers, list(frame.itertuples(name=None)), number)
    sheet.widths(first_width, *[15] * len(headers))
    sheet.cells.set_row(HEADER_ROW, 30)
    return sheet


def _write_summary(sheet: Sheet, result: Simulation, scr: str) -> None:
    basic, errors = result.standard_basic, result.standard_errors
    sheet.cells.hide_gridlines(2)
    sheet.widths(46, 18, 18)
    sheet.headers(HEADER_ROW, ["Before operational risk and tax", "Amount", "Standard error"], figures=[1, 2])
    first = HEADER_ROW + 1
    lines = [
        ("Internal-model SCR: the VaR", result.scr, errors["scr"], WHOLE),
        (f"Standard formula's {basic_label(result).replace('Basic', 'basic')}", basic, "", WHOLE),
        ("Difference", result.scr - basic, "", WHOLE),
        ("TVaR", result.tvar, errors["tvar"], WHOLE),
        ("Mean loss", result.mean, errors["mean"], WHOLE),
        ("Diversification benefit", result.diversification, errors["diversification"], PERCENT),
        ("Proxy's error, as a share of the SCR", result.proxy["error"], "", "0.00%"),
        ("The same, in the tail", result.proxy["tail_error"], "", "0.00%"),
    ]
    formulas = {first: scr, first + 2: f"B{first + 1}-B{first + 2}"}
    for row, (label, value, error, number) in enumerate(lines, first):
        sheet.value(row, 0, label, "marked" if result.proxy["is_poor"] and number == "0.00%" else "text")
        if row in formulas:
            sheet.formula(row, 1, formulas[row], value, number=number)
        else:
            sheet.value(row, 1, value, "model", number)
        sheet.value(row, 2, error, "model", number)
    sheet.legend(first + len(lines) + 1, ["formula", "model"])
