"""Write the record of the installed release, with a working copy that it makes. scripts/release.py runs this.

The copy is synthetic, and small so that its tests are quick: yearly steps, five short policies and eight paths.
"""

import contextlib
import datetime
import math
import shutil
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "helpers"))

import observing
import tradlife
from books import ASSUMPTIONS, PRICING, TREATY, insurer, rows, save
from tradlife.models.saved.folder import files_in

LIFE = {"Sex": "F", "IssueAge": 60, "Duration": 2, "PolicyTerm": 6, "PolicyCount": 2, "Status": "in force"}
LIFE |= {"Channel": "Broker", "TerminalBonus": 0, "RingFenced": "no"}
POLICIES = (
    LIFE | {"Policy": "T1", "Product": "TERM", "Sex": "M", "SumAssured": 150_000},
    LIFE
    | {"Policy": "U1", "Product": "UL", "SumAssured": 9_000, "AnnualPremium": 600, "Channel": "Bank"}
    | {"Fund": "Growth", "FundValue": 5_000, "MaturityGuarantee": 7_500},
    LIFE
    | {"Policy": "E1", "Product": "ENDW", "SumAssured": 30_000, "Fund": "Profit", "Bonus": 300}
    | {"TerminalBonus": 0.02, "RingFenced": "yes"},
    LIFE | {"Policy": "W1", "Product": "WL", "SumAssured": 8_000, "PolicyTerm": None, "IssueAge": 64, "Bonus": 80},
    LIFE | {"Policy": "U2", "Product": "UL", "SumAssured": 0, "Fund": "Growth", "FundValue": 1_500},
)
HOLDINGS = (
    {"Asset": "S1", "Type": "EQUITY1", "MarketValue": 10_000, "Issuer": "A", "Fund": "Growth", "Currency": "USD"},
    {"Asset": "S2", "Type": "EQUITY1", "MarketValue": 3_000, "Issuer": "B", "Fund": "Profit"},
    {"Asset": "P1", "Type": "PROPERTY", "MarketValue": 2_000, "Fund": "Profit"},
    {"Asset": "B1", "Type": "BOND", "MarketValue": 19_000, "Maturity": 4, "CQS": 2, "Issuer": "C", "Fund": "Profit"},
    {"Asset": "G1", "Type": "GOV", "MarketValue": 25_000, "ModDuration": 2},
    {"Asset": "C1", "Type": "CASH", "MarketValue": 6_000, "Issuer": "Bank", "CQS": 1},
)
CHARGES = {"Product": "UL", "Allocation": 0.97, "PolicyFee": 20, "RiskCharge": 1.1, "FundCharge": 0.012}
CHARGES |= {"DeathFactor": 1.01, "SurrPenalty": 0.02}
VOLATILITIES = {"RateVolatility": 0.008, "EquityVolatility": 0.15, "PropertyVolatility": 0.1}

REFERENCES = {"Assumptions.bank_lapse_share": 0.8}
FORMULAS = {
    "Assumptions.channel_factor": (
        'def channel_factor():\n    return ops.where(field("Channel") == "Bank", bank_lapse_share, 1.0)'
    )
}
EDITS = {
    "Assumptions.lapse_rate_be": ("* Sensitivity.lapse", "* Sensitivity.lapse * channel_factor()"),
    "Assumptions.exps_maint_pp": (
        "+ exps_indexed_pp(t)",
        '+ exps_indexed_pp(t) + field("MedicalCost") * Inputs.table("Fees").loc[sex(), "Factor"]',
    ),
    "Overheads.paid": ("* Sensitivity.expense", '* Sensitivity.expense * Inputs.constant("OverheadLoading")'),
}
"""The formulas that are edited, each with the text that is replaced and what replaces it."""

FILES = {
    "run.toml": """\
format = 1
entity = "Synthetic Savers"
book = "book.xlsx"
regime = "regime.toml"
model = "TradLife_A_EX1"
paths = "paths.csv"
method = "recursive"
cells = ["claims_surr", "Portfolio.scr"]
""",
    "opening.toml": 'format = 1\nbook = "opening.xlsx"\npaths = 8\nseed = 5\n',
    "market.toml": """\
format = 1
book = "book.xlsx"
curve = "market.csv"
va = 0.002
regime = "solvency2-2027"

[sensitivities."pandemic and low rates"]
mortality = 1.3
rates = -0.01
""",
    "market.csv": "Maturity,Rate,Weight\n1,0.03,0\n5,0.032,0\n10,0.033,0\n20,0.034,0.4\n30,0.033,0.6\n",
    "curve.csv": "maturity,spot\n1,0.03\n2,0.032\n3,0.033\n",
    "losses.csv": "loss\n150\n420\n180\n95\n",
    "risks.toml": """\
format = 1
risks.expense = { distribution = "norm", loc = 100, scale = 10 }
risks.pandemic = { distribution = "lognorm", s = 1, scale = 50 }
copula = { kind = "gaussian", correlation = [[1, 0.5], [0.5, 1]] }
simulation.simulations = 16384
""",
}


