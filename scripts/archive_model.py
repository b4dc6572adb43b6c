"""Keep the model of this release, for diff and upgrade in later ones: python scripts/archive_model.py"""

import zipfile

from tradlife.models.saved.folder import files_in
from tradlife.support import paths
from tradlife.version import __version__

if __name__ == "__main__":
    with zipfile.ZipFile(paths.RELEASES / f"{__version__}.zip", "w") as archive:
        for name, content in files_in(paths.MODEL).items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
