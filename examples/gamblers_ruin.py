"""A gambler with i coins bets one at a time, at odds of r to 1 against, until 0 or N."""

from sympy import Limit, symbols

from derivify import Derivation, named

N, i, r = symbols("N i r")


@named
def success(i):
    """The chance of reaching N."""
    return (1 - r**i) / (1 - r**N)


with Derivation("Gambler's ruin", where="integer N, i; real r; 0 < i < N; r > 1") as ruin:
    p = ruin.define(1, "p", 1 / (1 + r))
    ruin.step(2, success(i), "=", p * success(i + 1) + (1 - p) * success(i - 1))
    ruin.step(3, success(0), "=", 0)
    ruin.step(4, success(N), "=", 1)

with Derivation("A fair game", where="integer N, i; 0 < i < N") as fair:
    fair.step(5, Limit(success(i), r, 1), "=", i / N).conclude("The chance of success")

    def duration(i):
        return i * (N - i)

    fair.step(6, duration(i), "=", 1 + (duration(i + 1) + duration(i - 1)) / 2)
