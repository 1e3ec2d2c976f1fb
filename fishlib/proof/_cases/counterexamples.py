"""Values at which a claim fails, in a form that a reader can repeat."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from fishlib.proof._cases.balls import exact
from fishlib.proof._cases.case import Case
from fishlib.proof._cases.gaps import NoValue
from fishlib.proof._cases.marks import BRANCHING, is_costly
from fishlib.proof._printing.printer import latex
from fishlib.proof._statements.rectangle import Field, field
from fishlib.proof._statements.relations import Link


@dataclass(frozen=True)
class Counterexample:
    """Values that satisfy the premises, and what the two sides of the claim come to there."""

    values: dict[sp.Expr, sp.Expr]
    left: float
    right: float

    def sentence(self, *, maths: bool = True) -> str:
        """Describe it, with LaTeX for a page or in plain text for a terminal."""
        at, (left, right) = self.place(maths=maths), self.sides()
        sides = f"the left side is {left} and the right is {right}"
        return f"at {at}, {sides}" if at else sides

    def place(self, *, maths: bool = False) -> str:
        return ", ".join(
            f"${latex(k)} = {latex(v)}$" if maths else f"{k} = {sp.sstr(v, full_prec=False)}"
            for k, v in self.values.items()
        )

    def sides(self) -> list[str]:
        """Write the sides with four digits, or with as many as show that they differ."""
        sides = self.left, self.right
        digits = next((n for n in range(4, 15) if len({f"{x:.{n}g}" for x in sides}) == 2), 4)
        return [f"{x:.0f}" if 10**digits < abs(x) < 1e9 else f"{x:.{digits}g}" for x in sides]


class Failure(Exception):
    """A goal fails in a case. There is no counterexample if the numbers were only stand-ins."""

    def __init__(
        self,
        goal: Link,
        find_example: Callable[[], Counterexample] | None,
        find_hint: Callable[[], str] = str,
    ) -> None:
        self.goal, self._find_example, self._find_hint = goal, find_example, find_hint

    @cached_property
    def example(self) -> Counterexample | None:
        """The simplest case in which it fails. It is sought only when read."""
        return self._find_example() if self._find_example else None

    @cached_property
    def hint(self) -> str:
        """The one slip that would mend the claim, if there is one. It is sought only when read."""
        return self._find_hint()


def described(link: Link, case: Case) -> Counterexample:
    """Give the values that the sides of `link` depend on. A side that has none is NaN."""
    model, sides = case.model, _sides(link, case)
    letters = [x for x in model.letters(*link.sides) if not x.name.startswith("_")]
    idle = _idle(link, case, letters, sides)
    values = {x: _tidy(case[x]) for x in letters if x not in idle}
    felt = model.letters(*link.sides, *(side for r in model.requirements for side in r.sides))
    for call in model.arbitrary_calls(*link.sides):
        function = (
            field(call.family, (0,) * len(call.args)) if isinstance(call, Field) else call.func
        )
        names = "k j l m n p" if function._kwargs.get("sequence") else "x y z u v w"
        taken = {*map(str, values), *(other.name for other in model.arbitrary_calls(*link.sides))}
        unused = [name for name in names.split() if name not in taken]
        slots = sp.symbols([*unused, *(f"x_{n}" for n in range(len(call.args)))])[: len(call.args)]
        with model.premises.crediting():
            shape = model.sample(function(*slots))
        numbers = {x: _tidy(case[x]) for x in shape.free_symbols - set(slots)}
        spare = {x for x in numbers if x.name.startswith("_") and x not in felt}
        shape = shape.xreplace(numbers | {x: sp.Integer(bool(x.is_positive)) for x in spare})
        shown = sp.Function(call.family) if isinstance(call, Field) else function
        values[shown(*slots)] = shape
    for function, step in model.premises.steps.items():
        for point, first in (model.start(function, position) for position in range(step.order)):
            if first in values and first.name == f"{function}({point})":
                values[function(point)] = values.pop(first)
    return Counterexample(values, *sides)


def _sides(link: Link, case: Case) -> list[float]:
    sides = []
    for side in link.sides:
        try:
            # Floats leave dust where a side is zero, and it differs from machine to machine.
            is_cheap = not is_costly(case.model.prepared(side))
            if is_cheap or abs(case.value(side)) < 1e-9:
                ball = case.ball(side)
                sides.append(float(ball.centre) if ball.sign() else 0.0)
            else:
                sides.append(case.value(side))
        except NoValue:
            sides.append(math.nan)
    return sides


def _idle(link: Link, case: Case, letters: list[sp.Symbol], sides: list[float]) -> list[sp.Symbol]:
    """List the letters that may take any value, all at once, without changing either side."""
    model = case.model
    if model.everything(*link.sides).has(*BRANCHING):
        return []

    def is_unchanged(moving: list[sp.Symbol], factor: float) -> bool:
        changes = {
            x: case[x] + 2 * round(factor + 1)
            if x.is_integer
            else (case[x] or 1) * factor * (1 + i / 7)
            for i, x in enumerate(moving)
        }
        other = case.moved(changes, is_far=case.is_far)
        try:
            pairs = zip(map(other.value, link.sides), sides, strict=True)
            return all(math.isclose(*pair, abs_tol=1e-12) for pair in pairs) and other.is_allowed()
        except NoValue:
            return False

    idle: list[sp.Symbol] = []
    with model.limited(300_000):
        for x in letters:
            if all(is_unchanged([*idle, x], factor) for factor in (1.37, 0.061, 11.3)):
                idle.append(x)
    return idle


def _tidy(number: float) -> sp.Expr:
    fraction = exact(number).centre
    if number == round(number) or (fraction.denominator < 1000 and len(repr(number)) > 15):
        return sp.Rational(fraction)
    return sp.Float(f"{number:.12g}", 15)
