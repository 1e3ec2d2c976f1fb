"""Choose the cases for one claim: how far out to look, and which ones say nothing."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, islice

import sympy as sp

from fishlib.proof._cases.gaps import NoValue, OutOfReach
from fishlib.proof._cases.marks import BRANCHING, Kind, Mark
from fishlib.proof._cases.model import Case, Effort, Model, Ranges
from fishlib.proof._premises.claim import Claim
from fishlib.proof._statements.relations import Link, sides_of
from fishlib.proof.errors import (
    StatementError,
    UndecidedError,
)

BRIEF, CAREFUL, THOROUGH = Effort(1, 60_000), Effort(3, 300_000), Effort(12, 3_000_000)
WITHOUT_PROOF = Effort(6, 1_000_000)


class Search:
    """Finds cases of a claim's premises."""

    def __init__(
        self, claim: Claim, over: Ranges | None = None, *, model: Model | None = None
    ) -> None:
        self.claim, self.name, self.premises = claim, claim.name, claim.premises
        if strangers := [str(s) for s in over or {} if claim.letters.get(str(s)) != s]:
            raise StatementError(
                f"{self.name}: over names {strangers[0]}, which is in no formula here"
            )
        self.model = model or Model(self.premises, over)
        self.restricted = [side for bound in self.premises.bounds for side in bound.link.sides]
        self._sides = list(dict.fromkeys(sides_of(*claim.goals)))

    def effort(self, *, alone: bool = False) -> Effort:
        """Search hardest where a claim can be true at ordinary values and false elsewhere.

        Numbers that stand `alone`, with no proof to follow, are never brief.
        """
        kinds = {mark.kind for mark in self._marks}
        if Kind.KINK in kinds or any(goal.sign != "=" for goal in self.claim.goals):
            return THOROUGH
        if alone:
            return WITHOUT_PROOF
        is_endless = any(self.model.prepared(side).has(sp.oo, -sp.oo) for side in self._sides)
        return CAREFUL if Kind.EDGE in kinds or is_endless else BRIEF

    @cached_property
    def _marks(self) -> list[Mark]:
        prepared, goals = self.model.prepared, self.claim.goals
        gaps = [prepared(k.left) - prepared(k.right) for k in goals if k.sign != "="]
        return [*(Mark(gap, Kind.KINK) for gap in gaps), *self.model.marks(*self._sides)]

    def far_cases(self, bases: Sequence[Case], effort: Effort, *more: sp.Expr) -> Iterator[Case]:
        """Yield cases far from the `bases`, until the work on them, the caller's too, is spent."""
        model = self.model
        marks = [*self._marks, *model.edges(model.requirements), *model.marks(*more)]
        marks += [Mark(model.prepared(expr), Kind.KINK) for expr in more]
        letters = model.letters(*self._sides, *more, *self.restricted)
        return model.far_cases(bases, letters, list(dict.fromkeys(marks)), effort)

    def probes(self, *marks: sp.Expr) -> Iterator[Case]:
        """Yield cases of the premises, some at and on each side of the zeros of the `marks`."""
        yield from (bases := list(self.model.cases(8)))
        yield from self.far_cases(bases, CAREFUL, *marks)

    def whole_range(self, count: int) -> Iterator[Case]:
        """Yield the corners of the ranges, points inside, and far cases: those with a value.

        Only a lone pole may be left out, and a few cases that are out of reach.
        """
        self.require_numbers()
        inside = list(self.model.cases(count))
        effort = self.effort(alone=True)
        missed = []
        for case in chain(self.model.corners(), inside, self.far_cases(inside, effort)):
            if not (gaps := self._gaps(case)):
                yield case
            for side, gap in gaps.items():
                if is_real(case, side, gaps):
                    raise self._refusal(case, gap)
            if gaps and any(case is ordinary for ordinary in inside):
                missed.append(case)
                if len(missed) > len(inside) / 10:
                    raise self._refusal(missed[0], *islice(self._gaps(missed[0]).values(), 1))

    def require_numbers(self) -> None:
        if self.claim.is_formal:
            raise UndecidedError(f"{self.name} cannot be tested in numbers: a field is unsolved")

    def _gaps(self, case: Case) -> dict[sp.Expr, NoValue]:
        """Say why sides of the claim have no value here."""
        gaps = {}
        for side in self._sides:
            try:
                case.value(side)
            except NoValue as error:
                gaps[side] = error
        return gaps

    def values_of(self, case: Case) -> str:
        return ", ".join(f"{s} = {case[s]:g}" for s in sorted(self.claim.free_symbols(), key=str))

    def _refusal(self, case: Case, cause: NoValue) -> UndecidedError:
        values = self.values_of(case)
        trouble = "cannot be computed" if isinstance(cause, OutOfReach) else "has no value"
        return UndecidedError(
            f"{self.name} {trouble} at {values}: {cause}. Rule that out with where"
        )

    def is_false(self, link: Link, case: Case, tolerance: float) -> bool:
        return case.fails(link, tolerance) and not self._is_at_a_kink(link, case, tolerance)

    def _is_at_a_kink(self, link: Link, case: Case, tolerance: float) -> bool:
        """Say whether a claim about a slope fails only at a corner, which has no slope."""
        if not self._has_slopes_of_kinks:
            return False
        letters = [x for x in self.model.letters(*link.sides) if not x.is_integer]
        return not all(other.fails(link, tolerance) for other in case.neighbours(letters))

    @cached_property
    def _has_slopes_of_kinks(self) -> bool:
        stated = sides_of(*self.claim.goals, *(fact.link for fact in self.premises.facts))
        return bool(stated.has(sp.Derivative) and stated.has(*BRANCHING))


def is_real(case: Case, side: sp.Expr, gaps: dict[sp.Expr, NoValue]) -> bool:
    return not isinstance(gaps[side], OutOfReach) and case.lacks(side)
