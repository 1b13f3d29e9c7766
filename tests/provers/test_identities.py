"""The provers and the kernel alone, on claims about unknown things."""

import json
from pathlib import Path

import pytest

import derivify
from derivify.authoring.one_claim import read_claim
from derivify.kernel.certificates import certified, replayed
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.rules import check
from derivify.provers.needs import hypotheses_used
from derivify.provers.strategy import find_proof

LINES = Path(__file__).with_name("identities.txt").read_text().splitlines()
IDENTITIES = [tuple(map(str.strip, line.split("|"))) for line in LINES if "|" in line]


def theorem_of(text, where):
    claim = read_claim(text, where)
    return check(claim, find_proof(claim, {}), {})


@pytest.mark.parametrize(("text", "where"), IDENTITIES)
def test_it_has_a_proof_that_survives_json(text, where):
    certificate = json.loads(json.dumps(certified(theorem_of(text, where)).certificate))
    assert replayed(certificate).claim == read_claim(text, where)


@pytest.mark.parametrize(
    ("text", "where", "needed"),
    [
        ("y = 2*a", "real x, y, z, a; z = y + 1; x = a; a > 5; y = 2*x", ["x = a", "y = 2*x"]),
        ("x = y/a", "real x, y, a; a > 0; x > 1; a*x = y", ["a > 0", "a*x = y"]),
        (
            "Covariance(X, Y + Z) = Covariance(X, Z)",
            "random X, Y, Z; independent Y, Z; independent X, Y; X > 0",
            ["independent X, Y"],
        ),
        (
            "Transpose(A*B) = Transpose(B)*A",
            "integer n; matrix A(n, n), B(n, n); symmetric A; invertible B",
            ["symmetric A"],
        ),
        ("Sum(1, (k, 1, n)) = n", "integer n; n >= 0", []),
    ],
)
def test_only_the_hypotheses_that_it_needs_are_listed(text, where, needed):
    assert list(hypotheses_used(theorem_of(text, where))) == needed


def test_a_result_shows_its_hypotheses():
    result = derivify.prove("f(x)**2 = 4", "function f; real x; x > 0; f(x) = 2")
    assert (result.verdict, result.as_json()["hypotheses"]) == ("proved", ["f(x) = 2"])


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("Subs(Expectation(X*t), t, Y) = Expectation(X*Y)", "random X, Y"),
        ("Subs(Derivative(x[1]*t, x[1]), t, x[1]) = 2*x[1]", "sequence x"),
        ("x[0] = 5", "sequence x; x[i] = 1/i"),
        ("2*x ~ x", "real x; x >= 0; x <= 0; x -> 0"),
        ("x = x + O(x) + O(log(0))", "real x; x -> 0"),
        (
            "Derivative(x*f(x), (x, n)) = x*Derivative(f(x), (x, n))",
            "function f; real x; integer n",
        ),
    ],
)
def test_a_value_is_not_captured_and_nothing_holds_for_want_of_a_point(text, where):
    with pytest.raises(Obstacle):
        theorem_of(text, where)


def test_an_entry_is_not_put_in_under_a_gradient():
    with pytest.raises(derivify.InputError, match="under a derivative by A"):
        read_claim("Subs(Trace(Derivative(t*Trace(A), A)), t, A[0, 0]) = 1", "matrix A(2, 2)")


def test_long_products_and_sums_need_no_long_proof():
    names = [f"A{j}" for j in range(20)]
    where = "integer n; matrix " + ", ".join(f"{name}(n, n)" for name in names)
    backwards = "*".join(f"Transpose({name})" for name in reversed(names))
    assert len(theorem_of(f"Transpose({'*'.join(names)}) = {backwards}", where).proof) < 5
    squares = "Sum((x[i] - 1)**2, (i, 1, 200)) = Sum(x[i]*(x[i] - 2), (i, 1, 200)) + 200"
    assert len(theorem_of(squares, "sequence x").proof) < 10
