"""A tape holds only floats. A symbol's kind says what Python would have had: a type, plus any of three flags."""

FLOAT, INT, BOOL = 0, 1, 2
BLANK = 4
"""The value may be NaN because a cell of the input is blank, and Python compares that without complaint."""
NUMPY, MAYBE_NUMPY = 8, 16
"""NumPy's own numbers differ from Python's in a few ways: the sum of two of its conditions is a condition."""
WHOLE, ANY_NUMPY = INT | BOOL, NUMPY | MAYBE_NUMPY


def flags_of(*kinds: int) -> int:
    """The flags that an operation's result inherits from the kinds of its operands."""
    flags = 0
    for kind in kinds:
        flags |= kind & ~WHOLE
    return flags & ~MAYBE_NUMPY if flags & NUMPY else flags


def either_kind(a: int, b: int) -> int:
    """The kind of a value that is of kind a for some policies, and of kind b for the others."""
    base = a & WHOLE if a & WHOLE == b & WHOLE else INT if a & WHOLE and b & WHOLE else FLOAT
    return base | (a | b) & BLANK | (a & ANY_NUMPY if a & ANY_NUMPY == b & ANY_NUMPY else MAYBE_NUMPY)
