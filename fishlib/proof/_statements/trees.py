"""Expressions as an author writes them: sympy trees with nothing sorted or simplified."""

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache, partial
from itertools import count
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef, FunctionClass

from fishlib.proof._statements import matrices
from fishlib.proof._statements.rectangle import NOTATION, in_coordinates, is_point
from fishlib.proof._statements.vocabulary import BRANCHES, CONDITIONS

BINDERS = (sp.Integral, sp.Sum, sp.Product)
JUMPS = (
    *(sp.Piecewise, sp.Heaviside, sp.sign, sp.KroneckerDelta),
    *(sp.floor, sp.ceiling, sp.frac, sp.Mod, sp.arg, sp.atan2),
)
_ORIGINALS: dict[sp.Symbol, sp.Symbol] = {}


def build(head: Any, *args: sp.Basic) -> sp.Basic:
    """Make one node without letting sympy touch its arguments."""
    if head in (*BINDERS, sp.Derivative):
        # Their constructors rearrange the body even with evaluate=False.
        node = sp.Expr.__new__(head, *args)
        if head is not sp.Derivative:
            node.is_commutative = True
        return node
    if head in (*BRANCHES, *CONDITIONS):
        return _unsorted(head, args)
    if head in (sp.Add, sp.Mul, sp.Pow) or isinstance(head, FunctionClass):
        return head(*args, evaluate=False)
    return head(*args)


def _unsorted(head: Any, args: tuple[sp.Basic, ...]) -> sp.Basic:
    """Make a node whose own constructor would sort, merge or decide its arguments."""
    node = sp.Basic.__new__(head, *args)
    if head in (sp.And, sp.Or):
        node._argset = frozenset(args)
    return node


def rebuilt(node: sp.Basic, args: Iterable[sp.Basic]) -> sp.Basic:
    """Give a node new arguments. If none has changed, sympy is spared evaluating it again."""
    return node if (new := tuple(args)) == node.args else node.func(*new)


def evaluated(
    tree: sp.Basic, renamed: dict[sp.Basic, sp.Basic] | None = None, edge: int = 0
) -> sp.Basic:
    """Turn a written tree into an ordinary sympy expression, with exact numbers.

    A slope on the boundary is taken on the given `edge` of the rectangle.
    """
    return _evaluated(tree, renamed, edge) if renamed else _evaluated_alone(tree, edge)


@lru_cache(maxsize=20_000)
def _evaluated_alone(tree: sp.Basic, edge: int) -> sp.Basic:
    return _evaluated(tree, {}, edge)


def _evaluated(tree: sp.Basic, renamed: dict[sp.Basic, sp.Basic], edge: int) -> sp.Basic:
    if isinstance(tree, sp.Float):
        return sp.Rational(repr(float(tree)))
    if not tree.args:
        return renamed.get(tree, tree)
    if bound := binding(tree, renamed):
        body, x, inner, values = bound
        body = evaluated(body, renamed | {x: inner}, edge)
        ends = [evaluated(value, renamed, edge) for value in values]
        is_binder = isinstance(tree, BINDERS)
        return tree.func(body, (inner, *ends)) if is_binder else tree.func(body, inner, *ends)
    args = [evaluated(arg, renamed, edge) for arg in tree.args]
    if matrices.takes_part(tree.func, args):
        return matrices.worked_out(tree.func, args)
    if tree.func in NOTATION.values() or (
        isinstance(tree, AppliedUndef) and any(map(is_point, args))
    ):
        return in_coordinates(tree.func, args, edge)
    if isinstance(tree, sp.Derivative):
        return sp.Derivative(*args, evaluate=False)
    return tree.func(*args)


