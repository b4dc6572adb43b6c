"""Eight floats as one value for Numba, which the processor works on at once.

Numba would take the kernel's loops several lanes at a time by itself. But it first tests whether their rows overlap,
and it adds up one number at a time, which together take as long as the arithmetic. ``+``, ``-`` and ``*`` work on
strands, and round exactly as they do on single floats.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _Strands(types.Type):
    """Numba's name for the type."""


_STRANDS = _Strands("strands")
register_model(_Strands)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Where ``array[row, lane]`` is, for the first three arguments."""
    kind, (array, *indices) = signature.args[0], arguments[:3]
    indices = [context.cast(builder, *each, types.intp) for each in zip(indices, signature.args[1:3], strict=True)]
    first = cgutils.get_item_pointer(context, builder, kind, context.make_array(kind)(context, builder, array), indices)
    return builder.bitcast(first, _VECTOR.as_pointer())


def _get(_: Any, array: Any, row: Any, lane: Any) -> Any:
    """``array[row, lane : lane + WIDTH]``, as strands."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _STRANDS(array, row, lane), code


def _put(_: Any, array: Any, row: Any, lane: Any, value: Any) -> Any:
    """Set ``array[row, lane : lane + WIDTH]`` to some strands."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, signature, arguments), align=8)

    return types.none(array, row, lane, value), code


def _repeated(_: Any, number: Any) -> Any:
    """Strands that all hold one number."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        strands = _VECTOR(ir.Undefined)
        for place in range(WIDTH):
            strands = builder.insert_element(strands, arguments[0], ir.IntType(32)(place))
        return strands

    return _STRANDS(types.float64), code


def _of_two(build: Callable[[Any, Any, Any], Any]) -> Any:
    """A function of two strands, from what builds its machine code."""

    def typed(_: Any, x: Any, y: Any) -> Any:
        return _STRANDS(_STRANDS, _STRANDS), lambda context, builder, signature, arguments: build(builder, *arguments)

    return intrinsic(typed)


def _first_if(sign: str) -> Any:
    """A function that picks x where ``x sign y`` holds or x is NaN, and else y. So it passes on any NaN."""

    def build(builder: Any, x: Any, y: Any) -> Any:
        return builder.select(builder.or_(builder.fcmp_ordered(sign, x, y), builder.fcmp_unordered("uno", x, x)), x, y)

    return _of_two(build)


def _define(sign: Any, function: Any) -> None:
    """Make one of Python's operators work on strands."""
    overload(sign, strict=False)(lambda x, y: (lambda x, y: function(x, y)) if x == y == _STRANDS else None)


get: Any = intrinsic(_get)
put: Any = intrinsic(_put)
repeated: Any = intrinsic(_repeated)
least, most = _first_if("<"), _first_if(">")
_define(operator.add, _of_two(ir.IRBuilder.fadd))
_define(operator.sub, _of_two(ir.IRBuilder.fsub))
_define(operator.mul, _of_two(ir.IRBuilder.fmul))
