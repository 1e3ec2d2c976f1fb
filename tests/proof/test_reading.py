"""What can be typed, what is refused, and that reading neither hangs nor crashes."""

# ruff: noqa: E501 (a spelling is easier to see on one line)
import json
import random
import subprocess
import sys
from pathlib import Path

import pytest
import sympy as sp

from fishlib import proof
from fishlib.proof import (
    FalseClaimError,
    StatementError,
    correct,
    define,
    functions,
    indices,
    parameters,
    sequences,
    variables,
    verify,
)
from fishlib.proof._cases.mutants import mutants
from fishlib.proof._printing.printer import typeset
from fishlib.proof._reading.reader import read, read_expression
from fishlib.proof._statements.storing import dumps, loads
from fishlib.proof._statements.trees import evaluated

t, tau = variables("t tau")
i, n = indices("i n")
N, m = functions("N m")
R = sequences("R")
F, M, r, K, a, b, c, T = parameters("F M r K a b c T")
N_0, L_inf, F_MSY, Bbar, Bstar, beta, lamda = parameters("N_0 L_inf F_MSY Bbar Bstar beta lamda")
A = sp.Matrix([[a, b], [c, 0]])
e, rK = 0.3, "not a letter"
SCOPE = globals()


def tree(text):
    return read(f"N(t) = {text}", SCOPE)[0].sides[1]


def value(text):
    return evaluated(tree(text))


