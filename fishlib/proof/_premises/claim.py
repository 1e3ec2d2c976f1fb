"""A claim together with its premises: what the numbers test and the symbols prove."""

from collections.abc import Callable, Iterator, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from fishlib.proof._fields import diffusion
from fishlib.proof._premises.elimination import Premises
from fishlib.proof._premises.facts import Fact
from fishlib.proof._statements.letters import variables_in
from fishlib.proof._statements.relations import Clause, Link, letters, sides_of

Solver = Callable[[Sequence[Fact]], Premises]


class Claim:
    """Relations that are said to follow from some facts.

    Attributes
    ----------
    written : list of Link
        The relations as their author wrote them, for printing and for making mutants.
    stated : list of Link
        The same as ordinary sympy expressions.
    goals : list of Link
        What must hold for them to be true. These are the stated relations, except that a
        solution of a diffusion problem gives way to the conditions that it must meet.
    is_formal : bool
        Its numbers would need the solution of a PDE, so they can only be stand-ins.
    """

    def __init__(
        self, name: str, clauses: Sequence[Clause], facts: Sequence[Fact], solve: Solver = Premises
    ) -> None:
        self.name = name
        self.written = [link for clause in clauses for link in clause.links()]
        self.stated = [each for link in self.written for each in link.instances()]
        self.letters = letters(sides_of(*self.stated, *(fact.link for fact in facts)).args)
        self.premises = premises = solve(facts)
        with premises.crediting() as self.credit:
            self._fields = {k: diffusion.unknown_of(k.evaluated(), premises) for k in self.written}
            self.goals = [goal for link in self.written for goal in self.goals_of(link, link)]
            reduced = premises.reduce(sides_of(*self.goals))
        self.solves_a_field = any(self._fields.values())
        self.is_formal = self.solves_a_field or diffusion.is_formal(reduced, premises)

    def goals_of(self, link: Link, original: Link) -> Iterator[Link]:
        """Yield the goals of a written link, or of a mutant of the `original` one."""
        if unknown := self._fields[original]:
            return diffusion.conditions(link.evaluated(), unknown, self.premises)
        return iter(link.instances())

    def free_symbols(self, *links: Link) -> set[sp.Symbol]:
        """Return the symbols that need a value before the claim, or these links, have one."""
        premises = self.premises
        reduced = premises.reduce(sides_of(*(links or self.goals)))
        found = set(reduced.free_symbols)
        for rule in premises.behind(reduced):
            own = rule.head.free_symbols if rule in premises.steps.values() else set()
            found |= premises.reduce(rule.value).free_symbols - own
        return found

    def pinned(self) -> list[str]:
        """Name the letters that the premises hold still while the claim's own letters stay put."""
        premises, own = self.premises, sides_of(*self.stated).free_symbols
        loose = {link.left for link in self.stated}.union(*premises.tangles)
        with premises.crediting() as credit:
            self.free_symbols()
        fixed = [
            x
            for x, rule in premises.explicit.items()
            if isinstance(x, sp.Symbol) and x not in loose and rule.origins <= credit.origins
        ]
        with premises.crediting():
            values = {x: premises.reduce(x) for x in fixed}
            behind = {
                x: premises.reduce(sp.Tuple(*own - loose - {x})).free_symbols | own for x in fixed
            }
        return sorted(
            x.name
            for x, value in values.items()
            if value.free_symbols <= behind[x]
            and not value.has(AppliedUndef)
            and not variables_in(x)
        )

    def origins(self) -> set[str]:
        """Return the ids of the premises that bear on the claim's letters."""
        premises = self.premises
        with premises.crediting() as credit:
            symbols = self.free_symbols()  # finding them applies every rule that bears on them
        origins = credit.origins
        # A restriction counts if it bears on the claim's letters, even through other restrictions.
        for bound in premises.bounds * len(premises.bounds):
            if (bounded := bound.link.sides.free_symbols) & symbols:
                symbols |= bounded
                origins |= bound.origins
        if any(link.sign != "=" for link in self.goals):
            # B = K - F with a positive B is a restriction too.
            for letter, rule in premises.explicit.items():
                if letter.is_nonnegative is True and rule.value.free_symbols & symbols:
                    origins |= rule.origins
        return origins
