"""Compile the arithmetic of an expression into a Python function of floats."""

import math
import operator
from collections.abc import Callable
from functools import lru_cache
from types import CodeType
from typing import Any, Protocol, cast

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

_NOT_ARITHMETIC = (sp.Limit, sp.Integral, sp.Sum, sp.Product, sp.Derivative, sp.Subs, sp.Piecewise)
_CALL_COST = 15  # work is counted in arithmetical operations


def _step(x: Any, middle: Any = 0.5) -> Any:
    return middle if x == 0 else int(x > 0)


def _spike(x: Any, *_: Any) -> int:
    if x == 0:
        raise ZeroDivisionError("a delta function has no value at zero")
    return 0


# These are exact on fractions, and serve for floats as well.
EXACT: dict[type, Callable[..., Any]] = {
    sp.Abs: abs,
    sp.Min: min,
    sp.Max: max,
    sp.floor: math.floor,
    sp.ceiling: math.ceil,
    sp.frac: lambda x: x - math.floor(x),
    sp.Mod: operator.mod,
    sp.sign: lambda x: (x > 0) - (x < 0),
    sp.Heaviside: _step,
    sp.DiracDelta: _spike,
    sp.KroneckerDelta: lambda a, b: int(a == b),
    sp.Eq: operator.eq,
    sp.Ne: operator.ne,
    sp.Lt: operator.lt,
    sp.Le: operator.le,
    sp.Gt: operator.gt,
    sp.Ge: operator.ge,
    sp.And: lambda *parts: all(parts),
    sp.Or: lambda *parts: any(parts),
    sp.Not: operator.not_,
    sp.ITE: lambda test, yes, no: yes if test else no,
}
_FAST: dict[type, Callable[..., Any]] = EXACT | {
    sp.exp: math.exp,
    sp.log: math.log,
    sp.sin: math.sin,
    sp.cos: math.cos,
    sp.Pow: operator.pow,  # a complex result is refused by float()
    sp.gamma: math.gamma,
    sp.factorial: lambda n: math.gamma(n + 1),
    sp.erf: math.erf,
}
# sympy would write these with gamma functions, which have poles where these are zero.
_WITHOUT_POLES = {sp.binomial: mpmath.binomial, sp.rf: mpmath.rf, sp.ff: mpmath.ff}


class Values(Protocol):
    """Numbers for the symbols of an expression, and values for its unknown functions."""

    def __getitem__(self, symbol: sp.Symbol, /) -> float: ...
    def __setitem__(self, symbol: sp.Symbol, value: float, /) -> None: ...
    def call(self, function: sp.FunctionClass, *arguments: float) -> float: ...
    def precisely(self, expr: sp.Expr) -> float: ...
    def spend(self, work: int) -> None: ...


Program = Callable[[Values], float]


def constant(atom: sp.Basic) -> float:
    if atom in (sp.true, sp.false):
        return float(bool(atom))
    if atom in (sp.zoo, sp.nan):
        raise ZeroDivisionError("division by zero")
    return float(atom)


def straight_line(expr: sp.Expr, compiled: Callable[[sp.Expr], Program]) -> Program:
    """Write the arithmetic as one function, in which a repeated part is computed once.

    Integrals and the like are left to `compiled`. The source holds only numbered names, never
    a letter or a number of the formula.
    """
    held: dict[str, object] = {"fsum": math.fsum}
    names: dict[sp.Basic, str] = {}
    lines = []
    cost = _CALL_COST

    def hold(thing: object) -> str:
        held[name := f"held{len(held)}"] = thing
        return name

    def name_of(part: sp.Expr) -> str:
        if part not in names:
            source = source_of(part)
            names[part] = source if source in held else f"part{len(names)}"
            if source not in held:  # a constant needs no line, and lines are slow to compile
                lines.append(f"    {names[part]} = {source}\n")
        return names[part]

    def source_of(part: sp.Expr) -> str:
        nonlocal cost
        if not part.args:
            return f"values[{hold(part)}]" if part.is_Symbol else hold(constant(part))
        if isinstance(part, _NOT_ARITHMETIC):
            return f"{hold(compiled(part))}(values)"
        if isinstance(part, sp.Tuple):
            return f"({''.join(f'{name_of(arg)}, ' for arg in part.args)})"
        operands = list(map(name_of, part.args))
        if part.is_Mul:
            return " * ".join(operands)
        if part.is_Add:
            return f"fsum(({', '.join(operands)},))"
        if isinstance(part, AppliedUndef):
            return f"values.call({hold(part.func)}, {', '.join(operands)})"
        if (function := _FAST.get(part.func)) is None:
            function, cost = special(part.func, len(operands)), cost + 500
        return f"float({hold(function)}({', '.join(operands)}))"

    result = name_of(expr)
    opening = f"def program(values):\n    values.spend({cost + 2 * len(names)})\n"
    exec(_code(f"{opening}{''.join(lines)}    return {result}"), held)
    return cast(Program, held["program"])


@lru_cache(maxsize=4096)
def _code(source: str) -> CodeType:
    """Formulas of one shape have one source."""
    return compile(source, "<string>", "exec")


@lru_cache(maxsize=200)
def special(head: type, count: int) -> Callable[..., Any]:
    """Return mpmath's version of a function, or else sympy's own evaluation of it."""
    if head is sp.hyper:
        return cast(Callable[..., Any], mpmath.hyper)
    slots = sp.symbols(f"x:{count}", real=True)
    try:
        function = _WITHOUT_POLES.get(head) or sp.lambdify(slots, head(*slots), "mpmath")
    except NotImplementedError:
        function = None

    def at(*arguments: Any) -> Any:
        if head not in (sp.log, sp.atan) and any(abs(x) > 1e100 for x in arguments):
            raise OverflowError("a number is too large")  # mpmath would try, and never finish
        try:
            if function:
                return function(*arguments)
        except NameError:
            pass
        except mpmath.libmp.NoConvergence:
            raise OverflowError(f"{head} cannot be computed here") from None
        result = head(*map(sp.Float, arguments)).evalf(mpmath.mp.dps)
        if not result.is_Number:
            raise OverflowError(f"{head} cannot be computed")
        return mpmath.mpf(result)

    return at
