"""Where the shipped model and data are: inside the package in a wheel, at the root of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parents[1]

MODEL = _ROOT / "TradLife_A_EX1"
SAMPLE_BOOK = _ROOT / "data" / "sample_book.xlsx"
REGIMES = _ROOT / "data" / "regimes"
TPT_MAPPING = _ROOT / "data" / "mappings" / "tpt.csv"
RELEASES = _ROOT / "data" / "releases"
INSURER = _ROOT / "data" / "insurer"
SAVINGS = _ROOT / "data" / "savings"


def saved_model(folder: Path) -> Path | None:
    """The folder if it holds a modelx model, or else the model just below it."""
    return next((found for found in (folder, folder / MODEL.name) if (found / "_system.json").is_file()), None)
