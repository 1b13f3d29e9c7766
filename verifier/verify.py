"""From one claim to its verdict: search for a counterexample, then for a proof."""

from dataclasses import replace

from derivify.claims import Claim
from derivify.kernel.gammas import LEMMAS
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.rules import Theorem, check
from derivify.provers.cases import find_proof
from derivify.results import FORMAT, Result, Verdict
from derivify.search.counterexamples import search


def verify(claim: Claim, arbitrary: bool = False) -> Result:
    """With `arbitrary`, the claim must hold whatever values its oracles take."""
    found = search(claim, arbitrary)
    if found.verdict is Verdict.REFUTED:
        return found
    try:
        return _proved(check(claim, find_proof(claim)))
    except Obstacle as obstacle:
        return replace(found, reason=found.reason or str(obstacle))


def _proved(theorem: Theorem) -> Result:
    certificate = {
        "format": FORMAT,
        "claim": str(theorem.claim),
        "where": str(theorem.claim.domain),
        "lemmas": {name: LEMMAS[name] for name in theorem.lemmas},
        "proof": theorem.proof,
    }
    return Result(Verdict.PROVED, certificate=certificate)
