"""The first seeds of each generated property. `make soak` runs far more."""

from fractions import Fraction
from importlib import import_module
from random import Random

import pytest
from generated import reference, soak
from generated.language import HEADS, Terms
from generated.things import laws, models

from derivify.authoring.one_claim import read_claim


@pytest.mark.parametrize("name", soak.SHARES)
def test_property(name):
    module = import_module(f"generated.{name}")
    assert {module.case(seed) for seed in range(module.QUICK)} >= set(module.EXPECTED)


@pytest.mark.parametrize("head", HEADS)
def test_each_head_is_generated_and_has_a_reference(head):
    def has_value(seed):
        term = Terms(Random(seed), ("x",), ("n",)).of(head, 1)
        assert term.head == head
        try:
            reference.value(term, {"x": Fraction(1, 3), "n": Fraction(2)})
        except (reference.NoValue, reference.Unsure):
            return False
        return True

    assert any(map(has_value, range(200)))


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("sqrt(x**2) = x", False),
        ("(x + 1)/(x + 1) = 1", False),
        ("binomial(x, 3) + rf(x, 1) = -2", True),
        ("log(x) > 0", False),
        ("Derivative(x**3, x) = 4", False),
        ("Integral(t, (t, 0, x)) < 1", True),
    ],
)
def test_the_reference_knows_truth_from_falsehood(text, truth):
    claim = read_claim(text, "real x")
    assert reference.holds(claim.left, claim.relation, claim.right, {"x": Fraction(-1)}) is truth


@pytest.mark.parametrize("family", laws.FAMILIES)
def test_each_law_holds_in_the_reference(family):
    random = Random(0)
    for text in laws.laws(family):
        claim = laws.filled(family, text, random).claim
        found = (models.failure(claim, random, 1) for _ in range(40))
        assert next(own for own in found if any(own)) == (None, True), claim.in_full


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("Derivative(f(x), x) = 0", "function f; real x; f(x) = 0"),
        ("Integral(f(t), (t, -1, 1)) = 0", "function f; f(-s) = f(s)"),
        ("Sum(x[i] + 1, (i, 1, n)) = Sum(x[i], (i, 1, n)) + n", "sequence x; integer n"),
        ("Covariance(X*Y, Z) = 0", "random X, Y, Z; independent X, Y, Z"),
        ("Expectation(X[1]) = Expectation(X[2])", "random sequence X; independent X"),
        ("A*B = B*A", "integer n; matrix A(n, n), B(n, n); symmetric A, B"),
        ("Inverse(A)*A = Identity(2)", "matrix A(2, 2)"),
        ("x = y", "real x, y; x**2 = y**2"),
        ("sin(x) = x + O(x**4)", "real x; x -> 0"),
        ("Abs(x) ~ x", "real x; x -> 0"),
    ],
)
def test_the_reference_finds_a_model_against_a_classic_error(text, where):
    assert models.failure(read_claim(text, where), Random(0), 60)[0] is not None
