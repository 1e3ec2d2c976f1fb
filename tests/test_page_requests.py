"""What the site asks of fishlib, and the runtime that it asks in."""

import base64
import hashlib
import json
import subprocess
import sys
from threading import Thread

import pytest

from fishlib._page import reply
from fishlib.proof import recall
from fishlib.proof._desk import retrying
from fishlib.proof._printing.typing import typed
from fishlib.proof._records import catalogue
from fishlib.selfcheck import answer, seal
from tools import serve
from tools.live import runtime


def asked(call, **arguments):
    return json.loads(reply(json.dumps({"call": call, **arguments})))


def bench(premises, claim, where="", steps="", call="check", **kinds):
    return asked(call, premises=premises, claim=claim, where=where, steps=steps, kinds=kinds)


def test_every_formula_is_offered_as_text_that_reads_back_as_itself():
    for formula in map(recall, catalogue._records()):
        again = retrying.reading(formula, typed(formula.clauses))
        assert again.clauses == formula.clauses or again.equations == formula.equations, formula.id


@pytest.mark.parametrize(
    ("formula", "old", "new", "verdict"),
    [
        ("mikheyev-1.3", "N_0*exp(-F*t)", "N_0/e^(Ft)", "proved"),
        ("mikheyev-1.3", "-F", "F", "false"),
        ("mikheyev-1.3", "N_0", "Q", "unreadable"),
        ("mikheyev-1.1", "", "", "definition"),
        ("mikheyev-1.1", "-F", "F", "false"),
        ("babayan-2.17", "", "", "approximation"),
        ("babayan-2.17", "M/2", "M", "false"),
    ],
)
def test_a_changed_formula_is_judged_from_its_own_premises(formula, old, new, verdict):
    text = asked("statement", id=formula)["text"]
    assert old in text
    assert asked("retry", id=formula, text=text.replace(old, new))["verdict"] == verdict


@pytest.mark.parametrize(
    ("premises", "claim", "letters"),
    [
        (r"\frac{dN}{dt} = -FN" "\nN(0) = N_0", "N = N_0 e^{-Ft}", "N function, t variable"),
        (r"\dot B = rB" "\nB(0) = K", "ln(B/K) = rt", "B function, t variable"),
        ("N_{t+1} = sN_t\nN_0 = R", "N_t = R s^t", "t index, N sequence"),
        ("", r"\sum_{i=0}^{n} i = \frac{n(n+1)}{2}", "i index, n index"),
        ("", "Sum(i, (i, 0, n)) = n(n + 1)/2", "i index, n index"),
        ("", r"\int_0^\infty \tau e^{-Z\tau} d\tau = 1/Z^2", "tau variable"),
        ("MSY = rK/4\nF_MSY = r/2", "MSY = F_MSY K/2", ""),
        ("Y = λ B(1 - B/K)", "Y <= λ K/4", ""),
        ("mikheyev-1.1", "ln(N_0/N) = F t", ""),
        ("dN/dt = -ZN\nN(0) = N_0", "N_t = N_0 e^{-Zt}", "N function, t variable"),
        (r"R = \alpha S e^{-\beta S}", r"\ln(R/S) = \ln\alpha - \beta S", ""),
        ("S(L) = 1/(1 + exp(L_50 - L))", "2 S(L_50) = 1", "S function, L variable"),
        ("B^* = K/2\nF^{*} = r/2", "F^*B^* = rK/4", ""),
        (r"\Delta B = rB - C" "\nC = rB/2", r"2\Delta B = rB", "DeltaB real"),
        (r"\Delta N = -Z N", r"\Delta N/N = -Z", "DeltaN real"),
        ("", "q(a + b) - q(a - b) = 2qb", ""),
        (r"F_{0.1} = 0.75 F_{max}", r"F_{0.1} < F_{max}", ""),
        (
            "N_{a+1,y+1} = N_{a,y} e^{-Z_{a,y}}",
            "N_{a+1,y+1} e^{Z_{a,y}} + 1 > N_{a,y}",
            "a index, y index, N sequence, Z sequence",
        ),
    ],
)
def test_the_workbench_finds_its_own_letters_and_its_program_agrees(premises, claim, letters):
    found = bench(premises, claim)
    special = [f"{x['name']} {x['kind']}" for x in found["letters"] if x["kind"] != "positive"]
    assert (found["verdict"], ", ".join(special)) == ("proved", letters)
    exec(found["python"], scope := {"print": str})
    assert scope["result"].verdict == "proved"


