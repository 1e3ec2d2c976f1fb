"""The signs that an expression can take, given only what was declared of its letters.

Each argument returns a set that holds every sign taken wherever the expression has a real
value. So `ANY` is always a safe answer, and the answers of two arguments may be intersected.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from fishlib.proof._algebra.factors import as_rational, factors
from fishlib.proof._algebra.sampling import sampled_signs
from fishlib.proof._algebra.solving import solved_for
from fishlib.proof._statements.trees import blanks

Signs = frozenset[int]
POSITIVE, ZERO, NEGATIVE = (frozenset([sign]) for sign in (1, 0, -1))
NONNEGATIVE, NONPOSITIVE, NONZERO = POSITIVE | ZERO, NEGATIVE | ZERO, POSITIVE | NEGATIVE
ANY = NONZERO | ZERO

_ODD_AND_RISING = (sp.atan, sp.asin, sp.sinh, sp.tanh, sp.asinh, sp.atanh, sp.erf, sp.sign)
_SMOOTH = (sp.Add, sp.Mul, sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh, sp.atan, sp.erf)
_WITHIN_ONE = (sp.sin, sp.cos, sp.tanh, sp.erf)


class Bound(NamedTuple):
    """An expression, the signs that it may have, and the premises that say so."""

    expr: sp.Expr
    signs: Signs
    origins: frozenset[str] = frozenset()


@lru_cache(maxsize=16384)
def signs(expr: sp.Expr, depth: int = 4) -> Signs:
    """Return the signs that could not be ruled out, by arguments nested up to `depth`."""
    found = _from_parts(expr, depth)
    if expr.is_Add and depth and len(found) > 1 and sampled_signs(expr) < NONZERO:
        found &= times(raised(_of_factor(base, depth), power) for base, power in factors(expr))
    return found


def times(parts: Iterable[Signs]) -> Signs:
    product = POSITIVE
    for part in parts:
        product = frozenset(a * b for a in product for b in part)
    return product


def raised(base: Signs, power: int) -> Signs:
    return frozenset(sign ** abs(power) for sign in base if sign or power > 0) or ANY


def flipped(found: Signs) -> Signs:
    return times([found, NEGATIVE])


def is_continuous(expr: sp.Expr, x: sp.Symbol) -> bool:
    """Say whether `expr` is shown to be continuous over all that was declared of `x`."""
    if not expr.args or not expr.has(x):
        return True
    if expr.is_Pow and not (expr.exp.is_Integer and expr.exp > 0):
        wanted = NONNEGATIVE if expr.exp.is_positive else POSITIVE
        smooth = signs(expr.base, 2) <= (NONZERO if expr.exp.is_Integer else wanted)
    elif isinstance(expr, sp.log):
        smooth = signs(expr.args[0], 2) == POSITIVE
    else:
        smooth = isinstance(expr, (sp.Pow, *_SMOOTH))
    return smooth and all(is_continuous(arg, x) for arg in expr.args)


def _declared(expr: sp.Expr) -> Signs:
    ruled_out = {1: expr.is_extended_nonpositive, -1: expr.is_extended_nonnegative}
    return frozenset(s for s in ANY if not ruled_out.get(s, expr.is_extended_nonzero))


def _from_parts(expr: sp.Expr, depth: int) -> Signs:
    if not expr.free_symbols:
        return _declared(expr)
    if expr.is_Mul:
        return times(signs(arg, depth) for arg in expr.args)
    if expr.is_Add:
        return _summed(signs(arg, depth) for arg in expr.args)
    if expr.is_Pow:
        base = signs(expr.base, depth)
        if expr.exp.is_Integer:
            return raised(base, int(expr.exp))
        if expr.exp.is_Rational:  # a root of a negative number has no real value
            return NONNEGATIVE if 0 in base and expr.exp > 0 else POSITIVE
        return base | POSITIVE if base <= NONNEGATIVE else _declared(expr)
    if isinstance(expr, sp.exp | sp.cosh):
        return POSITIVE
    if isinstance(expr, sp.log):
        return signs(expr.args[0] - 1, depth)
    if isinstance(expr, _ODD_AND_RISING) or (expr.func is sp.LambertW and len(expr.args) == 1):
        return signs(expr.args[0], depth)
    return _declared(expr)


def _summed(terms: Iterable[Signs]) -> Signs:
    total = ZERO
    for term in terms:
        if total | term >= NONZERO:
            return ANY
        total = total | term if 0 in total & term else (total | term) - ZERO
    return total


@lru_cache(maxsize=8192)
def _of_factor(expr: sp.Expr, depth: int) -> Signs:
    found = _from_parts(expr, depth - 1 if expr.is_Add else depth)
    if expr.is_Add and len(found) > 1 and sampled_signs(expr) < NONZERO:
        for argument in _ARGUMENTS:
            if len(found := found & argument(expr, depth - 1)) == 1:
                break
    return found or ANY


def linear_in(node: sp.Expr, expr: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """Return a and b such that `expr` is a + b·node."""
    plain = expr.xreplace({node: (z := next(blanks(expr)))})
    if not plain.is_polynomial(z) or (slope := sp.expand(plain.diff(z))).has(z):
        return None
    return plain.xreplace({z: sp.S.Zero}), slope


def _by_exponents(expr: sp.Expr, depth: int) -> Signs:
    """A power whose logarithm is positive is one plus something positive."""
    rational, meanings = as_rational(expr)
    values = dict(meanings)
    for letter, meaning in meanings.items():
        base, exponent = meaning.as_base_exp()
        if exponent == 1 or not meaning.free_symbols or signs(base, depth) != POSITIVE:
            continue
        side = times([signs(base - 1, depth), signs(exponent, depth)])
        margin = sp.Dummy(nonnegative=True) if 0 in side else sp.Dummy(positive=True)
        if not side >= NONZERO:
            values[letter] = 1 + margin if 1 in side else 1 / (1 + margin)
    return ANY if values == meanings else signs(rational.xreplace(values), depth)


def _by_logarithms(expr: sp.Expr, depth: int) -> Signs:
    """Compare two powers by their logarithms, or a sum of logarithms by their product."""
    logs = [term.as_coeff_Mul() for term in expr.args]
    if all(isinstance(rest, sp.log) and count.is_Integer for count, rest in logs):
        return signs(sp.Mul(*(rest.args[0] ** count for count, rest in logs)) - 1, depth)
    above, below = (
        sign * sp.Add(*(term for term in expr.args if signs(term, depth) == {sign}))
        for sign in (1, -1)
    )
    if above - below != expr or 0 in (above, below):
        return ANY
    parts = [
        (base.as_base_exp()[0], base.as_base_exp()[1], n) for base, n in factors(above / below)
    ]
    if all(exponent.is_Rational for _, exponent, _ in parts):
        return ANY
    if not all(signs(base, depth) == POSITIVE for base, _, _ in parts):
        return ANY
    return signs(
        sp.Add(*(power * exponent * sp.log(base) for base, exponent, power in parts)), depth
    )


def _by_squaring(expr: sp.Expr, depth: int) -> Signs:
    for root in sp.ordered(p for p in expr.atoms(sp.Pow) if p.exp == sp.S.Half):
        if root.free_symbols and (parts := linear_in(root, expr)):
            rest, weight = signs(parts[0], depth), signs(parts[1], depth)
            excess = parts[0] ** 2 - parts[1] ** 2 * root.base
            if rest <= NONNEGATIVE and weight <= NONPOSITIVE:
                return signs(excess, depth)
            if rest <= NONPOSITIVE and weight <= NONNEGATIVE:
                return signs(-excess, depth)
            if len(weight) == 1 and (outweighed := signs(excess, depth)) <= NONPOSITIVE:
                return weight | (outweighed & ZERO)
    return ANY


def _by_roots(expr: sp.Expr, depth: int) -> Signs:
    """A polynomial with no real root keeps one sign."""
    for x in sp.ordered(expr.free_symbols):
        if not expr.is_polynomial(x) or (poly := expr.as_poly(x)) is None:
            continue
        if poly.domain.is_QQ or poly.domain.is_ZZ:
            roots = poly.count_roots(0 if x.is_nonnegative else None)
            return ANY if roots else _declared(poly.eval(0))
        if poly.degree() == 2:
            a, b, c = poly.all_coeffs()
            if len(lead := signs(a, depth)) == 1 and lead != ZERO:
                discriminant = signs(b**2 - 4 * a * c, depth)
                if discriminant <= NONPOSITIVE:
                    return lead | (discriminant & ZERO)
    return ANY


def _by_extremes(expr: sp.Expr, depth: int) -> Signs:
    """What is linear in a sine lies between its values at -1 and 1."""
    for node in sp.ordered(expr.atoms(*_WITHIN_ONE)):
        if parts := linear_in(node, expr):
            ends = signs(parts[0] + parts[1], depth) | signs(parts[0] - parts[1], depth)
            if not ends >= NONZERO:
                return ends
        else:  # 2u/(1 + u²) takes the same values
            u = sp.Dummy(real=True)
            return signs(expr.xreplace({node: 2 * u / (1 + u**2)}), depth)
    return ANY


def _by_slope(expr: sp.Expr, depth: int) -> Signs:
    """Follow `expr` away from zero, or both ways from the point where its slope changes sign."""
    curved = [n for n in expr.atoms(sp.Function, sp.Pow) if not (n.is_Pow and n.exp.is_Integer)]
    movers = [x for x in sp.ordered(sp.Tuple(*curved).free_symbols) if not x.is_integer]
    step = sp.Dummy(positive=True)
    for x in movers[:3] if depth else ():
        if not is_continuous(expr, x):
            continue
        slope = expr.diff(x)
        closed = sp.Dummy(nonnegative=True)
        if x.is_nonnegative and is_continuous(expr.xreplace({x: closed}), closed):
            change = signs(slope.xreplace({x: step}), depth) | (_declared(x) & ZERO)
            if (found := _summed([signs(expr.subs(x, 0), depth), change])) != ANY:
                return found
        turns = [base for base, power in factors(slope) if power > 0 and base.is_Add]
        for turn in filter(lambda p: p is not None, (solved_for(x, base) for base in turns)):
            if x.is_nonnegative and signs(turn, depth) != POSITIVE:
                continue
            before = turn / (1 + step) if x.is_nonnegative else turn - step
            after, before = (signs(slope.subs(x, at), depth) for at in (turn + step, before))
            found = _summed([signs(expr.subs(x, turn), depth), after | flipped(before) | ZERO])
            if found != ANY:
                return found
    return ANY


_ARGUMENTS = (_by_exponents, _by_squaring, _by_roots, _by_extremes, _by_logarithms, _by_slope)