SPELLINGS = {
    "N_0*exp(-M*t)": [
        *("N_0*e^(-M*t)", "N_0 * e**(-M*t)", "N_0 exp(-M t)", "N0 e^(-Mt)", "N_0exp(-Mt)"),
        *("N₀·e^(−Mt)", "N₀e⁻ᴹᵗ", "N_0*np.exp(-M*t)", "N_0 × math.exp[-M t]", "N_0e^{-Mt}"),
        *(r"N_{0}\,\mathrm{e}^{-M t}.", r"N_0 \cdot \exp\left(-Mt\right) \tag{2.1}", "𝑁_0 e^(-𝑀𝑡)"),
    ],
    "2*F": ["2F", "2 F", "2(F)", "(2)(F)", "+2F", r"2 \times F"],
    "M*(1 + F)": ["M(1 + F)", "M[1 + F]", "M{1 + F}", r"M\left\{1 + F\right\}", r"M\big(1+F\big)"],
    "beta*(1 + F)": ["beta(1 + F)", "β(1 + F)", r"\beta (1 + F)"],
    "beta*F": ["beta(F)", "betaF", "βF", r"\beta F"],
    "(a + b)*(c + F)": ["(a+b)(c+F)", "[a + b] (c + F)"],
    "r*K/4": ["rK/4", "r K ÷ 4", r"\frac{rK}{4}", r"\dfrac{r K}4"],
    "a*b/c*F": ["ab/c*F", r"\frac{ab}{c} F"],
    "F/(F + M)*(1 - exp(-F))": ["F/(F+M) (1 - e^-F)", r"\frac{F}{F+M}(1-e^{-F})"],
    "r*N(t)*(1 - N(t)/K)": ["rN(1 - N/K)", "r N (1 - N/K)", r"rN\left(1-\frac{N}{K}\right)"],
    "Derivative(N(t), t)": [
        *("dN/dt", "dN(t)/dt", "d/dt N(t)", "d/dt(N)", "d N / d t", "N'(t)", "N'", "N′(t)", "Ṅ"),
        *("diff(N(t), t)", "diff(N, t)", "N(t).diff(t)", "(dN)/(dt)", "(d/dt) N", "N(t)'", "∂N/∂t", r"\dot N", r"\dot{N}(t)"),
        *(r"\frac{dN}{dt}", r"\frac{\mathrm{d}N(t)}{\mathrm{d}t}", r"\frac{d}{dt} N{\left(t \right)}"),
        *(r"\frac{\partial N}{\partial t}", r"N^\prime(t)"),
    ],
    "Derivative(N(t), t, 2)": ["d^2N/dt^2", "d²N/dt²", "d2N/dt2", "d/dt(dN/dt)", "N''(t)", r"\ddot N", r"\frac{d^2 N}{dt^2}"],
    "Derivative(log(N(t)), t)": ["d ln N/dt", r"\frac{d \ln N}{dt}", "d(ln(N))/dt"],
    "Subs(Derivative(N(t), t), t, 0)": [
        *("N'(0)", "dN/dt(0)", r"\left.\frac{dN}{dt}\right|_{t=0}", r"\frac{d}{dt}(N) \Big|_{t=0}"),
    ],
    "Integral(F*m(tau), (tau, 0, t))": [
        *("integrate(F m(tau), (tau, 0, t))", "integrate(F m(τ), τ, 0, t)"),
        *(r"\int_0^t F m(\tau)\,d\tau", r"\int\limits^{t}_{0} Fm(\tau) \mathrm{d}\tau"),
    ],
    "Integral(N(t), (t, 0, oo))": ["integrate(N, (t, 0, inf))", r"\int_0^\infty Ndt", "∫_0^∞ N dt", r"\int_0^\infty dt\, N"],
    "Sum(a^i, (i, 0, n)) + 1": ["sum(a^i, (i, 0, n)) + 1", r"\sum_{i=0}^n a^i + 1"],
    "Product(R[i], (i, 1, n - 1))": [r"\prod_{i=1}^{n-1} R_i"],
    "Limit(N(t), t, oo)": ["limit(N(t), t, ∞)", r"\lim_{t \to \infty} N(t)"],
    "Limit(N(t), t, T, '-')": [r"\lim_{t \to T^-} N(t)", r"\lim_{t\to T^{-}} N(t)"],
    "R[n + 1]": ["R_{n+1}", "R_(n+1)", "Rₙ₊₁"],
    "R[n]*R[n + 1]": ["R_nR_{n+1}"],
    "Piecewise((a, K < 12500), (b, True))": ["Piecewise((a, K < 12,500), (b, True))"],
    "L_inf*K": ["L∞ K", "Linf K", r"L_\infty K", r"L_{\infty}K", "L_infK"],
    "F_MSY*Bbar*Bstar": [r"F_{\mathrm{MSY}} \bar{B} B^*", r"F_\text{MSY}\overline B B^{*}"],
    "lamda*t": ["lambda t", "λt", r"\lambda t"],
    "log(2)/M": ["ln(2)/M", "ln 2/M", "LN(2)/M", r"\frac{\ln 2}{M}"],
    "log(K, 10)": ["log10(K)", "np.log10(K)", r"\log_{10} K", "log_10(K)"],
    "Max(0, Min(F, 1))": ["max(0, min(F, 1))", r"\max\{0, \min(F, 1)\}", "np.maximum(0, min([F, 1]))"],
    "Abs(a - b)*Abs(c)": ["abs(a - b) abs(c)", "|a - b||c|", r"\left|a-b\right| \lvert c\rvert"],
    "sqrt(a)*b^2": ["√a*b²", "√(a) b^2", r"\sqrt{a}\,b^2", "sp.sqrt(a)*pow(b, 2)"],
    "12500*F": ["12,500F", "12,500 * F", r"12{,}500 F", r"12\,500\,F"],
    "exp(-K/1200000)": ["exp(-K/1,200,000)"],
    "0.35*K": ["35% K", "35%*K", r"35\% \cdot K"],
    "factorial(n)/factorial(n - i)": ["n!/(n - i)!", r"\frac{n!}{(n-i)!}"],
    "sin(t)^2*binomial(n, i)": [r"\sin^2 t \binom{n}{i}"],
    "Piecewise((a, (1 < F) & (F <= 2)), (b, True))": [
        *("Piecewise((a, 1 < F <= 2), (b, True))", "Piecewise((a, 1 < F and F ≤ 2), (b, otherwise))"),
        r"\begin{cases} a, & \text{if } 1 < F \le 2 \\ b & \text{otherwise.} \end{cases}",
    ],
    "-b*c": ["det(A)", "A.det()", "det(A^T)", r"\begin{vmatrix} a & b \\ c & 0 \end{vmatrix}"],
    "a^2 + 2*b*c": ["trace(A^2)", "tr(A A)", "(A @ A).trace()", "A[0, 0]^2 + 2 A[1] A[1, 0]"],
}  # fmt: skip


@pytest.mark.parametrize(
    ("plain", "typed"), [(plain, typed) for plain, all in SPELLINGS.items() for typed in all]
)
def test_an_ordinary_spelling_means_what_the_plain_one_does(plain, typed):
    assert value(typed) == value(plain)


def test_the_plain_spelling_means_what_it_does_in_sympy():
    assert value("-a^2/b*c - 2^-M*t + a^b^c") == -(a**2) / b * c - 2**-M * t + a**b**c
    assert value("Max(1,500) + Sum(i, (i,1,100))") == 500 + sp.Sum(i, (i, 1, 100))
    assert value("Derivative(Derivative(N(t), t), t)") == N(t).diff(t, 2)
    assert value("K/e + 2e-3 + beta(a, b)") == K / sp.E + sp.Rational(2, 1000) + sp.beta(a, b)
    dN, dt = parameters("dN dt")
    assert evaluated(read_expression("dN/dt", SCOPE | {"dN": dN, "dt": dt})) == dN / dt


