"""Turns SymPy expressions into C that does its arithmetic through `math/number.h`."""

from collections.abc import Sequence
from functools import reduce

import sympy

from derivation.symbols import SOURCES, Expression


def to_c(expression: Expression) -> str:
    if expression.is_Symbol:
        return SOURCES.get(expression, str(expression))
    if expression.is_Integer:
        return "SN_ONE" if expression == 1 else f"SN_REAL({expression})"
    if expression.is_Add:
        return _sum(expression)
    if _is_negative(expression):
        return f"sn_neg({to_c(-expression)})"
    if expression.is_Mul:
        return _product([to_c(factor) for factor in expression.as_ordered_factors()])
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        return _product([to_c(expression.base)] * int(expression.exp))
    if isinstance(expression, sympy.Abs):
        return f"sn_abs({to_c(expression.args[0])})"
    raise ValueError(f"no C for {expression}")


def _is_negative(term: Expression) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)


def _product(factors: list[str]) -> str:
    return reduce(lambda left, right: f"sn_mul({left}, {right})", factors)


def _sum(expression: Expression) -> str:
    first, *rest = sorted(expression.as_ordered_terms(), key=_is_negative)
    code = to_c(first)
    for term in rest:
        if _is_negative(term):
            code = f"sn_sub({code}, {to_c(-term)})"
        else:
            code = f"sn_add({code}, {to_c(term)})"
    return code


def simplest(expression: Expression) -> Expression:
    """Whichever of a few equal forms takes the fewest operations."""
    forms = expression, sympy.factor_terms(expression), sympy.factor(expression)
    return min(forms, key=sympy.count_ops)


def declare(
    results: Sequence[Expression], named: Sequence[tuple[Expression, Expression]] = ()
) -> tuple[list[str], list[str]]:
    """C that computes the `named` and the shared terms; then each result."""
    names = sympy.numbered_symbols("t", real=True)
    shared, reduced = sympy.cse(list(results), symbols=names, order="canonical")
    steps = [*named, *shared]
    used = set().union(*(value.free_symbols for value in [*reduced, *dict(steps).values()]))
    lines = [f"const sn_real {name} = {to_c(value)};" for name, value in steps if name in used]
    if not any(SOURCES.get(name, "").startswith("hull") for name in used):
        lines.insert(0, "(void)hull;")
    return [*lines, ""], [to_c(result) for result in reduced]
