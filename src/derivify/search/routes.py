"""Which claims are tried in models, and which at points."""

from __future__ import annotations

from derivify.language.claims import Claim, Domain, Kind
from derivify.search.branches import branches
from derivify.search.models.searching import ModelSearch

FEW_VARIABLES = 3  # among so few, points are sought in every region even under an equation


def model_search(claim: Claim, arbitrary: bool = False) -> ModelSearch | None:
    """If the claim is one for models: it speaks of things, or of many numbers tied by equations."""
    if claim.has_things:
        return ModelSearch(claim, arbitrary)
    domain = claim.domain
    if not is_of_reals(claim) or not _has_equation(domain):
        return None
    if len(domain.kinds) <= FEW_VARIABLES and all(own.is_solved for own in branches(domain)):
        return None
    return models if (models := ModelSearch(claim)).has_model else None


def is_of_reals(claim: Claim) -> bool:
    """Whether a claim about plain numbers is one that models can serve."""
    domain = claim.domain
    return not (domain.formal or domain.growing or domain.named(Kind.COMPLEX) or claim.unknowns)


def _has_equation(domain: Domain) -> bool:
    parts = (part for condition in domain.conditions for part in condition.walk())
    reals = domain.named(Kind.REAL)
    return any(getattr(part, "head", "") == "=" and part.free & reals for part in parts)


def is_wide(claim: Claim) -> bool:
    """An inequality in many variables. Points are slow to meet its conditions, and models quick."""
    is_ordered = claim.relation not in ("=", "!=")
    return is_ordered and is_of_reals(claim) and len(claim.domain.named(Kind.REAL)) > FEW_VARIABLES
