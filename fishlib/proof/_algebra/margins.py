"""Use a bound by solving it: where a > b, write a as b plus a margin that is positive.

Once the bounds that matter are spent in this way, the letters are free, and `signs` applies.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from fishlib.proof._algebra.factors import as_rational, factors
from fishlib.proof._algebra.linear import contradiction
from fishlib.proof._algebra.sampling import samples, sign_at
from fishlib.proof._algebra.signs import (
    ANY,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Bound,
    Signs,
    flipped,
    linear_in,
    raised,
    signs,
)

# Work is counted and not timed, so that every machine reaches the same verdict.
_MOST_WORK = 1500  # operations in all the expressions that are tried
_LARGEST = 30  # operations in a bound that is worth solving
DEEPEST = 5

Origins = frozenset[str]


class Move(NamedTuple):
    """A value for a letter, and what the bound says besides."""

    letter: sp.Expr
    value: sp.Expr
    rest: tuple[Bound, ...] = ()

    def applied(self, bounds: Iterable[Bound], origins: Origins) -> list[Bound]:
        moved = [b._replace(expr=b.expr.xreplace({self.letter: self.value})) for b in bounds]
        return tidied([*moved, *(bound._replace(origins=origins) for bound in self.rest)])


@dataclass
class _Work:
    left: int
    nesting: int  # of the arguments in `signs`


def search(expr: sp.Expr, wanted: Signs, bounds: tuple[Bound, ...], deepest: int) -> Origins | None:
    """Show that `expr` has a wanted sign. Return the origins of the bounds that it took."""
    return _search(expr, wanted, tuple(_connected(expr, list(bounds))), deepest)


@lru_cache(maxsize=4096)
def _search(
    expr: sp.Expr, wanted: Signs, bounds: tuple[Bound, ...], deepest: int
) -> Origins | None:
    for bound in bounds:  # a letter that is pinned to a number is that number
        if bound.signs == ZERO and len(bound.expr.free_symbols) == 1:
            for (move,) in _eliminations(bound.expr, ZERO)[:1]:
                moved = expr.xreplace({move.letter: move.value})
                if move.letter.is_Symbol and not moved.has(sp.nan, sp.zoo):
                    rest = move.applied([b for b in bounds if b is not bound], bound.origins)
                    origins = search(moved, wanted, tuple(rest), deepest)
                    return None if origins is None else origins | bound.origins
    letters = sp.ordered(sp.Tuple(expr, *(bound.expr for bound in bounds)).free_symbols)
    counts = [Bound(n - 1, NONNEGATIVE) for n in letters if n.is_integer and n.is_positive]
    for bound in bounds:
        if bound.expr == expr and bound.signs <= wanted:
            return bound.origins
    usable = tidied([b for b in (*bounds, *counts) if sp.count_ops(b.expr) <= _LARGEST])
    deepest = deepest if sp.count_ops(expr) <= 2 * _LARGEST else 0
    if _sampled(expr, wanted, tuple(usable)).is_false:
        return None
    if expr.is_polynomial() and all(_is_linear(each) for each in [expr, *(b.expr for b in usable)]):
        return _by_adding(expr, wanted, usable)
    work = _Work(_MOST_WORK, min(deepest + 1, 4))
    depths = range(min(deepest, 2 * len(usable)) + 1)
    attempts = (_attempt(expr, wanted, usable, depth, work) for depth in depths)
    return next((origins for origins in attempts if origins is not None), None)


def _attempt(
    expr: sp.Expr, wanted: Signs, bounds: list[Bound], depth: int, work: _Work
) -> Origins | None:
    """Spend up to `depth` bounds."""
    sampled = _sampled(expr, wanted, tuple(bounds))
    if sampled.is_false:
        return None
    if not depth:
        if not sampled.needs_bounds and signs(expr, work.nesting) <= wanted:
            return frozenset()
        return _by_adding(expr, wanted, bounds)
    for bound in bounds:
        if not bound.expr.free_symbols & expr.free_symbols:
            continue
        others = [other for other in bounds if other is not bound]
        for option in eliminations(bound, expr):
            origins = bound.origins
            for move in option:
                moved = expr.xreplace({move.letter: move.value})
                work.left -= 5 + sp.count_ops(moved)
                if work.left < 0 or moved.has(sp.nan, sp.zoo):
                    break
                rest = move.applied(others, bound.origins)
                tries = (_attempt(moved, wanted, rest, d, work) for d in {0, depth - 1})
                if (more := next((each for each in tries if each is not None), None)) is None:
                    break
                origins |= more
            else:
                return origins
    return None


class _Sampled(NamedTuple):
    needs_bounds: bool  # some sample has an unwanted sign
    is_false: bool  # and it meets the bounds


@lru_cache(maxsize=4096)
def _sampled(expr: sp.Expr, wanted: Signs, bounds: tuple[Bound, ...]) -> _Sampled:
    letters = sp.Tuple(expr, *(bound.expr for bound in bounds)).free_symbols
    needs_bounds = False
    for point in samples(letters, 70):
        if sign_at(expr, point) in NONZERO - wanted:
            needs_bounds = True
            if all(sign_at(bound.expr, point) in bound.signs for bound in bounds):
                return _Sampled(True, True)
    return _Sampled(needs_bounds, False)


def _is_linear(expr: sp.Expr) -> bool:
    return all(not term.as_coeff_Mul()[1].args for term in sp.Add.make_args(expr))


def _by_adding(expr: sp.Expr, wanted: Signs, bounds: list[Bound]) -> Origins | None:
    """Show that the bounds leave no room for an unwanted sign, in `expr` or its doubtful part."""
    for bound in bounds:
        if not signs(bound.expr, 0) & bound.signs:  # this case cannot arise
            return bound.origins
    if not _is_linear(expr) and (not bounds or sp.count_ops(expr) > 3 * _LARGEST):
        return None
    origins = contradiction([*bounds, Bound(expr, ANY - wanted)])
    if (
        origins is None
        and not _is_linear(expr)
        and (unwanted := tidied([Bound(expr, ANY - wanted)]))
    ):
        return contradiction([*bounds, *unwanted])
    return origins


def tidied(bounds: Sequence[Bound]) -> list[Bound]:
    """Drop what goes without saying, and turn the rest to say that something is not negative."""
    found = (_tidied(bound.expr, bound.signs) for bound in bounds)
    pairs = zip(found, bounds, strict=True)
    return list(dict.fromkeys(Bound(*plain, bound.origins) for plain, bound in pairs if plain))


@lru_cache(maxsize=4096)
def _tidied(expr: sp.Expr, allowed: Signs) -> tuple[sp.Expr, Signs] | None:
    if allowed in (NEGATIVE, NONPOSITIVE):
        return _tidied(-expr, flipped(allowed))
    if allowed == NONZERO or expr.has(sp.nan, sp.zoo) or signs(expr, 0) <= allowed:
        return None
    if _is_linear(expr):
        return (
            (expr - 1, NONNEGATIVE) if allowed == POSITIVE and expr.is_integer else (expr, allowed)
        )
    if signs(expr, 1) <= allowed:
        return None
    kept = sp.S.One
    for base, power in factors(expr):
        found = raised(signs(base, 1), power)
        if power < 0 or 0 not in allowed:
            found -= ZERO
        if len(found) == 1 and found != ZERO:
            kept *= min(found)
        else:
            kept *= base ** (abs(power) % 2 or 2)
    side, core = kept.as_coeff_Mul()
    if isinstance(core, sp.log):
        return _tidied(side * (core.args[0] - 1), allowed)
    if allowed == POSITIVE and kept.is_integer and kept.free_symbols:
        return kept - 1, NONNEGATIVE
    return kept, allowed


def _connected(expr: sp.Expr, bounds: list[Bound]) -> list[Bound]:
    """Keep the bounds that bear on `expr`, even through others, with the nearest first."""
    letters, kept = set(expr.free_symbols), [b for b in bounds if not b.expr.free_symbols]
    while near := [b for b in bounds if b not in kept and b.expr.free_symbols & letters]:
        kept += sorted(near, key=lambda bound: len(bound.expr.free_symbols - letters))
        letters |= sp.Tuple(*(bound.expr for bound in near)).free_symbols
    return kept


def eliminations(bound: Bound, expr: sp.Expr) -> list[tuple[Move, ...]]:
    """List ways to spend a bound. The moves of each way cover, between them, all that it allows."""
    ways = _eliminations(bound.expr, bound.signs)
    return sorted(ways, key=lambda way: not expr.has(way[0].letter))


@lru_cache(maxsize=4096)
def _eliminations(gap: sp.Expr, allowed: Signs) -> tuple[tuple[Move, ...], ...]:
    rising: list[tuple[Move, ...]] = []
    falling: list[tuple[Move, ...]] = []
    sliding: list[tuple[Move, ...]] = []
    curved = [part for part in as_rational(gap)[1].values() if part.args and part.free_symbols]
    for letter in [*sp.ordered(gap.free_symbols), *sp.ordered(curved)]:
        parts = linear_in(letter, gap)
        if not parts or (side := signs(parts[1], 1)) not in (POSITIVE, NEGATIVE):
            continue
        edge, own = -parts[0] / parts[1], signs(letter, 0)
        whole = {"integer": True} if letter.is_integer and edge.is_integer else {}
        kind = {"positive" if allowed == POSITIVE else "nonnegative": True}
        margin = sp.S.Zero if allowed == ZERO else sp.Dummy(**kind, **whole)
        value = edge + min(side) * margin
        slide = (Move(letter, value, (Bound(value, own),)),)
        if side == POSITIVE or not own <= NONNEGATIVE or allowed == ZERO:
            rising.append(slide)
            continue
        sliding.append(slide)
        share = sp.Dummy(**kind) if own == POSITIVE else sp.Dummy(nonnegative=True)
        room = (Bound(edge, POSITIVE if POSITIVE in (own, allowed) else NONNEGATIVE),)
        if own == POSITIVE:
            falling.append((Move(letter, edge / (1 + share), room),))
        else:
            inside = Move(letter, edge * share / (1 + share), room)
            falling.append((inside,) if allowed == POSITIVE else (inside, Move(letter, edge, room)))
    return (*rising, *falling, *sliding)
