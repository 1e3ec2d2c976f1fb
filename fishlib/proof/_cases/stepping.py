"""Values for the letters, and the ODEs and recurrences that are stepped through with them."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Self

import sympy as sp
from sympy.core.function import FunctionClass

from fishlib.proof import _platform
from fishlib.proof._cases import drawing, floats, precise
from fishlib.proof._cases.gaps import NoValue, OutOfReach
from fishlib.proof._cases.marks import BRANCHING
from fishlib.proof._cases.precise import Recurrence
from fishlib.proof._cases.setting import TIME, Setting
from fishlib.proof._statements.letters import variables_in

_SLOPE_COST = 200  # what the solver spends on each slope, in operations on floats
_MOST_SLOPES = 40_000


class Stepper(dict[sp.Symbol, float]):
    """One value for every free symbol, drawn on first use and the same on every machine."""

    def __init__(self, model: Setting, seed: int) -> None:
        super().__init__()
        self.model, self.seed = model, seed
        self.is_far = False  # from the ordinary values, so that floats are less to be trusted
        self.ceiling = math.inf  # the model's count of work at which an evaluation is given up
        self._accuracy = 1e-12
        self._paths: dict[tuple[str, bool], tuple[float, Callable[[float], float]]] = {}
        self._terms: dict[str, list[float]] = {}
        self._blow_ups: dict[tuple[str, bool], float] = {}

    def __missing__(self, symbol: sp.Symbol) -> float:
        self[symbol] = drawing.usual(symbol, self.model.ranges.get(symbol), self.seed)
        return self[symbol]

    def moved(self, changes: Mapping[sp.Symbol, float], *, is_far: bool = True) -> Self:
        """Return a copy in which some letters have other values."""
        other = type(self)(self.model, self.seed)
        other.update(self)
        other.update(changes)
        other.is_far = is_far
        if self._paths and changes and all(map(variables_in, changes)):
            other._paths = dict(self._paths)
        return other

    def share_solutions(self, other: Self) -> None:
        """Reuse the ODEs and recurrences of a case that differs in nothing that they depend on."""
        self._paths, self._terms = other._paths, other._terms

    def spend(self, work: int) -> None:
        self.model.work += work
        if self.model.work > self.ceiling:
            raise OutOfReach("it takes too much work")

    def precisely(self, expr: sp.Expr) -> float:
        """Evaluate a prepared expression that floats cannot."""
        centre, radius = precise.ball(expr, self).blurred()
        if radius > 1e-9 * abs(centre) and radius > 1e-20:
            raise OutOfReach("rounding hides the value")
        if 1e308 < abs(centre) < math.inf:
            raise OutOfReach("a number is too large")
        return float(centre) if abs(centre) > radius else 0.0

    def call(self, function: FunctionClass, *arguments: float) -> float:
        """Evaluate a function that the caller supplied, or that an ODE or a recurrence defines."""
        if self.model.supplied and (supplied := self.model.supplied.get(function)):
            return float(supplied(*arguments))
        if (step := self.model.steps.get(function.name)) is None:
            raise NoValue(f"the premises define {function} in a circle")
        if step.is_differential:
            return self._on_path(function, *arguments)
        return self._term(function, *arguments)

    def second_call(self, function: FunctionClass, *arguments: float) -> float:
        """Evaluate it again, with any ODE solved to another tolerance."""
        self._twin.ceiling = self.ceiling
        return self._twin.call(function, *arguments)

    @cached_property
    def _twin(self) -> Self:
        twin = self.moved({}, is_far=self.is_far)
        twin._accuracy = 1e-10
        return twin

    def recurrence(self, function: FunctionClass) -> Recurrence | None:
        model = self.model
        if (step := model.steps.get(function.name)) is None or step.is_differential:
            return None
        starts = [model.start(function, position) for position in range(step.order)]
        terms = [first for _, first in starts]
        return Recurrence(step.variable, model.prepared(step.value), starts[0][0], terms)

    def _start(self, function: FunctionClass, position: int = 0) -> tuple[float, float]:
        """Return where a function starts and its value there, which is random if not given."""
        point, first = self.model.start(function, position).args
        return floats.value(point, self), floats.value(first, self)

    def _term(self, function: FunctionClass, index: float) -> float:
        first = floats.value(self.model.start(function, 0).args[0], self)
        if (place := index - first) < 0 or place != round(place):
            raise NoValue(f"{function} has no term {index:g}")
        self.spend(150)
        terms = self._terms.setdefault(function.name, [])
        if len(terms) <= place:
            step = self.model.steps[function.name]
            order, program = step.order, floats.compiled(self.model.prepared(step.value))
            advance = floats.bound(step.variable, program, self)
            while (known := len(terms)) <= floats.indices(0, place)[-1]:
                self.spend(60)
                is_given = known < order
                terms.append(
                    self._start(function, known)[1] if is_given else advance(first + known - order)
                )
        return terms[round(place)]

    def _on_path(self, function: FunctionClass, time: float) -> float:
        start, first = self._start(function)
        if time == start:
            return first
        self.spend(_SLOPE_COST)
        reached, path = self._paths.get((function.name, time > start), (start, None))
        if path is None or abs(time - start) > abs(reached - start):
            # At least doubling the span keeps quadrature from solving again at every node.
            further = start + 2 * (time - start)
            try:
                is_allowed = further > 0 or not self.model.steps[function.name].variable.is_positive
                self._integrate(function, start, further if is_allowed else time)
            except NoValue:
                self._integrate(function, start, time)
            path = self._paths[function.name, time > start][1]
        return path(time)

    def _require_finite(self, function: FunctionClass, start: float, end: float) -> None:
        time = self._blow_ups.get((function.name, end > start), math.inf)
        if abs(time - start) < abs(end - start):
            raise NoValue(f"the solution for {function} blows up at {time:.4g}")

    def _integrate(self, function: FunctionClass, start: float, end: float) -> None:
        self._require_finite(function, start, end)
        calls, states, rates = (part.args for part in self.model.system(function))
        system = [call.func for call in calls]
        short = OutOfReach(f"the solution for {function} does not reach {end:g}")
        if abs(end - start) > 1e7 or any(self._start(f)[0] != start for f in system):
            raise short
        state = first = [self._start(f)[1] for f in system]
        within = start, end
        slopes, last = 0, (start, first, first)

        def slope(now: float, state: Iterable[float]) -> list[float]:
            nonlocal slopes, last
            self.spend(_SLOPE_COST)
            if (slopes := slopes + 1) > _MOST_SLOPES:
                raise short
            numbers = list(map(float, state))
            inside = min(max(float(now), within[0]), within[1])
            self.update(zip([TIME, *states], [inside, *numbers], strict=True))
            last = now, numbers, [floats.value(rate, self) for rate in rates]
            return last[2]

        # A solver can step over a short pulse, so it is stopped at each.
        self.update(zip(states, first, strict=True))
        cuts = [min(start, end), max(start, end)]
        if (forcing := sp.Tuple(*rates)).has(*BRANCHING, sp.exp):
            cuts = floats.cutter(forcing, TIME)(self, *cuts)
        legs: list[_platform.Path] = []
        for a, b in pairwise(cuts if start < end else cuts[::-1]):
            margin = 1e-13 * max(abs(a), abs(b)) * (len(cuts) > 2)  # keeps to one side of a jump
            within = min(a, b) + margin, max(a, b) - margin
            try:
                leg = _platform.solve_ode(slope, a, b, state, self._accuracy)
            except NoValue:
                raise short from None
            if leg is None:
                now, numbers, speeds = last
                for was, size, speed in zip(first, numbers, speeds, strict=True):
                    is_steep = abs(speed * (now - start)) > 1e10 * abs(size)
                    if is_steep and abs(size) > 1e3 * max(abs(was), 1):
                        self._blow_ups[function.name, end > start] = now
                        self._require_finite(function, start, end)
                raise short
            legs.append(leg)
            state = list(leg(b))
        legs, inner = legs if start < end else legs[::-1], cuts[1:-1]
        for place, each in enumerate(system):
            way = each.name, end > start
            if abs(end - start) > abs(self._paths.get(way, (start,))[0] - start):
                self._paths[way] = end, _component(legs, inner, place)


def _component(
    legs: list[_platform.Path], cuts: list[float], place: int
) -> Callable[[float], float]:
    return lambda time: legs[bisect_left(cuts, time)](time)[place]
