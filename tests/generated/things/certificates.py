"""A certificate comes back from JSON as it was.

Mutated, or moved to a claim with a slip, it is rejected, or what `recheck` prints of it is true.
"""

import json
from functools import lru_cache
from random import Random

from derivify.authoring.one_claim import read_claim
from derivify.kernel.certificates import certified, replayed
from derivify.kernel.encoding import Writer
from generated.certificates import accepted, mutate, places
from generated.proofs import proved
from generated.things import laws, models

QUICK, EXPECTED = 150, ("rejected", "valid and true")
_WORDS = "n x i k real integer random sequence matrix function < <= = iid independent".split()
_WORDS += "symmetric Sum Product Integral Expectation Transpose Inverse times plus".split()


@lru_cache(maxsize=4)
def _stored(number):
    line = laws.law(number, Random(number))
    if (theorem := proved(line.claim, goals=150)) is None:
        return line, None
    certificate = json.loads(json.dumps(certified(theorem).certificate))
    again = replayed(certificate)
    assert again.claim == theorem.claim, f"{theorem.claim.in_full} comes back changed"
    assert certified(again).certificate == certificate, f"the proof of {theorem.claim} changes"
    return line, json.dumps(certificate["theorems"][0])


def _reorder(proof, random):
    """Lose a step, repeat one, or close a goal early."""
    place = random.randrange(len(proof))
    new = random.choice([[], [proof[place], random.choice(proof)], [{"rule": "normalise"}]])
    proof[place : place + random.choice([1, 1, 2, 3])] = json.loads(json.dumps(new))


def case(seed):
    random, (line, text) = Random(seed), _stored(seed // 25)
    if text is None:
        return "no proof to start from"
    theorem, how = json.loads(text), random.choice(["slip", "slip", "mutation", "both"])
    if how != "mutation":
        theorem |= Writer().claim(laws.slipped(line, random).claim)
    if how != "slip" and random.random() < 0.2:
        _reorder(theorem["proof"], random)
    elif how != "slip":
        holder, key = random.choice(list(places(theorem["proof"])))
        mutate(theorem, random, holder[key], _WORDS)
    if (claim := accepted([theorem])) is None:
        return "rejected"
    text, _, where = claim.spelt_out.partition(", for ")
    seen = models.require_true(read_claim(text, where), random)
    return "valid and true" if seen else "valid, with no reference"
