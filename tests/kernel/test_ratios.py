"""The kernel's factored polynomials, held to SymPy's own arithmetic."""

from random import Random

import pytest
import sympy

from derivify.kernel.ratios import GENERATORS, MAX_ATOMS, RING, Ratio, monomials

SYMBOLS = sympy.symbols(f"x:{MAX_ATOMS}")


def as_sympy(terms):
    return sympy.Add(*(
        sympy.Rational(str(c)) * sympy.Mul(*(SYMBOLS[atom] ** n for atom, n in powers))
        for powers, c in terms.items()
    ))  # fmt: skip


def random_product(seed, variables):
    """The same seed gives the same polynomial, in atoms from both ends of the ring."""
    random, whole = Random(seed), 1
    own = [variables[atom] for atom in (0, MAX_ATOMS - 1, *random.sample(range(MAX_ATOMS), 2))]
    for _ in range(3):
        a, b, c = random.choices(own, k=3)
        factor = random.choice([a, a * b]) + random.randint(1, 4) * c + random.randint(-2, 2)
        whole *= factor ** random.randint(1, 2)
    return whole


@pytest.mark.parametrize("seed", range(20))
def test_factors_and_terms_agree_with_sympy(seed):
    polynomial, expected = random_product(seed, GENERATORS), random_product(seed, SYMBOLS).expand()
    assert as_sympy(monomials(polynomial)) == expected

    def monic(factor):
        return sympy.Poly(factor).monic().as_expr()

    ratio = Ratio.of(polynomial)
    found = {monic(as_sympy(factor.terms)): n for factor, n in ratio.powers.items()}
    assert found == {monic(factor): n for factor, n in sympy.factor_list(expected)[1]}
    assert ratio.numerator() == polynomial


def test_a_constant_has_no_atoms():
    assert monomials(RING.constant(5)) == {(): 5}
    assert monomials(RING.constant(0)) == {}
