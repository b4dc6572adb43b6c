"""An expression as the text of an Excel formula."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from tradlife.engine.vocabulary import FUNCTIONS
from tradlife.outputs.excel.symbolic.expression import COMPARISONS, LITERAL, REFERENCE, Expression

_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_INFIX = {name: ({"==": "=", "!=": "<>"}.get(name, name), _COMPARISON) for name in COMPARISONS}
_INFIX |= {"+": ("+", _SUM), "-": ("-", _SUM), "*": ("*", _PRODUCT), "/": ("/", _PRODUCT), "**": ("^", _POWER)}
_FUNCTIONS = {function.name: function.excel for function in FUNCTIONS if function.excel} | {"%": "MOD", "count": "N"}
"""Excel's names for operations. Any other, such as if or min, has its own name in capitals."""
_LONGEST, _DEEPEST, _LONGEST_TEXT = 2000, 30, 250
"""These limits are well inside Excel's: 8,192 characters and 16,384 bytes, 64 levels, and 255 letters of text."""
_MOST_ARGUMENTS = 50
_CELL = re.compile(r"(.*!)?([A-Z]{1,3})([0-9]+)")


class TooLarge(Exception):
    """The formula would not fit in one cell."""


class _Text(NamedTuple):
    text: str
    rank: int = _ATOM
    depth: int = 0
    """How deeply the text's brackets are nested."""

    def binding(self, rank: int) -> "_Text":
        """The text in brackets, unless it binds at least as tightly as ``rank``."""
        return self if self.rank >= rank else _Text(f"({self.text})", _ATOM, self.depth + 1)

    def fits(self) -> bool:
        return len(self.text) <= _LONGEST and self.depth <= _DEEPEST


def formula_text(
    expression: Expression, address: Callable[[Any], str], set_aside: Callable[[str, Any], str] | None = None
) -> str:
    """The formula for an expression. ``address`` gives the cell of each target that it refers to.

    ``set_aside`` writes a part, given with its value, into a cell of its own, and returns the address. Without
    it, a formula that is too large for one cell raises TooLarge.
    """
    written: dict[int, _Text] = {}

    def aside(text: _Text, value: Any) -> _Text:
        if set_aside is None:
            raise TooLarge
        return _Text(set_aside(text.text, value))

    def write(part: Expression) -> _Text:
        if part.operation == REFERENCE:
            return _Text(address(part.target))
        if id(part) not in written and part.operation == "sum":
            written[id(part)] = _sum(_ranges([(write(o).text, o.value) for o in part.operands]), aside)
        elif id(part) not in written:
            whole = _joined(part, [write(operand) for operand in part.operands])
            if not whole.fits() and part.operands:
                for operand in (operand for operand in part.operands if operand.operands):
                    written[id(operand)] = aside(written[id(operand)], operand.value)
                whole = _joined(part, [write(operand) for operand in part.operands])
            written[id(part)] = whole
        return written[id(part)]

    return write(expression).text


def _joined(part: Expression, operands: list[_Text]) -> _Text:
    if part.operation == LITERAL:
        return _literal(part.value)
    if part.operation == "negative":
        # Excel reads -a^2 as (-a)^2, so both a negation and what it negates are bracketed in a power.
        negated = operands[0].binding(_ATOM)
        return _Text(f"-{negated.text}", _SUM, negated.depth)
    if part.operation not in _INFIX:
        return _function(_FUNCTIONS.get(part.operation, part.operation.upper()), operands)
    plain = _infix(part.operation, *operands)
    if part.operation == "**" and all(not operand.fixed or operand.value == 0 for operand in part.operands):
        return _function("IF", [_infix("==", operands[1], _Text("0")), _Text("1"), plain])  # 0^0 is an error in Excel
    return plain


def _ranges(cells: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
    """Addresses with their values, where cells that stand one under another become one range."""
    runs: list[list[Any]] = []
    for address, value in cells:
        found = _CELL.fullmatch(address)
        if found and runs and runs[-1][1] == (found[1], found[2], int(found[3]) - 1):
            runs[-1][1:] = (found[1], found[2], int(found[3])), f":{found[2]}{found[3]}", runs[-1][3] + value
        else:
            runs.append([address, found and (found[1], found[2], int(found[3])), "", value])
    return [(start + end, value) for start, _, end, value in runs]


def _sum(terms: list[tuple[str, Any]], aside: Callable[[_Text, Any], _Text]) -> _Text:
    while len(terms) > _MOST_ARGUMENTS:
        groups = [terms[i : i + _MOST_ARGUMENTS] for i in range(0, len(terms), _MOST_ARGUMENTS)]
        values = [sum(value for _, value in group) for group in groups]
        terms = [(aside(_sum(group, aside), value).text, value) for group, value in zip(groups, values, strict=True)]
    return _function("SUM", [_Text(text) for text, _ in terms])


def _infix(operation: str, left: _Text, right: _Text) -> _Text:
    symbol, rank = _INFIX[operation]
    left, right = left.binding(rank + (rank in (_COMPARISON, _POWER))), right.binding(rank + 1)
    return _Text(f"{left.text}{symbol}{right.text}", rank, max(left.depth, right.depth))


def _function(name: str, arguments: list[_Text]) -> _Text:
    return _Text(f"{name}({','.join([a.text for a in arguments])})", _ATOM, 1 + max([a.depth for a in arguments]))


def _literal(value: Any) -> _Text:
    if isinstance(value, bool):
        return _Text(str(value).upper())
    if isinstance(value, int | float):
        text = repr(float(value)).removesuffix(".0").upper()
        return _Text(text, _SUM if text[0] == "-" else _ATOM)
    text = "n/a" if value is None else value
    pieces = [text[start : start + _LONGEST_TEXT] for start in range(0, len(text) or 1, _LONGEST_TEXT)]
    quoted = "&".join('"{}"'.format(piece.replace('"', '""')) for piece in pieces)
    return _Text(quoted if len(pieces) == 1 else f"({quoted})")
