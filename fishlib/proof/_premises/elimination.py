"""Turn premises into rules, by solving each one for a letter."""

from collections.abc import Iterable, Iterator
from functools import cache, cached_property

import sympy as sp
from sympy.core.function import AppliedUndef, FunctionClass

from fishlib.proof._algebra.known import Known
from fishlib.proof._algebra.signs import POSITIVE, Bound
from fishlib.proof._algebra.solving import Solution, solved_for
from fishlib.proof._algebra.zero import is_zero
from fishlib.proof._premises.equations import Lazy, forms, live_factors, only_root
from fishlib.proof._premises.facts import Fact, is_general
from fishlib.proof._premises.hypotheses import known_from
from fishlib.proof._premises.rules import Credit, Rules
from fishlib.proof._premises.two_places import general_solution
from fishlib.proof._statements.letters import variables_in
from fishlib.proof._statements.needs import Need, Scope, reads_signs, signed
from fishlib.proof._statements.rectangle import Field, area_parts
from fishlib.proof._statements.relations import Link
from fishlib.proof._statements.rule import Rule
from fishlib.proof._statements.trees import unshared
from fishlib.proof.errors import StatementError, UndecidedError


class _Choice(Exception):
    """An equation has several roots, and nothing says which is meant."""


class Premises(Rules):
    """Facts, solved one by one for a letter each, as in Gaussian elimination."""

    def __init__(self, facts: Iterable[Fact], *, any_root: bool = False) -> None:
        """With `any_root`, one root of several is taken, which gives cases but no proof."""
        self.facts, self._any_root = list(facts), any_root
        super().__init__()
        self.had_a_choice = False  # of roots, so that `any_root` may have mattered
        self.slopes: dict[FunctionClass, FunctionClass] = {}  # f' for an f of higher order
        self._implied: list[Bound] = []
        self.bounds = [fact for fact in self.facts if fact.link.sign != "="]
        equations = [fact for fact in self.facts if fact.link.sign == "="]
        # What cannot be solved for any letter must hold of itself, as an identity.
        self.lemmas = [fact for fact in equations if not self._adopt_as_stated(fact)]
        # Single values go first: a recurrence would otherwise run back past its starting term.
        # Before them go the equations that give a meaning to f'(0), or to a second value.
        ranks = {
            f: (not self._comes_first(f), not _is_single_value(f.link.left)) for f in self.lemmas
        }
        self.lemmas.sort(key=ranks.__getitem__)
        while solved := next(self._solved(), None):
            self.lemmas.remove(solved)
        self.facts = [f for f in self.facts if not (f.optional and f in self.lemmas)]
        self.lemmas = [fact for fact in self.lemmas if not fact.optional]
        for function, step in self.steps.items():
            if len(self.points.get(function, [])) not in (0, step.order):
                raise UndecidedError(
                    f"the equation for {function} takes {step.order} starting value(s), but the "
                    f"premises give {len(self.points[function])}; prove its solution first"
                )
        self._memory, self._credit = {}, Credit()

    @cached_property
    def known(self) -> Known:
        """What the premises say about signs."""
        with self.crediting():  # a bound is credited where it is used
            return known_from(self.facts, self._implied, self)

    def _solved(self) -> Iterator[Fact]:
        """Solve the first fact that can be, by easy means if any fact allows them."""
        choices = []
        for hard in (False, True):
            for fact in list(self.lemmas):
                try:
                    if not (hard and (fact.optional or fact.link.sides.has(Field))) and self._solve(
                        fact, hard
                    ):
                        yield fact
                except _Choice as choice:  # a later fact may yet rule out all its roots but one
                    choices.append(choice)
        if choices:
            raise UndecidedError(str(choices[0]))

    def _adopt_as_stated(self, fact: Fact) -> bool:
        """Adopt ``x = …`` and ``f(t) = …`` as they stand, unless that would go in a circle."""
        head, _, value = fact.link
        if area_parts(value) and not (head.is_Symbol or isinstance(head, AppliedUndef)):
            head, value = value, head
        if (parts := area_parts(head)) and isinstance(parts[0], Field) and is_general(parts[0]):
            self.totals.append(Rule(head, value, fact.origins, fact.needs))
            return True
        if isinstance(head, Field):
            if (
                not is_general(head)
                or self.reduce(head) != head
                or self.reduce(value).has(head.func)
            ):
                return False
            self.fields.append(Rule(head, value, fact.origins, fact.needs))
            return True
        if not (head.is_Symbol or is_general(head)):
            return False
        letter = head if head.is_Symbol else head.func
        if letter in self.explicit or (not head.is_Symbol and variables_in(value) - set(head.args)):
            return False
        if value.has(letter) or self._mentions(value, letter):
            return False
        self.explicit[letter] = fact.as_rule()
        return True

    def _mentions(self, expr: sp.Expr, letter: sp.Basic) -> bool:
        rules = [rule for other, rule in self.explicit.items() if expr.has(other)]
        return any(rule.value.has(letter) or self._mentions(rule.value, letter) for rule in rules)

    def _solve(self, fact: Fact, hard: bool) -> bool:
        """Solve a fact for something, after putting in all that is known so far."""
        self._credit = Credit(set(fact.origins), needs=set(fact.needs))
        residual = unshared(self.reduce(fact.link.left - fact.link.right))
        if is_zero(residual):
            return False
        # The signs of the variables may have simplified a root of a function that was put in.
        curves = (
            n for n in fact.link.sides.atoms(sp.Pow, sp.Function, sp.Min, sp.Max) if reads_signs(n)
        )
        if any(call.func in self.explicit for node in curves for call in node.atoms(AppliedUndef)):
            self._credit.needs |= {need for x in variables_in(residual) for need in signed(x)}
        known = cache(lambda: self._known_for(fact))
        may_evaluate = not (variables_in(residual) or residual.has(Field))
        for form in forms(residual, known, may_evaluate=may_evaluate) if hard else [residual]:
            if hard and is_zero(form):
                return False
            factors = live_factors(form, known)
            self.had_a_choice |= len(factors) > 1
            if len(factors) > 1 and not self._any_root:
                raise _Choice(f"{fact.link} holds if any of {factors} is zero; say which")
            for equation in factors:
                if self._solve_for_a_field(equation, fact.link.left) or any(
                    self._solve_for_a_letter(equation, fact, known, harder)
                    for harder in dict.fromkeys([False, hard])
                ):
                    return True
        return False

    def _known_for(self, fact: Fact) -> Known:
        """Leave out the ranges of other premises, since this one may be used beyond them."""
        own = {need.link for need in fact.needs}
        facts = [
            other
            for other in self.facts
            if other.link in own
            or not variables_in(other.link.sides)
            or (other.link.sign != "=" and other.link.sides.has(AppliedUndef))
        ]
        facts.append(fact._replace(is_partial=False))  # it is solved only where it has a value
        return known_from(facts, self._implied, self)

    def _solve_for_a_letter(self, equation: sp.Expr, fact: Fact, known: Lazy, hard: bool) -> bool:
        # dY/dF = 0 is an equation for F.
        stationary = {x for d in fact.link.sides.atoms(sp.Derivative) for x in d.variables}
        unknowns = self._unknowns(equation, {fact.link.left, *stationary})
        for unknown in unknowns:
            found = only_root(unknown, equation, known, hard=hard)
            if found is None or not self._adopt(rule := self._rule(unknown, found), known):
                continue
            self._implied += [Bound(each, POSITIVE, rule.origins) for each in found.positives]
            if unknown.is_Symbol and unknown not in stationary and len(unknowns) > 1:
                movers = stationary & equation.free_symbols
                self.tangles.append(frozenset(equation.free_symbols - movers))
                self.held |= {x: self.held.get(x, frozenset()) | {unknown} for x in movers}
            return True
        return False

    def _rule(self, head: sp.Expr, found: Solution) -> Rule:
        """Make a rule that owes what the work so far has drawn on, and what it divided by."""
        divisors = {Need(Link(each, "!=", sp.S.Zero), "divisor") for each in found.divisors}
        needs = frozenset(self._credit.needs | divisors)
        return Rule(head, found.value, frozenset(self._credit.origins), needs)

    def _solve_for_a_field(self, equation: sp.Expr, preferred: sp.Expr) -> bool:
        """Solve for the derivative in time if there is one, or else for the highest in space."""

        def rank(term: Field) -> tuple[object, ...]:
            in_time = term.orders[-1] if len(term.args) % 2 else 0
            return -in_time, -sum(term.orders), -len(term.args), term != preferred, str(term)

        for term in sorted(equation.atoms(Field), key=rank)[:1]:
            bound = variables_in(term) - equation.free_symbols
            if not bound and (value := solved_for(term, equation)) is not None:
                self.fields.append(self._rule(term, Solution(value)))
                return True
        return False

    def _unknowns(self, residual: sp.Expr, preferred: set[sp.Expr]) -> list[sp.Expr]:
        """List what the equation could fix: something that depends on all of its variables."""
        rates = [d for d in residual.atoms(sp.Derivative) if isinstance(d.expr, AppliedUndef)]
        for rate in rates:
            if not variables_in(rate):
                raise StatementError(f"declare {rate.variables[0]} with variables(), for {rate}")
        candidates = [*rates, *residual.atoms(AppliedUndef), *residual.free_symbols]
        wanted = variables_in(residual)
        return sorted(
            (
                c
                for c in candidates
                if variables_in(c) == wanted and c not in wanted and not isinstance(c, Field)
            ),
            key=lambda c: (
                -c.derivative_count if c.is_Derivative else 0,
                not str(c).startswith(("C_1(", "C_2(")),
                c not in preferred,
                c.is_Symbol,
                c.func in self.steps,
                str(c),
            ),
        )

    def _adopt(self, rule: Rule, known: Lazy) -> bool:
        head, value = rule.head, rule.value
        if head.is_Symbol:
            if self.hides(head, value):
                return False
            self.explicit[head] = rule
            return True
        term = head.expr if rule.is_differential else head
        function = term.func
        others = [f for f in value.atoms(function) if variables_in(f)]
        if not variables_in(head):
            if others:  # one value cannot be fixed by an integral of the same function
                return False
            self.points.setdefault(function, []).append(rule)
        elif rule.is_differential:
            if set(others) - {term}:  # a delay equation, which may yet be solved for another letter
                return False
            if len(term.args) > 1:
                raise UndecidedError(
                    f"{head}: a PDE is solved only for a field, declared by points"
                )
            if head.derivative_count > 1 or len(self._places(function)) > 1:
                return self._adopt_higher_order(rule, known)
            self.steps[function] = rule
        elif others:
            return function not in self.steps and self._adopt_recurrence(rule, others)
        elif is_general(head):
            # In N(t) = N(0)·exp(-Ft), the value N(0) is one more free constant.
            constants = {f: sp.Symbol(str(f), real=True) for f in value.atoms(function)}
            self.explicit[function] = rule._replace(value=value.xreplace(constants))
            for earlier in [self.steps.pop(function, None), *self.points.pop(function, [])]:
                if earlier:
                    self.lemmas.append(
                        Fact(
                            Link(earlier.head, "=", earlier.value),
                            earlier.origins,
                            needs=earlier.needs,
                        )
                    )
        else:
            return self._adopt_recurrence(rule, []) if function not in self.steps else False
        return True

    def _adopt_higher_order(self, rule: Rule, known: Lazy) -> bool:
        """Give each lower derivative a name, which makes the equation a first-order system."""
        call, x = rule.head.expr, rule.variable
        if len(self._places(call.func)) > 1:
            if general := general_solution(rule.head, rule.value, known()):
                self.explicit[call.func] = rule._replace(head=call, value=general)
                return True
            if rule.head.derivative_count > 1:
                raise UndecidedError(
                    f"{rule.head}: with conditions at two places, the coefficients must be "
                    "constants whose signs show whether it oscillates"
                )
        names, last = {}, call
        for order in range(1, rule.head.derivative_count):
            slope = sp.Function(call.name + "'" * order, real=True)(x)
            self.slopes[last.func], names[call.diff(x, order)] = slope.func, slope
            self.steps[last.func], last = rule._replace(head=last.diff(x), value=slope), slope
        self.steps[last.func] = rule._replace(head=last.diff(x), value=rule.value.xreplace(names))
        return True

    def _comes_first(self, fact: Fact) -> bool:
        rates = (d for d in fact.link.sides.atoms(sp.Derivative) if is_general(d.expr))
        return bool(variables_in(fact.link.sides)) and any(
            rate.derivative_count > 1 or len(self._places(rate.expr.func)) > 1
            for rate in rates
            if not isinstance(rate.expr, Field)
        )

    def _places(self, function: FunctionClass) -> set[sp.Expr]:
        """Return the points at which the premises give a function or one of its derivatives."""
        given = sp.Tuple(*(f.link.sides for f in self.lemmas if not variables_in(f.link.sides)))
        places = {call.args[0] for call in given.atoms(function) if not variables_in(call)}
        return places | {at.point[0] for at in given.atoms(sp.Subs) if at.has(function)}

    def _adopt_recurrence(self, rule: Rule, earlier: list[AppliedUndef]) -> bool:
        i = rule.variable
        top, *shifts = (term.args[0] - i for term in (rule.head, *earlier))
        if len(rule.head.args) > 1 or not i.is_integer or not top.is_Integer:
            return False
        if not all(shift.is_Integer and shift < top for shift in shifts):
            return False
        later = i - min(0, top - 1, *shifts)
        scopes = [Scope("at", (i,), (later,))] if later != i else []
        needs = frozenset(need.inside(*scopes) for need in rule.needs)
        head, value = rule.head.subs(i, later), rule.value.subs(i, later)
        self.steps[head.func] = Rule(head, value, rule.origins, needs)
        return True


def _is_single_value(term: sp.Expr) -> bool:
    return isinstance(term, AppliedUndef) and not variables_in(term)
