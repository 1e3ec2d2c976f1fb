"""What a formula takes from its premises: their facts before a check, and their limits after."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import sympy as sp

from fishlib.proof._premises.claim import Claim, Solver
from fishlib.proof._premises.elimination import Premises
from fishlib.proof._premises.facts import Fact, facts_of
from fishlib.proof._records.formula import Formula
from fishlib.proof._records.wording import label_of
from fishlib.proof._statements.relations import Clause, Link, letters_of
from fishlib.proof.errors import CircularError, StatementError, VacuousError


def claim_of(
    name: str,
    clauses: Sequence[Clause],
    given: Sequence[Formula],
    where: Sequence[Clause],
    solve: Solver = Premises,
) -> Claim:
    """Set a claim beside the facts that its conditions and its premises give."""
    require_usable(name, given)
    facts = list(_facts_of((), conditions=tuple(where)))
    known = letters_of(clauses, where, *(f.clauses + f.conditions for f in given))
    for formula in given:
        is_derived = formula.verdict != "definition" and "restored" not in formula.evidence
        facts += _facts_of(
            formula.clauses,
            formula.id,
            conditions=formula.conditions,
            is_derived=is_derived,
            is_signed=formula.evidence.get("signed", False) or "tolerance" in formula.evidence,
            is_partial="provided" in formula.evidence,
            pinned=tuple(
                known[x]
                for x in formula.evidence.get("pinned", [])
                if x in known and isinstance(known[x], sp.Symbol)
            ),
        )
    # An equation that two premises share is credited to the first.
    first = {fact.link: fact for fact in reversed(facts)}
    facts = [f for f in dict.fromkeys(facts) if f.link.sign != "=" or first[f.link] == f]
    return Claim(name, clauses, facts, solve)


@lru_cache(maxsize=1024)
def _facts_of(*arguments: Any, **options: Any) -> tuple[Fact, ...]:
    return tuple(facts_of(*arguments, **options))


def require_usable(name: str, given: Sequence[Formula]) -> None:
    if not isinstance(given, Sequence) or not all(isinstance(f, Formula) for f in given):
        raise StatementError(f"{name}: given is a list of formulas, from define, prove or recall")
    for formula in given:
        if not formula.id or formula.verdict == "unresolved":
            raise StatementError(f"{name}: a premise needs an id and a verdict, unlike {formula}")
        if formula.verdict == "approximation":
            raise StatementError(
                f"{name}: {formula.id} is not exact, so nothing can be proved from it. "
                "Measure the new formula against the exact premises with approximate()"
            )


def require_substance(draft: Formula, name: str, given: Sequence[Formula]) -> None:
    """Refuse a claim that repeats a premise, rests on itself, or says x = x."""
    require_usable(name, given)
    for formula in given:
        if name in (formula.id, *formula.ancestors):
            raise CircularError(f"{name} cannot rest on {formula.id}, which is or uses it")
    links = [link for clause in draft.clauses for link in clause.links()]
    for link in links:
        if _sorted(link.left) == _sorted(link.right):
            raise VacuousError(f"{name} has the same expression on both sides: {link}")
    clauses = [*draft.where, *(c for f in given for c in f.clauses + f.conditions)]
    stated = {each for clause in clauses for link in clause.facts() for each in _wording(link)}
    if all(each in stated for link in links for each in _wording(link)):
        raise CircularError(f"{name} only repeats a premise, which proves nothing")


def ruled(draft: Formula, verdict: str, used: list[Formula], evidence: dict[str, Any]) -> Formula:
    """Give a draft its verdict, which is no stronger than that of its weakest premise."""
    evidence = draft.evidence | evidence
    if verdict == "proved" and (numerical := [f for f in used if "tolerance" in f.evidence]):
        verdict = "checked"
        evidence["tolerance"] = max(formula.evidence["tolerance"] for formula in numerical)
        evidence["weakest"] = ", ".join(f"({label_of(formula.id)})" for formula in numerical)
    for key in ("provided", "pinned") if verdict != "false" else ():
        items = [*evidence.pop(key, []), *(x for f in used for x in f.evidence.get(key, []))]
        evidence |= {key: list(dict.fromkeys(items))} if items else {}
    conditions = dict.fromkeys(c for f in used for c in f.conditions if c not in draft.where)
    return replace(
        draft,
        verdict=verdict,
        inherited=tuple(conditions),
        premises=tuple(dict.fromkeys(f.id for f in used)),
        ancestors=tuple(sorted({name for f in used for name in (f.id, *f.ancestors)})),
        evidence=evidence,
    )


def _wording(link: Link) -> Iterator[object]:
    """Yield what a link says and the letters it takes to say it. Moving terms changes neither."""
    written = sorted(str(leaf) for leaf in sp.preorder_traversal(link.sides) if leaf.is_Symbol)
    return ((each.content(), *written) for each in link.instances())


def _sorted(tree: sp.Basic) -> object:
    """Return a key that ignores the order of terms and factors, and nothing else."""
    parts = [_sorted(arg) for arg in tree.args]
    return (
        tree.func,
        sorted(parts, key=str)
        if tree.is_Add or (tree.is_Mul and tree.is_commutative)
        else parts or tree,
    )
