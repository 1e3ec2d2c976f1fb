"""Numbers for fields, where real ones would be slow or would need a PDE to be solved."""

from functools import lru_cache
from typing import Literal

import sympy as sp

from fishlib.proof._statements.rectangle import SIDES, Field
from fishlib.proof._statements.trees import outermost

Sketch = Literal["areas", "everything"] | None


@lru_cache(maxsize=4096)
def random_field(term: Field) -> sp.Expr:
    """Return a quadratic in each coordinate that changes shape with time, or its derivative."""
    count = len(term.args) // 2 * 2
    time, order = (term.args[-1], term.orders[-1]) if len(term.args) % 2 else (0, 0)
    level, phase, rate, *slopes = (
        sp.Symbol(f"_{term.family}_ {i}", positive=True) for i in range(3 + count)
    )
    shape = sp.S.One
    for x, n, slope in zip(term.args[:count], term.orders[:count], slopes, strict=True):
        shape *= (x**2 + slope * x + 1, 2 * x + slope, 2, 0)[min(n, 3)]
    turn = order * sp.pi / 2
    flat = 0 if any(term.orders[:count]) else level * sp.cos(time + turn)
    return flat + shape * rate**order * sp.sin(phase + rate * time + turn)


@lru_cache(maxsize=4096)
def sketched(expr: sp.Expr, sketch: Sketch) -> sp.Expr:
    """Let one point stand for an integral, and three terms for a series.

    A proof about an unknown field uses only that these operations are linear, so any linear
    stand-in tests the same identity. Its numbers are not values of the formula, and never
    serve as a counterexample.
    """
    if not sketch or not expr.has(sp.Integral, sp.Sum):
        return expr
    if not isinstance(expr, sp.Integral | sp.Sum):
        return expr.func(*(sketched(arg, sketch) for arg in expr.args))
    body, x, low, high = outermost(expr)
    body = sketched(body, sketch)
    if isinstance(expr, sp.Integral) and (sketch == "everything" or (low == 0 and high in SIDES)):
        return (high - low) * body.xreplace({x: low + (high - low) * sp.Rational(3, 7)})
    if isinstance(expr, sp.Sum) and sketch == "everything" and high == sp.oo:
        return sp.Add(*(body.xreplace({x: sp.Integer(i)}) for i in range(low, 3)))
    return expr.func(body, (x, low, high))
