"""An exact table, by both of its routes, beside stepping with Fraction."""

from fractions import Fraction
from timeit import repeat

from derivify.numerics import table

NODES, STEPS, ABSORB, START = 80, 2000, Fraction(2, 7), 40


def stepping():
    mass, absorbed = [Fraction(node == START) for node in range(NODES)], [Fraction(0)]
    for _ in range(STEPS):
        absorbed.append(ABSORB * (mass[0] + mass[-1]) / 2)
        padded = [(1 - ABSORB) * mass[0], *mass, (1 - ABSORB) * mass[-1]]
        mass = [(left + right) / 2 for left, right in zip(padded, padded[2:], strict=False)]
    return absorbed


def ours():
    rows = table("lattice-absorption", range(STEPS + 1), nodes=NODES, absorb=ABSORB, start=START)
    return list(rows.values())


if __name__ == "__main__":
    assert ours() == stepping()
    own, theirs = min(repeat(ours, number=1, repeat=7)), min(repeat(stepping, number=1, repeat=2))
    print(f"derivify {own:.3f} s, Fraction {theirs:.1f} s: {theirs / own:.0f} times as fast")
