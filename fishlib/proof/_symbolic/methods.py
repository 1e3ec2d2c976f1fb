"""The methods of proof, in the order in which they are tried."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from fishlib.proof._algebra.branches import SIGNS_OF
from fishlib.proof._algebra.known import Known
from fishlib.proof._algebra.zero import is_zero, normal
from fishlib.proof._premises.elimination import Premises
from fishlib.proof._statements.relations import Link
from fishlib.proof._statements.trees import BINDERS
from fishlib.proof._symbolic.conditions import Unmet
from fishlib.proof._symbolic.context import Context, Goal, Method
from fishlib.proof._symbolic.paths import Differentiation, Induction
from fishlib.proof._symbolic.pointwise import (
    Algebra,
    Cases,
    Identities,
    Inversion,
    Powers,
    SignsOfParts,
    WorkingOut,
)
from fishlib.proof._symbolic.solutions import (
    Crossed,
    Solving,
    Uniqueness,
    candidates,
    running_duties,
    starting_duties,
)

METHODS: tuple[Method, ...] = (
    Algebra(),
    Identities(),
    SignsOfParts(),
    Cases(),
    Uniqueness(),  # before Differentiation, which cannot see that a solution has ended
    Powers(),
    Inversion(),
    WorkingOut(),
    Differentiation(),
    Induction(),
    Solving(),
)
POINTWISE = (Algebra.words, Powers.words, Cases.words)


class Argument(NamedTuple):
    words: str
    provisos: list[Link]


def argument(links: Sequence[Link], premises: Premises, known: Known) -> Argument | None:
    """Prove every link and say how. Raise `Unmet` if only an unsafe step would have done it."""
    goals = [Goal(premises.reduce(a) - premises.reduce(b), SIGNS_OF[sign]) for a, sign, b in links]
    quick = Context(premises, known, tuple(method for method in METHODS if not method.is_slow))
    words = []
    for context in (quick, replace(quick, methods=METHODS)):
        for method in context.methods:
            try:
                settled = method.settles(goals, context)
            except Crossed as reason:
                raise Unmet(str(reason)) from None
            words += [method.words] * bool(settled)
            if not (goals := [goal for goal in goals if goal not in settled]):
                return Argument(", and ".join(dict.fromkeys(words)), context.listed)
    if quick.unmet:
        raise quick.unmet[0]
    return None


def leftover(link: Link, premises: Premises) -> sp.Expr:
    """Return what a false claim leaves over: in the equation it claims to solve, if any."""
    residual = premises.reduce(link.left) - premises.reduce(link.right)
    context = Context(premises, premises.known, ())
    if link.sign == "=" and (solutions := next(candidates([residual], {}, premises), None)):
        x = premises.steps[next(iter(solutions))].variable
        with suppress(Unmet):
            duties = [*running_duties(solutions, x, context), *starting_duties(solutions, context)]
            residual = next((duty for duty in duties if not is_zero(duty)), residual)
    tidied = sp.factor_terms(sp.powsimp(normal(residual)))
    factored = [sp.factor(tidied)] if sp.count_ops(tidied) < 40 and not tidied.has(*BINDERS) else []
    return min(tidied, residual, *factored, key=sp.count_ops)
