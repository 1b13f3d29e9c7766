"""The lattice with unequal walls: its generating functions, its modes and its mean.

There are n nodes, and the walker starts a steps from the left wall and b = n + 1 - a from the
right. The walls absorb with the chances l and r. The generating functions are rational in s,
where z = 2s/(1 + s**2); that is, 1/z = cosh(theta) for s = exp(-theta).
"""

from collections.abc import Callable

from sympy import Max, Min, Mod, Piecewise, Sum, atan, cos, exp, floor, oo, sin, sqrt, symbols, tan

from derivify import Derivation, named, oracle
from derivify.derivations.model import Expression, hit
from derivify.derivations.walks import transfer

n, a, l, r, s, N, k, i, j, m, theta, phi = symbols("n a l r s N k i j m theta phi")  # noqa: E741
Power = Callable[[Expression], Expression]  # k -> s**k

on_right = oracle(
    lambda n, a, left, right, N: transfer.right_incidence(n, (left, right), a - 1, N), "on_right"
)
alive = oracle(
    lambda n, a, left, right, N: transfer.lattice_survival(n, (left, right), a - 1, N), "alive"
)
mean = oracle(
    lambda n, a, left, right: transfer.lattice_mean_steps(n, (left, right), a - 1), "mean"
)
b = n + 1 - a


def by_walls(
    neither: Expression, left: Expression, right: Expression, both: Expression
) -> Expression:
    """Bilinear in l and r, from its values where each wall only reflects or only absorbs."""
    return (1 - l) * (1 - r) * neither + l * (1 - r) * left + (1 - l) * r * right + l * r * both


def transforms(power: Power) -> dict[str, Expression]:
    """Written in sums of positive terms, so that they do not cancel near s = 1."""

    def gap(k: Expression) -> Expression:
        return 1 - power(k)

    one_wall = gap(1) * (1 + power(2 * n + 1))
    below = by_walls(gap(1) ** 2 * gap(2 * n), one_wall, one_wall, gap(2 * n + 2))
    # The same at -s. The product is even, so the parities of N can be kept apart.
    mirror = gap(2 * n + 2) + ((1 - l) + (1 - r)) * power(1) * gap(2 * n)
    mirror += (1 - l) * (1 - r) * power(2) * gap(2 * n - 2)
    lost = l * (2 - l) * power(2) * gap(2 * a - 2)
    direct = gap(2) * gap(2 * a + 2 * n) + lost * gap(2 * n)
    direct += (1 - l) * (1 - r) * power(2 * a) * gap(2) * gap(2 * n - 2 * a)
    left, right = gap(1) * gap(n + b) * gap(a), gap(1) * gap(n + a) * gap(b)
    staying = by_walls(gap(1) ** 2 * gap(2 * n), left, right, gap(n + 1) * gap(a) * gap(b))
    return {
        "direct": direct / (below * mirror),
        "delayed": (gap(2) * gap(2 * a + 2 * n - 2) + lost * gap(2 * n - 2)) / (below * mirror),
        "returned": gap(2) * gap(2 * b) / (below * mirror),
        "staying": (1 + power(2)) / gap(1) ** 2 * staying / below,
    }


def series(coefficient: Expression) -> Expression:
    return Sum(coefficient * (2 * s / (1 + s**2)) ** N, (N, 0, oo))


@named
def phase_gap(n: Expression, l: Expression, r: Expression, phi: Expression) -> Expression:  # noqa: E741
    """cos(phi) is the eigenvalue of mode j where this is j pi."""
    return n * phi - atan(l / (2 - l) / tan(phi / 2)) - atan(r / (2 - r) / tan(phi / 2))


WALLS = "integer n, a; real l, r; 1 <= a <= n; 0 <= l <= 1; 0 <= r <= 1"

