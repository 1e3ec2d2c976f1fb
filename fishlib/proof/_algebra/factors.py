"""Factor an expression in which exponentials and powers stand for letters of their own."""

from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache
from math import lcm

import sympy as sp

from fishlib.proof._statements.trees import blanks

_HIGHEST_DEGREE = 24  # exp(x/5000) beside exp(x) would make a polynomial that nobody can factor
_LARGEST = 600  # operations

Power = tuple[sp.Expr, sp.Expr]  # a base, and one term of an exponent without its coefficient


@lru_cache(maxsize=8192)
def factors(expr: sp.Expr) -> tuple[tuple[sp.Expr, int], ...]:
    """Return (factor, whole power) pairs. A denominator's powers are negative."""
    if not expr.args or sp.count_ops(expr) > _LARGEST:
        return ((expr, 1),)
    if expr.is_Mul:
        return _gathered([pair for arg in expr.args for pair in factors(arg)])
    if expr.is_Pow and expr.exp.is_Integer:
        return tuple((base, power * int(expr.exp)) for base, power in factors(expr.base))
    if not expr.is_Add:
        return ((expr, 1),)
    rational, meanings = as_rational(expr)
    return _gathered([(base.xreplace(meanings), power) for base, power in _of_ratio(rational)])


@lru_cache(maxsize=4096)
def _of_ratio(rational: sp.Expr) -> tuple[tuple[sp.Expr, int], ...]:
    found = []
    for part, side in zip(sp.together(rational).as_numer_denom(), (1, -1), strict=True):
        for factor in sp.Mul.make_args(sp.factor(part)):
            base, power = factor.as_base_exp() if factor.is_Pow else (factor, 1)
            found.append((base, side * int(power)))
    return tuple(found)


def _gathered(pairs: list[tuple[sp.Expr, int]]) -> tuple[tuple[sp.Expr, int], ...]:
    powers: dict[sp.Expr, int] = {}
    for base, power in pairs:
        powers[base] = powers.get(base, 0) + power
    return tuple((base, power) for base, power in powers.items() if power and base != 1)


@lru_cache(maxsize=4096)
def as_rational(expr: sp.Expr) -> tuple[sp.Expr, dict[sp.Dummy, sp.Expr]]:
    """Write `expr` as a ratio of polynomials in new letters, and say what each stands for.

    exp(x) and exp(-x/2) become z² and 1/z, so that the algebra sees how they are related.
    """
    counts: dict[Power, list[sp.Rational]] = {}
    spare = blanks(expr)

    def note(power: Power, count: sp.Rational) -> sp.Expr:
        counts.setdefault(power, []).append(count)
        return next(spare)

    _rewritten(expr, note)
    letters: dict[sp.Expr, sp.Dummy] = defaultdict(blanks(expr).__next__)

    def name(power: Power, count: sp.Rational) -> sp.Expr:
        unit = sp.Rational(1, lcm(*(c.q for c in counts[power])))
        if unit != 1 or power[1] != 1:
            unit = sp.gcd(counts[power]) if len(counts[power]) > 1 else abs(count)
            unit = abs(count if max(map(abs, counts[power])) > _HIGHEST_DEGREE * unit else unit)
        meaning = power[0] ** (abs(unit) * power[1])
        return letters[meaning] ** (count / abs(unit))

    return _rewritten(expr, name), {letter: meaning for meaning, letter in letters.items()}


def _rewritten(expr: sp.Expr, name: Callable[[Power, sp.Rational], sp.Expr]) -> sp.Expr:
    if expr.is_Rational:
        return expr
    if expr.is_Add or expr.is_Mul:
        return expr.func(*(_rewritten(arg, name) for arg in expr.args))
    base, exponent = expr.as_base_exp()
    if exponent.is_Integer and exponent != 1 and base != sp.E:
        return _rewritten(base, name) ** exponent
    if not (exponent.is_Rational or base.is_positive):
        return name((expr, sp.S.One), sp.S.One)
    result = sp.S.One
    for term in sp.Add.make_args(sp.expand(exponent, power_exp=False, log=False)):
        count, unit = term.as_coeff_Mul(rational=True)
        if term.is_Integer and (base.is_Add or base.is_Mul or base.is_Rational):
            result *= _rewritten(base, name) ** term
        elif count:
            result *= name((base, unit), count)
    return result
