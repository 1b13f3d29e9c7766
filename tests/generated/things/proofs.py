"""What the provers and the kernel alone prove holds in each model that is drawn."""

from random import Random

from generated.proofs import proved
from generated.things import laws, models

QUICK = 54
EXPECTED = ("not proved", *(f"proved and true: {family}" for family in laws.FAMILIES))


def case(seed):
    random = Random(seed)
    line = laws.law(seed, random)
    intact = seed // len(laws.FAMILIES) % 4 == 0  # every fourth round of the families
    claim = (line if intact else laws.slipped(line, random)).claim
    hurried = seed < QUICK and not intact  # a search that fails is slow
    if proved(claim, goals=15 if hurried else 200) is None:
        return "not proved"
    seen = models.require_true(claim, random)
    return f"proved and true: {line.family}" if seen else "proved, with no reference"
