"""Which hypotheses a proof needs: those without which the kernel would not accept it."""

from dataclasses import replace

from derivify.kernel.obstacles import Obstacle
from derivify.kernel.rules import Theorem, check
from derivify.language.claims import Claim
from derivify.language.errors import InputError
from derivify.language.printing import show
from derivify.language.terms import Call, head_of

_MAX_WORK = 600  # steps of the proof times hypotheses; beyond that, all are listed


def has_hypotheses(claim: Claim) -> bool:
    """Whether its domain is more than the ranges of some numbers."""
    parts = (part for own in claim.domain.conditions for part in own.walk())
    return claim.has_things or any(isinstance(part, Call) and part.head == "=" for part in parts)


def hypotheses_used(theorem: Theorem) -> tuple[str, ...]:
    """Each is left out in turn, and stays out if the proof still goes through."""
    claim, proof = theorem.claim, theorem.proof or ()
    if not has_hypotheses(claim):
        return ()
    listed = [own for own in claim.domain.conditions if head_of(own) != "shape"]
    for hypothesis in listed[::-1] if len(proof) * len(listed) <= _MAX_WORK else ():
        fewer = tuple(own for own in claim.domain.conditions if own != hypothesis)
        wider = replace(claim, domain=replace(claim.domain, conditions=fewer))
        try:
            check(wider, proof, theorem.premises)
        except (Obstacle, InputError):
            continue
        claim = wider
    return tuple(show(own) for own in listed if own in claim.domain.conditions)
