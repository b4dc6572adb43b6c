"""The operators and functions that a formula may apply to values that differ by policy.

The recorder and the translator for Excel both read these tables. A function of one number needs only its row, with an
operation of the tape and a name in Excel. Any other needs a rule under its name, in ``recording/functions.py`` and
``symbolic/functions.py``. A call that fits no row is still right, but it may be slow, and is a marked value in Excel.
"""

import builtins
import math
import operator
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tradlife import ops
from tradlife.engine.recording import operations as op

OPERATORS: dict[str, tuple[Callable[[Any, Any], Any], int | None]] = {
    **{"+": (operator.add, op.ADD), "-": (operator.sub, op.SUB), "*": (operator.mul, op.MUL)},
    **{"/": (operator.truediv, op.DIV), "//": (operator.floordiv, op.FLOORDIV), "%": (operator.mod, op.MOD)},
    **{"**": (operator.pow, op.POW), "==": (operator.eq, op.EQ), "!=": (operator.ne, op.NE)},
    **{"<": (operator.lt, op.LT), "<=": (operator.le, op.LE), ">": (operator.gt, None), ">=": (operator.ge, None)},
}
"""By its sign, an operator's meaning and its operation on the tape. The tape has a > b as b < a."""
_MODULES = {"": builtins, "math": math, "np": np, "pd": pd, "ops": ops}


class Function(NamedTuple):
    """``arguments`` has each number of them that it takes, and is empty if any number will do."""

    name: str
    arguments: tuple[int, ...]
    spellings: str
    operation: int | None = None
    excel: str | None = None

    def places(self) -> Iterator[tuple[ModuleType, str]]:
        """Each module that has the function, with its name there."""
        for module, _, name in (spelling.rpartition(".") for spelling in self.spellings.split()):
            yield _MODULES[module], name

    @property
    def plain(self) -> Any:
        """The function for plain numbers, which is its first spelling."""
        return getattr(*next(self.places()))


FUNCTIONS = (
    Function("sqrt", (1,), "math.sqrt np.sqrt ops.sqrt", op.SQRT, "SQRT"),
    Function("exp", (1,), "math.exp np.exp ops.exp", op.EXP, "EXP"),
    Function("log", (1,), "math.log np.log ops.log", op.LOG, "LN"),
    Function("log_to_base", (2,), "math.log", None, "LOG"),
    Function("log10", (1,), "math.log10 np.log10", op.LOG10),
    Function("log2", (1,), "math.log2 np.log2", op.LOG2),
    Function("log1p", (1,), "math.log1p np.log1p", op.LOG1P),
    Function("expm1", (1,), "math.expm1 np.expm1", op.EXPM1),
    Function("sin", (1,), "math.sin np.sin", op.SIN),
    Function("cos", (1,), "math.cos np.cos", op.COS),
    Function("atan", (1,), "math.atan np.arctan", op.ATAN),
    Function("tanh", (1,), "math.tanh np.tanh", op.TANH),
    Function("erf", (1,), "math.erf", op.ERF),
    Function("fabs", (1,), "math.fabs np.fabs", op.ABS),
    Function("floor", (1,), "math.floor np.floor ops.floor", op.FLOOR, "INT"),
    Function("ceil", (1,), "math.ceil np.ceil ops.ceil"),
    Function("trunc", (1,), "int math.trunc np.trunc", op.TRUNC, "TRUNC"),
    Function("rint", (1,), "np.rint", op.RINT),
    Function("round", (1, 2), "round"),
    Function("numpy_round", (1, 2), "np.round np.around"),
    Function("abs", (1,), "abs np.abs", None, "ABS"),
    Function("sign", (1,), "np.sign"),
    Function("square", (1,), "np.square"),
    Function("pow", (2,), "pow np.power"),
    Function("float_pow", (2,), "math.pow"),
    Function("divmod", (2,), "divmod"),
    Function("float", (1,), "float"),
    Function("bool", (1,), "bool"),
    Function("isnan", (1,), "math.isnan np.isnan"),
    Function("isna", (1,), "pd.isna"),
    Function("notna", (1,), "pd.notna"),
    Function("logical_not", (1,), "np.logical_not"),
    Function("logical_and", (2,), "np.logical_and"),
    Function("logical_or", (2,), "np.logical_or"),
    Function("min", (), "min"),
    Function("max", (), "max"),
    Function("sum", (1, 2), "sum"),
    Function("minimum", (2,), "ops.minimum np.minimum"),
    Function("maximum", (2,), "ops.maximum np.maximum"),
    Function("where", (3,), "ops.where np.where"),
    Function("clip", (3,), "np.clip"),
    Function("interp", (3,), "np.interp"),
    Function("ratio", (2,), "ops.ratio"),
    Function("any", (1,), "ops.any"),
    Function("total", (1,), "ops.total"),
    Function("path_mean", (1,), "ops.path_mean"),
    Function("longest", (1,), "ops.longest"),
    Function("is_block", (1,), "ops.is_block"),
    Function("at", (2, 3), "ops.at"),
    Function("each", (), "ops.each"),
    Function("itself", (1,), "ops.itself"),
)
