"""What each verdict carries, and the claims that must get none."""

import json

import pytest
import sympy as sp

from fishlib.proof import (
    CircularError,
    FalseClaimError,
    StatementError,
    UndecidedError,
    VacuousError,
    approximate,
    check,
    claimed,
    correct,
    define,
    functions,
    indices,
    parameters,
    prove,
    published,
    recall,
    refute,
    sequences,
    unresolved,
    variables,
    verify,
)
from fishlib.proof._platform import OutOfTime, deadline
from fishlib.proof._records.markdown import as_markdown
from fishlib.proof._statements.storing import loads

t, tau = variables("t tau")
a, b, F, G, M, N_0, Y = parameters("a b F G M N_0 Y")
N, m = functions("N m")

balance = define("test-1", "Derivative(N(t), t) = -F*N(t) + m(t); N(0) = N_0")
decay = define("test-2", "Derivative(N(t), t) = -F*N(t); N(0) = N_0")
SOLUTION = "N(t) = N_0*exp(-F*t) + Integral(m(tau)*exp(-F*(t - tau)), (tau, 0, t))"
WRONG_SIGN = SOLUTION.replace("+", "-")
EXPONENTIAL = "N(t) = N_0*exp(-F*t)"
HARD = """Integral(t^a*log(t)/(1 + t), (t, 0, 1))
    = (polygamma(1, (a + 2)/2) - polygamma(1, (a + 1)/2))/4"""


def test_a_failure_shows_the_residual_and_a_counterexample():
    with pytest.raises(FalseClaimError) as failure:
        prove("test-9", WRONG_SIGN, given=[balance])
    message = str(failure.value)
    assert message.startswith("test-9 ")
    assert "Residual: -2*m(t)" in message
    assert all(f"{name} = " in message for name in ("F", "N_0", "t", "m(x)"))


def test_a_counterexample_can_be_repeated_by_hand():
    wrong = refute("N(t) = N_0*(1 - F*t)", given=[decay], over={F: 0.5, N_0: 100, t: 1})
    assert wrong.verdict == "false"
    assert "the left side is 60.65 and the right is 50" in wrong.evidence["counterexample"]


def test_a_true_claim_cannot_be_refuted():
    with pytest.raises(UndecidedError, match="not refuted"):
        refute(EXPONENTIAL, given=[decay])


def test_only_the_premises_used_are_recorded():
    idle = define("test-3", "Y = a*b")
    assert prove("test-9", EXPONENTIAL, given=[idle, decay]).premises == ("test-2",)


def test_conditions_travel_with_a_formula():
    special = prove("test-8", "N(t) = N_0*exp(-2*M*t)", given=[decay], where="F = 2*M")
    later = prove("test-9", "log(N(t)/N_0) = -F*t", given=[special])
    assert later.record()["inherited"] == ["F = 2 M"]
    assert later.ancestors == ("test-2", "test-8")


def test_a_derivation_must_meet_the_formula():
    solved = sp.dsolve(decay.eq, ics={N(0): N_0})
    assert prove("test-9", EXPONENTIAL, given=[decay], derived=solved).verdict == "proved"
    with pytest.raises(FalseClaimError, match="the derivation of test-9"):
        prove("test-9", EXPONENTIAL, given=[decay], derived=2 * solved.rhs)


def test_a_sympy_equation_is_a_statement():
    assert verify(sp.Eq(N(t), N_0 * sp.exp(-F * t)), given=[decay]).latex == "N(t) = N_{0} e^{-F t}"


@pytest.mark.parametrize("copy", ["Y = a*b + M", "M + b*a = Y", "Y - a*b = M", "2*Y = 2*a*b + 2*M"])
def test_a_retyped_premise_is_circular(copy):
    with pytest.raises(CircularError):
        prove("test-9", copy, given=[define("test-3", "Y = a*b + M")])


def test_a_claim_among_its_own_conditions_is_circular():
    with pytest.raises(CircularError):
        prove("test-9", "Y = a*b", where="Y = a*b")


