"""Store a formula with its premises, and judge an attempt at it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from itertools import chain, islice
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from fishlib.proof._cases.counterexamples import Counterexample, Failure, described
from fishlib.proof._cases.decimals import Decimals
from fishlib.proof._cases.gaps import NoValue, OutOfReach
from fishlib.proof._cases.model import Case, Model, Ranges
from fishlib.proof._cases.shrinking import shrunk_gap
from fishlib.proof._cases.slips import slip_in
from fishlib.proof._cases.testing import Tester
from fishlib.proof._premises.elimination import Premises
from fishlib.proof._reading.reader import read
from fishlib.proof._records.formula import Formula
from fishlib.proof._records.lineage import claim_of
from fishlib.proof._statements.needs import needs_of
from fishlib.proof._statements.relations import Clause, Link, letters, letters_of
from fishlib.proof._statements.storing import dumps, loads
from fishlib.proof._statements.trees import arranged, build, evaluated
from fishlib.proof._time import time_limit
from fishlib.proof.errors import StatementError, UndecidedError

CASES = 16
TOLERANCE = 1e-7
SECONDS = 20
OPERATORS = (sp.Integral, sp.Sum, sp.Product, sp.Derivative, sp.Limit)


class Objection(NamedTuple):
    """Why an attempt is wrong. It says nothing of the solution but its value in one case."""

    undone: str = ""  # a part that only restates the question
    example: Counterexample | None = None  # its left side is NaN if the attempt has no value
    slip: str | None = None  # where the slip is, if there is only one; empty if it is not inside
    strangers: Sequence[str] = ()  # letters that the question does not have


class Question:
    """A solution and its premises, read from the text that `stored` made."""

    def __init__(self, trees: str, over: Mapping[str, Any]) -> None:
        (self._claim,), self._facts = loads(trees)
        self.letters = letters_of([self._claim], self._facts)
        self._over = {x: over[name] for name, x in self.letters.items() if name in over}
        self.solution = evaluated(self._claim.sides[-1])

    @classmethod
    def in_numbers(cls) -> "Question":
        """Return a question without letters or premises, for working that ends in a number."""
        return cls(cls.stored(sp.S.Zero, [], "", {}), {})

    @staticmethod
    def stored(value: Any, given: Sequence[Formula], where: str, scope: Mapping[str, Any]) -> str:
        if isinstance(value, sp.Basic):
            # The last digits of a computed constant differ from one machine to another.
            value = value.xreplace({x: sp.Float(f"{x:.5g}", 15) for x in value.atoms(sp.Float)})
        facts = [*read(where, scope), *(value.conditions if isinstance(value, Formula) else ())]
        for formula in given:
            facts += formula.clauses + formula.conditions
        return dumps([Clause(_sides(value), ("=",))], list(dict.fromkeys(facts)))

    def tree_of(self, attempt: Any, known: Mapping[str, Any]) -> sp.Expr:
        """Return the written tree of an object. Its letters are matched to ours by name."""
        if isinstance(attempt, Formula):
            attempt = attempt.rhs

        def ours(node: sp.Basic) -> sp.Basic:
            twin = known.get(node.name) if isinstance(node, sp.Symbol | AppliedUndef) else None
            if not node.args:
                return twin if isinstance(twin, sp.Symbol) else node
            is_function = twin is not None and not isinstance(twin, sp.Symbol)
            return build(twin if is_function else node.func, *map(ours, node.args))

        return ours(_tree(attempt.rhs if isinstance(attempt, Relational) else attempt))

    def objection(self, attempt: sp.Expr) -> Objection | None:
        """Compare a written tree with the solution. Raises `ProofError` if that cannot be done."""
        with time_limit("your answer", SECONDS):
            tester = self._tester(attempt, self._claim.sides[-1])
            if undone := _undone(tester, evaluated(self._claim.sides[0])):
                return Objection(undone)
            link, case = (
                tester.claim.stated[0],
                self._failure(tester, attempt, self._claim.sides[-1]),
            )
            if case is None:
                return _without_a_value(tester, attempt)
            strangers = sorted(letters([attempt]).keys() - self.letters.keys())
            if not case.fails(link, TOLERANCE):
                return Objection("", described(link, shrunk_gap(link, case)), None, strangers)
            slip = slip_in(tester, link, case, TOLERANCE, sides=[0])
            example = tester.counterexample(link, case, TOLERANCE)
            return Objection("", example, slip.place if slip else None, strangers)

    def assuming(self, link: Link) -> "Question":
        """Return the same question with one more premise."""
        extended = copy(self)
        extended._facts = (*self._facts, Clause(tuple(link.sides), (link.sign,)))
        extended.letters = letters_of([self._claim], extended._facts)
        return extended

    @property
    def given_letters(self) -> set[str]:
        return set(letters_of(self._facts))

    @property
    def first_side_letters(self) -> set[str]:
        """The letters on which an answer's first side may do arithmetic, as in K/2 = 0.5*K."""
        asked, answer = self._claim.sides
        return set(letters([answer] if _letter(asked) is not None else [asked, answer]))

    def counterexample(self, link: Link) -> Counterexample | None:
        """Look for a case of the premises in which a written relation fails."""
        if link.sign != "=":
            claim = claim_of("it", [Clause(tuple(link.sides), (link.sign,))], [], self._facts)
            try:
                Tester(claim).proof_cases()
            except Failure as failure:
                return failure.example
            return None
        tester = self._tester(link.left, link.right)
        stated, case = tester.claim.stated[0], self._failure(tester, link.left, link.right)
        if case is None:
            return None
        if case.fails(stated, TOLERANCE):
            return tester.counterexample(stated, case, TOLERANCE)
        return described(stated, shrunk_gap(stated, case))

    def _failure(self, tester: Tester, attempt: sp.Expr, solution: sp.Expr) -> Case | None:
        """Find a case in which two trees differ by more than the rounding of their decimals."""
        case, decimals = _first_failure(tester), Decimals(attempt, solution)
        if case is None or not decimals.written:
            return case
        rounded = _first_failure(
            self._tester(decimals.trees[0], decimals.trees[1], decimals.written), decimals
        )
        if rounded is None:
            return None
        same = Case(tester.model, rounded.seed).moved(rounded, is_far=rounded.is_far)
        return same if _is_wrong(same, tester.claim.stated[0], tester) else case

    def _tester(self, attempt: sp.Expr, solution: sp.Expr, fixed: Ranges | None = None) -> Tester:
        claim = claim_of("your answer", [Clause((attempt, solution), ("=",))], [], self._facts)
        pinned = {x: number for x, number in (fixed or {}).items() if x.name in claim.letters}
        free = claim.letters.keys() - map(str, claim.premises.explicit)
        return Tester(claim, {x: span for x, span in self._over.items() if x.name in free} | pinned)


