"""What a statement is made of: clauses, each a chain of links."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from fishlib.proof._statements.matrices import is_matrix, matched
from fishlib.proof._statements.rectangle import EDGES, Inward
from fishlib.proof._statements.trees import evaluated
from fishlib.proof.errors import StatementError


class Link(NamedTuple):
    """Two expressions and the sign between them."""

    left: sp.Expr
    sign: str
    right: sp.Expr

    def evaluated(self, edge: int = 0) -> "Link":
        left, right = matched(evaluated(self.left, edge=edge), evaluated(self.right, edge=edge))
        return Link(left, self.sign, right)

    def instances(self) -> list["Link"]:
        """Evaluate it: once, or on each edge of the rectangle if it is a boundary condition.

        A relation between matrices gives one for each entry, less those that say x = x.
        """
        on_boundary = self.left.has(Inward) or self.right.has(Inward)
        links = [self.evaluated(edge) for edge in range(len(EDGES) if on_boundary else 1)]
        if not (is_matrix(self.left) or is_matrix(self.right)):
            return links
        pairs = (pair for link in links for pair in zip(link.left, link.right, strict=True))
        links = [Link(left, self.sign, right) for left, right in dict.fromkeys(pairs)]
        return [link for link in links if link.sign != "=" or link.left != link.right] or links[:1]

    @property
    def sides(self) -> sp.Tuple:
        return sp.Tuple(self.left, self.right)

    @property
    def gap(self) -> sp.Expr:
        """What is zero if this is an equation, and positive or zero if it is an inequality."""
        return self.right - self.left if "<" in self.sign else self.left - self.right

    def content(self) -> tuple[str, frozenset[sp.Expr]]:
        """Return what it says, whichever side each of its terms is written on."""
        gap = self.gap.as_content_primitive()[1]
        return self.sign.replace("<", ">"), frozenset([gap, -gap] if self.sign == "=" else [gap])

    def __str__(self) -> str:
        return _as_text(self)


@lru_cache(maxsize=4096)
def _as_text(link: Link) -> str:
    left, sign, right = link.evaluated()
    return f"{left} {sign} {right}"


@dataclass(frozen=True)
class Clause:
    """One relation as written, or a chain of them such as ``a = b = c``."""

    sides: tuple[sp.Expr, ...]
    signs: tuple[str, ...]

    def links(self) -> Iterator[Link]:
        for (left, right), sign in zip(pairwise(self.sides), self.signs, strict=True):
            yield Link(left, sign, right)

    def facts(self) -> Iterator[Link]:
        """Yield its links as a premise gives them: in ``a = b = c`` the last form defines ``a``."""
        first, *rest = self.sides
        is_chain = set(self.signs) == {"="}
        return (Link(first, "=", side) for side in reversed(rest)) if is_chain else self.links()


@dataclass(frozen=True)
class Step:
    """One line of a derivation."""

    # For a line that continues a chain, its first side is the last side of the line before.
    clause: Clause
    # The author's words, with inline $maths$; ids of formulas stand in it as plain words.
    reason: str
    # Those ids, to be shown as labels such as (Mikheyev 2.1), linked on the site.
    cites: tuple[str, ...] = ()
    continues: bool = False  # written as "= …", so its first side is not printed
    is_result: bool = False  # the last line, when it is the formula's own statement


def sides_of(*links: Link) -> sp.Tuple:
    return sp.Tuple(*(side for link in links for side in link.sides))


def letters_of(*groups: Sequence[Clause]) -> dict[str, Any]:
    """Return the symbols and functions in groups of clauses, by name."""
    return letters([side for group in groups for clause in group for side in clause.sides])


def letters(trees: Sequence[sp.Basic]) -> dict[str, Any]:
    """Return the symbols and functions in `trees` by name. One name must mean one thing."""
    found: dict[str, Any] = {}
    for node in (node for tree in trees for node in sp.preorder_traversal(tree)):
        if isinstance(node, sp.Symbol | AppliedUndef) and not node.is_Dummy:
            letter = node if node.is_Symbol else node.func
            if found.setdefault(node.name, letter) != letter:
                raise StatementError(
                    f"{node.name} is declared in two different ways; "
                    "declare it with the same function and assumptions as its premises do"
                )
    return found
