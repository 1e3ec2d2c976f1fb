"""Decide whether an expression is identically zero. A "no" only means "could not show it"."""

from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from fishlib.proof._statements.trees import BINDERS, JUMPS, blanks, dummy, outermost, unshared
from fishlib.proof.errors import UndecidedError


def is_zero(expr: sp.Expr) -> bool:
    """Test by exact algebra, in which integrals and sums are only linear."""
    if _has_a_lone_term(expr):
        return False
    expr = normal(expr)
    return not expr.has(sp.nan, sp.zoo) and (_cancels(expr) or term_by_term(expr, is_zero))


def _has_a_lone_term(expr: sp.Expr) -> bool:
    """Say whether a term is a letter or a call that no other term holds, as Y is in Y - ∫C."""
    terms = sp.Add.make_args(expr)
    for term in terms:
        _, letter = term.as_coeff_Mul()
        if letter.is_Symbol or isinstance(letter, AppliedUndef):
            name = letter if letter.is_Symbol else letter.func
            if not letter.is_zero and sum(other.has(name) for other in terms) == 1:
                return True
    return False


@lru_cache(maxsize=4096)
def normal(expr: sp.Expr) -> sp.Expr:
    """Multiply out, and split integrals and finite sums into single terms free of constants."""
    return multiplied_out(_split(_aligned(expr)))