@pytest.mark.parametrize(
    "typed",
    [
        "dN/dt == -M N; N(0) = N0",
        "N' = -MN, N(0) = N_0",
        r"$\dot N = -MN$, $N(0) = N_0$.",
        r"\[ \frac{dN}{dt} = -M N \qquad N(0) = N_0 \]",
        r"\begin{align*} \frac{dN}{dt} &= -M \\ &\quad \times N, \\[2pt] N(0) &= N_0 \end{align*}",
    ],
)
def test_clauses_are_told_apart_and_keep_their_written_order(typed):
    assert typeset(read(typed, SCOPE)) == r"\frac{dN(t)}{dt} = -M N(t), \qquad N(0) = N_{0}"


@pytest.mark.parametrize(
    ("typed", "readings"),
    [
        ("1/2F", ["(1/2)*F", "1/(2*F)"]),
        ("a/bc", ["(a/b)*c", "a/(b*c)"]),
        ("a/b c", ["(a/b)*c", "a/(b*c)"]),
        ("e^-Mt", ["e^(-M*t)", "e^(-M)*t"]),
        ("e^-M t", ["e^(-M*t)", "e^(-M)*t"]),
        ("a^2n", ["a^(2*n)", "a^(2)*n"]),
        ("2^(0,5)", ["0.5", "0 and 5"]),
        ("1,5", ["1.5", "1 and 5"]),
        ("0,500", ["0.500", "0 and 500"]),
        ("12 500", ["12500", "12*500"]),
        ("min(K, 12,500)", ["12500", "12, 500"]),
        ("R_n(t)", ["R[n]*t", "R(n, t)"]),
        ("dN/dt(t + 1)", ["dN/dt*(t + 1)", "value of dN/dt"]),
        ("ln 2F", ["ln(2*F)", "(ln 2)*F"]),
        ("d/dt N m", ["d/dt(N*m)", "(d/dt N)*m"]),
        ("F(t)", ["F*t", "function"]),
        ("N' + N(F + M)", ["N*(F + M)", "value of N"]),
    ],
)
def test_what_is_ambiguous_is_refused_with_both_readings(typed, readings):
    with pytest.raises(StatementError) as error:
        tree(typed)
    assert all(reading in str(error.value).partition("could mean")[2] for reading in readings)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("k*a", r'k is not declared.*parameters\("k"\)'),
        ("FF", "FF is not declared"),
        ("gamma*a", "gamma is not declared"),
        ("F2", "F2 is not declared"),
        ("g(t)", r'functions\("g"\)'),
        ("m(tau) + m(t)*m", "needs its variable"),
        ("Integral(N, (tau, 0, t))", "needs its variable"),
        ("Mod(1, 0)", "by zero"),
        ("exp(a, b)", "takes 1 argument"),
        ("Subs(Subs(N(t), t, a), t, b)", "substituted twice"),
        ("sqrt()", "needs an argument"),
        ("(a, b)*2", "is needed"),
        ("meijerg(a)", "not a declared function"),
        ("np.load(a)", "not a function"),
        ("a\0", "is needed"),
        ("\frac{a}{b}", "put an r before it"),
        (r"\input{a}", "not part of a formula"),
        (r"\frac{a}{b", "do not match"),
        ("trace(A + 1)", "same shape"),
        ("A", "same shape"),
        ("det(A^n)", "whole number"),
        ("det(Matrix([a, b]))", "square"),
        ("det(Matrix([a, b])*A)", "2 × 1 matrix cannot multiply a 2 × 2"),
        ("Piecewise((a, b))", "a condition is"),
    ],
)
def test_a_fault_is_named(typed, cause):
    with pytest.raises(StatementError, match=cause):
        tree(typed)


TOO_LARGE = [
    *("9^9^9", "F*10^10^10", "9^(F/F*10^9)", "(2*F)^(10^9)", "((9^99)^99)^99", "1e999", "1e-999"),
    *("factorial(10^9)", "999!!!!", "gamma(10^7)", "binomial(10^9, 10^8)", "legendre(999, F)", "trigamma(9999)", "erfi(10^999)", "exp(10^999)"),
    *("exp(10^9*log(9))", "floor(exp(exp(exp(9))))", "Subs(9^9^F, F, 9)", "sqrt(7^1900 + 2)", "sqrt(7^99 + 2)*" * 9 + "F"),
    *("-" * 600 + "F", "(" * 500 + "F" + ")" * 500, "F^" * 400 + "F", "9" * 4000),
    *("+".join("F" * 2000), " + ".join("F" * 9000), "(a+b+c)^100000", "(a+b+c+F)^900"),
    *("Sum(i, (i, 1, 10^12))", "Sum(Sum(i, (i, 1, 10^5)), (n, 1, 10^5))", "Product(i, (i, 1, 10^6))"),
    *("Derivative(N(t), t, 10^6)", "d^999N/dt^999", "N" + "'" * 900, "det(A^999)", "det(eye(999))"),
    *(r"\frac{1}{" * 40 + "F" + "}" * 40, r"\alpha " * 9000, r"9^{9^{9}} \cdot F"),
]  # fmt: skip


