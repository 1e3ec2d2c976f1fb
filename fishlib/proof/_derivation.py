"""Check a derivation line by line: each from the line before it, and the premises that it cites."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from fishlib.proof._algebra.factors import factors
from fishlib.proof._algebra.signs import NONZERO
from fishlib.proof._algebra.zero import is_zero
from fishlib.proof._cases.counterexamples import Failure
from fishlib.proof._cases.testing import Tester
from fishlib.proof._groundwork import Groundwork
from fishlib.proof._premises.claim import Claim
from fishlib.proof._premises.pointwise import OPERATORS, at_one_point
from fishlib.proof._premises.rules import Credit
from fishlib.proof._proving import Proof, conditions, explained, proof_of
from fishlib.proof._reading.working import lines_cited
from fishlib.proof._records.formula import Formula
from fishlib.proof._records.lineage import claim_of
from fishlib.proof._statements.letters import variables_in
from fishlib.proof._statements.relations import Clause, Link, Step
from fishlib.proof._time import time_limit
from fishlib.proof.errors import ProofError, StatementError, StepError, UndecidedError

METHOD = "line by line"
_LARGEST = 100  # operations in two lines that are worth factoring


@dataclass(frozen=True)
class Line:
    """One line, with all that it may draw on."""

    name: str
    clauses: tuple[Clause, ...]
    before: Formula | None  # the line that it must follow from
    cited: tuple[Formula, ...]
    where: tuple[Clause, ...]
    shared: Groundwork

    def claim(self, *given: Formula) -> Claim:
        return claim_of(self.name, self.clauses, given, self.where, self.shared.premises)

    def tester(self, *given: Formula) -> Tester:
        solve = partial(self.shared.premises, any_root=True)
        return self.shared.tester(claim_of(self.name, self.clauses, given, self.where, solve))

    @property
    def sources(self) -> tuple[Formula, ...]:
        return (*([self.before] if self.before else []), *self.cited)


def followed(
    draft: Formula, given: Sequence[Formula], shared: Groundwork, seconds: float
) -> tuple[Proof, Line]:
    """Prove a formula through its steps. Return the proof, and the line that concludes it."""
    name, steps = draft.id or "the claim", list(draft.steps)
    if not steps[-1].is_result:
        steps.append(Step(draft.clauses[0], "", is_result=True))
    later = {n for i, step in enumerate(steps) for n in lines_cited(step.reason) if n < i}
    credit, listed, results, where = Credit(), list[Link](), list[Formula](), draft.where
    for number, step in enumerate(steps, start=1):
        premises = [formula for formula in given if formula.id in step.cites]
        where = tuple(dict.fromkeys([*where, *(c for f in premises for c in f.conditions)]))
        line = Line(
            f"line {number} of {name}" if step.reason else f"{name}, after its last line,",
            draft.clauses if step.is_result else (step.clause,),
            None if step.continues or not results else results[-1],
            (*(results[n - 1] for n in lines_cited(step.reason)), *premises),
            where,
            shared,
        )
        try:
            with time_limit(line.name, seconds):
                proof = _checked(line, given, may_start_afresh=number - 1 in later)
        except ProofError as error:
            raise error.at(min(number, len(draft.steps))) from None
        credit.origins |= set(step.cites)
        credit.assumed |= proof.credit.assumed
        listed += proof.provisos
        result = _result(number, step, results, line)
        ahead = [*(later_step.clause for later_step in steps[number:]), *draft.clauses]
        if number < len(steps) and _moves_a_parameter(ahead):
            joined = results[-1:] if step.continues else []
            result.evidence["pinned"] = _pinned(line, joined, seconds)
        results.append(result)
    return Proof(METHOD, credit, list(dict.fromkeys(listed))), line


def _result(number: int, step: Step, results: list[Formula], line: Line) -> Formula:
    """Return what is known after a line. A chain joins its first side to its last."""
    start = results[-1].clauses[0] if step.continues else step.clause
    signs = {*step.clause.signs, *start.signs} - {"="}
    if len({sign[0] for sign in signs}) > 1:
        raise StatementError(f"{line.name} turns a chain of inequalities round").at(number)
    whole = Clause((start.sides[0], step.clause.sides[-1]), (min(signs, key=len, default="="),))
    return Formula(f"line-{number}", "proved", (whole,), line.where, evidence={"signed": True})


def _moves_a_parameter(clauses: Sequence[Clause]) -> bool:
    """Say whether a derivative, an integral or the like runs over a letter that may be fixed."""
    operators = sp.Tuple(*(side for c in clauses for side in c.sides)).atoms(*OPERATORS)
    ranges = (limits for operator in operators for limits in operator.args[1:])
    running = (limits.args[0] if limits.args else limits for limits in ranges)
    return any(letter.is_Symbol and not variables_in(letter) for letter in running)


def _pinned(line: Line, joined: Sequence[Formula], seconds: float) -> list[str]:
    """Name the letters that a line holds still: it may be true at their one value only."""
    held = {x for source in (*line.sources, *joined) for x in source.evidence.get("pinned", [])}
    with suppress(ProofError), time_limit(line.name, seconds):
        held |= {*line.claim(*line.sources).pinned()}
    return sorted(held)


def _checked(line: Line, given: Sequence[Formula], *, may_start_afresh: bool) -> Proof:
    tester = _tested(line, given)
    # A line that holds without the one before it cannot be said to follow from it, unless both do.
    if line.before and not may_start_afresh and _holds(line, line.cited):
        earlier = replace(line, clauses=line.before.clauses)
        is_alike = _shares_a_part(line, earlier) and _holds(earlier, line.cited) is not False
        if not (is_alike or _needs_only_starting_values(line, line.before)):
            raise StepError(
                f"{line.name} is true, but does not follow from the line before it. To start "
                'afresh, cite the line before it later on, as in "with line 2"'
            )
    try:
        return _proof(line, tester)
    except (UndecidedError, StatementError):
        if _holds(line, line.sources) is not False:
            raise
    others = [formula for formula in given if formula not in line.cited]
    missing = [f.id for f in others if _holds(line, (*line.sources, f))]
    hint = (
        f"It needs {missing[0]}, which it does not cite" if missing else "Add a line between them"
    )
    source = "the line before it and what it cites" if line.before else "what it cites"
    raise StepError(f"{line.name} is true, but does not follow from {source}. {hint}")


def _needs_only_starting_values(line: Line, before: Formula) -> bool:
    """Say whether a line solves the one before it, and cites its premises just for their starts."""
    starts = []
    for formula in line.cited:
        fixed = tuple(c for c in formula.clauses if not variables_in(sp.Tuple(*c.sides)))
        if fixed:
            starts.append(replace(formula, clauses=fixed))
    return bool(starts and _holds(line, (before, *starts)) and _holds(line, starts) is False)


def _tested(line: Line, given: Sequence[Formula]) -> Tester | None:
    """Test a line against all the premises, so that a wrong one gets its counterexample."""
    for sources in (given, line.sources):
        try:
            tester = line.tester(*sources)
        except UndecidedError:
            continue
        with explained(tester.claim), suppress(UndecidedError):
            tester.proof_cases()
            return tester
    return None


def _holds(line: Line, sources: Sequence[Formula]) -> bool | None:
    """Say whether the line holds in cases of these premises, or None if there are none."""
    try:
        line.tester(*sources).proof_cases()
    except Failure:
        return False
    except ProofError:
        return None
    return True


def _proof(line: Line, tester: Tester | None) -> Proof:
    """Try the line as a rearrangement, then with its operators as letters, then in full."""
    for source in line.sources:
        if not (_is_one_equation(line.clauses) and _is_one_equation(source.clauses)):
            continue
        with suppress(UndecidedError, StatementError):
            claim = line.claim(*(other for other in line.sources if other is not source))
            if _is_rearranged(claim, source):
                return conditions(claim, tester)
    try:
        return proof_of(line.claim(*line.sources), tester)
    except (UndecidedError, StatementError):
        with suppress(UndecidedError, StatementError):
            clauses = [c for formula in line.sources for c in formula.clauses]
            proof = proof_of(at_one_point(line.name, line.clauses, [*line.where, *clauses]), None)
            # Its letters hide the poles and ranges, so those are settled on the line as written.
            settled = conditions(tester.claim if tester else line.claim(*line.cited), tester)
            return proof._replace(provisos=[*settled.provisos, *proof.provisos])
        raise


def _is_one_equation(clauses: Sequence[Clause]) -> bool:
    return [sign for clause in clauses for sign in clause.signs] == ["="]


def _is_rearranged(claim: Claim, source: Formula) -> bool:
    """Say whether a line is an earlier equation, times something that is not infinite."""
    links = [each for clause in source.clauses for k in clause.links() for each in k.instances()]
    if [link.sign for link in (*links, *claim.goals)] != ["=", "="]:
        return False
    old, new = (claim.premises.reduce(link.gap) for link in (*links, *claim.goals))
    if sp.count_ops(old) + sp.count_ops(new) > _LARGEST or is_zero(old):
        return False
    if new in (old, -old):
        return True
    kept = [base for base, power in factors(new) if power > 0]
    live = [base for base, power in factors(old) if power > 0]
    lost = [base for base in live if not {base, -base} & {*kept}]
    # One of the factors is zero, so it is no use asking whether all can be spared.
    return lost != live and all(claim.premises.known.shows(base, NONZERO) for base in lost)


def _shares_a_part(line: Line, earlier: Line) -> bool:
    """Say whether one line could have been made from the other, as by integrating both sides."""
    (old,) = (link.evaluated() for link in earlier.clauses[0].links())
    links = [link.evaluated() for clause in line.clauses for link in clause.links()]
    sides = [side for link in links for side in link.sides]
    if any(side in old.sides and not side.is_Number for side in sides):
        return True
    if any(side.has(part) for side in sides for part in old.sides if part.args):
        return True
    if set(_parts(old.sides)) & set(_parts(sides)):
        return True
    # An equation among the conditions may give both lines, so they are also compared without it.
    bounds = tuple(clause for clause in line.where if "=" not in clause.signs)
    return any(_rearranges(line, earlier, where) for where in dict.fromkeys([line.where, bounds]))


def _rearranges(line: Line, earlier: Line, where: Sequence[Clause]) -> bool:
    with suppress(ProofError):
        alone = at_one_point(line.name, line.clauses, where)
        after = at_one_point(line.name, line.clauses, [*where, *earlier.clauses])
        is_plain = [all(is_zero(c.premises.reduce(k.gap)) for k in c.goals) for c in (alone, after)]
        return is_plain == [False, True]
    return False


def _parts(sides: Sequence[sp.Expr]) -> Iterator[sp.Expr]:
    """Yield the terms of some sides, and of what stands under their integrals and derivatives."""
    for side in sides:
        yield from (operators := side.atoms(*OPERATORS))
        for part in (side, *(operator.args[0] for operator in operators)):
            terms = (term.as_coeff_Mul()[1] for term in sp.Add.make_args(part))
            yield from (term for term in terms if term.is_Mul)
