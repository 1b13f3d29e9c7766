"""The formulas that `derivify.numerics` evaluates, each with the step that it is taken from."""

from collections.abc import Callable
from typing import Any

from derivify import Step
from derivify.derivations import ballot, chebyshev, renewal, theta
from derivify.derivations.extensions import channel, lattice, walls

# The right side of a step, or of its correction, under a name.
SIDES: dict[str, Step] = {
    "lattice_direct": lattice.direct,
    "lattice_delayed": lattice.delayed,
    "lattice_returned": lattice.returned,
    "lattice_staying": lattice.staying,
    "one_node_survival": lattice.one_node,
    "lattice_mean": lattice.mean_steps,
    "overlap": lattice.overlap,
    "stirling_survival": ballot.eq18,
    "stirling_hit": ballot.eq20,
    "theta_survival": theta.eq28,
    "theta_rate": theta.eq35,
    "hypergeometric_survival": chebyshev.eq38,
}

# A named function that stands in a step.
PARTS: dict[Callable[..., Any], Step] = {
    renewal.renewed_transform: renewal.absorbing,
    walls.ends_at: walls.windowed,
    walls.first_above: walls.windowed,
    walls.first_hit: walls.hit_law,
    walls.hit_gap: walls.pair,
    walls.survival_mode: walls.survival_modes,
    walls.hit_mode: walls.hit_modes,
    lattice.phase_gap: lattice.eigenvalues,
    lattice.first_order: lattice.paper_rule,
    lattice.second_order: lattice.better_rule,
    channel.mode: channel.heat,
    channel.wall_share: channel.flux,
    channel.robin_gap: channel.matched,
    channel.robin_slope: channel.slope,
    channel.one_wall_density: channel.image_heat,
    channel.one_wall_flux: channel.image_flux,
    channel.green: channel.equation,
    channel.green_echo: channel.echo,
    channel.right_flux: channel.wall_flux,
    channel.right_flux_echo: channel.flux_echo,
    channel.remaining: channel.survival,
    channel.mean_time: channel.mean,
}
