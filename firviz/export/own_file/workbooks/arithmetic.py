"""Work out a formula of plain arithmetic, to tell whether it gives a corrected value anyway."""

import ast
import math
import operator
import re
from collections.abc import Callable
from contextlib import suppress

from firviz.export.own_file.workbooks.formulas import Area
from firviz.tables.places import Spot

_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_CELLS = re.compile(r"[A-Z]{1,3}\d+(_[A-Z]{1,3}\d+)?")


def result_of(formula: str, number: Callable[[Spot], float]) -> float:
    """Work out + − * / and SUM over the cells of one sheet. Any other formula gives NaN."""

    def numbers(node: ast.expr) -> list[float]:
        match node:
            case ast.Constant(int(value) | float(value)):
                return [value]
            case ast.Name(name) if _CELLS.fullmatch(name):
                return [*map(number, Area.of(0, name).spots())]
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                (first,), (second,) = numbers(left), numbers(right)
                return [_OPERATORS[type(sign)](first, second)]
            case ast.Call(ast.Name("SUM"), terms):
                return [sum(each for term in terms for each in numbers(term))]
        raise ValueError(formula)

    with suppress(SyntaxError, ValueError, ArithmeticError, LookupError, RecursionError):
        if re.fullmatch(r"[A-Z\d$.:,;()+*/ -]+", formula):
            spelled = formula.strip().translate(str.maketrans(":;", "_,", "$"))
            (result,) = numbers(ast.parse(spelled, mode="eval").body)
            return result
    return math.nan
