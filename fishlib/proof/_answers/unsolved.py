"""Tell an answer after its name, as in x = 393, from an equation such as 2x = 786."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise, takewhile

from fishlib.proof._reading.calls import CALLABLE
from fishlib.proof._reading.names import CONSTANTS, spelling
from fishlib.proof._reading.reader import pieces_of
from fishlib.proof._reading.tokens import Token
from fishlib.proof.errors import StatementError

_OPERATORS = ("+", "-", "*", "/", "^", "√")
_STARS = (["*"], ["^", "*"])  # B* is a name


def require_solved(text: str, known: Collection[str] = ()) -> None:
    """Refuse an equation whose first side does arithmetic on one letter that is not `known`.

    Only the last side is marked, so the first must not change what the answer is.
    """
    tokens = [token for piece in pieces_of(text) for token in piece.tokens]
    side = list(takewhile(lambda token: token.text != "=", tokens))
    names = [token.text for token in side if token.kind == "name" and token.text not in CONSTANTS]
    unknowns = {spelling(name) for name in names if name not in CALLABLE}
    is_new = len(unknowns) == 1 and not unknowns <= set(map(spelling, known))
    if side != tokens and is_new and _does_arithmetic(list(_without_arguments(side))):
        raise StatementError(f"yours is an equation that is not solved for {unknowns.pop()}")


def _without_arguments(tokens: Sequence[Token]) -> Iterator[Token]:
    """Leave out the brackets of N(t + 1), which are part of a name."""
    depth, follows_a_name = 0, False
    for token in tokens:
        depth += token.text in ("(", "[") and bool(depth or follows_a_name)
        yield from [] if depth or token.text in ("{", "}") else [token]
        depth -= token.text in (")", "]") and bool(depth)
        follows_a_name = token.kind == "name" and token.text not in CALLABLE


def _does_arithmetic(tokens: Sequence[Token]) -> bool:
    texts = [token.text for token in tokens]
    is_scaled = any(  # as 2x is, and "2015 SSB" is not
        a.kind == "number" and b.kind == "name" and (not b.spaced or len(b.text) == 1)
        for a, b in pairwise(tokens)
    )
    has_operator = any(text in _OPERATORS or text in CALLABLE for text in texts)
    return is_scaled or (has_operator and texts[1:] not in _STARS)
