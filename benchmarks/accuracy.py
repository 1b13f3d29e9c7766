"""The worst relative error of each evaluator, over seeded random cases that favour the extremes."""

import sys
from math import inf, log10
from random import Random

import numpy as np
import references
from references import error

from derivify.numerics import Channel, HalfLine, Interval, Lattice

WALLS = [0, 1e-12, 1e-4, 0.1, 0.5, 0.97, 1 - 1e-12, 1, 1]


def spread(random, low, high):
    return 10 ** random.uniform(log10(low), log10(high))


def half_line(random):
    N = int(spread(random, 1, 1e15))
    far = int(N**0.5 * random.uniform(0, 38)) + 1
    near = min(int(N**0.5 * spread(random, 1e-4, 10)) + 1, 20_000)
    far += (N - far) % 2
    return max(
        (error(HalfLine(far).hit(N), references.half_line_hit(far, N)), f"hit {far} {N}"),
        (
            error(HalfLine(near).survival(N), references.half_line_survival(near, N)),
            f"survival {near} {N}",
        ),
    )


def interval(random):
    width = int(spread(random, 2, 3e6))
    start = random.choice([1, width - 1, width // 2, random.randint(1, width - 1)])
    N = max(int(width**2 * spread(random, 2e-4, 150)), 2)
    walk, (survival, hit) = Interval(width, start), references.interval(width, start, N)
    return max(error(walk.survival(N), survival), error(walk.hit(N), hit)), f"{walk} {N}"


def lattice_curve(random):
    nodes = int(spread(random, 1, 1500))
    walls = random.choice(WALLS), random.choice(WALLS)
    walk = Lattice(nodes, walls, random.choice([None, 0, nodes - 1, random.randrange(nodes)]))
    N = np.arange(6001)
    worst = 0.0, ""
    for name, true in zip(
        ("survival", "absorption", "incidence"),
        references.stepped(nodes, walls, walk.start, N[-1]),
        strict=True,
    ):
        values = getattr(walk, name)(N)
        errors = np.where(
            true > 1e-300,
            abs(values / np.maximum(true, 1e-300) - 1),
            np.where(values > 1e-299 * (true > 0), inf, 0),
        )
        worst = max(
            worst, (float(np.nan_to_num(errors, nan=inf).max()), f"{walk} {name} {errors.argmax()}")
        )
    return worst


def lattice_point(random):
    nodes, walls = random.randint(1, 24), (random.choice(WALLS), random.choice(WALLS))
    walk = Lattice(nodes, walls, random.randrange(nodes))
    N = int(min(walk.mean_steps() * spread(random, 1e-3, 700), 4e15)) + 1
    values = walk.survival(N), walk.absorption(N), walk.incidence(N)
    return max(map(error, values, references.powered(nodes, walls, walk.start, N))), f"{walk} {N}"


def wide_lattice(random):
    nodes = int(spread(random, 1000, 100_000))
    start = random.choice([0, nodes // 2, random.randrange(nodes)])
    N = int(nodes**2 * spread(random, 2e-4, 150))
    walk, (survival, hit) = Lattice(nodes, 1, start), references.interval(nodes + 1, start + 1, N)
    return max(error(walk.survival(N), survival), error(walk.absorption(N), hit)), f"{walk} {N}"


def channel(random):
    length, diffusion = spread(random, 1e-6, 10), spread(random, 1e-10, 10)
    walls = [
        random.choice([0, 1e-12, 1e-3, 1, 8, 1e3, 1e9, inf]) * diffusion / length for _ in "lr"
    ]
    release, x = (
        random.choice([0, 1 - 1e-9, -0.999, random.uniform(-1, 1)]) * length / 2 for _ in "rx"
    )
    t = (
        length**2
        / diffusion
        * random.choice(
            [spread(random, 1e-4, 70), spread(random, 1e-20, 1), spread(random, 0.02, 0.5)]
        )
    )
    model = Channel(length, diffusion, tuple(walls), release)
    values = model.survival(t), model.absorption_rate(t), model.concentration(x, t)
    seen = [v for v in values if v > 1e-300]
    digits = 60 + int(1.3 * max(abs(log10(v)) for v in [*seen, 1]))
    true = references.channel(length, diffusion, walls, release, x, t, digits)
    errors = [
        error(v, r) if v > 1e-300 else float(abs(r) > 10.0 ** (30 - min(digits, 320)))
        for v, r in zip(values, true, strict=True)
    ]
    return max(errors), f"{model} x={x} t={t} {errors}"


CASES = {
    half_line: 3000,
    interval: 1000,
    lattice_curve: 300,
    lattice_point: 1000,
    wide_lattice: 300,
    channel: 400,
}

if __name__ == "__main__":
    for case, count in CASES.items():
        if case.__name__ in sys.argv[1:] or not sys.argv[1:]:
            worst, where = max(case(Random(seed)) for seed in range(count))
            print(f"{case.__name__:14} {count:5} cases, worst {worst:.1e} at {where}")
