"""Methods for a function that an ODE or a recurrence defines, and which has only one solution."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy as sp
from sympy.core.function import AppliedUndef, FunctionClass

from fishlib.proof._algebra.signs import ANY, NONNEGATIVE, ZERO, signs
from fishlib.proof._algebra.solving import solved_for
from fishlib.proof._algebra.zero import derivative
from fishlib.proof._premises.elimination import Premises
from fishlib.proof._statements.letters import variables_in
from fishlib.proof._statements.needs import Need, needs_of
from fishlib.proof._statements.relations import Link
from fishlib.proof._statements.trees import BINDERS, JUMPS, moved, outermost, unshared
from fishlib.proof._symbolic.conditions import Unmet
from fishlib.proof._symbolic.context import Context, Goal, Method, Path
from fishlib.proof._symbolic.guessing import guessed
from fishlib.proof._symbolic.pointwise import unrolled

Solutions = dict[FunctionClass, sp.Lambda]


class Crossed(Exception):
    """A formula solves its equation for a while, and is claimed for longer. No method may go on."""


class Uniqueness(Method):
    """Read the goals as solutions of the premises' equations."""

    words = "by showing that it solves the equation and has the right initial value"

    def settles(self, goals: Sequence[Goal], context: Context) -> list[Goal]:
        equations = [goal for goal in goals if goal.signs == ZERO]
        if context.depth < 2 or not context.premises.steps:
            return []
        residuals = [goal.expr for goal in equations]
        for solutions in candidates(residuals, {}, context.premises):
            if context.tries(self._shows, (solutions, residuals)):
                return equations
        return []

    @staticmethod
    def _shows(task: tuple[Solutions, list[sp.Expr]], context: Context) -> bool:
        solutions, residuals = task
        calls = sp.Tuple(*residuals).atoms(*solutions)
        ends = [call.args[0] for call in calls if variables_in(call)]
        return is_solution(solutions, _farthest(ends, residuals), context) and all(
            context.deeper().proves(put(solutions, residual)) for residual in residuals
        )


class Solving(Method):
    """Solve an equation first. The answer is only a guess until it is shown to be the solution."""

    words = "by solving the equation"
    is_slow = True

    def proves(self, goal: Goal, context: Context) -> bool:
        premises, expr = context.premises, unshared(goal.expr)
        for function in sorted(premises.steps, key=str) if context.depth == 2 else ():
            starts = premises.starts(function) or [sp.S.Zero]
            family = [
                f for f in premises.steps if f == function or f in _slopes(function, premises)
            ]
            points = [call.args[0] for call in expr.atoms(*family) if call.args[0] not in starts]
            if points and (guess := guessed(function, context)):
                solutions = _with_slopes({function: guess}, premises)
                with suppress(Crossed):  # it is only our guess that fails
                    if is_solution(solutions, _farthest(points, [expr]), context):
                        solved = context.reduce(put(solutions, expr, everywhere=True))
                        return solved != expr and context.proves(solved, goal.signs)
        return False


def candidates(
    residuals: list[sp.Expr], found: Solutions, premises: Premises
) -> Iterator[Solutions]:
    if not residuals:
        if found:
            yield found
        return
    residual = unshared(put(found, residuals[0]))
    for term in sorted(residual.atoms(AppliedUndef), key=str):
        if term.func not in premises.steps or term.args[0] not in variables_in(residual):
            continue
        value = solved_for(term, residual)
        if value is None or any(variables_in(other) for other in value.atoms(term.func)):
            continue
        new = _with_slopes({term.func: sp.Lambda(term.args[0], value)}, premises)
        earlier = {f: sp.Lambda(s.variables, put(new, s.expr)) for f, s in found.items()}
        yield from candidates(residuals[1:], earlier | new, premises)
    if found:
        yield from candidates(residuals[1:], found, premises)


def _slopes(function: FunctionClass, premises: Premises) -> Iterator[FunctionClass]:
    while function := premises.slopes.get(function):
        yield function


def _with_slopes(solutions: Solutions, premises: Premises) -> Solutions:
    for function, solution in list(solutions.items()):
        for slope in _slopes(function, premises):
            (x,) = solution.variables
            solutions[slope] = solution = sp.Lambda(x, derivative(solution.expr, x))
    return solutions


def _farthest(points: list[sp.Expr], exprs: list[sp.Expr]) -> list[sp.Expr]:
    """List the points to which a solution must last. Under an integral, these are its ends."""
    whole = sp.Tuple(*exprs)
    spans = {outermost(b)[1]: outermost(b)[2:] for b in whole.atoms(*BINDERS)}
    found: list[sp.Expr] = []
    for point in sp.ordered(set(points)):
        runners = [x for x in point.free_symbols if x not in whole.free_symbols]
        is_linear = len(runners) == 1 and not point.diff(runners[0]).has(runners[0])
        ends = spans.get(runners[0], ()) if is_linear else ()
        if ends and all(end.is_finite and end.free_symbols <= whole.free_symbols for end in ends):
            found += [point.subs(runners[0], end) for end in ends]
        else:  # a runner that is left in stands for any value that it may take
            found.append(point)
    return list(dict.fromkeys(found))