def binding(
    tree: sp.Basic, renamed: dict[sp.Basic, sp.Basic]
) -> tuple[sp.Expr, sp.Symbol, sp.Symbol, tuple[sp.Basic, ...]] | None:
    """If `tree` binds a letter, return its body, the letter, a stand-in for it, and its values.

    What was declared of the letter must not be believed where those values deny it. Where they
    agree, the letter stands for itself.
    """
    if isinstance(tree, BINDERS):
        *inner, (x, *values) = tree.limits
        body = build(tree.func, tree.function, *inner) if inner else tree.function
    elif isinstance(tree, sp.Limit):
        body, x, *values = tree.args
    elif isinstance(tree, sp.Subs):
        (*others, x), (*points, point) = tree.variables, tree.point
        if sp.Tuple(point).has(*others):
            raise ValueError("Subs puts one of its letters for another; write one Subs for each")
        body, values = sp.Subs(tree.expr, others, points) if others else tree.expr, [point]
    else:
        return None
    ends = [evaluated(value, renamed) for value in values]
    if isinstance(tree, sp.Subs):
        whole, keeps = bool(x.is_integer and ends[0].is_integer), admits(x, ends[0])
        ends = []
    elif isinstance(tree, sp.Limit):
        point, side = ends
        whole = bool(x.is_integer and point.is_infinite)
        inwards = str(side) == ("-" if x.is_nonpositive else "+")
        keeps = _has_sign_of(x, point) and (inwards or point.is_extended_nonzero)
        keeps = (keeps or declares_no_sign(x)) and whole == bool(x.is_integer)
        ends = []
    elif isinstance(tree, sp.Integral):
        whole, keeps = False, not x.is_integer and all(_has_sign_of(x, end) for end in ends)
    else:
        first = ends[1 if x.is_nonpositive else 0]
        whole, keeps = True, _has_sign_of(x, first) and (first.is_nonzero or not x.is_nonzero)
        keeps = keeps and x.is_even is None
    return body, x, x if keeps else stand_in(x, *_facts(ends, whole)), tuple(values)


def declares_no_sign(x: sp.Symbol) -> bool:
    return not (x.is_nonnegative or x.is_nonpositive)


def _has_sign_of(x: sp.Symbol, value: sp.Expr) -> bool:
    side = value.is_extended_nonnegative if x.is_nonnegative else value.is_extended_nonpositive
    return bool(side or declares_no_sign(x))


def admits(x: sp.Symbol, value: sp.Expr) -> bool:
    """Say whether `value` is evidently all that `x` was declared to be."""
    kinds = ("is_nonnegative", "is_nonpositive", "is_nonzero", "is_integer", "is_even", "is_odd")
    return all(getattr(value, kind) for kind in kinds if getattr(x, kind))


@cache
def stand_in(x: sp.Symbol, *facts: str) -> sp.Dummy:
    """Return the letter that takes the place of `x` where only `facts` are true of it."""
    inner = sp.Dummy(x.name, **dict.fromkeys(facts, True))
    _ORIGINALS[inner] = original(x)
    return inner


def original(x: sp.Symbol) -> sp.Symbol:
    """Return the letter that `x` stands in for, or else `x`."""
    return _ORIGINALS.get(x, x)


def dummy(x: sp.Symbol, ends: list[sp.Expr], whole: bool | None = None) -> sp.Dummy:
    """Return a fresh letter to run between `ends`: upwards by ones, if it is `whole`."""
    facts = _facts(ends, bool(x.is_integer) if whole is None else whole)
    return sp.Dummy(x.name, **dict.fromkeys(facts, True))


def blanks(expr: sp.Basic) -> Iterator[sp.Dummy]:
    """Yield letters of which nothing is known, and which are not in `expr`.

    They come from one stock, since a new letter would make sympy work everything out afresh.
    """
    taken = expr.atoms(sp.Dummy)
    yield from (letter for letter in map(_blank, count()) if letter not in taken)


@cache
def _blank(number: int) -> sp.Dummy:
    return sp.Dummy(f"Dummy_{number:04}")


def _facts(ends: list[sp.Expr], whole: bool) -> list[str]:
    lowest = ends[:1] if whole else ends
    facts = ["integer" if whole else "real"]
    if ends and all(end.is_extended_nonnegative for end in lowest):
        # Terms are peeled off a finite sum, so its letter must not depend on the first of them.
        endless = not whole or ends[1] == sp.oo
        is_positive = endless and all(end.is_extended_positive for end in lowest)
        facts.append("positive" if is_positive else "nonnegative")
    return facts


def unshared(expr: sp.Basic, *, signed: bool = True) -> sp.Basic:
    """Rename every bound variable, so that substituting into `expr` captures nothing."""
    if not expr.has(*BINDERS, sp.Limit):
        return expr
    inside = partial(unshared, signed=signed)
    if isinstance(expr, sp.Limit):
        body, x, point, side = expr.args
        fresh = sp.Dummy(x.name, **{k: v for k, v in x.assumptions0.items() if k != "variable"})
        return sp.Limit(inside(body).xreplace({x: fresh}), fresh, inside(point), side)
    if not isinstance(expr, BINDERS):
        return expr.func(*map(inside, expr.args))
    body, x, low, high = outermost(expr)
    fresh = dummy(x, [low, high] if signed else [], not isinstance(expr, sp.Integral))
    return expr.func(inside(body).xreplace({x: fresh}), (fresh, inside(low), inside(high)))


