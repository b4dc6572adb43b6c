"""Collects every fault and notice in the input, so that the user sees them all at once."""

from dataclasses import dataclass, field

from tradlife.errors import InputError


@dataclass
class Findings:
    """Problems stop the run once everything has been checked. Notices do not."""

    problems: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    currencies: dict[str, str] = field(default_factory=dict)
    """By its place, each currency that a header or a file claims for its amounts."""

    def raise_problems(self) -> None:
        """Raise an InputError with all the problems, if there are any."""
        if self.problems:
            raise InputError(dict.fromkeys(self.problems))
