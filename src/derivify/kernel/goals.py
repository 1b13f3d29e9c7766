"""Goals, which are what is left to prove, and facts, which a proof may cite."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from derivify.functions.text import read_domain, read_relation
from derivify.functions.vocabulary import unfold
from derivify.kernel.algebra import Context
from derivify.kernel.lemmas import LEMMAS
from derivify.kernel.obstacles import Obstacle
from derivify.language.claims import Claim, Domain, Kind
from derivify.language.terms import INFINITY, Call, Term, Variable, call, substitute

Proof = dict[str, Any]
HYPOTHESIS = "induction hypothesis"


def context_of(domain: Domain) -> Context:
    parities = [
        call("=", call("Mod", Variable(name), 2), int(kind is Kind.ODD))
        for name, kind in domain.kinds.items()
        if kind in (Kind.EVEN, Kind.ODD)
    ]
    hypotheses = tuple(map(unfold, (*parities, *domain.conditions)))
    return Context(hypotheses, domain.integers, domain.named(Kind.REAL))


def is_citable(claim: Claim) -> bool:
    return claim.relation == "=" and not claim.domain.formal


@dataclass(frozen=True)
class Fact:
    """left = right at every point of `context`; if `measure` is given, only where it is < `below`.

    `below` is a term in the variables of the goal at hand. So are the generic variables. All
    other variables are the fact's own.
    """

    left: Term
    right: Term
    context: Context
    measure: Term | None = None
    below: Term | None = None

    @classmethod
    def of(cls, claim: Claim) -> Fact:
        if not is_citable(claim):
            raise Obstacle("only an equality of numbers can be cited")
        return cls(unfold(claim.left), unfold(claim.right), context_of(claim.domain))

    @property
    def variables(self) -> frozenset[str]:
        measured = self.measure.free if self.measure else frozenset()
        return (
            self.left.free | self.right.free | self.context.names | measured
        ) - self.context.generic


@cache
def lemma(name: str) -> Claim:
    if name not in LEMMAS or (where := LEMMAS[name].where) is None:
        raise Obstacle(f"there is no fact named {name!r}")
    domain = read_domain(where, Domain(), {})
    return Claim.make(*read_relation(LEMMAS[name].statement, domain), domain)


@dataclass(frozen=True)
class Goal:
    """`statement` holds at every point of `context`.

    For "~", `growing` is the variable that tends to oo. For formal series, `formal` is their
    variable, with 1 or -1 for the direction in which its powers run.
    """

    statement: Term
    context: Context
    facts: Mapping[str, Fact]
    growing: str | None = None
    formal: tuple[str, int] | None = None

    @classmethod
    def of(cls, claim: Claim, facts: Mapping[str, Fact]) -> Goal:
        domain, name = claim.domain, claim.domain.formal
        if (
            claim.has_things
            or domain.towards != INFINITY
            or (domain.growing and claim.relation != "~")
        ):
            raise Obstacle("the kernel has no rule for this notation")
        formal = None if name is None else (name, 1 if domain.kinds[name] is Kind.FORMAL else -1)
        statement = unfold(call(claim.relation, claim.left, claim.right))
        growing = domain.growing if claim.relation == "~" else None
        return cls(statement, context_of(domain), facts, growing, formal)

    @property
    def sides(self) -> tuple[Term, Term]:
        if not isinstance(self.statement, Call) or self.statement.head not in ("=", "~"):
            raise Obstacle("this rule needs an equation")
        left, right = self.statement.args
        return left, right

    def stating(self, statement: Term, context: Context | None = None) -> Goal:
        """An ordinary goal with the same facts."""
        return Goal(statement, context or self.context, self.facts)

    def assuming(self, *hypotheses: Term) -> Goal:
        return replace(self, context=self.context.assuming(*hypotheses))

    def where(self, name: str, value: Term) -> Goal:
        facts = {
            label: replace(fact, below=substitute(fact.below, {name: value}))
            if fact.below
            else fact
            for label, fact in self.facts.items()
        }
        statement, context = (
            substitute(self.statement, {name: value}),
            self.context.where({name: value}),
        )
        return replace(self, statement=statement, context=context, facts=facts)

    def without_induction(self) -> Goal:
        return replace(self, facts={label: f for label, f in self.facts.items() if f.below is None})
