"""The ``tradlife`` command."""

import atexit
import gc
import io
import sys
from collections import Counter
from typing import Annotated

import typer

from tradlife.cli import copying, inspecting, modelling, studying, valuing
from tradlife.errors import InputError, ModelError, Notice, RunError, TradlifeError
from tradlife.support.disk import user_path
from tradlife.support.memory import with_roomy_stack
from tradlife.support.notices import printing_notices
from tradlife.support.text import printable
from tradlife.version import __version__

_REPEATABLE = {
    ("compare", "--regime"),
    ("run", "--by"),
    ("run", "--cell"),
    ("run", "--with-regime"),
    ("upgrade", "--keep"),
    ("upgrade", "--drop"),
}

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    valuing.run,
    valuing.check,
    studying.compare,
    studying.sensitivity,
    studying.change,
    inspecting.export,
    inspecting.trace,
    copying.init,
    copying.diff,
    copying.upgrade,
    modelling.simulate,
    modelling.aggregate,
    modelling.calibrate,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"tradlife {__version__}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """A life insurer's capital model that an actuary can read. Start with: tradlife run"""


def _refuse_repeats(arguments: list[str]) -> None:
    """Refuse an option that is given twice, where only the last would count."""
    given = Counter(argument.partition("=")[0] for argument in arguments if argument.startswith("--"))
    for option, count in given.items():
        if count > 1 and (arguments[0], option) not in _REPEATABLE:
            raise InputError(f"{option} is given {count} times, but {arguments[0]} takes only one")


@with_roomy_stack
def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input or an unwritable output exits with 2, and a failed model or worker with 1."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page may lack a letter of an id
    if arguments is None:
        gc.freeze()  # or Python would look for cycles among all that has been imported, over and over
        gc.set_threshold(20_000)
        atexit.register(gc.freeze)  # and among all its objects as it ends
    typed = sys.argv[1:] if arguments is None else arguments
    given = [str(user_path(word)) if word.startswith("~") else word for word in typed]  # Windows' shells leave ~ alone
    try:
        with printing_notices(Notice):
            _refuse_repeats(given)
            app(given, prog_name="tradlife", windows_expand_args=False)  # book[1].xlsx is a name, not a pattern
    except OSError as error:  # such as a name that is too long to look for
        print(printable(f"Error: {error.filename or 'a file'}: {error.strerror or error}"), file=sys.stderr)
        sys.exit(2)
    except TradlifeError as error:
        count = len(error.problems) if isinstance(error, InputError) else 1
        opening = f"Error: the input has {count} problems.\n" if count > 1 else "Error: "
        print(opening + printable(str(error)), file=sys.stderr)
        sys.exit(1 if isinstance(error, ModelError | RunError) else 2)
