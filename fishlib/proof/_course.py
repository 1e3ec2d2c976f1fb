"""The course of a check, from a statement that has been read to its verdict."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import sympy as sp

from fishlib.proof._cases.judging import Evidence, between
from fishlib.proof._cases.model import Case, Ranges
from fishlib.proof._cases.testing import Tester
from fishlib.proof._derivation import Line, followed
from fishlib.proof._groundwork import Groundwork
from fishlib.proof._premises.claim import Claim
from fishlib.proof._printing.printer import latex
from fishlib.proof._proving import (
    Proof,
    conditions_within,
    explained,
    proof_of,
    require_slopes,
    tested,
)
from fishlib.proof._records.formula import Formula
from fishlib.proof._records.lineage import claim_of, require_substance, ruled
from fishlib.proof._statements.letters import variables_in
from fishlib.proof._statements.needs import needs_of
from fishlib.proof._statements.relations import Clause, Link
from fishlib.proof._symbolic.methods import POINTWISE
from fishlib.proof._time import time_limit
from fishlib.proof.errors import StatementError, UndecidedError

_SIGNS = {"!=": r"\ne", ">=": r"\ge", "<=": r"\le", ">": ">", "<": "<"}


def course(
    draft: Formula,
    verdict: str,
    given: Sequence[Formula],
    seconds: float,
    *,
    by_numbers: Callable[[Tester], Evidence] | None = None,
    over: Ranges | None = None,
    derived: sp.Basic | None = None,
) -> Formula:
    """Give `draft` the verdict that was asked for, or raise. Without `by_numbers`, prove it."""
    name, shared = draft.id or "the claim", Groundwork()

    # 1. Refuse a claim that says nothing new.
    if verdict != "false":
        with time_limit(name, seconds):
            require_substance(draft, name, given)

    # 2. Follow its steps, if it has any. Each line goes through stages 3 to 5 by itself.
    worked, last = followed(draft, given, shared, seconds) if draft.steps else (None, None)
    if worked:
        given = [formula for formula in given if formula.id in worked.credit.origins]

    with time_limit(name, seconds):
        # 3. Solve the premises, each for one letter.
        claim = _claim(name, draft, given, shared, last)
        tester = Tester(claim, over) if over else shared.tester(claim)
        require_slopes(claim)

        # 4. Look for a counterexample in numbers.
        with explained(claim):
            evidence = by_numbers(tester) if by_numbers else {}
        cases = [] if by_numbers else tested(tester)

        # 5. Show that no premise is overstretched and no pole crossed, and find the proof.
        if verdict == "false":
            proof = Proof("", claim.credit, [])
        elif by_numbers:
            spans = (between(letter, *span) for letter, span in tester.model.ranges.items())
            proof = conditions_within(
                claim, tester, [k.evaluated() for c in spans for k in c.links()]
            )
        else:
            proof = worked or proof_of(claim, tester)
            if derived is not None:
                _meet(draft, derived, given)

            # 6. Show that the check could have failed.
            rejected = tester.refute_mutants(cases, Case.holds)
            evidence = {"method": proof.method, "mutants": rejected}
        origins, pinned = proof.credit.origins | claim.origins(), claim.pinned()

    # 7. Record the verdict, with what it rests on.
    used = [formula for formula in given if formula.id in origins]
    if proof.method and proof.credit.assumed:
        evidence["assumed"] = "; ".join(sorted(proof.credit.assumed))
    if proof.method and _relies_on_signs(claim, proof, used):
        evidence["signed"] = True
    evidence |= {"provided": list(_typeset(proof.provisos))} if proof.provisos else {}
    evidence |= {"pinned": pinned} if pinned and verdict != "false" else {}
    return ruled(draft, verdict, used, evidence)


def _claim(
    name: str, draft: Formula, given: Sequence[Formula], shared: Groundwork, last: Line | None
) -> Claim:
    """Steps may lead through premises that cannot be solved. The last line then serves for them."""
    solve = partial(shared.premises, any_root=last is not None)
    try:
        return claim_of(name, draft.clauses, given, draft.where, solve)
    except UndecidedError:
        if last is None:
            raise
        return last.tester(*last.sources).claim


def _meet(draft: Formula, derived: sp.Basic, given: Sequence[Formula]) -> None:
    """Show that the result of someone's own working is the formula's right side."""
    result = derived.rhs if isinstance(derived, sp.Equality) else derived
    if not isinstance(result, sp.Expr):
        raise StatementError(f"derived must be one sympy expression or equation, not {derived!r}")
    if isinstance(derived, sp.Equality) and derived.lhs != draft.lhs:
        raise StatementError(f"derived is an equation for {derived.lhs}, not for {draft.lhs}")
    name = f"the derivation of {draft.id or 'the claim'}"
    claim = claim_of(name, [Clause((result, draft.rhs), ("=",))], given, draft.where)
    tested(Tester(claim))
    proof_of(claim, None)


def _relies_on_signs(claim: Claim, proof: Proof, used: Sequence[Formula]) -> bool:
    """Say whether the proof may hold only where its variables are as they were declared."""
    if not any(variables_in(link.sides) for link in claim.stated):
        return False
    if any(link.sign != "=" for link in claim.stated) or any(
        f.evidence.get("signed") for f in used
    ):
        return True
    trees = [side for f in used for clause in f.clauses for side in clause.sides]
    trees += [side for link in claim.written for side in link.sides]
    needs = [need for tree in trees for need in needs_of(tree) if variables_in(need.link.sides)]
    if proof.method in POINTWISE:
        return any(need.kind == "declared" for need in needs)
    return bool(needs) or any(x.is_integer for k in claim.stated for x in variables_in(k.sides))


def _typeset(provisos: list[Link]) -> Iterator[str]:
    for link in provisos:
        if link.sign == "!=" and link._replace(sign=">=") in provisos:
            continue
        sign = ">" if link.sign == ">=" and link._replace(sign="!=") in provisos else link.sign
        names = {x: sp.Symbol(x.name, **x.assumptions0) for x in link.sides.atoms(sp.Dummy)}
        left, right = map(latex, link.sides.xreplace(names))
        yield f"{left} {_SIGNS[sign]} {right}"
