"""Work that is shared or remembered must never change what a check concludes."""

import pytest
import sympy as sp

from fishlib.proof import (
    FalseClaimError,
    ProofError,
    define,
    functions,
    parameters,
    variables,
    verify,
)
from fishlib.proof._algebra.zero import is_zero, masked
from fishlib.proof._groundwork import Groundwork
from fishlib.proof._premises import elimination
from fishlib.proof._premises.facts import facts_of
from fishlib.proof.errors import UndecidedError

t, s = variables("t s")
a, b, F, N_0 = parameters("a b F N_0")
x = parameters("x", real=True)
N, m, G = functions("N m G")


def test_a_root_that_was_picked_for_cases_is_not_lent_to_a_proof():
    shared, facts = Groundwork(), list(facts_of(define("p", "(x - a)*(x - b) = 0").clauses))
    assert shared.premises(facts, any_root=True).explicit
    with pytest.raises(UndecidedError, match="say which"):
        shared.premises(facts)


def test_a_derivation_solves_each_set_of_premises_once(monkeypatch):
    solved, solve = [], elimination.Premises.__init__

    def counted(self, facts, **options):
        solved.append(tuple(facts))
        solve(self, facts, **options)

    monkeypatch.setattr(elimination.Premises, "__init__", counted)
    given = [define("decay", "N'(t) = -F N(t); N(0) = N_0")]
    steps = """
        d/dt (N(t) e^(F t)) = (N'(t) + F N(t)) e^(F t)  # the product rule
        = 0  # by decay
        N(t) e^(F t) = N_0  # integrate, by decay
        # divide
    """
    assert verify("N(t) = N_0 e^(-F t)", given=given, steps=steps).verdict == "proved"
    assert solved.count(tuple(facts_of(given[0].clauses, "decay"))) == 1


def test_a_check_ends_alike_whatever_was_checked_before_it():
    given = [define("total", "G(t) = Integral(m(s), (s, 0, t))")]

    def outcome():
        with pytest.raises(FalseClaimError) as caught:
            verify("G(2*t) = 2*G(t)", given=given)
        return str(caught.value), verify(
            "G(a) - G(b) = Integral(m(s), (s, b, a))", given=given
        ).evidence

    assert outcome() == outcome()


@pytest.mark.parametrize(
    ("false", "true"),
    [
        ("Integral(G(s), (s, 0, t)) = t*G(t)", "Integral(G(s), (s, 0, t)) = t^3/6"),
        ("G(G(t)) = G(t)^2", "G(G(t)) = G(t)^2/2"),
        ("G(a)*G(a) = Integral(s^2, (s, 0, a))", "G(a)*G(a) = Integral(s^3, (s, 0, a))"),
    ],
)
def test_an_integral_that_is_put_in_twice_captures_nothing(false, true):
    given = [define("total", "G(t) = Integral(s, (s, 0, t))")]
    assert verify(true, given=given).verdict == "proved"
    with pytest.raises(ProofError):
        verify(false, given=given)


def test_a_mask_is_never_a_letter_that_the_expression_holds():
    first, _ = masked(sp.Integral(m(s), (s, 0, t)))
    assert masked(first - sp.Integral(N(s), (s, 0, t)))[0] != 0
    assert not is_zero(a * first / b - a * sp.Derivative(N(t), t) / b)


def test_a_term_is_not_lone_if_another_spells_it_differently():
    assert is_zero(N(a * (b + 1)) - N(a * b + a)) and is_zero(a - (a * b + a) / (b + 1))
    assert not is_zero(N(t) - sp.Integral(m(s), (s, 0, t)))