def right_side(value: Any) -> sp.Expr:
    return evaluated(_sides(value)[1])


def number_of(tree: sp.Expr) -> float:
    """Work out an expression that holds no letters, with a cap on the work."""
    case = Case(model := Model(Premises([])), seed=0)
    with time_limit("your answer", SECONDS), model.limited(30_000_000):
        expr = evaluated(_tree(tree))
        if expr.free_symbols or expr.atoms(AppliedUndef):
            raise StatementError("yours holds letters")
        try:
            with suppress(OutOfReach):
                return case.precisely(model.prepared(expr))
            return case.value(expr)
        except NoValue as gap:
            raise StatementError(f"yours has no value, since {gap}") from None


def _tree(expr: Any) -> sp.Expr:
    """Return an expression as a written tree, by way of the reader and its limits on size."""
    if isinstance(expr, int | float) and not isinstance(expr, bool):
        expr = sp.sympify(expr)
    if not isinstance(expr, sp.Expr) or expr.is_Matrix:
        raise StatementError(f"yours is of type {type(expr).__name__}")
    return read(sp.Eq(sp.S.Zero, expr, evaluate=False), {})[0].sides[-1]


def _sides(value: Any) -> tuple[sp.Expr, sp.Expr]:
    """Return what is asked for, or the answer again if it has no name, and the answer."""
    if isinstance(value, Formula):
        return value.clauses[0].sides[0], value.clauses[0].sides[-1]
    if isinstance(value, Relational):
        return arranged(value.lhs), arranged(value.rhs)
    return arranged(value), arranged(value)


