"""Marking: what is accepted, what a student is told, and answers sealed by an earlier release."""

import ast
import math
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

from fishlib import selfcheck
from fishlib.proof import parameters, variables
from fishlib.selfcheck import Marker, answer

B, F, K, M, r = parameters("B F K M r")
t = variables("t")


def test_answers_sealed_by_the_first_release_open_and_mark():
    check = Marker((Path(__file__).parent / "data" / "closed-stock-sealed-v1.txt").read_text())
    attempts = {
        "1a": ("N_0/exp(q*E(t))", "N_0*exp(-q*t)"),
        "2a": ([120.5, 115], [115, 120.5]),
        "2b": ("delury", "Leslie"),
        "3a": ([672, 700, 750], [672, 700, 770]),
    }
    for question, pair in attempts.items():
        assert [check(question, attempt).status for attempt in pair] == ["right", "wrong"]


@pytest.mark.parametrize(
    ("solution", "right", "wrong"),
    [
        (sp.Min(F * B, 100), "100 - Max(0, 100 - F*B)", "F*B"),
        (sp.Abs(100 - B), "sqrt((B - 100)^2)", "100 - B"),
        (r * B * (1 - B / 5000), "1.0*r*B - 0.0002*r*B^2", "1.0*r*B"),
        (B * sp.exp(-B / 5000), "B*exp(-0.0002*B)", "B*exp(-0.000201*B)"),
        (K / sp.E, "0.368*K", "0.37*K"),
        (K / sp.E, "0.36788*K", "0.3681*K"),
        (r * K / 4, "0.25*r*K", "0.25*r*K*(1 + exp(-r)/2000)"),
        (sp.exp(-M * t / 3), "exp(-0.333*M*t)", "exp(-0.33*M*t)"),
        (K / 3 + 2 * B / 3, "0.333*K + 0.667*B", "0.333*K + 0.666*B"),
        (sp.Min(B, sp.Rational(100, 3)), "Min(B, 33.3)", "Min(B, 33.4)"),
        (K * sp.Heaviside(3 * B - 100), "K*Heaviside(B - 33.3)", "K*Heaviside(B - 33.5)"),
        (math.log(2) * K, "K*log(2)", "K*0.694"),
        (2 * sp.log(B), "log(B^2)", "2*log(B*(900 - B)) - 2*log(900 - B)"),
        ((1 - sp.exp(-F)) / F, "(1 - exp(-F))*(F - 1)/(F^2 - F)", "exp(-F/2)"),
    ],
)
def test_a_formula_is_compared_everywhere_and_a_decimal_loosens_only_itself(solution, right, wrong):
    question = answer("it", solution)
    assert [question.mark(attempt).status for attempt in (right, wrong)] == ["right", "wrong"]


def test_a_hint_says_where_the_slip_is_and_not_what_it_is():
    reason = answer("it", K * sp.exp(-(F + M) * t)).mark("K*exp(-F*t)").reason
    assert reason == (
        "At F = 1, K = 1, M = 1, t = 1, yours gives 0.3679 but should give 0.1353. "
        "It is one slip from the answer: check the exponent."
    )


@pytest.mark.parametrize(
    ("solution", "right", "wrong"),
    [
        (1987.0, 1987, 1988),
        (np.array([1987.0, 2001.0]), [1987, 2001], [1987, 2002]),
        ([1987, 0.35], [1987, 0.352], [1990, 0.35]),
        (2.0, 2.01, 2.3),
        (785.7, 790, 801.5),
    ],
)
def test_a_whole_number_is_not_given_one_per_cent(solution, right, wrong):
    question = answer("it", solution)
    assert [question.mark(attempt).status for attempt in (right, wrong)] == ["right", "wrong"]


@pytest.mark.parametrize(
    "left",
    ["2x", "2 x", "x^2", "x²", "-x", "1/x", "x + 1", "ln(x)", r"\ln x", r"\frac{x}{2}", "2*N(0)"],
)
def test_an_equation_that_is_not_solved_does_not_pass_for_its_last_side(left):
    marks = [
        answer("it", 786).mark(f"{left} = 786"),
        answer("it", [786, 3]).mark(f"{left} = 786; 3"),
        answer("it", r * K / 4).mark(f"{left} = r*K/4"),
    ]
    assert all(mark.status == "unreadable" and "not solved" in mark.reason for mark in marks)


@pytest.mark.parametrize(
    "left",
    [
        *("x", "B^*", "B*", "N(t + 1)", "N_{t+1}", "Y/R", "dY/dF", "F0.1", "half-life", "2015 SSB"),
        *("x = 2*y", "beta", "gamma", "MSY (t)", r"\hat{N}_0", "2*393"),
    ],
)
def test_an_answer_may_stand_after_its_name(left):
    assert answer("it", 786).mark(f"{left} = 786")


def test_a_first_side_may_be_the_answer_or_what_was_asked():
    assert answer("it", K / 2).mark("K/2 = 0.5*K")
    assert answer("it", sp.Eq(sp.log(B), r * t)).mark("ln(B) = r*t")


class Hostile:
    def __str__(self):
        raise RuntimeError

    __float__ = __repr__ = __str__


ENDLESS = []
ENDLESS.append(ENDLESS)
ODD_ATTEMPTS = [
    *("9^9^9", "F*10^10^10", "-" * 600 + "F", sp.Pow(9, sp.Integer(9) ** 9, evaluate=False)),
    *("2^(0,5)", "(1,5)*2", "Mod(1,0)", "1/0", "sqrt(-1)", "oo", "exp(exp(exp(exp(F + 9))))"),
    *(math.nan, math.inf, 1j, 10**5000, sp.nan, sp.zoo, sp.I * F, sp.Matrix([F]), F > 1, sp.true),
    *(Hostile(), ENDLESS, range(10**12), {"F": 1}, np.zeros((300, 300)), b"1", print, iter([1])),
]


@pytest.mark.parametrize("attempt", ODD_ATTEMPTS, ids=map(str, range(len(ODD_ATTEMPTS))))
def test_no_attempt_raises_or_passes_by_being_odd(attempt):
    for question in (answer("it", F / M), answer("it", 0.35), answer("it", True)):
        assert question.mark(attempt).status in ("wrong", "unreadable")


def test_the_self_check_has_one_way_into_the_checker():
    files = set(Path(selfcheck.__file__).parent.glob("*.py"))
    trees = [ast.parse(file.read_text(encoding="utf-8")) for file in files]
    imported = {n.module for tree in trees for n in ast.walk(tree) if isinstance(n, ast.ImportFrom)}
    assert {name for name in imported if ".proof" in name} == {"fishlib.proof._answers"}


def test_an_answer_needs_a_value_even_where_sympy_cancels_the_cause():
    real = sp.Symbol("x", real=True)
    assert "has no value" in answer("it", 2 * real).mark("2*sqrt(x)^2").reason


def test_a_threshold_is_found_however_far_out_it_lies():
    first, second = sp.symbols("a b", positive=True)
    assert answer("it", sp.Min(first * second, 10**14)).mark("a*b").status == "wrong"
