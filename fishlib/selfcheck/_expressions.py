"""Answers that are a formula. An attempt is compared with it in cases that meet the premises."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from fishlib.errors import DataError
from fishlib.proof._answers import (
    Formula,
    Objection,
    ProofError,
    Question,
    Ranges,
    read_expression,
    require_solved,
)
from fishlib.selfcheck import _working
from fishlib.selfcheck._mark import Key, Mark


def key(
    value: Any, given: Sequence[Formula], where: str, scope: Mapping[str, Any], over: Ranges
) -> Key:
    for formula in given:
        if not isinstance(formula, Formula):
            raise DataError(f"given is a list of formulas, but holds {formula!r}")
    trees = Question.stored(value, given, where, scope)
    ranges = {str(s): list(v) if isinstance(v, tuple) else v for s, v in over.items()}
    question = Question(trees, ranges)
    if strangers := sorted(ranges.keys() - question.letters.keys()):
        raise DataError(f"over names {strangers[0]}, which is not in the answer or its premises")
    made = {"kind": "expression", "value": str(question.solution), "trees": trees, "over": ranges}
    if not (outcome := mark(made, question.solution)):
        raise DataError(f"value cannot be marked. {outcome.reason}")
    return made


def solution(key: Key) -> sp.Expr:
    return Question(key["trees"], key["over"]).solution


def form(key: Key) -> str:
    expr = solution(key)
    calls = {_call(term) for term in expr.atoms(AppliedUndef)}
    return f"an expression in {', '.join(sorted({*map(str, expr.free_symbols), *calls}))}"


def mark(key: Key, attempt: object) -> Mark:
    question = Question(key["trees"], key["over"])
    # F_ prints as F, so a student may well write that.
    known = {name.removesuffix("_"): x for name, x in question.letters.items()} | question.letters
    if lines := _working.lines_of(attempt):
        if (fault := _working.fault_in(question, lines, known)) is not None:
            return fault
        attempt = _working.last_line(lines)
    try:
        if isinstance(attempt, str):
            require_solved(attempt, question.first_side_letters)
            objection = question.objection(read_expression(attempt, known, any_letter=True))
        else:
            objection = question.objection(question.tree_of(attempt, known))
    except ProofError as error:
        return Mark("unreadable", f"Give {form(key)}: {error}.")
    return Mark("right") if objection is None else Mark("wrong", _reason(key, objection))


def _reason(key: Key, objection: Objection) -> str:
    undone, example, slip, strangers = objection
    if example is None:
        return f"It still holds {undone}, which is yours to work out."
    left, right = example.sides()
    yours = "has no value" if math.isnan(example.left) else f"gives {left}"
    reason = f"At {example.place() or 'every point'}, yours {yours} but should give {right}."
    if strangers:
        return f"{reason} Give {form(key)}, without {', '.join(strangers)}."
    if slip is None:
        return reason
    return f"{reason} It is one slip from the answer{f': check {slip}' if slip else ''}."


def _call(term: AppliedUndef) -> str:
    return f"{term.name}[…]" if term.func._kwargs.get("sequence") else f"{term.name}(…)"
