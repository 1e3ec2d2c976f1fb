"""Test a claim in numbers: look for a counterexample, and for blind spots in the test."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice, tee

import sympy as sp
from sympy.core.function import AppliedUndef

from fishlib.proof._cases.counterexamples import Counterexample, Failure, described
from fishlib.proof._cases.gaps import NoValue
from fishlib.proof._cases.model import TOLERANCE, Case, Model
from fishlib.proof._cases.mutants import mutants, outline
from fishlib.proof._cases.searching import CAREFUL, THOROUGH, Search, is_real
from fishlib.proof._cases.shrinking import shrunk
from fishlib.proof._cases.slips import hint_for
from fishlib.proof._premises.elimination import Premises
from fishlib.proof._statements.letters import variables_in
from fishlib.proof._statements.rectangle import Field
from fishlib.proof._statements.relations import Link, sides_of
from fishlib.proof.errors import (
    ProofError,
    UndecidedError,
    VacuousError,
)


class Tester(Search):
    """Tests one claim in cases of its premises."""

    def proof_cases(self) -> list[Case]:
        """Test a claim that is about to be proved, and return the cases for its mutants."""
        goals, passed = tuple(self.claim.goals), self.model.passed
        if goals not in passed:
            passed[goals] = self._proof_cases(), self.model.sketch
        cases, sketch = passed[goals]
        self.model = self.model.sketched(sketch)
        return cases

    def _proof_cases(self) -> list[Case]:
        sides = self.premises.reduce(sides_of(*self.claim.goals))
        behind = sp.Tuple(
            sides, *(self.premises.reduce(r.value) for r in self.premises.behind(sides))
        )
        if self.claim.is_formal or any(part.has(Field) for part in behind.atoms(sp.Integral)):
            self.model = self.model.sketched("everything" if self.claim.is_formal else "areas")
            cases = self.cases(8)
            if not (failure := self.failure(cases, TOLERANCE)):
                return cases
            if self.claim.is_formal:
                raise Failure(failure[0], None)
            self.model = self.model.sketched(None)
        cases = self.cases(3 if behind.has(Field) else 8)
        self.require_true(cases)
        self.require_true(self.far_cases(cases, self.effort()))
        return cases

    def cases(self, count: int, *, patchy: bool = False) -> list[Case]:
        """Return ordinary cases of the premises in which the claim can be computed.

        Unless `patchy`, a claim must not have one side defined where the other is not.
        """
        found, skipped, reason = list[Case](), list[Case](), ""
        for case in self.model.cases(10 * count):
            if gaps := self._gaps(case):
                skipped.append(case)
                reason = str(next(iter(gaps.values())))
                if len(skipped) == 2 and not patchy:  # gaps can be costly, so refuse early
                    self.require_true([*found, *skipped])
            else:
                found.append(case)
            if len(found) == count:
                break
        if len(found) < min(count, 3) and skipped:  # its values may all lie further out
            far = self.far_cases(skipped, CAREFUL)
            found += islice((case for case in far if not self._gaps(case)), count)
        if not patchy and skipped:
            self.require_true([*found, *skipped])
        if len(found) < min(count, 3) and not self.failure(found, TOLERANCE):
            raise UndecidedError(f"{self.name} cannot be tested in numbers: {reason}")
        return found

    def failure(self, cases: Iterable[Case], tolerance: float) -> tuple[Link, Case] | None:
        pairs = ((goal, case) for case in cases for goal in self.claim.goals)
        return next((pair for pair in pairs if self.is_false(*pair, tolerance)), None)

    def require_true(self, cases: Iterable[Case], tolerance: float = TOLERANCE) -> list[Case]:
        """Raise for a counterexample, or else for a case in which only one side has a value.

        Returns the cases in which the claim was seen to hold.
        """
        refusal, held = None, []
        for case in cases:
            gaps, truths = self._gaps(case), []
            for goal in self.claim.goals:
                lacking = [side for side in (goal.left, goal.right) if side in gaps]
                truths.append(None if lacking else case.truth(goal, tolerance))
                if truths[-1] is False and not self._is_at_a_kink(goal, case, tolerance):
                    example = partial(self.counterexample, goal, case, tolerance)
                    raise Failure(goal, example, partial(hint_for, self, goal, case, tolerance))
                if len(lacking) == 1 and not refusal and is_real(case, lacking[0], gaps):
                    refusal = self._refusal(case, gaps[lacking[0]])
            held += [case] if all(truths) else []
        if refusal:
            raise refusal
        return held

    def counterexample(self, link: Link, case: Case, tolerance: float) -> Counterexample:
        """Describe the simplest case that can be found in which `link` still fails."""
        return described(link, shrunk(self, link, case, tolerance))

    def refute_mutants(
        self, cases: Sequence[Case], passes: Callable[[Case, Link], bool], keep_length: bool = False
    ) -> int:
        """Run the check on every mutant, and return how many it rejected."""
        cases, rejected = list(cases), 0
        for written in self.claim.written:
            seen = {written.evaluated().content()}
            for slip, slipped in mutants(written, keep_length=keep_length):
                tests, mutant = self.claim.goals_of(slipped, written), slipped.evaluated()
                if (content := mutant.content()) in seen:
                    continue
                seen.add(content)
                tests, again = tee(tests)
                if any(self._is_rejected(test, cases, passes) for test in tests):
                    rejected += 1
                elif self._says_the_same(written.evaluated(), mutant):
                    continue
                elif any(self._is_rejected_far(test, cases, passes) for test in again):
                    rejected += 1
                elif outline(slipped) != outline(written):  # a branch may honestly never be taken
                    raise VacuousError(
                        f"{self.name}: the check still passes after {slip}, so it cannot see "
                        f"that part of the claim. Test a more general case, or more tightly.\n"
                        f"  Mutant: {mutant}"
                    )
        if not rejected:
            raise VacuousError(f"{self.name}: no misprint of this claim would fail the check")
        return rejected

    @staticmethod
    def _is_rejected(mutant: Link, cases: list[Case], passes: Callable[[Case, Link], bool]) -> bool:
        for position, case in enumerate(cases):
            with suppress(NoValue, ProofError):
                if (case.is_far and not case.fails(mutant)) or passes(case, mutant):
                    continue
            cases.insert(0, cases.pop(position))  # what catches one mutant tends to catch the next
            return True
        return False

    def _is_rejected_far(
        self, mutant: Link, cases: list[Case], passes: Callable[[Case, Link], bool]
    ) -> bool:
        for case in self.far_cases(cases, THOROUGH, mutant.left, mutant.right):
            with suppress(NoValue):
                if not passes(case, mutant) and case.fails(mutant):
                    return True
        return False

    def _says_the_same(self, link: Link, mutant: Link) -> bool:
        """Say whether the slip changes nothing even without premises, like doubling x in x = 0."""
        # A function that is stated to be constant may honestly be read at any time.
        constant = [
            fact
            for fact in self.premises.facts
            if variables_in(fact.link.left)
            and isinstance(fact.link.left, AppliedUndef)
            and fact.link.right.is_Symbol
            and not variables_in(fact.link.right)
        ]
        free = Model(Premises([*self.premises.bounds, *constant])).sketched(self.model.sketch)
        ratios = []
        for case in free.cases(8):
            with suppress(NoValue, ProofError):
                gaps = [case.value(k.left) - case.value(k.right) for k in (link, mutant)]
                both, either = (test(map(case.holds, (link, mutant))) for test in (all, any))
                ratios.append(1 if both else math.nan if either else gaps[1] / gaps[0])
        return len(ratios) > 1 and all(math.isclose(r, ratios[0], rel_tol=1e-7) for r in ratios)
