"""The end of a command: write its files, and print its result."""

import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from tradlife import sources
from tradlife.outputs.files import check_targets, json_bytes, json_text, write_files
from tradlife.tabular import names
from tradlife.tabular.files import Source


def print_result(document: dict[str, Any], show: Callable[[], None], as_json: bool) -> None:
    """Print a command's result: the document as JSON, or else the tables that ``show`` prints."""
    if as_json:
        print(json_text(document))
    else:
        show()


def announce_stale(paths: Iterable[Path]) -> None:
    """Give one notice for those of the paths that exist: an earlier command left them in the output folder."""
    if stale := [path for path in paths if path.exists()]:
        verb = (
            "is from an earlier run, and was left as it is"
            if len(stale) == 1
            else "are from an earlier run, and were left"
        )
        sources.announce([f"in {stale[0].parent}, {names.first_few([path.name for path in stale])} {verb}"])


def deliver(
    document: dict[str, Any],
    show: Callable[[], None],
    as_json: bool,
    folder: Path | None,
    json_name: str,
    files: Mapping[str, bytes],
    inputs: Mapping[str, Source],
) -> None:
    """Write the document and the files into the folder, if there is one, and print the result."""
    if folder:
        named = {json_name: json_bytes(document), **files}
        targets = {folder / name: content for name, content in named.items()}
        check_targets(targets, [source.path for source in inputs.values() if source.path])
        write_files(targets, pack=targets)
    print_result(document, show, as_json)
    if folder:
        print(f"Wrote {', '.join([json_name, *files])} to {folder}", file=sys.stderr)