def test_a_formula_cannot_rest_on_its_own_consequence():
    consequence = prove("test-9", EXPONENTIAL, given=[decay])
    with pytest.raises(CircularError, match="test-9"):
        prove("test-2", "Derivative(N(t), t) = -F*N(t)", given=[consequence])


@pytest.mark.parametrize(
    ("claim", "where", "cause"),
    [
        ("a*b + M = M + b*a", "", "same expression"),
        ("Y = 5", "Y = a; Y = 2*a", "no values"),
        ("Y = 5", "Y = 1; Y = 2", "no values"),
        ("Y^2 = a^2", "Y = a; a > b; b > a", "no values"),
        ("Y^2 = a^2", "Y = -a", "declared of Y"),
    ],
)
def test_an_empty_claim_is_vacuous(claim, where, cause):
    with pytest.raises(VacuousError, match=cause):
        prove("test-9", claim, where=where)


def test_a_special_case_that_hides_a_misprint_is_vacuous():
    with pytest.raises(VacuousError, match="still passes after"):
        prove("test-9", WRONG_SIGN, given=[balance], where="m(t) = 0")


def test_an_equation_with_many_solutions_proves_none_of_them():
    root = define("test-3", "Derivative(N(t), t) = 2*a*sqrt(N(t)); N(0) = 0")
    with pytest.raises((UndecidedError, FalseClaimError)):
        prove("test-9", "N(t) = a^2*t^2", given=[root])


def test_an_unsolved_function_is_not_taken_for_a_constant():
    with pytest.raises(UndecidedError, match="depends on F"):
        prove("test-9", "Derivative(N(t), F) = 0", given=[decay])
    with pytest.raises(StatementError, match="how Y depends on F"):
        prove("test-9", "Derivative(Y, F) = 0")


@pytest.mark.parametrize(
    ("claim", "premise", "cause"),
    [
        ("N(2*a) = exp(-2*a)", "N(t) = exp(-t); t <= a", "beyond its range"),
        ("Integral(N(tau), (tau, 0, oo)) = 1", "N(t) = exp(-t); t <= a", "beyond its range"),
        (EXPONENTIAL, "Derivative(N(t), t) = -F*N(t); t >= a; N(0) = N_0", "beyond its range"),
        ("a + b = M", "a*(1 - a/M) = b*(1 - b/M)", "say which"),
        ("Derivative(Y, F) = b", "Y = F*b; a*(1 - b/M) = F", "what moves with F"),
        ("Integral(1/(t - a)^2, (t, 0, Y)) = 1/(a - b) - 1/a", "Y = b", "has no value"),
    ],
)
def test_a_tempting_but_unsound_step_is_not_taken(claim, premise, cause):
    with pytest.raises(UndecidedError, match=cause):
        prove("test-9", claim, given=[define("test-3", premise)])


def test_a_restricted_premise_serves_within_its_range():
    early = define("test-3", "N(t) = exp(-t)", where="t <= a")
    assert verify("Integral(N(tau), (tau, 0, a)) = 1 - exp(-a)", given=[early]).verdict == "proved"


def test_nothing_exact_follows_from_an_approximation():
    rough = approximate("test-3", "Y = 1 - F", where="Y = exp(-F)", over={F: (0, 0.1)}, within=0.01)
    with pytest.raises(StatementError, match="not exact"):
        prove("test-9", "log(Y) = log(1 - F)", given=[rough])


def test_the_range_of_a_check_travels_with_it():
    capped = define("test-3", "Y = Min(F, 1)")
    low = check("test-4", "Y = F", given=[capped], over={F: (0.1, 0.9)}, why="this is a test")
    assert verify("Y^2 = F^2", given=[low]).record()["inherited"] == [r"0.1 \le F \le 0.9"]


def test_a_limit_of_products_is_extrapolated():
    j, n = indices("j n")  # noqa: RUF059 (the statement reads them)
    claim = "Limit(Product(1 + a/n, (j, 1, n)), n, oo) = "
    assert check("test-9", claim + "exp(a)", why="this is a test").verdict == "checked"
    assert refute(claim + "1").verdict == "false"


def test_an_error_too_small_for_the_numbers_is_not_proved():
    with pytest.raises(UndecidedError):
        prove("test-9", "N(t) = 1.000000000001*N_0*exp(-F*t)", given=[decay])


