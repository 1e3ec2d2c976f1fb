"""State a formula, have it checked, and print it from the very expression that was checked.

`verdicts` holds the calls that users make. Each reads its statement and hands it to
`_course.course`, the one function that shows the whole course of a check. The work is done in
private stages, of which each imports only those above it:

    _statements   letters, trees in their written order, and what a tree takes for granted
    _printing     trees to LaTeX
    _reading      text and LaTeX to trees
    _algebra      zeros, signs, roots, integrals and sums; it knows no premises
    _fields       the calculus of fields on a rectangle
    _premises     premises solved into rules, and the claim that rests on them
    _cases        numbers: counterexamples and mutants
    _symbolic     the methods of proof, and the conditions under which they are safe
    _records      a formula with its verdict, its lineage, and the words for it

Between the stages and the course stand `_proving`, which proves one claim, and `_derivation`,
which follows worked steps and keeps what they share in `_groundwork`. `_answers` is all that
`fishlib.selfcheck` uses. `_desk` takes requests from a web page. `_platform` is all that needs
scipy or threads, `_numerics` stands in for scipy, and `_moved` keeps old import paths working.

To add a method of proof, subclass `Method` in `_symbolic`. Give it `words`, which complete
"Proved …" in the record, and `proves(goal, context)`, which returns False if it cannot tell.
Apply premises through `context.reduce`, which insists on their ranges, ask `context.known` for
signs, and hand on what is left with `context.deeper().proves`. List it in
`_symbolic.methods.METHODS`. Then add a true claim and its false twin to
``tests/proof/test_holes.py``, and a kind of claim to ``tests/proof/generated.py``.
"""

import sys

import sympy as sp

from fishlib.proof._moved import keep_old_paths
from fishlib.proof._printing.printer import latex
from fishlib.proof._records.catalogue import recall
from fishlib.proof._records.formula import VERDICTS, Formula
from fishlib.proof._records.published import claimed, published
from fishlib.proof._statements.letters import functions, indices, parameters, sequences, variables
from fishlib.proof._statements.rectangle import points
from fishlib.proof.errors import (
    CircularError,
    FalseClaimError,
    ProofError,
    StatementError,
    StepError,
    UndecidedError,
    VacuousError,
)
from fishlib.proof.verdicts import (
    approximate,
    check,
    correct,
    define,
    prove,
    refute,
    unresolved,
    verify,
)

__all__ = [
    "VERDICTS",
    "CircularError",
    "FalseClaimError",
    "Formula",
    "ProofError",
    "StatementError",
    "StepError",
    "UndecidedError",
    "VacuousError",
    "approximate",
    "check",
    "claimed",
    "correct",
    "define",
    "functions",
    "indices",
    "latex",
    "parameters",
    "points",
    "prove",
    "published",
    "recall",
    "refute",
    "sequences",
    "unresolved",
    "use_printer",
    "variables",
    "verify",
]

keep_old_paths(sys.modules[__name__])


def use_printer() -> None:
    """Typeset sympy's own results in a notebook as the book's formulas are typeset."""
    sp.init_printing(
        use_latex="mathjax", pretty_print=False, latex_printer=lambda expr, **_: latex(expr)
    )
