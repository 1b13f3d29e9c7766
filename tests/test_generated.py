"""The first seeds of each generated property. `make soak` runs far more."""

from fractions import Fraction
from importlib import import_module
from random import Random

import pytest
from generated import reference, soak
from generated.language import HEADS, Terms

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