def test_what_sympy_cannot_finish_is_undecided_but_can_be_checked():
    with pytest.raises(UndecidedError, match="undecided"):
        prove("test-9", HARD, seconds=1)
    checked = check("test-9", HARD, why="sympy cannot do the integral")
    assert (checked.verdict, checked.evidence["tolerance"]) == ("checked", 1e-8)
    with pytest.raises(FalseClaimError):
        check("test-9", HARD.replace("/4", "/3"), why="sympy cannot do the integral")


def test_the_deadline_stops_work_that_catches_every_exception():
    with pytest.raises(OutOfTime), deadline(0.05):
        while True:
            try:
                sum(range(1000))
            except Exception:
                continue


def test_a_loose_tolerance_is_vacuous():
    with pytest.raises(VacuousError, match="still passes"):
        check("test-9", EXPONENTIAL, given=[decay], tolerance=0.9, why="this is a test")


def test_a_check_skips_no_part_of_its_range():
    with pytest.raises(UndecidedError, match="no value at"):
        check("test-9", "log((a - 1)^3) = 3*log(a - 1)", over={a: (0.5, 2)}, why="this is a test")


def test_an_approximation_carries_its_measured_error():
    claim = "1 - exp(-F) = F/(1 + F/2)"
    result = approximate("test-9", claim, over={F: (0.01, 1)}, within=0.06)
    assert result.evidence["error"] == "5.5%"  # (2/3)/(1 - 1/e) - 1, at F = 1
    assert r"\approx" in result.latex
    with pytest.raises(FalseClaimError, match=r"off by 5\.47%"):
        approximate("test-9", claim, over={F: (0.01, 1)}, within=0.05)
    with pytest.raises(VacuousError):
        approximate("test-9", claim, over={F: (0.01, 1)}, within=0.9)
    with pytest.raises(StatementError, match="range for F"):
        approximate("test-9", claim, over={}, within=0.06)


def test_a_correction_refutes_one_form_and_proves_the_other():
    result = correct("test-9", SOLUTION, printed=WRONG_SIGN, given=[balance], note="A sign.")
    assert (result.verdict, result.premises) == ("corrected", ("test-1",))
    assert {"printed", "counterexample", "method", "mutants"} <= result.evidence.keys()
    with pytest.raises(FalseClaimError):
        correct("test-9", EXPONENTIAL, printed=WRONG_SIGN, given=[balance], note="A sign.")


def test_a_form_that_a_fair_reading_rescues_is_not_corrected():
    with pytest.raises(UndecidedError, match="not refuted"):
        printed = "N(t) = N_0*exp(-G*t)"
        correct("test-9", EXPONENTIAL, printed=printed, reading="G = F", given=[decay], note="G.")


def test_nothing_rests_on_an_unresolved_formula():
    lost = unresolved("test-3", "Y = a*b", tried="Both readings of b.")
    assert lost.verdict == "unresolved"
    with pytest.raises(StatementError, match="a premise needs"):
        prove("test-9", "Y^2 = a^2*b^2", given=[lost])


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("Y = k*a", "k is not declared"),
        ("Y = g(b + 1)", "not a declared function"),
        ("Y = 1/2a", "could mean"),
        ("a + b", "one of the signs"),
        ("Y = Integral(m(t), t)", "needs limits"),
        ("Y = SOLUTION", "of type str"),
        ("Y = __import__('os')", "cannot read"),
        (" ", "empty"),
    ],
)
def test_a_bad_statement_names_its_fault(statement, cause):
    with pytest.raises(StatementError, match=cause):
        define("test-9", statement)


def test_one_name_means_one_thing():
    F = parameters("F", real=True)  # noqa: F841 (the statement reads it)
    with pytest.raises(StatementError, match="F is declared in two"):
        prove("test-9", EXPONENTIAL, given=[decay])


def test_a_formula_can_be_evaluated():
    stock = prove("test-9", SOLUTION, given=[balance])
    assert stock.at(t=2, F=0.5, N_0=40, m=lambda time: 20) == pytest.approx(40)
    with pytest.raises(StatementError, match="needs a value for F, m"):
        stock.at(t=2, N_0=40)


