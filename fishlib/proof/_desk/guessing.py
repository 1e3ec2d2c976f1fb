"""Guess what the letters of some statements are, when nobody has declared them."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.alphabets import greeks

from fishlib.proof._reading.calls import CALLABLE
from fishlib.proof._reading.names import CONSTANTS, spelling
from fishlib.proof._reading.reader import pieces_of
from fishlib.proof._reading.tokens import Token
from fishlib.proof._statements import letters

_GREEK = "|".join(sorted({*greeks, "lamda"}, key=len, reverse=True))
_LETTER = rf"(?:(?i:{_GREEK})|[A-Za-z])(?:bar|hat|tilde|star)?"
_WORDS = {*CONSTANTS, *CALLABLE, "d", "lim", "np", "sp", "math"} - {"beta", "gamma", "zeta"}
_RUNNING = ("t", "tau", "theta", "x", "s", "u")  # N(t) is a whole function, and N(T) one value
_UPRIGHT = re.compile(r"\\(?:mathrm|mathit|text|operatorname)\s*\{\s*([A-Za-z]{2,})\s*\}")


class Kind(NamedTuple):
    words: str
    call: str  # of `letters`
    assumption: str = ""

    def declare(self, name: str) -> Any:
        facts = {self.assumption: True} if self.assumption else {}
        return getattr(letters, self.call)(name, **facts)


KINDS = {
    "positive": Kind("a positive constant", "parameters"),
    "nonnegative": Kind("a constant, zero or more", "parameters", "nonnegative"),
    "negative": Kind("a negative constant", "parameters", "negative"),
    "real": Kind("a constant of any sign", "parameters", "real"),
    "variable": Kind("a variable, zero or more", "variables"),
    "real variable": Kind("a variable of any sign", "variables", "real"),
    "index": Kind("an index: 0, 1, 2, …", "indices"),
    "function": Kind("a function of any sign", "functions"),
    "positive function": Kind("a positive function", "functions", "positive"),
    "sequence": Kind("a sequence of any sign", "sequences"),
    "positive sequence": Kind("a positive sequence", "sequences", "positive"),
}


def guessed(texts: Sequence[str], known: Mapping[str, Any]) -> dict[str, str]:
    """Return a key of `KINDS` for each letter that is not `known`, in order of appearance."""
    words = {word for text in texts for word in _UPRIGHT.findall(text)}
    found: dict[str, str] = {}
    pieces = [piece for text in texts for piece in pieces_of(text)]
    for piece in pieces:
        for name, kind in _evidence(piece.tokens, words, piece.tex):
            if found.get(name) not in ("sequence", "index") and (kind or name not in found):
                found[name] = kind
    called = _only_called([piece.tokens for piece in pieces])
    found |= {name: "function" for name in called if found.get(name) == ""}
    _join_subscripts(found, known)
    signed = (name for name in found if re.fullmatch("t_0|Delta[A-Za-z].*", name))
    found |= {name: "real" for name in signed if not found[name]}  # both are often negative
    taken = {spelling(name) for name in known}
    single = {name for name in [*found, *taken] if re.fullmatch(rf"({_LETTER})(_\w+)?", name)}
    return {
        name: kind or "positive"
        for name, kind in found.items()
        if name not in taken and (name in single | words or not _is_spelt_from(name, single))
    }


def _only_called(statements: Sequence[Sequence[Token]]) -> set[str]:
    """Find each name that opens brackets twice in a statement and is never seen without one.

    W(a + b) = W(a) + W(b) would be true of a factor, and that is hardly what was asked.
    """
    repeated, bare = set[str](), set[str]()
    for tokens in statements:
        opening = Counter[str]()
        for token, after in pairwise([*tokens, Token("end", "")]):
            if token.kind == "name" and after.text == "(" and not after.spaced:
                opening[spelling(token.text)] += 1
            elif token.kind == "name" and token.text not in _WORDS:
                bare.update(_letters_in(spelling(token.text), is_latex=False))
        repeated.update(name for name, count in opening.items() if count > 1)
    return repeated - bare


def _join_subscripts(found: dict[str, str], known: Mapping[str, Any]) -> None:
    """Take N_t for a value of N if t runs. As a constant it would come out of every sum."""
    for name, letter in known.items():
        if isinstance(letter, sp.Symbol) and letters.variables_in(letter):
            found[spelling(name)] = "index" if letter.is_integer else "variable"
    for name in [name for name, kind in found.items() if not kind and "_" in name]:
        base, _, below = name.partition("_")
        parts = re.findall(_LETTER, below)
        kinds = {found.get(part) for part in parts} if len(parts) <= 2 else set()
        is_indexed = found.get(base) == "sequence" or getattr(known.get(base), "sequence", False)
        if "index" in kinds or (is_indexed and below.isdigit()):
            found |= {base: "sequence"} | dict.fromkeys(parts, "index")
        elif kinds == {"variable"}:
            found[base] = "function"
        else:
            continue
        del found[name]


def _evidence(
    tokens: Sequence[Token], words: set[str], is_latex: bool
) -> Iterator[tuple[str, str]]:
    """Yield each letter, with the kind that its place shows, or "" if that shows none."""
    texts = [token.text for token in tokens] + [""] * 6
    is_integral = "∫" in texts
    for place, token in enumerate(tokens):
        if token.kind != "name" or token.text in _WORDS:
            continue
        before, after = texts[max(place - 4, 0) : place], texts[place + 1 :]
        name, index = _parted(token.text, after)
        if index is not None:
            yield from ((x, "index") for x in re.findall(_LETTER, spelling(index)))
        is_above = after[0] == "/" and after[1].startswith(("d", "∂"))
        is_below = before[-1:] == ["/"] and any(x.startswith(("d", "∂")) for x in before)
        if (
            name[0] == "d"
            and name[1:]
            and (is_above or is_below or is_integral)
            and name != "delta"
        ):
            yield name[1:], "function" if is_above else "variable"
            continue
        plain = re.sub("prime|d?dot", "", name)
        is_word = plain.partition("_")[0] in words or (
            after[0] == "(" and plain.istitle() and len(plain) == 3
        )
        *factors, last = [plain] if is_word else _letters_in(plain, is_latex)
        yield from ((factor, "") for factor in factors if factor not in _WORDS)
        if after[:2] == ["^", "*"] or after[:4] == ["^", "{", "*", "}"]:
            last = re.sub("(?=_)|$", "star", last, count=1)
        if last not in _WORDS:
            is_derived = plain != name or before[-2:] in (["Derivative", "("], ["diff", "("])
            is_called = (
                after[0] == "("
                and not tokens[place + 1].spaced
                and (is_word or last in "fgh")
                and after[1] != "1"
            )
            kind = "sequence" if index is not None else _kind_by_place(texts, place)
            yield (
                last,
                kind or ("function" if is_called or (is_derived and after[0] != "*") else ""),
            )
            if plain != name and after[0] != "(":
                yield "t", "variable"


def _parted(typed: str, after: Sequence[str]) -> tuple[str, str | None]:
    """Split N_{t+1}, N_(t+1) or N[t] into a name and its index. A plain subscript is no index."""
    if moved := re.fullmatch(r"(.+)_\{(.*[-+].*)\}", typed):
        return spelling(moved[1]), moved[2]
    closing = "]" if after[0] == "[" else ")" if typed.endswith("_") and after[0] == "(" else ""
    inside = " ".join(after[1 : after.index(closing)]) if closing and closing in after else ""
    is_index = re.fullmatch(r"\w( [-+] \w)?( , \w( [-+] \w)?)?", inside) and inside[:3] != "1 -"
    return spelling(typed), inside.replace(" ", "+") if is_index else None


def _letters_in(name: str, is_latex: bool) -> list[str]:
    """Split a product such as rK or FN_0. A word such as MSY is one letter, and so is ΔB."""
    base, mark, below = name.partition("_")
    parts = re.findall(_LETTER, base)
    is_word = (len(parts) > 3 and not is_latex) or (len(parts) >= 3 and base.isupper())
    is_change = len(parts) == 2 and parts[0] == "Delta"
    if is_word or is_change or "".join(parts) != base or len(set(parts)) < len(parts):
        return [name]
    return [*parts[:-1], parts[-1] + mark + below]


def _kind_by_place(texts: Sequence[str], place: int) -> str:
    before, (opening, inside, closing) = texts[:place], texts[place + 1 : place + 4]
    # Nobody brackets one factor, and N(t + 1) is no product.
    is_shifted = spelling(inside) in ("t", "tau") and closing in "+-"
    if opening == "(" and (closing == ")" or is_shifted):
        return "function"
    if opening == "→":
        return "variable"
    # The index of a sum, or its last value.
    if re.search(r"[∑∏] _ \{( [^{}]*\} \^( \{)?)?$", " ".join(before)):
        return "index"
    if re.search(r"(?i)(sum|product) \(.* , \( \w+ , \w+ ,$", " ".join(before)):
        return "index"
    if before[-2:] == [",", "("] and opening == ",":
        operators = [
            x.lower() for x in before if x.lower() in ("sum", "product", "integral", "integrate")
        ]
        return "index" if operators[-1:] in (["sum"], ["product"]) else "variable"
    is_argument = before[-1:] == ["("] and len(before) > 1 and before[-2] not in _WORDS
    is_called = is_argument and spelling(before[-2]).isidentifier()
    if not is_called or opening != ")":
        return "variable" if is_called and texts[place] == "t" and opening in "+-" else ""
    defines = place == 2 and inside == "=" and texts[place] in texts[place + 1 :]  # S(L) = … L …
    return "variable" if defines or spelling(texts[place]) in _RUNNING else ""


def _is_spelt_from(name: str, single: set[str]) -> bool:
    """Say whether the reader will take `name` for known letters: N0 for N_0, or FMT for F M T."""
    tight = {each.replace("_", "") for each in single}
    return name in tight or (len(set(name)) == len(name) and set(name) <= single)