def workbook(year):
    """The tables at the end of 2025 or of 2026, by when U2 has surrendered and all else is a year older.

    Those of 2025 have no volatility, so that the paths which are generated for it do not depend on SciPy's draws.
    """
    is_closing = year == 2026
    policies = [policy | {"Duration": 2 - (not is_closing)} for policy in POLICIES]
    policies[-1] |= {"Status": "surrendered"} if is_closing else {}
    holdings = [held | {"MarketValue": held["MarketValue"] * (1 if is_closing else 0.95)} for held in HOLDINGS]
    holdings[0] |= {} if is_closing else {"MarketValue": 13_000}
    constants = {"Format": 3, "ValuationDate": datetime.date(year, 12, 31), "VAScenario": 2, "MeanReversion": 0.05}
    constants |= {name: volatility * is_closing for name, volatility in VOLATILITIES.items()}
    constants |= {"TaxRate": 0.2, "DeferredTaxLiability": 900, "UnitLinkedExpenses": 150}
    constants |= {"OverheadLoading": 1.1, "MatchingAdjustment": 0.004}
    curves = ([n + 1, t, rate + 0.002 * n] for n in (0, 1) for t, rate in enumerate((0.03, 0.033, 0.035)))
    actuals = {"Actuals": [["Item", "Amount"], ["Premiums", 19_000], ["Claims", 3_100]]} if is_closing else {}
    return {
        **insurer(*policies, holdings=holdings, **constants),
        "ProductSpecTable": rows(PRICING | {"Participation": 0.85, "MinRetained": 0.004}, CHARGES),
        "AssumptionTable": rows(ASSUMPTIONS | TREATY | {"MedicalCost": 5}, {"Product": "WL", "BonusRate": 0.01}),
        "Funds": rows({"Fund": "Profit", "BookValue": 22_000, "Release": 0.25}),
        "Overheads": [["Year", "Amount"], [0, 300], [1, 200]],
        "Scenarios": [["ScenID", "Year", "IntRate"], *curves],
        "Fees": [["Sex", "Factor"], ["M", 1.2], ["F", 0.9]],
        "Derivatives": [["Contract", "Notional"], ["Swap", 10_000]],
        **actuals,
    }


def paths_text():
    """Eight invented paths of six years, in pairs that mirror each other."""
    lines = ["Path,Year,Deflator,Equity,Property,Bond"]
    for path in range(8):
        for year in range(1, 7):
            rate, *swings = (math.sin(k * (path // 2 + 1) + year) * (-1) ** path * year**0.5 for k in (1, 2, 3, 5))
            cash = math.exp(0.032 * year + 0.01 * rate)
            indices = (cash * math.exp(size * swing) for size, swing in zip((0.15, 0.1, 0.03), swings, strict=True))
            lines.append(",".join([str(path + 1), str(year), *(f"{value:.5f}" for value in (1 / cash, *indices))]))
    return "\n".join(lines) + "\n"


def edit_model():
    """Edit the model of the working copy in the working directory, and save it through modelx."""
    model = tradlife.open_model(".")
    for name, value in REFERENCES.items():
        space, _, reference = name.partition(".")
        setattr(model.spaces[space], reference, value)
    for name, source in FORMULAS.items():
        model.spaces[name.partition(".")[0]].new_cells(formula=source)
    for name, (old, new) in EDITS.items():
        space, _, cell = name.partition(".")
        cell = model.spaces[space].cells[cell]
        assert cell.formula.source.count(old) == 1, f"{name} no longer has {old}"
        cell.formula = cell.formula.source.replace(old, new)
    model.write("TradLife_A_EX1")
    model.close()
    for backup in Path().glob("*_BAK*"):
        shutil.rmtree(backup)


def make_working_copy(target):
    """Zip what a user would have stored after tradlife init, their own data and their edits."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        observing.printed(folder, "init .")
        save("book.xlsx", workbook(2026))
        save("opening.xlsx", workbook(2025))
        regime = Path("regime.toml").read_text("utf-8").replace("# longevity = 0.20", "longevity = 0.25")
        for name, text in (FILES | {"paths.csv": paths_text(), "regime.toml": regime}).items():
            Path(name).write_text(text, encoding="utf-8", newline="\n")
        edit_model()
        with zipfile.ZipFile(target, "x") as archive:
            for name, content in files_in(Path()).items():
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    if (release := observing.RELEASES.get(tradlife.__version__)) is None:
        sys.exit(f"tests/releases/observing.py does not say what to record of {tradlife.__version__}: add a Release")
    warnings.simplefilter("ignore", tradlife.Notice)  # the copy has unused names on purpose
    release.folder.mkdir()
    make_working_copy(release.folder.resolve() / "working_copy.zip")
    observing.record(release)