def test_a_record_survives_json():
    formula = prove("test-9", SOLUTION, given=[balance], where="t < 2.5")
    record = json.loads(json.dumps(formula.record()))
    assert loads(record["trees"]) == [formula.clauses, formula.where, ()]


def test_a_recalled_formula_is_a_premise():
    assert verify("log(N_0/N(t)) = F*t", given=[recall("mikheyev-1.3")]).premises == (
        "mikheyev-1.3",
    )
    with pytest.raises(StatementError, match=r"nearest ids are.*mikheyev-2\.4"):
        recall("mikheev-2.4")


def test_a_published_bound_is_reproduced_only_from_within():
    inside, outside = (
        published("x", source="s", printed="4", ours=x, at_most=True) for x in (3, 4.1)
    )
    assert (inside.status, outside.status) == ("reproduced", "not reproduced")


def test_a_note_stays_text():
    text = as_markdown(define("test-9", "Y = a", note="<script>*x*</script> and $a_1$").record())
    assert text.endswith(r"\<script\>\*x\*\</script\> and $a_1$")


@pytest.mark.parametrize(
    ("printed", "ours", "status"),
    [
        ("1078", 1077.57, "reproduced"),
        ("1078", 1077.4, "not reproduced"),
        ("0.1", 0.13, "reproduced"),
        ("0.10", 0.13, "not reproduced"),
        ("12", None, "inputs missing"),
    ],
)
def test_a_published_number_is_judged_at_its_printed_digits(printed, ours, status):
    assert published("x", source="s", printed=printed, ours=ours, note="n").status == status


def test_one_value_of_a_function_may_be_given_by_another():
    size, (a, b, gain) = functions("size"), parameters("a b gain")  # noqa: F841
    step = define("my-step", "size(b) = size(a) + gain")
    verify("size(b)^2 - size(a)^2 = gain*(2*size(a) + gain)", given=[step])
    with pytest.raises(FalseClaimError):
        verify("size(b)^2 - size(a)^2 = gain*(size(a) + gain)", given=[step])


def test_a_sum_may_be_counted_from_its_other_end():
    age, year, now = indices("age year now")  # noqa: RUF059
    born, left = sequences("born left")  # noqa: RUF059
    by_age = "Sum(born[now - age]*left[age], (age, 0, now))"
    verify(f"{by_age} = Sum(born[year]*left[now - year], (year, 0, now))")
    with pytest.raises(FalseClaimError):
        verify(f"{by_age} = Sum(born[year]*left[year], (year, 0, now))")


def test_an_equation_that_is_singular_at_zero_is_not_followed_past_it():
    x, y = variables("x", positive=True), functions("y")  # noqa: F841
    power, level = parameters("power level")  # noqa: RUF059
    verify("y(x) = level*x^power", where="Derivative(y(x), x) = power*y(x)/x; y(1) = level")


@pytest.mark.parametrize(
    ("holds", "status"),
    [(True, "reproduced"), (sp.false, "not reproduced"), (None, "inputs missing")],
)
def test_a_claim_in_words_takes_its_status_from_a_truth_value(holds, status):
    assert claimed("x", source="s", holds=holds, note="n").status == status


@pytest.mark.parametrize("holds", ["no", 0.3, sp.Symbol("x") > 0, None])
def test_a_claim_needs_a_truth_value_or_a_reason(holds):
    with pytest.raises(StatementError):
        claimed("x", source="s", holds=holds)


def test_a_solution_may_be_one_constant_letter():
    t, (r, K, B_0), B = variables("t"), parameters("r K B_0"), functions("B")  # noqa: F841
    growth = define("growth", "B'(t) = r B(t) (1 - B(t)/K)")
    assert verify("B(t) = K", given=[growth, define("full", "B(0) = K")]).verdict == "proved"
    for claim in ("B(t) = K", "B(t) <= K", "B(t) = B_0"):
        with pytest.raises(FalseClaimError, match="Counterexample"):
            verify(claim, given=[growth, define("start", "B(0) = B_0")])