with Derivation("The lattice", where=WALLS + "; formal s") as lattice:
    in_s = transforms(lambda k: s**k)
    other_parity = (1 - r) * s ** (b + 1) * in_s["delayed"] + (1 - l) * s ** (b + 2 * a - 1) * in_s[
        "returned"
    ]
    incidences = [
        lattice.step(
            "lattice-on-time",
            series(Mod(N - b + 1, 2) * on_right(n, a, l, r, N)),
            "=",
            s**b * in_s["direct"],
        ),
        lattice.step(
            "lattice-off-time", series(Mod(N - b, 2) * on_right(n, a, l, r, N)), "=", other_parity
        ),
    ]
    survivals = lattice.step("lattice-survival", series(alive(n, a, l, r, N)), "=", in_s["staying"])

    in_theta = transforms(lambda k: exp(-k * theta))
    direct, delayed, returned, staying = (
        lattice.step(
            f"lattice-{name}", term, "=", in_theta[name], where="real theta; theta > 0",
            note="The same function, of theta.",
        )
        for name, term in transforms(lambda k: exp(-theta) ** k).items()
    )  # fmt: skip

    def amplitude(p: Expression) -> Expression:
        return sqrt((p * cos(phi / 2)) ** 2 + ((2 - p) * sin(phi / 2)) ** 2)

    eigenvalues = lattice.step(
        "lattice-modes",
        sin((n + 1) * phi) - (2 - l - r) * sin(n * phi) + (1 - l) * (1 - r) * sin((n - 1) * phi),
        "=", -amplitude(l) * amplitude(r) * sin(phase_gap(n, l, r, phi)),
        where="real phi; 0 < phi < 3",
        note="The left side is the denominator above, at theta = I phi, but for a factor.",
    )  # fmt: skip
    lattice.step(
        "lattice-early", on_right(n, a, l, r, N), "=", Sum((1 - r) ** k * hit(b + k, N), (k, 0, N)),
        where="integer N; 0 <= N < a + n", note="Until the left wall can be felt.",
    )  # fmt: skip
    one_node = lattice.step(
        "lattice-one-node", alive(1, 1, l, r, N), "=",
        Piecewise(((1 - (l + r) / 2) ** N, l + r < 1), (((1 - l) / 2 + (1 - r) / 2) ** N, True)),
        where="integer N; N >= 0", note="The same power twice, each as doubles keep it best.",
    )  # fmt: skip
    mean_steps = lattice.step(
        "lattice-mean", mean(n, a, l, r), "=",
        by_walls(2 * n, (n + b) * a, (n + a) * b, (n + 1) * a * b) / by_walls(0, 1, 1, n + 1),
        where="l + r > 0",
    )  # fmt: skip

h, Q_N, Q_D = symbols("h Q_N Q_D")


@named
def first_order(h: Expression) -> Expression:
    """The paper's chance of absorption, for h = lambda dx/D."""
    return h


@named
def second_order(h: Expression) -> Expression:
    """The chance of absorption that meets the Robin wall to second order in dx."""
    return h / (1 + h / 2)


with Derivation("From the channel to the lattice", where="real h; 0 < h <= 1") as limits:

    def wall_error(rule: Callable[[Expression], Expression]) -> Expression:
        """A walker's mean number of steps on the lattice, less Brownian motion's from its node."""
        return mean(n, a, rule(h), rule(h)) - ((a - 0.5) * (n + 0.5 - a) + n / h)

    nodes = "integer n, a; 1 <= a <= n"
    paper_rule = limits.step("first-order", wall_error(first_order), "=", 0.25 - n / 2, where=nodes)
    better_rule = limits.step(
        "second-order", wall_error(second_order), "=", 0.25, where=nodes,
        note="A step lasts dx**2/2D, and n is of order 1/dx.",
    )  # fmt: skip
    overlap = limits.step(
        "overlap", Sum(Piecewise((1 / Q_N, abs(floor(m / Q_N) - i) < 1), (0, True)), (m, j * Q_D, (j + 1) * Q_D - 1)),
        "=", Max(Min((i + 1) * Q_N, (j + 1) * Q_D) - Max(i * Q_N, j * Q_D), 0) / Q_N,
        where="integer i, j, Q_N, Q_D; i >= 0; j >= 0; Q_N >= 1; Q_D >= 1",
        note="The share of step i that the resampling of 63 gives to step j.",
    )  # fmt: skip