@pytest.mark.parametrize(
    "claim",
    [
        "N(t+1) = N(t-1) + 2N",
        "f(a+b) + f(a-b) = f(2a)",
        "W(a+b) = W(a+2b) - W(b+0)",
        "U(2c) + U(2k) = 2U(c + k)",
        r"\frac{\Delta B}{\Delta N} = \frac{B}{N}",
        "B^*/F^* = B/F",
        "Var(X+Y) = Var(X-Y) + Var(2Y)",
        r"\frac{\mathrm{SPR}}{\mathrm{SPR}_0} = \frac{R}{R_0}",
        r"\frac{YPR}{SPR} = \frac{Y}{S}",
        r"\int_0^T F_t \, dt = F_t T",
        r"\sum_{y=1}^{n} C_{ay} = n C_{ay}",
        r"\lim_{t\to\infty} N_t = N_t",
        "1 - e^(K t_0) < 0",
    ],
)
def test_no_guess_at_a_letter_makes_a_false_claim_true(claim):
    assert bench("", claim)["verdict"] in ("false", "undecided")


def test_the_workbench_names_a_bad_line_and_heeds_a_chosen_sign():
    steps = "d/dt (N e^(F t)) = (dN/dt + F N) e^(F t) # product rule\n= 1 # by P1\n# integrate"
    found = bench("dN/dt = -F N\nN(0) = A", "N = A e^(-F t)", steps=steps)
    assert (found["verdict"], found["line"]) == ("false", 2)
    assert bench("", "sqrt(a^2) + b = a + b", a="real")["verdict"] == "false"


@pytest.mark.parametrize(
    "text",
    ["", "no-such-formula", "'''\nimport os # = 1", r"\frac{", "9^9^9^9 = x", "x = " + "(" * 999],
)
def test_what_cannot_be_read_is_refused_and_only_quoted(text):
    for found in bench(text, text), bench("", text, steps=text, call="understand"):
        assert found["verdict"] == "unreadable"
        compile(found.get("python", ""), "program", "exec")


@pytest.mark.parametrize(
    "text", ["12500, 3", "[12,500, 3]", "12500 3", "12500,3", "12 500; 3", "(12500 and 6/2)"]
)
def test_a_list_may_be_typed_in_a_box(text):
    sealed = seal({"1a": answer("the catch and the age", [12500, 3])})
    verdict = asked("mark", sealed=sealed, question="1a", text=text)["verdict"]
    assert verdict == ("unreadable" if text.startswith("12 ") else "right")


def test_the_page_needs_no_numpy():
    script = "import sys, fishlib._page; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "sympy" in loaded and not {"numpy", "scipy"} & set(loaded)


def test_the_runtime_is_fetched_once_and_only_with_its_pinned_hash(tmp_path, monkeypatch):
    package = tmp_path / f"pyodide/-/pyodide-{runtime.VERSION}.tgz"
    package.parent.mkdir(parents=True)
    package.write_bytes(b"a package")
    with serve.server(tmp_path) as registry:
        Thread(target=registry.serve_forever, args=[0.01], daemon=True).start()
        address, kept = "http://{}:{}".format(*registry.server_address), tmp_path / "kept"
        assert address.startswith("http://127.0.0.1:")
        with pytest.raises(runtime.FetchError, match="pinned hash"):
            runtime.fetched(kept, address)
        digest = base64.b64encode(hashlib.sha512(b"a package").digest()).decode()
        monkeypatch.setattr(runtime, "SHA512", digest)
        assert not kept.exists() and runtime.fetched(kept, address) == b"a package"
        package.unlink()
        assert runtime.fetched(kept, address) == b"a package"
        with pytest.raises(runtime.FetchError, match="Save it as"):
            runtime.fetched(tmp_path / "empty", address)
        registry.shutdown()
