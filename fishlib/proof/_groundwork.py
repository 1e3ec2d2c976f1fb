"""What the lines of one check share: premises are solved once, and their cases drawn once.

Nothing here outlives the check, so a verdict does not depend on the checks that came before it.
"""

from collections.abc import Sequence

from fishlib.proof._cases.model import Model
from fishlib.proof._cases.testing import Tester
from fishlib.proof._premises.claim import Claim
from fishlib.proof._premises.elimination import Premises
from fishlib.proof._premises.facts import Fact


class Groundwork:
    def __init__(self) -> None:
        self._solved: dict[tuple[tuple[Fact, ...], bool], Premises] = {}
        self._models: dict[Premises, Model] = {}

    def premises(self, facts: Sequence[Fact], *, any_root: bool = False) -> Premises:
        key = tuple(facts)
        if (key, any_root) not in self._solved:
            solved = Premises(facts, any_root=any_root)
            for either in (any_root,) if solved.had_a_choice else (False, True):
                self._solved[key, either] = solved
        return self._solved[key, any_root]

    def tester(self, claim: Claim) -> Tester:
        if claim.premises not in self._models:
            self._models[claim.premises] = Model(claim.premises)
        return Tester(claim, model=self._models[claim.premises])