def moved(expr: sp.Basic, place: dict[sp.Symbol, sp.Expr]) -> sp.Basic:
    """Put values for letters. A bound variable keeps no sign that it owed to one of them."""
    moves = tuple((x, value) for x, value in place.items() if x != value)
    return _substituted(expr, moves) if moves else expr


@lru_cache(maxsize=4096)
def _substituted(expr: sp.Basic, moves: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> sp.Basic:
    signed = all(admits(x, value) for x, value in moves)
    return unshared(expr, signed=signed).subs(dict(moves), simultaneous=len(moves) > 1)


def outermost(binder: sp.Expr) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """Split an integral, sum or product into body, variable and ends. sympy merges nested ones."""
    *inner, (x, low, high) = binder.limits
    return (binder.func(binder.function, *inner) if inner else binder.function), x, low, high


def arranged(expr: sp.Basic) -> sp.Basic:
    """Put a result of sympy's, which has no written order, into the order a person would use."""
    if isinstance(expr, sp.MatrixBase):
        return matrices.Matrix(*(sp.Tuple(*map(arranged, row)) for row in expr.tolist()))
    if expr.func in matrices.FROM_SYMPY and expr.has(sp.MatrixSymbol):
        return expr  # it has no entries to work with, and only sympy can print it
    if expr.func in matrices.FROM_SYMPY:
        operands = expr.args[:1] if isinstance(expr, sp.Inverse) else expr.args
        return build(matrices.FROM_SYMPY[expr.func], *map(arranged, operands))
    if isinstance(expr, sp.Rational) and (expr < 0 or expr.q > 1):
        return _arranged_product(expr)
    expr = original(expr) if expr.is_Dummy else expr
    if expr.is_Dummy:  # a dummy's identity changes from run to run, and a record must not
        return sp.Symbol(f"{expr.name}prime", **expr.assumptions0)
    if not expr.args:
        return expr
    if isinstance(expr, sp.Add):
        terms = sorted(expr.as_ordered_terms(), key=_weight)
        opener = next((i for i, term in enumerate(terms) if not _is_negative(term)), 0)
        terms.insert(0, terms.pop(opener))
        return build(sp.Add, *map(arranged, terms))
    if isinstance(expr, sp.Mul) or (expr.is_Pow and expr.exp.is_Rational and expr.exp < 0):
        return _arranged_product(expr)
    if expr.is_Pow and expr.exp == sp.S.Half:
        return build(sp.Pow, arranged(expr.base), expr.exp)
    return build(expr.func, *map(arranged, expr.args))


def _arranged_product(expr: sp.Expr) -> sp.Expr:
    coefficient, factors = expr.as_coeff_mul()
    above, below = ([sp.Integer(n)] if n != 1 else [] for n in (abs(coefficient.p), coefficient.q))
    for factor in sorted(factors, key=_place):
        if factor.is_Add and all(map(_is_negative, factor.args)):
            coefficient, factor = -coefficient, -factor
        if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
            below.append(arranged(1 / factor))
        else:
            above.append(arranged(factor))
    if below:
        above.append(build(sp.Pow, build(sp.Mul, *below), sp.S.NegativeOne))
    return build(sp.Mul, *([sp.S.NegativeOne] if coefficient < 0 else []), *above)


def _is_negative(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_extended_negative)


def _weight(term: sp.Expr) -> tuple[bool, sp.Expr]:
    """Rank a term: by rising degree, with integrals and sums last."""
    powers = (factor.as_base_exp()[1] for factor in term.as_coeff_mul()[1])
    return term.has(*BINDERS), sum(abs(power) if power.is_Rational else 1 for power in powers)


def _place(factor: sp.Expr) -> tuple[int, bool, str]:
    """Rank a factor: numbers, parameters, variables, functions, exponentials, brackets, sums."""
    base = factor.base if factor.is_Pow else factor
    kinds = (sp.Number, sp.Symbol, AppliedUndef, sp.exp, sp.Add)
    rank = max((i for i, kind in enumerate(kinds) if isinstance(base, kind)), default=2)
    is_variable = base.is_Symbol and bool(base.assumptions0.get("variable"))
    return (len(kinds) if factor.has(*BINDERS) else rank), is_variable, str(base)
