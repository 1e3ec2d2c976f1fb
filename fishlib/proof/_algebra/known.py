"""What is known of signs at one place in an argument, and what follows from it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count

import sympy as sp
from sympy.core.function import AppliedUndef

from fishlib.proof._algebra.branches import forks
from fishlib.proof._algebra.factors import factors
from fishlib.proof._algebra.margins import DEEPEST, eliminations, search, tidied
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
    signs,
)
from fishlib.proof._statements.trees import BINDERS, dummy, moved, outermost, rebuilt, unshared

_OPAQUE = (AppliedUndef, sp.Derivative, sp.Subs, sp.Limit, sp.floor, sp.ceiling, *BINDERS)
_MOST_CASES = 64
_ASSUMPTIONS = {
    POSITIVE: "positive",
    NEGATIVE: "negative",
    NONNEGATIVE: "nonnegative",
    NONPOSITIVE: "nonpositive",
}


class TooManyCases(ArithmeticError):
    """An expression has more branches than are worth following."""


@dataclass(frozen=True)
class Lasting:
    """A bound on functions of `x` that holds at every point from `start`, and as far as `end`."""

    x: sp.Symbol
    bound: Bound
    start: sp.Expr | None = None
    end: sp.Expr | None = None


@dataclass(frozen=True)
class Known:
    """Bounds that may be assumed. `cite` is told the origins of those that an answer used."""

    bounds: tuple[Bound, ...] = ()
    lasting: tuple[Lasting, ...] = ()
    cite: Callable[[frozenset[str]], None] = lambda origins: None
    deepest: int = DEEPEST  # how many bounds one answer may spend

    def plus(self, *bounds: Bound) -> "Known":
        return replace(self, bounds=(*bounds, *self.bounds))

    def shows(self, expr: sp.Expr, wanted: Signs) -> bool:
        """Say whether `expr` is shown to have only the wanted signs, wherever it has a value."""
        if signs(expr, 0) <= wanted:
            return True
        if self._shows_as_it_is(expr, wanted):
            return True
        # (exp(s) - 1)/s is positive whichever sign s has, but for a different reason.
        for test in () if any(forks(expr)) else _two_sided_divisors(expr):
            if self.doubts(expr, wanted) or self.sign(test, strict=True):
                break
            sides = (self.plus(Bound(test, side)) for side in (POSITIVE, NEGATIVE))
            return all(side._shows_as_it_is(expr, wanted) for side in sides)
        return False

    def _shows_as_it_is(self, expr: sp.Expr, wanted: Signs) -> bool:
        if wanted == NONZERO and not any(forks(expr)):
            here = self.plus(*self._instances(expr))
            return all(here._is_not_zero(base) for base, power in factors(expr) if power > 0)
        try:
            masked, known = self._masked(expr)
            return all(case._shows(plain, wanted) for case, plain in known.cases(masked))
        except TooManyCases:
            return False

    def sign(self, expr: sp.Expr, *, strict: bool = False) -> int | None:
        """Return 1 or -1 if `expr` keeps to that side of zero."""
        sides = (POSITIVE, NEGATIVE) if strict else (NONNEGATIVE, NONPOSITIVE)
        return next((1 if 1 in side else -1 for side in sides if self.shows(expr, side)), None)

    def doubts(self, expr: sp.Expr, wanted: Signs) -> bool:
        """Say whether a sample that meets the bounds gives `expr` an unwanted sign."""
        masked, known = self._masked(expr)
        letters = sp.Tuple(masked, *(bound.expr for bound in known.bounds)).free_symbols
        return any(
            sign_at(masked, values) in NONZERO - wanted
            and all(sign_at(bound.expr, values) in bound.signs for bound in known.bounds)
            for values in samples(letters, 40)
        )

    def is_absurd(self) -> bool:
        """Say whether the bounds are shown to contradict each other."""
        return any(
            replace(self, bounds=self.bounds[:i] + self.bounds[i + 1 :]).shows(
                bound.expr, ANY - bound.signs
            )
            for i, bound in enumerate(self.bounds)
        )

    def cases(self, expr: sp.Expr) -> Iterator[tuple["Known", sp.Expr]]:
        """Split `expr` at its forks. Yield what is known in each case, and what `expr` is there."""
        tally = count()

        def split(known: Known, expr: sp.Expr) -> Iterator[tuple[Known, sp.Expr]]:
            free = expr.free_symbols - bound_letters(expr, rates=False)
            fork = next((f for f in forks(expr) if f.node.free_symbols <= free), None)
            if fork is None:
                if next(tally) > _MOST_CASES:
                    raise TooManyCases
                yield known, expr
                return
            for part, value in fork.values:
                if known.shows(fork.test, part):
                    yield from split(
                        known._with(fork.node, value), expr.xreplace({fork.node: value})
                    )
                    return
            left = ANY
            for part, value in fork.values:
                part, left = part & left, left - part
                if not known.shows(fork.test, ANY - part):
                    case = known._with(fork.node, value).plus(Bound(fork.test, part))
                    yield from split(case, expr.xreplace({fork.node: value}))

        return split(self, unshared(expr) if any(forks(expr)) else expr)

    def with_margins(self, expr: sp.Expr) -> sp.Expr:
        """Write each a > b as a = b + something positive, which sympy can reason with.

        The new letters cover at least all the values that the bounds allow.
        """
        bounds = [b for b in tidied(self.bounds) if not b.expr.has(*_OPAQUE)]
        for _ in range(2 * len(bounds)):
            letters = expr.free_symbols - bound_letters(expr)
            options = (
                (bound, option[0])
                for bound in bounds
                if bound.expr.free_symbols & letters
                for option in eliminations(bound, expr)
                if len(option) == 1 and option[0].letter.is_Symbol
                if option[0].letter not in bound_letters(expr)
                if option[0].value.is_integer or not option[0].letter.is_integer
            )
            if not (chosen := next(options, None)):
                break
            bound, move = chosen
            self.cite(bound.origins)
            expr = expr.subs(move.letter, move.value)
            bounds = move.applied([b for b in bounds if b is not bound], bound.origins)
        return expr

    def _with(self, node: sp.Basic, value: sp.Basic) -> "Known":
        bounds = (b._replace(expr=b.expr.xreplace({node: value})) for b in self.bounds)
        return replace(self, bounds=tuple(bounds))

    def _is_not_zero(self, factor: sp.Expr) -> bool:
        if factor.is_Pow and factor.exp.is_positive:
            return self.shows(factor.base, NONZERO)
        for bound in self.bounds:
            if 0 not in bound.signs and any(
                power > 0 and sp.expand(base - factor) * sp.expand(base + factor) == 0
                for base, power in factors(bound.expr)
                if base.free_symbols == factor.free_symbols
            ):
                self.cite(bound.origins)
                return True
        return self.sign(factor, strict=True) is not None

    def _shows(self, expr: sp.Expr, wanted: Signs) -> bool:
        if wanted == NONZERO:
            return self.shows(expr, NONZERO)
        origins = search(expr, wanted, self.bounds, self.deepest)
        if origins is not None:
            self.cite(origins)
        return origins is not None

    def _masked(self, expr: sp.Expr) -> tuple[sp.Expr, "Known"]:
        """Put a letter for each call, integral and sum, with what is known of its sign."""
        bounds = [*self.bounds, *self._instances(expr), *self._waves(expr)]
        masks: dict[sp.Basic, sp.Dummy] = {}

        def hide(node: sp.Basic, is_asked: bool) -> sp.Basic:
            if not isinstance(node, _OPAQUE):
                return rebuilt(node, (hide(arg, is_asked) for arg in node.args))
            if node not in masks:
                found = self._of_binder(node) if is_asked and isinstance(node, BINDERS) else ANY
                masks[node] = _mask(node, found if found != ANY else signs(node, 0))
                if isinstance(node, sp.floor | sp.ceiling):
                    cut = hide(node.args[0], is_asked) - masks[node]
                    cut *= 1 if isinstance(node, sp.floor) else -1
                    hidden.extend([Bound(cut, NONNEGATIVE), Bound(1 - cut, POSITIVE)])
            return masks[node]

        hidden: list[Bound] = []
        masked = hide(expr, True)
        hidden += [bound._replace(expr=hide(bound.expr, False)) for bound in bounds]
        return masked, replace(self, bounds=tuple(hidden), lasting=())

    def _instances(self, expr: sp.Expr) -> Iterator[Bound]:
        pointwise = replace(self, lasting=())
        calls = expr.atoms(AppliedUndef)
        for each in self.lasting:
            own = {call.func for call in each.bound.expr.atoms(AppliedUndef)}
            points = {call.args[0] for call in calls if call.func in own and len(call.args) == 1}
            points |= {outermost(binder)[3] for binder in expr.atoms(*BINDERS)}
            for point in sp.ordered(points):
                gaps = [point - each.start] if each.start is not None else []
                gaps += [each.end - point] if each.end is not None else []
                fits = point.is_finite is not False and (point.is_integer or not each.x.is_integer)
                if fits and all(pointwise.shows(gap, NONNEGATIVE) for gap in gaps):
                    yield each.bound._replace(expr=moved(each.bound.expr, {each.x: point}))

    def _waves(self, expr: sp.Expr) -> Iterator[Bound]:
        """A sine is positive on its first half wave."""
        for wave in sp.ordered(expr.atoms(sp.sin, sp.cos)) if self.bounds else ():
            angle = wave.args[0] + (sp.pi / 2 if isinstance(wave, sp.cos) else 0)
            if wave.free_symbols <= expr.free_symbols and not angle.has(sp.sin, sp.cos):
                shallow = replace(self, deepest=1)
                if shallow.shows(sp.pi - angle, POSITIVE) and shallow.shows(angle, POSITIVE):
                    yield Bound(wave, POSITIVE)

    def _of_binder(self, binder: sp.Expr) -> Signs:
        body, x, low, high = outermost(binder)
        is_integral = isinstance(binder, sp.Integral)
        length = high - low + (0 if is_integral else 1)
        if not self.shows(length, NONNEGATIVE):
            return ANY
        inner = dummy(x, [low, high], whole=not is_integral)
        inside = self.plus(*between(inner, low, high, strict=is_integral))
        for side in (POSITIVE, NEGATIVE, NONNEGATIVE, NONPOSITIVE):
            if inside.shows(body.subs(x, inner), side):
                if isinstance(binder, sp.Product):
                    return side | POSITIVE if side == POSITIVE else ANY
                return side if self.shows(length, POSITIVE) else side | ZERO
        return ANY


def _two_sided_divisors(expr: sp.Expr) -> list[sp.Expr]:
    """List the denominators of unknown sign that also stand in an exponent."""
    exponents = sp.Tuple(*(power.exp for power in expr.atoms(sp.exp, sp.Pow))).free_symbols
    divisors = (p.base for p in expr.atoms(sp.Pow) if p.exp.is_Integer and p.exp < 0)
    plain = (
        d for d in divisors if d.is_polynomial() and d.free_symbols <= exponents & expr.free_symbols
    )
    return [d for d in sp.ordered(plain) if signs(d, 1) >= NONZERO]


def between(x: sp.Expr, low: sp.Expr, high: sp.Expr, *, strict: bool = False) -> list[Bound]:
    gaps = [gap for gap, end in ((x - low, low), (high - x, high)) if not end.is_infinite]
    return [Bound(gap, POSITIVE if strict else NONNEGATIVE) for gap in gaps]


def bound_letters(expr: sp.Basic, *, rates: bool = True) -> set[sp.Symbol]:
    """Return the letters that something in `expr` runs over or, with `rates`, differentiates by."""
    heads = (*BINDERS, sp.Subs, *([sp.Derivative] if rates else []))
    found = {x for node in expr.atoms(*heads) for x in node.variables}
    return found | {limit.args[1] for limit in expr.atoms(sp.Limit)}


@lru_cache(maxsize=4096)
def _mask(node: sp.Expr, found: Signs) -> sp.Dummy:
    whole = {"integer": True} if node.is_integer else {}
    return sp.Dummy(**{_ASSUMPTIONS.get(found, "real"): True}, **whole)