def _undone(tester: Tester, unknown: sp.Expr) -> str:
    """Name the part of an attempt that only restates the question."""
    attempt, _, right = tester.claim.stated[0]
    for operator in OPERATORS:
        if attempt.has(operator) and not right.has(operator):
            return f"an unevaluated {operator.__name__}"
    asked = list(tester.premises.steps)  # the functions that an ODE or a recurrence defines
    if unknown == right:  # the unknown has no name, so any letter that a premise fixes may be it
        asked += [_letter(attempt)] if _letter(attempt) in tester.premises.explicit else []
    elif _letter(unknown) is not None:
        asked.append(_letter(unknown))
    elif attempt == unknown:
        asked += letters([attempt]).values()
    spelt_out = sp.Tuple(right, tester.premises.reduce(right))
    return next((str(x) for x in asked if attempt.has(x) and not spelt_out.has(x)), "")


def _letter(expr: sp.Expr) -> Any:
    return expr.func if isinstance(expr, AppliedUndef) else expr if expr.is_Symbol else None


def _first_failure(tester: Tester, decimals: Decimals | None = None) -> Case | None:
    tester.require_numbers()
    link = tester.claim.stated[0]
    drawn = tester.model.cases(10 * CASES)
    ordinary = list(islice(_with_a_value(link.right, drawn), CASES))
    far = _with_a_value(
        link.right,
        tester.far_cases(ordinary or list(tester.model.cases(8)), tester.effort(alone=True)),
    )
    held: list[Case] = []
    fitted: list[Case] = []
    for case in chain(ordinary, far):
        trial = decimals.fitted(case) if decimals else case
        if _is_wrong(trial, link, tester):
            if not (decimals and decimals.excuse(link, case, held[:6] + fitted, TOLERANCE)):
                return case
            fitted += [case] if decimals.fitted(case).holds(link, TOLERANCE) else []
            trial = decimals.fitted(case)
        with suppress(NoValue):
            held += [case] if trial.truth(link, TOLERANCE) else []
    if len(held) < max(3, len(ordinary) / 2):
        if len(ordinary) < 3:
            raise StatementError(
                "the solution has a value in too few cases, so it needs where or over"
            )
        raise UndecidedError("yours cannot be computed")
    return None


def _without_a_value(tester: Tester, attempt: sp.Expr) -> Objection | None:
    """Find where an attempt has no value for a reason that sympy has cancelled, as in √x²."""
    link = tester.claim.stated[0]
    for need in needs_of(attempt):
        is_domain = need.kind == "domain" and need.link.sign == ">=" and not need.scopes
        if is_domain and not need.link.left.is_nonnegative and need not in needs_of(link.left):
            cases = _with_a_value(link.right, tester.probes(need.link.left))
            if case := next((case for case in cases if case.fails(need.link)), None):
                return Objection("", replace(described(link, case), left=math.nan))
    return None


def _is_wrong(case: Case, link: Link, tester: Tester) -> bool:
    try:
        case.value(link.left)
    except NoValue as gap:
        if not isinstance(gap, OutOfReach):
            return case.lacks(link.left)
        with suppress(NoValue):  # too large for floats, but perhaps not for more digits
            return not case.is_far and case.precise_truth(link, TOLERANCE) is False
        return False
    return tester.is_false(link, case, TOLERANCE)


def _with_a_value(expr: sp.Expr, cases: Iterator[Case]) -> Iterator[Case]:
    for case in cases:
        with suppress(NoValue):
            if not math.isnan(case.value(expr)):
                yield case
