"""The evaluators beside their peers, set-up included. Needs the `benchmark` extra."""

import tracemalloc
from timeit import repeat

import numba
import numpy as np
import pde
from scipy import stats

from derivify.numerics import Channel, HalfLine, Lattice


@numba.njit(fastmath=True)
def time_stepping(nodes, absorb, steps):
    mass, after, absorbed = np.zeros(nodes + 2), np.zeros(nodes + 2), np.zeros(steps + 1)
    mass[(nodes - 1) // 2 + 1] += 0.5
    mass[nodes // 2 + 1] += 0.5
    for N in range(1, steps + 1):
        absorbed[N] = absorb * (mass[1] + mass[nodes]) / 2
        mass[0], mass[nodes + 1] = (1 - absorb) * mass[1], (1 - absorb) * mass[nodes]
        for node in range(nodes):
            after[node + 1] = 0.5 * (mass[node] + mass[node + 2])
        mass, after = after, mass
    return absorbed


def recursion(first, second, absorb):
    """The paper's 58, 57 and 60, corrected. R_1 and R_2 come for nothing."""
    steps = len(first) - 1
    renewed, backwards = np.zeros(steps + 1), second[::-1].copy()
    for N in range(1, steps + 1):
        renewed[N] = second[N] + (1 - absorb) * np.dot(renewed[:N], backwards[steps - N : steps])
    return absorb * (first + (1 - absorb) * np.convolve(first, renewed)[: steps + 1])


def best(work, times):
    return min(repeat(work, number=1, repeat=times))


def compare(job, ours, peer, peer_runs=3):
    gap = np.max(np.abs(ours() - peer()))
    own, theirs = best(ours, 9), best(peer, peer_runs)
    print(
        f"{job:46}{own * 1e3:9.2f} ms{theirs * 1e3:11.1f} ms{theirs / own:8.1f}x  differ"
        f" by {gap:.0e}"
    )


def curve(nodes, steps):
    return lambda: Lattice(nodes, 0.1).absorption(np.arange(steps + 1))


def finite_differences(times):
    grid = pde.CartesianGrid([[-2, 2]], 161)
    equation = pde.DiffusionPDE(1, bc={"type": "mixed", "value": 2, "const": 0})
    state = pde.ScalarField(grid)
    stepper = pde.solvers.EulerSolver(equation, adaptive=False).make_stepper(state, dt=2.5e-4)

    def survival():
        state.data[:] = 0
        state.data[80] = 161 / 4
        now, left = 0.0, []
        for t in times:
            now = stepper(state, now, t)
            left.append(state.integral)
        return np.array(left)

    return survival


def main():
    print(f"{'':46}{'derivify':>12}{'peer':>14}")
    compare(
        "400 nodes, 1e6 steps; Numba", curve(400, 10**6), lambda: time_stepping(400, 0.1, 10**6)
    )
    compare(
        "4000 nodes, 1e7 steps; Numba",
        curve(4000, 10**7),
        lambda: time_stepping(4000, 0.1, 10**7),
        1,
    )
    tracemalloc.start()
    size = curve(4000, 10**7)().nbytes
    print(
        f"  peak memory, with N: {tracemalloc.get_traced_memory()[1] / size:.2f} times the output"
    )
    tracemalloc.stop()
    passages = [Lattice(400, 1, start).incidence(np.arange(50_001)) for start in (None, 0)]
    compare(
        "400 nodes, 5e4 steps; the paper's recursion",
        curve(400, 50_000),
        lambda: recursion(*passages, 0.1),
    )
    late, early = (best(lambda N=N: Lattice(400, 0.1).absorption(N), 300) for N in (10**12, 10**6))
    print(
        f"{'one point, N = 1e12; N = 1e6':46}{late * 1e3:9.2f} ms{early * 1e3:11.2f}"
        f" ms{early / late:8.2f}x"
    )
    N = np.linspace(1, 10**6, 200_000).astype(int)
    compare(
        "HalfLine survival, 2e5 points; binom.cdf",
        lambda: HalfLine(37).survival(N),
        lambda: stats.binom.cdf((N + 37) // 2, N, 0.5) - stats.binom.cdf((N - 37) // 2, N, 0.5),
    )
    times = np.linspace(0.1, 10, 100)  # until 98% is absorbed
    compare(
        "Channel survival, 100 times; py-pde",
        lambda: Channel(4, 1, 2).survival(times),
        finite_differences(times),
    )


if __name__ == "__main__":
    main()
