"""Solve one equation for one unknown, but only where the solution is the only one."""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from fishlib.proof._algebra.zero import is_zero
from fishlib.proof._statements.trees import BINDERS, blanks

Test = Callable[[sp.Expr], bool | None]


class Solution(NamedTuple):
    value: sp.Expr
    divisors: tuple[sp.Expr, ...] = ()  # it is the only one where none of these is zero
    positives: tuple[sp.Expr, ...] = ()  # the equation cannot hold unless these are positive


def solved_for(unknown: sp.Expr, residual: sp.Expr) -> sp.Expr | None:
    found = solution(unknown, residual)
    return None if found is None else found.value


def solution(
    unknown: sp.Expr, residual: sp.Expr, is_positive: Test = lambda expr: expr.is_positive
) -> Solution | None:
    """Solve ``residual = 0`` if it is linear in `unknown`, or in one exp, log or power of it."""
    z = next(blanks(residual))
    plain = residual.xreplace({unknown: z})
    if any(node.has(z) for node in plain.atoms(*BINDERS, sp.Limit, sp.Derivative, sp.Subs)):
        return None
    # A step has a slope of zero, yet is no constant.
    if not plain.is_rational_function(z):
        return _inverted(unknown, residual, is_positive)
    if sp.diff(plain, z).has(z):
        plain = sp.together(plain).as_numer_denom()[0]
    slope = sp.diff(plain, z)
    if slope.has(z):
        return _inverted(unknown, residual, is_positive)
    return None if is_zero(slope) else Solution(-plain.xreplace({z: sp.S.Zero}) / slope, (slope,))


def _inverted(unknown: sp.Expr, residual: sp.Expr, is_positive: Test) -> Solution | None:
    for node in sorted(residual.atoms(sp.exp, sp.log, sp.Pow), key=str):
        if (
            node == unknown
            or not node.has(unknown)
            or residual.xreplace({node: next(blanks(residual))}).has(unknown)
        ):
            continue
        if (outer := solution(node, residual, is_positive)) is None:
            continue
        value, divisors, positives = outer
        if isinstance(node, sp.log):
            equation = node.args[0] - sp.exp(value)
        elif isinstance(node, sp.exp):
            equation, positives = node.args[0] - sp.log(value), (*positives, value)
        elif node.exp.is_Rational and not node.exp.is_Integer and not is_positive(node.base):
            equation = node.base - value ** (1 / node.exp)  # a real root has no negative base
        elif not is_positive(node.base) or node.base.has(unknown) == node.exp.has(unknown):
            continue
        elif node.base.has(unknown):
            equation, positives = node.base - value ** (1 / node.exp), (*positives, value)
            divisors += (node.exp,)
        else:
            equation, positives = node.exp * sp.log(node.base) - sp.log(value), (*positives, value)
        if (inner := solution(unknown, equation, is_positive)) is None:
            return None
        return Solution(inner.value, divisors + inner.divisors, positives + inner.positives)
    return None