@pytest.mark.parametrize("typed", TOO_LARGE, ids=lambda typed: typed[:25])
def test_what_nobody_could_mean_is_refused(typed):
    with pytest.raises(StatementError, match="too large"):
        tree(typed)


def test_the_limits_hold_for_sympy_objects_too():
    tower, deep = sp.Pow(9, sp.Pow(9, 9, evaluate=False), evaluate=False), F
    for _ in range(2000):
        deep = sp.Add(deep, M, evaluate=False)
    for huge in (
        *(tower, deep, (a + b + c) ** 100000, sp.factorial(10**9, evaluate=False)),
        *(sp.Sum(i, (i, 1, 10**12)), sp.Derivative(N(t), t, 10**6), sp.Float("1e999")),
    ):
        with pytest.raises(StatementError, match="too large"):
            read(sp.Eq(F, huge, evaluate=False), {})
        with pytest.raises(StatementError, match="too large"):
            read("F = huge", {"F": F, "huge": huge})


def test_large_but_sensible_numbers_are_read():
    assert value("0.99^365") == sp.Rational(99, 100) ** 365
    assert value("(1 + r/365)^3650 + binomial(5000, i) + exp(-((t - 200)/0.2)^2) + 2^0.333333")


def test_no_text_raises_anything_but_a_statement_error():
    rng = random.Random(1)
    samples = [typed for all in SPELLINGS.values() for typed in all]
    scraps = [*"()[]{}|,.;=<>^_'!%&\\$\0 09", "oo", "-1", "A", "N", "dt", "True", "Mod(", ",0"]
    outcomes = []
    for _ in range(400):
        text = rng.choice(samples)
        for _ in range(rng.randint(1, 2)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(scraps + samples[::9]) + text[at + rng.randint(0, 2) :]
        try:
            clauses = read(f"N(t) = {text}", SCOPE)
        except StatementError:
            outcomes.append("refused")
        else:
            assert typeset(clauses) and loads(dumps(clauses)) == [clauses], text
            outcomes.append("read")
    assert outcomes.count("read") > 20 and outcomes.count("refused") > 20


def test_an_answer_is_its_last_side_and_may_hold_new_letters():
    assert evaluated(read_expression("B* = rK/4", SCOPE)) == r * K / 4
    assert read_expression("Piecewise((a, F <= 1), (b, F == 2))", SCOPE).has(sp.Piecewise)
    assert str(read_expression("q N", {"N": N, "t": t}, any_letter=True)) == "q*N(t)"
    for typed in ("a; b", "a < b", "a = 1, b = 2", "", "A", "q"):
        with pytest.raises(StatementError):
            read_expression(typed, SCOPE)


def test_a_definition_or_an_abbreviation_declares_its_left_side():
    total = define("test-1", "Z = F + M")
    assert total.lhs == sp.Symbol("Z", real=True)
    assert verify("Z^2 - F^2 = M(2F + M)", given=[total]).premises == ("test-1",)
    assert verify("exp(-Z) = exp(-F) exp(-M)", where="Z = F + M").verdict == "proved"
    assert correct("test-2", "Z^2 = (F + M)^2", printed="Z = F", given=[total], note="M.").premises
    with pytest.raises(FalseClaimError):
        verify("Z = F - M", given=[total])


@pytest.mark.parametrize(
    "call",
    [
        lambda: verify("Z = F + M"),
        lambda: define("test-1", "F = Z + M"),
        lambda: define("test-1", "Z = Z + M"),
        lambda: define("test-1", "Z < M"),
        lambda: verify("F = 2M", where="Z = 2M"),
    ],
)
def test_any_other_new_letter_is_a_typo(call):
    with pytest.raises(StatementError, match="Z is not declared"):
        call()


def test_a_bare_function_takes_its_variable_from_the_premises():
    decay = define("test-1", "dN/dt = -M N; N(0) = N0")
    assert verify("N = N0 e^(-Mt)", given=[decay]).lhs == N(t)


@pytest.mark.parametrize(
    ("statement", "latex"),
    [
        (
            "F = Piecewise((0, K < a or K > c), (r, a <= K < b), (M, True))",
            r"F = \begin{cases} 0 & \text{if } K < a \text{ or } K > c \\ "
            r"r & \text{if } a \le K < b \\ M & \text{otherwise} \end{cases}",
        ),
        (
            sp.Eq(F, sp.Piecewise((2 * r, sp.Eq(n, 3)), (r, True))),
            r"F = \begin{cases} 2 r & \text{if } n = 3 \\ r & \text{otherwise} \end{cases}",
        ),
        (
            "Matrix([F, M]) = A^-1*Matrix([[r, K]]).T",
            r"\begin{pmatrix} F \\ M \end{pmatrix} = \begin{pmatrix} a & b \\ c & 0 \end{pmatrix}"
            r"^{-1} \begin{pmatrix} r & K \end{pmatrix}^{\mathsf{T}}",
        ),
        (
            sp.Eq(sp.Matrix([F, M]), A * sp.Matrix([1, r])),
            r"\begin{pmatrix} F \\ M \end{pmatrix} = \begin{pmatrix} a + b r \\ c \end{pmatrix}",
        ),
        (
            "F = LambertW(-a, -1) + gamma(b)^2 + erfc(c/2)",
            r"F = \operatorname{W}_{-1}(-a) + \Gamma(b)^{2} "
            r"+ \operatorname{erfc}\left(\frac{c}{2}\right)",
        ),
    ],
)
def test_cases_matrices_and_special_functions_print_store_and_mutate(statement, latex):
    clauses = read(statement, SCOPE)
    assert typeset(clauses, wrap=False) == latex
    assert loads(dumps(clauses)) == [clauses]
    (link,) = clauses[0].links()
    assert next(read(latex, SCOPE)[0].links()).instances() == link.instances()
    slips = [mutant.instances() for _, mutant in mutants(link)]
    assert len(slips) > 3 and link.instances() not in slips


def test_a_matrix_without_entries_prints_but_is_no_part_of_a_formula():
    X = sp.MatrixSymbol("X", 2, 2)
    assert proof.latex(X.I * X.T) == r"X^{-1} X^{\mathsf{T}}"
    with pytest.raises(StatementError, match="MatrixSymbol is not part"):
        read("A = X", {"A": A, "X": X})


def test_an_equation_between_matrices_holds_entry_by_entry():
    step = define("test-1", "Matrix([F, M]) = A*Matrix([r, K])")
    assert verify("F + M = (a + c) r + b K", given=[step]).verdict == "proved"
    assert verify("A^2 = a A + b c eye(2)").verdict == "proved"
    assert verify("A^2 - a A - b c eye(2) = 0").verdict == "proved"
    assert verify("b c A^-1 = A - a eye(2)").verdict == "proved"
    with pytest.raises(FalseClaimError):
        verify("A^2 = a A - b c eye(2)")


def test_the_ledger_loads_and_is_written_back_unchanged():
    path = Path(proof.__file__).parent / "ledger" / "stock-in-space.json"
    stored = [record["trees"] for record in json.loads(path.read_text()) if "trees" in record]
    assert stored and [dumps(*loads(trees)) for trees in stored] == stored


@pytest.mark.parametrize(
    "side",
    [
        *({"a": "1 + 1"}, ["sympify", "F"], ["preview", "F"], ["Add", {"1": 2}], "G", None, []),
        *(["Pow", "F"], ["Sum", "F", 1], ["call", "F", 1], ["Rational", "F", 1], ["Tuple", 1]),
    ],
)
def test_a_damaged_tree_is_refused(side):
    text = json.dumps([{"F": ["Symbol", {"positive": True}]}, [[[["="], "F", side]]]])
    for damaged in (text, text[:-3], "[" * 5000, '[{"N": ["Function", {"__dict__": {}}]}, []]'):
        with pytest.raises(StatementError, match="damaged"):
            loads(damaged)


def test_the_latex_parser_is_imported_only_for_latex():
    program = "from fishlib.proof import *; import sys; define('a', 'x = 2'); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout
    assert "sympy" in modules and "pylatexenc" not in modules


@pytest.mark.parametrize("text", ["n(x) = a*x; n'(0) = a", "n'(0) = n(x)/x", "n'(0) = n'(x)"])
def test_a_slope_at_a_point_is_written_in_the_variable_of_its_statement(text):
    (x, t), n, a = variables("x t"), functions("n"), parameters("a")
    *_, slope = read(text, dict(x=x, t=t, n=n, a=a))
    assert slope.sides[0].variables == (x,)
