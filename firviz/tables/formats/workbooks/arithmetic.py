"""Work out a formula of plain arithmetic."""

import ast
import math
import operator
import re
from collections.abc import Callable
from contextlib import suppress
from decimal import ROUND_HALF_UP, Decimal
from statistics import fmean

from firviz.tables.formats.workbooks.formulas import Area
from firviz.tables.places import Spot

_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
_CELLS = re.compile(r"[A-Z]{1,3}\d+(_[A-Z]{1,3}\d+)?")


def result_of(formula: str, number: Callable[[Spot], float]) -> float:
    """Work out + − * / ^, SUM, AVERAGE and ROUND within one sheet. Any other formula gives NaN."""

    def numbers(node: ast.expr) -> list[float]:
        match node:
            case ast.Constant(int(value) | float(value)):
                return [value]
            case ast.Name(name) if _CELLS.fullmatch(name):
                return [*map(number, Area.of(0, name).spots())]
            case ast.BinOp(_, ast.Pow(), ast.BinOp(op=ast.Pow())):
                pass  # Python reads a chain of powers from the other end
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                (first,), (second,) = numbers(left), numbers(right)
                return [_OPERATORS[type(sign)](first, second)]
            case ast.Call(ast.Name("SUM"), terms):
                return [sum(each for term in terms for each in numbers(term))]
            case ast.Call(ast.Name("AVERAGE"), terms):
                return [fmean(each for term in terms for each in numbers(term))]
            case ast.Call(ast.Name("ROUND"), [term, ast.Constant(int(digits))]):
                (exact,) = numbers(term)  # a spreadsheet rounds a half away from zero
                step = Decimal(1).scaleb(-digits)
                return [float(Decimal(f"{exact:.15g}").quantize(step, ROUND_HALF_UP))]
        raise ValueError(formula)

    with suppress(SyntaxError, ValueError, ArithmeticError, LookupError, RecursionError):
        if re.fullmatch(r"[A-Z\d$.:,;()+*/^ -]+", formula):
            spelled = formula.strip().translate(str.maketrans(":;", "_,", "$")).replace("^", "**")
            (result,) = numbers(ast.parse(spelled, mode="eval").body)
            return result
    return math.nan