def is_solution(solutions: Solutions, ends: list[sp.Expr], context: Context) -> bool:
    """Show that the solutions start right, obey their equations, and last as far as each end."""
    premises = context.premises
    steps = [premises.steps[function] for function in solutions]
    x, is_ode = steps[0].variable, steps[0].is_differential
    if any(step.is_differential != is_ode for step in steps):
        return False
    if is_ode and any(j.has(*s.variables) for s in solutions.values() for j in s.atoms(*JUMPS)):
        return False
    if not all(context.deeper().proves(duty) for duty in starting_duties(solutions, context)):
        return False
    first = _start(solutions, premises)
    for end in [end for end in ends if end != first] or [x]:
        if not is_ode and not context.known.shows(end - first, NONNEGATIVE):
            raise Unmet(
                f"reaches back before its recurrence starts. Add {end} >= {first} to where="
            )
        path = context.along(x, first, end if is_ode else end - min(s.order for s in steps))
        obeys = all(
            inside.proves(duty)
            for inside in path.inside
            for duty in running_duties(solutions, path.runner, inside)
        )
        try:
            _require_lasting(solutions, path, is_ode)
        except Unmet as reason:
            unsolved = set(premises.steps) - set(solutions)
            if any(solution.has(*unsolved) for solution in solutions.values() if unsolved):
                raise
            raise Crossed(str(reason)) from None
        if not obeys:
            return False
    return True


def _start(solutions: Solutions, premises: Premises) -> sp.Expr:
    """Return the starting point. A system must start all together to have one solution."""
    known = [points[0] for function in solutions if (points := premises.starts(function))]
    named = [call.args[0] for each in solutions.values() for call in each.atoms(*solutions)]
    return known[0] if known else min(named, key=str, default=sp.S.Zero)


def starting_duties(solutions: Solutions, context: Context) -> Iterator[sp.Expr]:
    first = _start(solutions, context.premises)
    for function, solution in solutions.items():
        for start in (first + i for i in range(context.premises.steps[function].order)):
            yield context.reduce(_call(solution, start) - function(start))


def running_duties(solutions: Solutions, x: sp.Symbol, context: Context) -> Iterator[sp.Expr]:
    for function, solution in solutions.items():
        step = context.premises.steps[function]
        if step.is_differential:
            curve = _call(solution, x)
            # The rules refuse the slope of a bare letter, but in B(t) = K it is meant as constant.
            is_bare = curve.is_Symbol and curve not in context.premises.explicit
            advanced = curve.diff(x) if is_bare else context.reduce(sp.Derivative(curve, x))
        else:
            advanced = unrolled(context.reduce(_call(solution, x + step.order)), context)
        with context.using_premises():
            value = context.premises.reduce(context.premises.value_at(step, {step.variable: x}))
        yield put(solutions, advanced - value)


def _require_lasting(solutions: Solutions, path: Path, is_ode: bool) -> None:
    """Rule out a pole, and a point like N = 0 in dN/dt = sqrt(N), from which many solutions run."""
    x, premises = path.runner, path.closed[0].premises
    for function, solution in solutions.items():
        step, curve = premises.steps[function], _call(solution, x)
        rate = premises.reduce(premises.value_at(step, {step.variable: x}))
        if is_ode and any(jump.has(*solutions) for jump in rate.atoms(*JUMPS)):
            raise Unmet(f"has a rate that jumps with {function}, so it may have many solutions")
        slopes = sp.Tuple(*(rate.diff(other(x)) for other in solutions if is_ode))
        for context in path.closed:
            context.require_values(curve, is_strict=True)
            needs = (n for n in needs_of(slopes) if n.kind != "declared" and n.link.sides.has(x))
            context.require((_put_in(solutions, need) for need in needs), is_strict=True)
            declared = signs(function(x), 0)
            if (
                is_ode
                and declared != ANY
                and not curve.has(AppliedUndef)
                and context.known.doubts(curve, declared)
            ):
                sign = ">" if 1 in declared else "<"
                context.require(
                    [Need(Link(curve, sign + "=" * (0 in declared), sp.S.Zero), "domain")],
                    is_strict=True,
                )


def _put_in(solutions: Solutions, need: Need) -> Need:
    left, right = put(solutions, need.link.sides)
    return need._replace(link=Link(left, need.link.sign, right))


def _call(solution: sp.Lambda, point: sp.Expr) -> sp.Expr:
    return moved(solution.expr, {solution.variables[0]: point})


def put(solutions: Solutions, expr: sp.Expr, *, everywhere: bool = False) -> sp.Expr:
    """Substitute the solutions. Unless `everywhere`, single values such as N(0) stay."""
    return unshared(expr).replace(
        lambda term: term.func in solutions and (everywhere or bool(variables_in(term))),
        lambda term: _call(solutions[term.func], term.args[0]),
    )
