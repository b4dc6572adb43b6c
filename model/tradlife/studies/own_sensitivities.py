"""Checks the sensitivities that a run file names against the model's space Sensitivity."""

from collections.abc import Collection

from tradlife.errors import InputError
from tradlife.inputs.subject import Subject
from tradlife.tabular import names
from tradlife.valuation.job import ADDED, FACTORS, Job

_FACTOR_LIMIT, _SHIFT_LIMIT = 5, 0.1
"""A factor or a shift of this size is taken for a percentage."""
_SLIP = 20
"""So is an own rate or factor that is set to 1 or more, and to this many times its value in the model."""


def checked_sensitivities(subject: Subject, job: Job, shipped: Collection[str]) -> dict[str, dict[str, float]]:
    """The run file's sensitivities, or an error with the faults of all. They may not take the ``shipped`` names."""
    plan, problems = job.model.plan, []
    file = subject.entity.source.name if subject.entity.source else "the run file"
    numbers = {
        name: value
        for name, value in plan.children["Sensitivity"].references.items()
        if isinstance(value, int | float) and name not in plan.references
    }
    for label, changes in subject.sensitivities.items():
        faults = ["a shipped sensitivity has that name; choose another"] if label.lower() in shipped else []
        faults += filter(None, (_fault(name, value, numbers) for name, value in changes.items()))
        problems += [f"{file}, sensitivity {label!r}: {fault}" for fault in faults]
    if problems:
        raise InputError(problems)
    return subject.sensitivities


def _fault(name: str, value: float, numbers: dict[str, float]) -> str | None:
    """What is wrong with one change. ``numbers`` are the references of Sensitivity that can be changed."""
    if name not in numbers:
        meant = names.mistyped(name, numbers) or names.resembled(name, numbers)
        advice = f"; did you mean {meant}?" if meant else f", which has {names.listed(numbers)}"
        return f"{name} is not a number in the model's space Sensitivity{advice}"
    before, found = numbers[name], f"{name} is {str(value).lower()}"
    if isinstance(value, bool) != isinstance(before, bool):
        return f"{found}, but it must be {'true or false' if isinstance(before, bool) else 'a number'}"
    if name in FACTORS and not 0 <= value < _FACTOR_LIMIT:
        return f"{found}, but it is a factor, from 0 to under {_FACTOR_LIMIT}: write 1.1 for +10%, and 0.9 for -10%"
    if name in ADDED and abs(value) >= _SHIFT_LIMIT:
        return f"{found}, but it is added as a decimal, under {_SHIFT_LIMIT} either way: write 0.01 for 100 bp"
    if isinstance(before, float) and 0 < abs(before) <= 1 <= abs(value) and abs(value) >= _SLIP * abs(before):
        return f"{found}, but the model has {before}; if you mean {value}%, write {value / 100:g}"
    return None
