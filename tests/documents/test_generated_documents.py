"""Seeded chains that SymPy writes: a right one has no finding, and a wrong row never passes."""

from random import Random

import pytest
import sympy
from sympy import Rational, cos, exp, latex, symbols

a, b, x = symbols("a b x")
# Each as a symbol for SymPy, whose algebra holds whatever they mean.
OPAQUE = [r"p(y|\mu)", r"\mathrm{E}(X)", r"\foo", "y_i", r"\mathrm{tr}(A)", r"\Pr(X > t)"]
AROUND = ["#", r"\sum_{i=1}^n \left( # \right)", r"\int_0^1 \left( # \right) g(t) \, dt"]
CHAINS = 3


def rows_of(random):
    parts = [a, b, x, exp(x), cos(a), *map(sympy.Symbol, random.sample(OPAQUE, 2))]

    def line():
        first, second = random.sample(parts, 2)
        return random.randint(2, 5) * first + Rational(random.choice([-3, -1, 1, 5]), 2) * second

    u, v, w = line(), line(), line()
    return [u * v + w**2, sympy.expand(u * v) + w**2, sympy.expand(u * v + w**2)]


def with_a_slip(row, random):
    term = random.choice(row.args)
    return row + random.choice([-2, -1, 1]) * term  # reversed, dropped or doubled


def typed(rows, around):
    names = {own: own.name for row in rows for own in row.free_symbols}
    sides = [around.replace("#", latex(row, mul_symbol="dot", symbol_names=names)) for row in rows]
    return r"\section{Next} \begin{align*} " + r" \\ &= ".join(sides) + r" \end{align*}" + "\n"


@pytest.mark.parametrize("wrong_row", [None, 1, 2])
def test_a_chain_is_flagged_only_where_it_is_wrong(check, wrong_row):
    random, text = Random(wrong_row or 0), ""
    for n in range(CHAINS):
        rows = rows_of(random)
        if wrong_row:
            rows[wrong_row] = with_a_slip(rows[wrong_row], random)
        text += typed(rows, AROUND[n % len(AROUND)])
    results = [own.result for own in check(text)]
    assert len(results) == 2 * CHAINS
    for first, second in zip(results[::2], results[1::2], strict=True):
        assert (first.holds, second.holds) == (wrong_row != 1, wrong_row is None)
        assert "definition" not in (first.verdict, second.verdict)
        findings = [own for own in (first, second) if own.suspect or own.verdict == "refuted"]
        assert len(findings) <= 1
        assert findings == [first] or wrong_row != 1
