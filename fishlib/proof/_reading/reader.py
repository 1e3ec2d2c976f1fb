"""Read a statement such as ``"N(t) = N_0 e^(-F t)"`` into sympy trees, in the written order.

The text is parsed, never executed. It passes through these modules:

    tex         LaTeX to plain text, if it is LaTeX
    tokens      text to numbers, names and signs
    parsing     tokens to a tree, built on `grammar` and `calculus`; `names` knows the letters,
                `calls` makes the nodes, and `omitted` finds the t of a bare N
    vetting     the tree against `limits`, before sympy does any arithmetic on it

To make another function callable, list it in `vocabulary`.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from itertools import pairwise
from typing import Any, TypeAlias

import sympy as sp
from sympy.core.relational import Relational

from fishlib.proof import _platform
from fishlib.proof._reading import calls
from fishlib.proof._reading.names import CONSTANTS, Names, spelling
from fishlib.proof._reading.omitted import Arguments, arguments_of
from fishlib.proof._reading.parsing import Parser
from fishlib.proof._reading.tokens import Token, ambiguous, tokens_of, with_depths
from fishlib.proof._reading.vetting import vetted
from fishlib.proof._statements import limits, matrices
from fishlib.proof._statements.relations import Clause, letters
from fishlib.proof._statements.trees import arranged
from fishlib.proof.errors import StatementError

Statement: TypeAlias = str | Relational | Sequence[Relational]
Scope: TypeAlias = Mapping[str, Any]


def read(
    statement: Statement, scope: Scope, *, beside: Sequence[Clause] = (), any_letter: bool = False
) -> tuple[Clause, ...]:
    """Read a statement's clauses, looking their names up in `scope`.

    The letters of the clauses `beside` it, such as its premises, need not be in the scope.
    """
    return _Reading(scope, beside, any_letter).clauses([statement], declaring=[])[0]


def read_with_conditions(
    statement: Statement, where: Statement, scope: Scope, beside: Sequence[Clause], *, defines: bool
) -> list[tuple[Clause, ...]]:
    """Read a statement and its `where`, each of which may use a letter that the other declares.

    A new letter that stands alone on the left of an equation is declared by it, as real: in
    `where`, and in the statement too if that `defines` things.
    """
    declaring = [statement, where] if defines else [where]
    return _Reading(scope, beside).clauses([statement, where], declaring)


def read_expression(text: str, known: Scope, *, any_letter: bool = False) -> sp.Expr:
    """Return the written tree of `text`, or of its last side if it is an equation.

    With `any_letter`, a letter that is not `known` is a new symbol, which may yet cancel.
    """
    pieces = pieces_of(text)
    with _blaming(text):
        if len(pieces) != 1:
            raise ValueError("it is not one expression")
        (piece,), start = pieces, 0
        for place, (depth, token) in enumerate(with_depths(piece.tokens), start=1):
            if depth == 0 and token.text in ("<", ">", "<=", ">=", "!=", "&"):
                raise ValueError("it is not one expression")
            if depth == 0 and token.text == "," and start and "=" in piece.signs(place):
                raise ValueError("it is not one expression")
            start = place if depth == 0 and token.text == "=" else start
        piece.tokens = piece.tokens[start:]
    ((clause,),) = _Reading(known, (), any_letter).parsed([piece], _one_expression)
    return clause.sides[0]


class _Piece:
    """The text between two semicolons."""

    def __init__(self, text: str, latex: str) -> None:
        self.text, self.tex, self.tokens = latex or text, bool(latex), tokens_of(text)
        while self.tokens and self.tokens[-1].text in (".", ","):  # the sentence's, not ours
            self.tokens.pop()

    def signs(self, start: int) -> list[str]:
        return [token.text for depth, token in with_depths(self.tokens[start:]) if depth == 0]

    def left_sides(self) -> Iterator[str]:
        """Yield each name that stands alone on the left of an equation."""
        tokens = [(0, Token("sign", ",")), *with_depths(self.tokens)]
        for (_, before), (depth, token), (_, after) in zip(
            tokens, tokens[1:], tokens[2:], strict=False
        ):
            if (depth, token.kind, after.text) == (0, "name", "=") and before.text in (",", "&"):
                yield token.text


def pieces_of(text: str) -> list[_Piece]:
    """Cut text or LaTeX at its semicolons, into tokens."""
    with _blaming(text):
        limits.require(len(text), limits.MOST_CHARACTERS, "the characters of a statement")
        if re.search(r"[\a\b\f\v][a-z]|\t(au|imes|heta|ext)\b|\r(ho|ight)\b", text):
            raise ValueError('Python has taken its backslashes; put an r before it, as in r"\\tau"')
        if latex := text if re.search(r"\\\S|\$|\{,\}", text) else "":
            from fishlib.proof._reading.tex import as_plain_text

            text = as_plain_text(text)
        parts = (" ".join(part.partition("#")[0].split()) for part in text.split(";"))
        return [_Piece(part, latex) for part in parts if part.strip("\\ ,.")]


class _Reading:
    def __init__(self, scope: Scope, beside: Sequence[Clause], any_letter: bool = False) -> None:
        self.scope, self.any_letter = scope, any_letter
        self.related = [side for clause in beside for side in clause.sides]
        self.lent: dict[str, Any] = {}
        for side in self.related:  # if two of them disagree, the check says so later
            self.lent |= letters([side])
        self.new: dict[sp.Symbol, _Piece] = {}

    def names(self, piece: _Piece, earlier: Sequence[sp.Basic] = ()) -> Names:
        return Names(self.scope, self.lent, [*self.related, *earlier], tex=piece.tex)

    def clauses(
        self, statements: list[Statement], declaring: list[Statement]
    ) -> list[tuple[Clause, ...]]:
        groups = [pieces_of(s) if isinstance(s, str) else [] for s in statements]
        made = [() if isinstance(s, str) else _from_sympy(s) for s in statements]
        self.lent |= letters([side for group in made for c in group for side in c.sides])
        for statement, pieces in zip(statements, groups, strict=True):
            for piece in pieces if any(statement is other for other in declaring) else []:
                self.declare(piece)
        parsed = iter(self.parsed([piece for group in groups for piece in group], _clauses))
        read = [
            ready + tuple(clause for _ in group for clause in next(parsed))
            for ready, group in zip(made, groups, strict=True)
        ]
        self.require_no_typo(read)
        return read

    def declare(self, piece: _Piece) -> None:
        for name in piece.left_sides():
            names, plain = self.names(piece), spelling(name)
            with _blaming(piece.text):
                if (name in CONSTANTS and name != "e") or not plain.isidentifier():
                    continue
                if names.letter(name) is not None or names.derived(name):
                    continue
                if (other := names.respelt(name, "=")) is None:
                    self.lent[plain] = letter = sp.Symbol(plain, real=True)
                    self.new[letter] = piece
                elif " " in other and not piece.tex and name.isupper() and len(name) > 2:
                    ambiguous(name, other.replace(" ", "*"), "a new letter, once it is declared")

    def require_no_typo(self, groups: list[tuple[Clause, ...]]) -> None:
        """Refuse a new letter that defines itself, or an abbreviation that nothing uses."""
        for letter, piece in self.new.items():
            uses = [c for group in groups for c in group if sp.Tuple(*c.sides).has(letter)]
            own = next((clause for clause in uses if clause.sides[0] == letter), None)
            unused = uses == [own] and own not in groups[0]
            if own is None or unused or sp.Tuple(*own.sides[1:]).has(letter):
                with _blaming(piece.text):
                    self.names(piece).undeclared(letter.name, called=False)

    def parsed(
        self, pieces: list[_Piece], rule: Callable[[Parser], list[Clause]]
    ) -> list[list[Clause]]:
        """Parse the pieces: twice, if the first reading finds a function without its variable."""
        found, bare = self.once(pieces, rule, None)
        if bare:
            own = [side for clauses in found for clause in clauses for side in clause.sides]
            declared = self.names(pieces[0]).all.values()
            omitted = {f: arguments_of(f, own, self.related, declared) for f in bare}
            found, _ = self.once(pieces, rule, omitted)
        for piece, clauses in zip(pieces, found, strict=True):
            with _blaming(piece.text, timed=True):
                for clause in clauses:
                    _vet(clause)
        return found

    def once(
        self,
        pieces: list[_Piece],
        rule: Callable[[Parser], list[Clause]],
        omitted: dict[Any, Arguments | None] | None,
    ) -> tuple[list[list[Clause]], set[Any]]:
        found, bare = list[list[Clause]](), set()
        for piece in pieces:
            names = self.names(piece, [x for clauses in found for c in clauses for x in c.sides])
            parser = Parser(piece.tokens, names, omitted, any_letter=self.any_letter)
            with _blaming(piece.text, timed=True):
                found.append(rule(parser))
                if parser.peek().kind != "end":
                    parser.unexpected("an operator")
                for side in (side for clause in found[-1] for side in clause.sides):
                    limits.require_small(side)
            bare.update(parser.bare)
        return found, bare


def _clauses(parser: Parser) -> list[Clause]:
    found: list[Clause] = []
    while not found or parser.skip(",", "&"):
        part = parser.comparison()
        if not isinstance(part, Clause) or "!=" in part.signs:
            if parser.at(",", "&", ""):
                raise ValueError("it needs one of the signs =, <, <=, > or >=")
            parser.unexpected("an operator")
        found.append(part)
    return found


def _one_expression(parser: Parser) -> list[Clause]:
    tree = calls.expression(parser.sum())
    limits.require_small(tree)
    if matrices.is_matrix(tree):
        raise ValueError("it is a matrix, where one expression is needed")
    return [Clause((tree,), ())]


def _from_sympy(statement: Any) -> tuple[Clause, ...]:
    relations = statement if isinstance(statement, Sequence) else [statement]
    for relation in relations:
        if not isinstance(relation, Relational) or relation.rel_op == "!=":
            # Only a truth value is shown: sympy may need hours to print anything else.
            decided = isinstance(relation, bool | sp.logic.boolalg.BooleanAtom)
            what = relation if decided else f"of type {type(relation).__name__}"
            raise StatementError(f"a statement is text or a sympy equation, but this is {what}")
    with _blaming("the sympy equation", quoted=False, timed=True):
        clauses = [Clause(r.args, (r.rel_op.replace("==", "="),)) for r in relations]
        for clause in clauses:
            _vet(clause)
        return tuple(Clause(tuple(map(arranged, c.sides)), c.signs) for c in clauses)


def _vet(clause: Clause) -> None:
    values = [vetted(side) for side in clause.sides]
    if not all(isinstance(value, sp.Expr) for value in values):
        raise ValueError("each side must be one expression")
    for left, right in pairwise(values):
        matrices.matched(left, right)


@contextmanager
def _blaming(text: str, *, quoted: bool = True, timed: bool = False) -> Iterator[None]:
    """Report whatever goes wrong as a fault in `text`. sympy raises errors of every kind."""
    try:
        try:
            with _platform.deadline(limits.MOST_SECONDS) if timed else nullcontext():
                yield
        except _platform.OutOfTime:
            raise ValueError("it is too large: sympy cannot set it up in time") from None
    except Exception as error:
        shown = text if len(text) <= 200 else f"{text[:60]}…"
        if quoted:  # LaTeX is shown as it was typed, without its backslashes doubled
            shown = f"'{shown}'" if shown.isprintable() and "\\" in shown else repr(shown)
        cause = " ".join(str(error).split())[:400] or type(error).__name__
        raise StatementError(f"cannot read {shown}: {cause}") from None
