"""The errors and the warning that tradlife raises."""

from collections.abc import Iterable

from tradlife.support.text import printable


class TradlifeError(Exception):
    """A failure that the user can mend. The message says how."""


class InputError(TradlifeError, ValueError):
    """Bad input. ``problems`` has one line for each fault: where it is and what would be right."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = [problems] if isinstance(problems, str) else list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


class OutputError(TradlifeError):
    """A result could not be written, or would have replaced an input."""


class ModelError(TradlifeError):
    """The model's formulas failed, or gave results that cannot be trusted."""


class ShortcutError(ModelError):
    """An edit breaks the recursive method, so the model must be run with the nested one."""


class RunError(TradlifeError):
    """A worker or a cluster failed, so the run has no result."""


class Notice(UserWarning):
    """Something in the input was ignored or overridden. The run goes on."""

    def __str__(self) -> str:
        return printable(super().__str__())  # it may quote an input, and anyone's hook may print it
