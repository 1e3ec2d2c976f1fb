"""The premises made numerical: what all the cases of one claim share."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property, lru_cache
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef, FunctionClass

from fishlib.proof._cases.drawing import Ranges, Span, allows, declared_span, span_of
from fishlib.proof._cases.marks import Kind, Mark, is_costly, letters_in, marks_in
from fishlib.proof._fields.stand_ins import Sketch, random_field, sketched
from fishlib.proof._premises.elimination import Premises
from fishlib.proof._statements.letters import variables_in
from fishlib.proof._statements.rectangle import Field
from fishlib.proof._statements.relations import Link
from fishlib.proof._statements.rule import Rule
from fishlib.proof._statements.trees import rebuilt
from fishlib.proof.errors import StatementError

TIME = sp.Symbol("_time")


class Requirement(NamedTuple):
    """What a case must meet: a relation, or the declaration of a letter that a premise fixes."""

    subject: Link | sp.Symbol
    throughout: tuple[sp.Symbol, ...] = ()  # as t in m(t) > 0, which restricts a whole function

    @property
    def sides(self) -> tuple[sp.Expr, sp.Expr]:
        subject = self.subject
        return (subject.left, subject.right) if isinstance(subject, Link) else (subject, sp.S.Zero)

    def __str__(self) -> str:
        is_link = isinstance(self.subject, Link)
        return str(self.subject) if is_link else f"what was declared of {self.subject}"


class Setting:
    """Turns an expression into one that numbers can evaluate, and counts the work done."""

    least_reach = 10.0  # how far out a restriction on a whole function is confirmed

    def __init__(
        self,
        premises: Premises,
        ranges: Ranges | None = None,
        supplied: Mapping[FunctionClass, Callable[..., float]] | None = None,
    ) -> None:
        self.premises, self.supplied = premises, supplied or {}
        # A function goes by its name in the inner loops, since sympy is slow to hash one.
        self.steps = {function.name: step for function, step in premises.steps.items()}
        self.ranges = {symbol: span_of(symbol, span) for symbol, span in (ranges or {}).items()}
        self.sketch: Sketch = None
        self.work = 0  # in operations on floats, so that a budget means the same on any machine
        self.ceiling = math.inf
        self._prepared: dict[object, sp.Expr] = {}
        if fixed := [symbol for symbol in self.ranges if symbol in premises.explicit]:
            raise StatementError(f"over cannot set {fixed[0]}, which the premises fix")

    @contextmanager
    def limited(self, work: int) -> Iterator[None]:
        """Put every value out of reach once the block has done this much work."""
        outer, self.ceiling = self.ceiling, self.work + work
        try:
            yield
        finally:
            self.ceiling = outer

    def prepared(self, expr: sp.Expr) -> sp.Expr:
        """Apply the premises, and put a concrete function in place of each arbitrary one."""
        if expr not in self._prepared:
            with self.premises.crediting():  # what the numbers use is no part of a proof
                concrete = self._concrete(self.premises.reduce(expr))
            self._prepared[expr] = sketched(_without_slopes(concrete), self.sketch)
        return self._prepared[expr]

    def _concrete(self, expr: sp.Expr) -> sp.Expr:
        if not is_costly(expr):
            return expr
        if (expr, "concrete") not in self._prepared:
            term = rebuilt(expr, map(self._concrete, expr.args))
            self._prepared[expr, "concrete"] = (
                self.sample(term) if self.is_arbitrary(term) else term
            )
        return self._prepared[expr, "concrete"]

    def start(self, function: FunctionClass, position: int) -> sp.Tuple:
        """Return a point at which a function starts, and its value there or a symbol for it."""
        if (function.name, position) not in self._prepared:
            with self.premises.crediting():
                points = self.premises.starts(function)
            if points:
                found = self.prepared(points[position]), self.prepared(function(points[position]))
            else:
                found = sp.Integer(position), sp.Symbol(f"{function}({position})", positive=True)
            self._prepared[function.name, position] = sp.Tuple(*found)
        return self._prepared[function.name, position]

    def system(self, function: FunctionClass) -> sp.Tuple:
        """Return the ODEs that are solved with one: calls at `TIME`, their symbols, rates."""
        if (function, "system") not in self._prepared:
            steps = [step for step in self._steps_behind(function(TIME)) if step.is_differential]
            slots = {s.head.expr.func(TIME): sp.Symbol(f"_{s.head.expr.func}") for s in steps}
            rates = [self.prepared(s.value).subs(s.variable, TIME).xreplace(slots) for s in steps]
            self._prepared[function, "system"] = sp.Tuple(
                tuple(slots), tuple(slots.values()), tuple(rates)
            )
        return self._prepared[function, "system"]

    def is_arbitrary(self, term: sp.Basic) -> bool:
        return isinstance(term, AppliedUndef) and not (
            term.func in self.premises.steps or term.func in self.supplied
        )

    def shape(self, term: AppliedUndef) -> sp.Expr:
        """Return a wave with random coefficients."""
        if isinstance(term, Field):
            return random_field(term)
        level, height, phase, *rates = (
            sp.Symbol(f"_{term.name} {i}", positive=True) for i in range(3 + len(term.args))
        )
        angle = phase + sum(rate * x for rate, x in zip(rates, term.args, strict=True))
        swing = sp.sin(angle + (sp.Mul(*term.args) if len(term.args) > 1 else 0))
        if term.is_nonnegative or term.is_nonpositive:
            return level * sp.exp(swing) * (1 if term.is_nonnegative else -1)
        return level + height * swing

    def sample(self, term: AppliedUndef) -> sp.Expr:
        """Return the function's shape, bent to pass through any given values."""
        result = self.shape(term)
        if len(term.args) == 1 and (points := self.premises.starts(term.func)):
            # One value may be given in terms of another that is free. It is not bent there.
            given = self.premises.reduce(sp.Tuple(*map(term.func, points)))
            free = [f.args[0] for f in sp.ordered(given.atoms(term.func)) if not variables_in(f)]
            for point in () if term.args[0] in free else points:
                others = (p for p in [*points, *free] if p != point)
                weight = sp.Mul(*((term.args[0] - p) / (point - p) for p in others))
                result += weight * (self.prepared(term.func(point)) - self.shape(term.func(point)))
        return result

    @cached_property
    def requirements(self) -> list[Requirement]:
        found = []
        # Every fact is tested, not only the unsolved ones, so a slip in solving cannot hide.
        for link, *_ in sorted(self.premises.facts, key=lambda fact: fact.link.sign == "="):
            if link.sign != "=":
                free = variables_in(link.sides) if link.sides.has(AppliedUndef) else set()
                found.append(Requirement(link, tuple(sorted(free, key=str))))
            elif self.prepared(link.left) != self.prepared(link.right):
                found.append(Requirement(link))
        letters = (s for s in self.premises.explicit if isinstance(s, sp.Symbol))
        return list(dict.fromkeys([*found, *map(Requirement, letters)]))

    def edges(self, requirements: Iterable[Requirement]) -> list[Mark]:
        """Return the marks at which requirements begin or cease to be met."""
        found = []
        for requirement in requirements:
            if not (isinstance(link := requirement.subject, Link) and link.sign == "="):
                left, right = map(self.prepared, requirement.sides)
                found += [Mark(left - right, Kind.EDGE), *self.marks(*requirement.sides)]
        return found

    def marks(self, *exprs: sp.Expr) -> list[Mark]:
        """Return the marks of expressions, and of the ODEs and recurrences that they call on."""
        prepared = sp.Tuple(*map(self.prepared, exprs))
        found = list(marks_in(prepared))
        ends = [end for call in sp.ordered(prepared.atoms(AppliedUndef)) for end in call.args]
        ends = [end for end in dict.fromkeys(ends) if letters_in(end) <= letters_in(prepared)]
        for step in self._steps_behind(prepared):
            for mark in marks_in(self.prepared(step.value)):
                if mark.kind == Kind.KINK or not mark.expr.has(AppliedUndef):
                    found += mark.at(step.variable, *ends[:2])
        return found

    def letters(self, *exprs: sp.Expr) -> list[sp.Symbol]:
        """List the symbols that expressions depend on, with the coefficients of their functions."""
        prepared = sp.Tuple(*map(self.prepared, exprs))
        found = letters_in(prepared)
        for step in self._steps_behind(prepared):
            function = (step.head.expr if step.is_differential else step.head).func
            found |= letters_in(self.prepared(step.value)) - {step.variable}
            found = found.union(*(letters_in(self.start(function, i)) for i in range(step.order)))
        return sorted(found, key=lambda symbol: symbol.name)

    def everything(self, *exprs: sp.Expr) -> sp.Tuple:
        """Return expressions as prepared, with the ODEs and recurrences that they call on."""
        prepared = sp.Tuple(*map(self.prepared, exprs))
        return prepared + tuple(self.prepared(step.value) for step in self._steps_behind(prepared))

    def arbitrary_calls(self, *exprs: sp.Expr) -> list[AppliedUndef]:
        """List the values of arbitrary functions on which expressions depend."""
        with self.premises.crediting():
            reduced = self.premises.reduce(sp.Tuple(*exprs))
            rules = [self.premises.reduce(rule.value) for rule in self.premises.behind(reduced)]
        calls = sp.ordered(sp.Tuple(reduced, *rules).atoms(AppliedUndef))
        return [call for call in calls if self.is_arbitrary(call)]

    def _steps_behind(self, prepared: sp.Basic) -> list[Rule]:
        with self.premises.crediting():
            behind = self.premises.behind(prepared) if self.premises.steps else []
        return [step for step in self.premises.steps.values() if step in behind]

    def span(self, symbol: sp.Symbol) -> Span:
        return self.ranges.get(symbol) or declared_span(symbol)

    def may_take(self, symbol: sp.Symbol, number: float) -> bool:
        low, high = self.span(symbol)
        return low <= number <= high and allows(symbol, number)


@lru_cache(maxsize=20_000)
def _without_slopes(expr: sp.Expr) -> sp.Expr:
    expr = rebuilt(expr, map(_without_slopes, expr.args))
    return expr.doit(deep=False) if isinstance(expr, sp.Derivative | sp.Subs) else expr
