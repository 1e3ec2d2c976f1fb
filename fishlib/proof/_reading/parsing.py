"""Read tokens into a written tree. What a name means is decided here."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from fishlib.proof._reading import calls
from fishlib.proof._reading.calculus import Calculus
from fishlib.proof._reading.names import CONSTANTS, Names, is_function, spelling
from fishlib.proof._reading.omitted import OMITTED, Arguments
from fishlib.proof._reading.tokens import CLOSING, Token, ambiguous, tokens_of, with_depths
from fishlib.proof._statements.letters import variables_in
from fishlib.proof._statements.trees import build

_MODULES = ("np", "numpy", "math", "sp", "sym", "sympy", "scipy", "special", "linalg", "mpmath")


class Parser(Calculus):
    """Reads one clause or expression.

    `omitted` holds the variables of the functions that are written without them. It is None on
    a first reading, which only collects those functions in `bare`. With `any_letter`, a name
    that means nothing is a new symbol.
    """

    def __init__(
        self,
        tokens: Sequence[Token],
        names: Names,
        omitted: Mapping[Any, Arguments | None] | None,
        *,
        any_letter: bool,
    ) -> None:
        super().__init__(tokens, names)
        self.omitted, self.any_letter = omitted, any_letter
        self.bare: list[Any] = []

    def at_function(self) -> bool:
        name = self.peek().text
        is_builtin = self.names.builtin(name) or (name == "e" and self.peek(1).text == "^")
        is_builtin = is_builtin or (name in _MODULES and self.peek(1).text == ".")
        return bool(is_builtin and self.names.letter(name) is None) or self.at_derivative()

    def named(self) -> Any:
        if self.at_derivative():
            return self.derivative()
        if self.skip("∫"):
            return self.integral()
        if self.skip("∑", "∏"):
            return self.series()
        if self.skip("lim"):
            return self.limit()
        if self.peek(1).text == "." and (dotted := self.dotted()) is not None:
            return dotted
        self.join_superscript()
        name, following = self.peek().text, self.peek(1)
        called = following.text in ("(", "[")
        if name.endswith("_") and following.text == "(" and self.names.exact(name) is None:
            return self.bracketed_subscript()
        meaning = self.names.letter(
            name, called=called and not (following.spaced and self.names.tex)
        )
        if meaning is not None:
            self.take()
            return self.function(meaning) if is_function(meaning) else self.letter(name, meaning)
        if name in CONSTANTS:
            return CONSTANTS[self.take().text]
        if (builtin := self.names.builtin(name)) and self.has_operand(name):
            return self.builtin(builtin)
        if base := re.fullmatch(r"(log|LambertW)_(.+)", name):
            self.respell(tokens_of(base[2]))
            return self.builtin(base[1], base=self.grouped())
        if derived := self.names.derived(name):
            return self.prime(*derived)
        if text := self.names.respelt(name, "(" if following.text in CLOSING else following.text):
            self.respell([token._replace(spaced=False) for token in tokens_of(text)])
            return self.named()
        if self.any_letter and not called and spelling(name).isidentifier():
            return sp.Symbol(spelling(self.take().text), positive=True)
        return self.names.undeclared(name, called=called)

    def has_operand(self, name: str) -> bool:
        """Say whether a function's name is used as one. A bare gamma is a letter, undeclared."""
        following = self.peek(1)
        if following.text in CLOSING:
            return True
        is_greek = spelling(name).lower() in ("beta", "gamma", "zeta", "delta", "chi")
        starts = following.kind in ("name", "number") or following.text in ("^", "|", "√")
        return starts and not is_greek and calls.needs_no_brackets(str(self.names.builtin(name)))

    def dotted(self) -> Any:
        """Read ``stock.rhs`` or ``np.exp(x)``, or return None if this is neither."""
        name, attribute = self.peek().text, self.peek(2).text
        if attribute in ("lhs", "rhs"):
            owner: Any = self.names.scope.get(name)
            self.place += 3
            if isinstance(owner, Relational):
                return calls.quoted(getattr(owner, attribute))
            if getattr(owner, "clauses", None):
                return owner.clauses[0].sides[0 if attribute == "lhs" else -1]
            raise ValueError(f"{name} is not a formula, so {name}.{attribute} means nothing")
        if name not in _MODULES or self.names.exact(name) is not None:
            return None
        while self.at(*_MODULES) and self.peek(1).text == ".":
            self.place += 2
        if (name := self.peek().text) in (*CONSTANTS, "E"):
            return CONSTANTS.get(self.take().text, sp.E)
        if name not in calls.CALLABLE:
            raise ValueError(f"{name} is not a function that a formula can hold")
        return self.builtin(calls.CALLABLE[name])

    def join_superscript(self) -> None:
        """Make one name of B^* or N^{+}, if a letter is declared that prints so."""
        if self.peek(1).text != "^":
            return
        name, after = self.peek().text, self.text(self.place + 2, self.place + 8)
        base, mark, subscript = name.partition("_")
        script = re.match(r"\{([-+]|\(\w\)|\w)\}", after)
        if star := re.match(r"\*|\{\*\}", after):
            length, spellings = len(star[0]), [f"{base}star{mark}{subscript}", f"{name}_star"]
            spellings.append(f"{name}__*")
        elif script:
            length, spellings = len(script[0]), [f"{name}__{script[1]}"]
        else:
            return
        found = [[Token("name", x)] for x in spellings if self.names.letter(x) is not None]
        if script and subscript and (sequence := self.names.with_subscript(f"{base}__{script[1]}")):
            found.append([Token("name", sequence), *tokens_of(f"[{subscript}]")])
        if found:
            del self.tokens[self.place + 1 : self.place + 2 + length]
            self.respell(found[0])

    def bracketed_subscript(self) -> Any:
        """Read N_(t+1) as N_{t+1}."""
        start, name = self.place, self.take().text
        while self.take().text not in (")", ""):
            continue
        spelt = f"{name}{{{self.text(start + 2, self.place - 1)}}}"
        self.tokens[start : self.place], self.place = [Token("name", spelt)], start
        return self.named()

    def builtin(self, function: str, base: sp.Expr | None = None) -> Any:
        name = self.take().text if base is None else function
        power = self.grouped() if self.skip("^") else None  # as in sin^2(x)
        if power is not None and not (power.is_Integer and power > 0):
            ambiguous(f"this power of {name}", "its inverse function", f"a power of {name}(x)")
        if self.at(*CLOSING):
            start = self.place
            args = self.arguments(listing=not calls.takes_one_argument(function))
            number = re.search(r"(?<![\w.])[1-9]\d{0,2},\d{3}(?!\d)", self.text(start))
            # Min and Max keep the meaning that they have in sympy.
            if number and function in ("Min", "Max") and name != function and args[2:]:
                ambiguous(number[0], number[0].replace(",", ""), number[0].replace(",", ", "))
        else:
            args = [self.operand(name)]
        call = calls.called(function, args if base is None else [*args, base])
        return call if power is None else build(sp.Pow, calls.expression(call), power)

    def letter(self, name: str, meaning: Any) -> Any:
        """Return a declared symbol or expression. A bracket after it is left for a product."""
        tree = calls.quoted(meaning)
        if not (tree.is_Symbol and self.at("(", "[")):
            return tree
        builtin, listed = self.names.builtin(name), self.holds_a_list()
        if builtin and listed:
            self.place -= 1
            return self.builtin(builtin)
        lone = self.peek(1).kind in ("name", "number") and self.peek(2).text in (")", "]")
        inner = self.names.letter(self.peek(1).text) if lone else None
        if listed or (lone and not builtin and (inner is not None or self.peek(1).kind != "name")):
            inside = "…" if listed else self.peek(1).text
            raise ValueError(
                f"{name}({inside}) could mean the product {name}*{inside} or a function's value. "
                f'{name} is not a function: write the *, or declare it with functions("{name}")'
            )
        return tree

    def holds_a_list(self) -> bool:
        """Say whether the bracket that comes next has a comma of its own, as 12,500 has not."""
        for ahead, (depth, token) in enumerate(with_depths(self.tokens[self.place :])):
            if depth == 1 and token.text in CLOSING.values():
                break
            kinds = self.peek(ahead - 1).kind, self.peek(ahead + 1).kind
            in_number = kinds == ("number", "number") and not self.peek(ahead + 1).spaced
            if depth == 1 and token.text == "," and not in_number:
                return True
        return False

    def function(self, function: Any) -> sp.Expr:
        """Read a declared function: called, or bare and perhaps times a bracket."""
        if (
            self.names.tex and self.at("{") and self.peek(1).text == "("
        ):  # sympy's N{\left(t\right)}
            return build(function, *map(calls.expression, self.braced_arguments()))
        if not self.at("(", "["):
            return self.without_arguments(function)
        start, bare_before = self.place, len(self.bare)
        args = self.arguments()
        args = list(args[0]) if len(args) == 1 and isinstance(args[0], tuple) else args
        call = calls.called(function, args)
        if self.peek(-1).text == "]" and self.at("(") and self.peek(2).text == ")":
            typed, x = f"{function}{self.text(start)}", self.peek(1).text
            ambiguous(f"{typed}({x})", f"{typed}*{x}", f"a function, {function}({args[0]}, {x})")
        bracket = args[0]
        if self.omitted is None or args[1:] or not bracket.is_Add:
            return call
        own, holds_bare = self.omitted.get(function) or (), len(self.bare) > bare_before
        indexed = getattr(function, "sequence", False) and self.tokens[start].text == "["
        if indexed or set(own) & set(bracket.args) or not (function in self.omitted or holds_bare):
            return call
        if not (function in self.omitted and holds_bare):
            typed = self.text(start)
            ambiguous(f"{function}{typed}", f"{function}*{typed}", f"the value of {function} there")
        self.place = start  # as in N(1 - N/K)
        self.tokens.insert(start, Token("sign", "*"))
        return self.without_arguments(function)

    def braced_arguments(self) -> list[Any]:
        self.expect("{")
        args = self.arguments()
        self.expect("}")
        return args

    def without_arguments(self, function: Any) -> sp.Expr:
        self.bare.append(function)
        args = (OMITTED,) if self.omitted is None else self.omitted.get(function)
        if args is None:
            example = f"{function}[i]" if getattr(function, "sequence", False) else f"{function}(t)"
            raise ValueError(f"{function} is a function, and needs its variable, as in {example}")
        return build(function, *args)

    def prime(self, function: Any, order: int) -> sp.Expr:
        name = self.take().text
        call = self.function(function)
        if len(call.args) != 1:
            raise ValueError(f"{name} does not say which of several variables it runs along")
        (point,) = call.args
        if point.is_Symbol and (point == OMITTED or point.assumptions0.get("variable")):
            return calls.called("Derivative", [call, (point, sp.Integer(order))])
        x = self.variable_after(name.replace("'", "")) or self.names.variable_of(function)
        slope = calls.called("Derivative", [build(function, x), (x, sp.Integer(order))])
        return calls.called("Subs", [slope, x, point])

    def variable_after(self, name: str) -> sp.Symbol | None:
        """Return the x of a name(x) or a name'(x) that this text holds, if x is continuous."""
        texts = [token.text for token in self.tokens]
        for place, text in enumerate(texts):
            if text.replace("'", "") == name and texts[place + 1 : place + 4 : 2] == ["(", ")"]:
                x = self.names.exact(texts[place + 2])
                if isinstance(x, sp.Symbol) and variables_in(x) and not x.is_integer:
                    return x
        return None
