"""A counterexample, read as it is shown, meets the hypotheses and breaks the claim.

And a claim that fails in most models is never `checked`.
"""

from random import Random

from derivify.language.errors import InputError
from derivify.search.counterexamples import glance, search
from generated.reference import Unsure
from generated.things import laws, models, reference

QUICK = 72
EXPECTED = ("not refuted", *(f"refuted and false: {family}" for family in laws.FAMILIES))


def require_false(claim, witness):
    model = models.shown_by(witness, claim.domain)
    assert all(map(model.surely, reference.fixed_conditions(claim.domain))), "it lies outside"
    assert not reference.holds(claim, model), "it holds"
    if not claim.domain.growing:
        models.require_shown(model, claim.left, witness.left)
        models.require_shown(model, claim.right, witness.right)


def case(seed):
    random = Random(seed)
    law = laws.law(seed, random)
    claim = (line := law if random.random() < 0.2 else laws.slipped(law, random)).claim
    try:
        result = search(claim, seconds=2) if seed % 5 == 4 else glance(claim)
    except InputError:
        if line == law:
            raise
        return "empty domain"
    if result.verdict == "checked":
        found = [models.failure(claim, random, 1) for _ in range(12)]
        failed, held = sum(own is not None for own, _ in found), sum(own for _, own in found)
        assert failed <= max(held, 2), f"{claim.in_full} is checked, but fails in most models"
        return "checked, but false in a special model" if failed else "not refuted"
    if (witness := result.counterexample) is None:
        return "not refuted"
    try:
        assert line != law, "it is a law"
        require_false(claim, witness)
    except Unsure:
        return "refuted, with no reference"
    except AssertionError as error:
        raise AssertionError(f"{claim.in_full}, refuted {witness}: {error}") from None
    return f"refuted and false: {line.family}"
