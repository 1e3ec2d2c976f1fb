"""All that a self-check asks of the checker."""

from fishlib.proof._answers.lines import first_bad_line
from fishlib.proof._answers.question import Objection, Question, number_of, right_side
from fishlib.proof._answers.unsolved import require_solved
from fishlib.proof._cases.model import Ranges
from fishlib.proof._reading.reader import read_expression
from fishlib.proof._records.formula import Formula
from fishlib.proof.errors import ProofError

__all__ = [
    "Formula",
    "Objection",
    "ProofError",
    "Question",
    "Ranges",
    "first_bad_line",
    "number_of",
    "read_expression",
    "require_solved",
    "right_side",
]
