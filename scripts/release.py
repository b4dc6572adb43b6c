"""Give tradlife a new number: python scripts/release.py NUMBER

A number such as 0.4.0.dev0 is for the work between two releases, and nothing else is written. One such as 0.4.0 is a
release, so its model is archived, for diff and upgrade in later ones, and its record is made under tests/releases.
"""

import argparse
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from tradlife.models.saved.folder import files_in
from tradlife.support import paths
from tradlife.version import __version__

ROOT = Path(__file__).resolve().parents[1]
RECORDS = ROOT / "tests" / "releases"
NUMBERED = {
    ROOT / "model" / "tradlife" / "version.py": "__version__",
    paths.MODEL / "Inputs" / "__init__.py": "release",
}
"""The files that state the number, each with the name that it has there."""


def set_number(number: str) -> None:
    """Write the number into the package and into the model."""
    for file, name in NUMBERED.items():
        text = re.sub(f'(?m)^{name} = ".*"', f'{name} = "{number}"', file.read_text(encoding="utf-8"))
        file.write_text(text, encoding="utf-8", newline="\n")


def archive_model(target: Path) -> None:
    """Zip the model without the times of its files, so that the same model gives the same archive."""
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in files_in(paths.MODEL).items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("number")
    parser.add_argument("--again", action="store_true", help="remake the present release, if nobody has it yet")
    given = parser.parse_args()
    number, archive, record = given.number, paths.RELEASES / f"{given.number}.zip", RECORDS / given.number
    if not paths.MODEL.is_relative_to(ROOT):
        parser.error(f"this Python has the tradlife of {paths.MODEL.parent}. Use the one in this checkout's .venv")
    if not re.fullmatch(r"\d+\.\d+\.\d+(\.dev\d+)?", number):
        parser.error(f"{number} is not a number such as 0.4.0 or 0.4.0.dev0")
    if archive.exists() and not (given.again and number == __version__):
        parser.error(f"{number} is already released, and working copies rely on its archive. Choose a new number")
    set_number(number)
    if ".dev" in number:
        print(f"tradlife is now {number}. Its model may change freely until the next release.")
        return
    archive_model(archive)
    shutil.rmtree(record, ignore_errors=True)
    if subprocess.run([sys.executable, RECORDS / "recording.py"], check=False).returncode:  # it imports the new number
        sys.exit(f"The record was not made. Mend the cause, and run: python scripts/release.py {number} --again")
    print(f"Wrote {archive.relative_to(ROOT)} and {record.relative_to(ROOT)}. Run .ci/run, and commit them.")


if __name__ == "__main__":
    main()
