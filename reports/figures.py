"""The paper's figures, from verified formulas, with seeded simulations and the formulas as printed.

As in the paper, D = 1 and 2L = 4.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from flint import fmpq
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from derivify.authoring.derivation import Step
from derivify.compiler.runtime import Array
from derivify.derivations import ballot, chebyshev, renewal, theta, two_walls
from derivify.evaluation.evaluator import Evaluator
from derivify.functions import values
from derivify.functions.vocabulary import unfold
from derivify.numerics import Band, Channel, HalfLine, Interval, routes, simulate
from derivify.reports.curves import rendered
from derivify.reports.page import Picture

_WALKERS = 50_000
_COLOURS = ("#0072b2", "#009e73", "#e69f00", "#cc79a7")  # told apart with any colour vision
_PRINTED: dict[str, Any] = {"color": "#c0281e", "marker": "x", "markersize": 5, "linestyle": ""}
_BANDS = f" Bands hold 95% for {_WALKERS:,} simulated walkers."


def pictures() -> list[Picture]:
    return [_drawn(*own) for own in _FIGURES]


def _drawn(name: str, draw: Callable[[Axes, Axes], None], caption: str) -> Picture:
    figure = Figure(figsize=(8.6, 3.4), layout="constrained")
    panels = figure.subplots(1, 2)
    draw(*panels)
    for axes in panels:
        axes.grid(alpha=0.25)
        axes.legend(fontsize=8)
    return Picture(name, caption + _BANDS, rendered(figure, "png"))


def _printed(step: Step, steps: Iterable[int], **others: int | fmpq) -> list[float]:
    """The right side as the paper has it. A refuted step does not compile, so it is evaluated."""
    term, point = unfold(step._claim.right), {name: fmpq(value) for name, value in others.items()}
    with values.precision(128):
        exact = [Evaluator().value(term, {**point, "N": fmpq(int(N))}) for N in steps]
    return [float(values.ball(value).real) for value in exact]


def _band(
    axes: Axes, band: Band, N: Array, dt: float = 1, scale: float = 1, first: bool = True
) -> None:
    label = "simulation" if first else None
    axes.fill_between(
        N * dt, band.lower[N] * scale, band.upper[N] * scale, color="0.78", lw=0, label=label
    )


def _hitting(whole: Axes, ratio: Axes) -> None:
    N, walk = np.arange(1, 100, 2), HalfLine(1)
    band, exact = simulate(walk, 99, walkers=_WALKERS).absorption, walk.hit(N)
    for axes, scale in ((whole, 1), (ratio, 1 / exact)):
        _band(axes, band, N, scale=scale)
        axes.plot(N, exact * scale, color=_COLOURS[0], label="(15), corrected")
        axes.plot(
            N, routes.stirling_hit(N) * scale, "--", color=_COLOURS[2], label="Stirling, (20)"
        )
        axes.plot(
            N, np.array(_printed(ballot.eq15, N)) * scale, label="(15), as printed", **_PRINTED
        )
    whole.set(xlabel="N, odd", ylabel="P[M = N]", yscale="log")
    ratio.set(xlabel="N, odd", ylabel="ratio to the exact value", xscale="log")


def _theta(survival: Axes, rate: Axes) -> None:
    H, N = 200, np.unique(np.geomspace(1, 60_000, 120).astype(int))
    walk = Interval(2 * H, 1)
    _band(survival, simulate(walk, N[-1], walkers=_WALKERS).survival, N)
    survival.plot(N, walk.survival(N), color=_COLOURS[0], label="the walk, exactly")
    survival.plot(N, routes.theta_survival(H, N), "--", color=_COLOURS[2], label="theta, (28)")
    survival.set(xlabel="N", ylabel="P[M > N]", xscale="log", yscale="log")
    N = np.arange(2000, 60_001, 2000)
    rate.plot(N, (walk.hit(N) + walk.hit(N + 1)) / 2, color=_COLOURS[0], label="the walk, exactly")
    rate.plot(N, routes.theta_rate(H, N), "--", color=_COLOURS[2], label="(35), corrected")
    rate.plot(N, _printed(theta.eq35, N, H=H), label="(35), as printed", **_PRINTED)
    rate.set(xlabel="N", ylabel="rate of second incidence")
    rate.set_yscale("symlog", linthresh=1e-8)


def _starts(long: Axes, short: Axes) -> None:
    for axes, N in ((long, np.arange(401)), (short, np.arange(21))):
        for x, colour in zip((1, 2, 5, 10), _COLOURS, strict=True):
            _band(axes, simulate(HalfLine(x), N[-1], walkers=_WALKERS).survival, N, first=x == 1)
            axes.plot(N, routes.hypergeometric_survival(x, N), color=colour, label=f"x' = {x}")
        axes.set(xlabel="N", ylabel="P[M > N]")
    for x in (1, 5):
        label = "(38), as printed" if x == 1 else None
        short.plot(N[1::2], _printed(chebyshev.eq38, N[1::2], x=x), label=label, **_PRINTED)


def _two_walls(*panels: Axes) -> None:
    for axes, (H, last) in zip(panels, ((2, 16), (5, 60)), strict=True):
        N, walk = np.arange(last + 1), Interval(2 * H, 1)
        _band(axes, simulate(walk, last, walkers=_WALKERS).survival, N)
        axes.plot(N, walk.survival(N), color=_COLOURS[0], label="(45), corrected")
        axes.plot(N, _printed(two_walls.eq45, N, H=H, x=1), label="(45), as printed", **_PRINTED)
        axes.set(xlabel="N", ylabel="P[M > N]", title=f"H = {H}")


def _incidence(*panels: Axes) -> None:
    lattice = Channel(4, 1, 0).lattice(0.1)
    dt, band = lattice.step_time, simulate(lattice, 600, walkers=_WALKERS).incidence
    for axes, last in zip(panels, (600, 150), strict=True):
        N, some = np.arange(last + 1), np.arange(0, last + 1, last // 20)[1:]
        _band(axes, band, N, dt, 1 / dt)
        axes.plot(N * dt, lattice.incidence(N) / dt, color=_COLOURS[0], label="(57), corrected")
        printed = np.array(_printed(renewal.eq57, some, H=20, P_A=0)) / dt
        axes.plot(some * dt, printed, label="(57), as printed", **_PRINTED)
        axes.set(xlabel="t (s)", ylabel="incidences per second")


def _absorption(rate: Axes, survival: Axes) -> None:
    N, some = np.arange(1001), np.arange(40, 1001, 60)
    for position, reactivity in enumerate((fmpq(1, 10), fmpq(2), fmpq(10))):
        lattice = Channel(4, 1, float(reactivity)).lattice(0.1, "paper")
        dt, seen = lattice.step_time, simulate(lattice, N[-1], walkers=_WALKERS)
        style: dict[str, Any] = {"color": _COLOURS[position], "label": f"λ = {float(reactivity):g}"}
        _band(rate, seen.absorption, N, dt, 1 / dt, first=not position)
        _band(survival, seen.survival, N, dt, first=not position)
        rate.plot(N * dt, lattice.absorption(N) / dt, **style)
        survival.plot(N * dt, lattice.survival(N), **style)
        printed = np.array(_printed(renewal.eq60_with_57, some, H=20, P_A=reactivity / 10)) / dt
        crosses: dict[str, Any] = _PRINTED | {
            "color": style["color"],
            "label": None if position else "(57), as printed",
        }
        rate.plot(some * dt, printed, **crosses)
    rate.set(xlabel="t (s)", ylabel="absorption per second")
    survival.set(xlabel="t (s)", ylabel="survival")


def _spacing(curves: Axes, errors: Axes) -> None:
    channel, spacings = Channel(4, 1, 10), (0.1, 0.05, 0.02, 0.01)
    coarse, N = channel.lattice(0.1, "paper"), np.arange(801)
    t = N * coarse.step_time
    _band(curves, simulate(coarse, N[-1], walkers=_WALKERS).survival, N, coarse.step_time)
    curves.plot(t, channel.survival(t), color="black", linewidth=1, label="the continuum")
    for rule, colour, dashes in (("paper", _COLOURS[0], "--"), ("second-order", _COLOURS[2], ":")):
        lattices = [channel.lattice(dx, rule) for dx in spacings]
        gaps = [
            abs(own.survival(round(2 / own.step_time)) - channel.survival(2)) for own in lattices
        ]
        curves.plot(
            t, lattices[0].survival(N), dashes, color=colour, label=f"{rule} rule, Δx = 0.1"
        )
        errors.loglog(spacings, gaps, f"o{dashes}", color=colour, label=f"{rule} rule")
    curves.set(xlabel="t (s)", ylabel="survival")
    errors.set(xlabel="Δx (m)", ylabel="error in the survival at t = 2 s")


_FIGURES = (
    (
        "hitting",
        _hitting,
        "The hitting law with one wall, against Stirling's form."
        " The printed (15) is too large for small N.",
    ),
    (
        "theta",
        _theta,
        "Survival by the theta function, and its rate, for H = 200. The printed (35) is negative.",
    ),
    (
        "starts",
        _starts,
        "Survival from several starts, by the corrected (38). As printed,"
        " it fails for odd x' and odd N.",
    ),
    (
        "two-walls",
        _two_walls,
        "Survival between two walls, from x' = 1."
        " The printed (45) is off by 1 on whole ranges of N.",
    ),
    (
        "incidence",
        _incidence,
        "The rate of incidence on reflecting walls, for Δx = 0.1 m."
        " The printed (57) lacks the first incidence, even with the true R_h.",
    ),
    (
        "absorption",
        _absorption,
        "Absorption and survival for three values of λ (m/s), with Δx = 0.1 m."
        " The crosses take the true R_h.",
    ),
    (
        "spacing",
        _spacing,
        "The effect of Δx for λ = 10 m/s. The paper's rule (59) has an error of first order in Δx.",
    ),
)
