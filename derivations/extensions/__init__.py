"""The steps that the paper lacks, from which the evaluators in `derivify.numerics` are compiled."""

from derivify.derivations.extensions import channel, lattice, walls

CHAINS = (
    walls.half_line,
    walls.interval,
    lattice.lattice,
    lattice.limits,
    channel.modes,
    channel.images,
    channel.transforms,
)