@lru_cache(maxsize=4096)
def derivative(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Differentiate as sympy does, but without its slow search for zeros in every integral."""
    if x not in expr.free_symbols:
        return sp.S.Zero
    if expr.is_Add:
        return sp.Add(*(derivative(term, x) for term in expr.args))
    if expr.is_Mul:
        others = (expr.args[:i] + expr.args[i + 1 :] for i in range(len(expr.args)))
        return sp.Add(
            *(sp.Mul(derivative(f, x), *o) for f, o in zip(expr.args, others, strict=True))
        )
    if isinstance(expr, sp.Integral | sp.Sum) and not any(x == limit[0] for limit in expr.limits):
        body, y, low, high = outermost(expr)
        if isinstance(expr, sp.Integral) and any(j.has(x) for j in body.atoms(*JUMPS)):
            raise UndecidedError(f"{expr} has a jump that moves with {x}; work it out first")
        if isinstance(expr, sp.Sum) and sp.Tuple(low, high).has(x):
            return expr.diff(x)
        moving = [(end, sign) for end, sign in ((high, 1), (low, -1)) if end.has(x)]
        ends = (sign * derivative(end, x) * unshared(body).subs(y, end) for end, sign in moving)
        inside = derivative(body, x)
        return sp.Add(*ends, expr.func(inside, (y, low, high)) if inside != 0 else 0)
    return derivative(unshared(expr), x) if isinstance(expr, sp.Integral | sp.Sum) else expr.diff(x)


@lru_cache(maxsize=4096)
def _split(expr: sp.Basic) -> sp.Basic:
    if not expr.has(*BINDERS, sp.Limit):
        return expr
    if isinstance(expr, sp.Limit):
        body, x, point, side = expr.args
        facts = {fact: value for fact, value in x.assumptions0.items() if fact != "variable"}
        name = sp.Symbol(f"z__{len(body.atoms(sp.Limit))}", **facts)
        return sp.Limit(_split(body.xreplace({x: name})), name, point, side)
    if not isinstance(expr, BINDERS):
        return expr.func(*map(_split, expr.args))
    body, x, low, high = outermost(expr)
    is_integral = isinstance(expr, sp.Integral)
    fresh = dummy(x, [low, high], whole=not is_integral)
    body = body.subs(x, fresh)
    if not (is_integral or _is_finite_sum(expr, fresh)):
        return _named(expr.func, _split(body), fresh, low, high)
    length = high - low + (0 if is_integral else 1)
    if length == 0:
        return sp.S.Zero
    terms = []
    for term in sp.Add.make_args(normal(body)):
        constant, rest = term.as_independent(fresh, as_Add=False)
        series = [f for f in sp.Mul.make_args(rest) if _is_finite_sum(f, fresh)]
        if rest == 1:
            terms.append(constant * length)
        elif series and is_integral:
            summand, n, first, last = outermost(series[0])
            inside = sp.Integral(summand * rest / series[0], (fresh, low, high))
            terms.append(constant * _split(sp.Sum(inside, (n, first, last))))
        elif is_integral and (by_parts := _by_parts(rest, fresh, low, high)) is not None:
            terms.append(constant * _split(by_parts))
        else:
            terms.append(constant * _named(expr.func, rest, fresh, low, high))
    return sp.Add(*terms)


def _by_parts(term: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    """Take the derivative off an arbitrary function that stands beside a known one."""
    for rate in (factor for factor in sp.Mul.make_args(term) if factor.is_Derivative):
        known, finite = term / rate, not sp.Tuple(low, high).has(sp.oo, -sp.oo)
        is_smooth = not known.has(AppliedUndef, *BINDERS, *JUMPS)
        if finite and x in rate.variables and is_smooth:
            lower = rate.expr.diff(x, rate.derivative_count - 1)
            ends = (known * lower).subs(x, high) - (known * lower).subs(x, low)
            if len(set(rate.variables)) == 1 and not ends.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
                return ends - sp.Integral(known.diff(x) * lower, (x, low, high))
    return None


def _is_finite_sum(expr: sp.Expr, x: sp.Symbol) -> bool:
    """Only a finite sum may change places with an integral unconditionally."""
    return isinstance(expr, sp.Sum) and not sp.Tuple(*expr.limits).has(x, sp.oo, -sp.oo)


def _named(head: type, body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """Bind `x` under a name that depends only on the nesting, so that equal things look equal."""
    depth = max(
        (len(b.limits) + len(b.function.atoms(*BINDERS)) for b in body.atoms(*BINDERS)), default=0
    )
    name = sp.Symbol(f"{'k' if x.is_integer else 's'}__{depth}", **x.assumptions0)
    return head(body.xreplace({x: name}), (name, low, high))


def _aligned(expr: sp.Expr) -> sp.Expr:
    """Peel terms off sums and products that run a few terms further than their neighbours."""
    series = [s for s in expr.atoms(sp.Sum, sp.Product) if s.free_symbols <= expr.free_symbols]
    spans = [outermost(other)[2:] for other in series]
    peeled = {}
    for longer in series:
        body, x, low, high = outermost(longer)
        early = max((a - low for a, _ in spans if (a - low).is_Integer), default=0)
        late = max((high - b for _, b in spans if (high - b).is_Integer), default=0)
        ends = [*(low + i for i in range(early)), *(high - i for i in range(late))]
        join = sp.Add if isinstance(longer, sp.Sum) else sp.Mul
        middle = longer.func(body, (x, low + early, high - late))
        peeled[longer] = join(middle, *(body.subs(x, end) for end in ends))
    return expr.xreplace(peeled)


def renumbered(*args: sp.Basic) -> sp.Expr:
    """Count a finite sum from zero, starting at the end that makes its terms the simpler."""
    series = sp.Sum(*args)
    body, x, low, high = outermost(series)
    if sp.Tuple(low, high).has(sp.oo, -sp.oo):
        return series
    index = dummy(x, [sp.S.Zero, high - low])
    forms = (body.subs(x, low + index), body.subs(x, high - index))
    return sp.Sum(min(forms, key=lambda f: (sp.count_ops(f), str(f))), (index, 0, high - low))


def masked(expr: sp.Expr, *, powers: bool = False) -> tuple[sp.Expr, dict[sp.Dummy, sp.Expr]]:
    """Hide integrals, sums and limits, and on request denominators and roots, behind dummies."""
    masks: dict[sp.Expr, sp.Dummy] = defaultdict(blanks(expr).__next__)

    def hide(node: sp.Basic) -> sp.Basic:
        if (
            powers
            and node.is_Pow
            and node.base.is_Add
            and not (node.exp.is_Integer and node.exp > 0)
        ):
            node = sp.Pow(multiplied_out(node.base), sp.expand(node.exp))
        elif not isinstance(node, (*BINDERS, sp.Limit, sp.Derivative, sp.Subs)):
            return node.func(*map(hide, node.args)) if node.args else node
        return masks[node]

    return hide(expr), {mask: node for node, mask in masks.items()}


@lru_cache(maxsize=4096)
def multiplied_out(expr: sp.Expr) -> sp.Expr:
    """Expand, but without pushing exp(-x) into the nearest denominator as sympy would."""
    plain, hidden = masked(expr, powers=True)
    return sp.expand(plain).xreplace(hidden)


@lru_cache(maxsize=4096)
def _cancels(expr: sp.Expr) -> bool:
    numerator, denominator = sp.together(masked(expr)[0]).as_numer_denom()
    return bool(sp.expand(numerator) == 0 and sp.expand(denominator) != 0)


def term_by_term(expr: sp.Expr, vanishes: Callable[[sp.Expr], bool]) -> bool:
    """Gather the sums that run over the same range, and test what stands under the one sign."""
    gathered: dict[sp.Tuple, sp.Expr] = {}
    rest = sp.S.Zero
    for term in sp.Add.make_args(expr):
        series = [f for f in sp.Mul.make_args(term) if isinstance(f, sp.Sum)]
        if len(series) == 1:
            body, x, low, high = outermost(series[0])
            index = dummy(x, [low, high])
            span = next((s for s in gathered if s[1:] == (low, high)), sp.Tuple(index, low, high))
            gathered[span] = gathered.get(span, 0) + term / series[0] * body.subs(x, span[0])
        else:
            rest += term
    parts = [*gathered.values(), rest]
    return bool(gathered) and all(map(vanishes, parts))
