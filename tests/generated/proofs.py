"""What the provers and the kernel prove, with no search to cover for them, agrees with mpmath."""

from random import Random
from unittest.mock import patch

from derivify.kernel.obstacles import Obstacle
from derivify.kernel.rules import check
from derivify.provers import attempt
from derivify.provers.strategy import find_proof
from generated import claims

QUICK, EXPECTED = 250, ("proved and true", "not proved")


def proved(claim, goals=12):
    with patch.object(attempt, "MAX_GOALS", goals):
        try:
            return check(claim, find_proof(claim, {}), {})
        except (Obstacle, attempt.GaveUp):
            return None


def case(seed):
    random = Random(seed)
    claim = claims.instance(random, claims.IDENTITIES + claims.TEMPTING + claims.CANCELLING)
    if proved(claim) is None:
        return "not proved"
    return "proved and true" if claims.require_true(claim, random) else "proved, with no reference"
