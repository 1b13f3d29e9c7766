"""Goals, the four rules that split or close them, and the replay of a proof tree.

A proof is a tree of JSON objects. Each node names a rule, and holds the proofs of the goals
that the rule leaves, in order, under "cases":

    {"rule": "residues", "variable": "N", "modulus": 2}   N = 2N', and N = 2N' + 1
    {"rule": "sign", "slopes": {"n": "1"}, "constant": "-3"}   n - 3 < 0, = 0, and > 0
    {"rule": "termwise"}   two sums over one range: their terms
    {"rule": "normalise"}   no goal is left: the normal forms settle it
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from flint import fmpq

from derivify.claims import Claim, Kind
from derivify.kernel import powers
from derivify.kernel.algebra import Algebra
from derivify.kernel.linear import Linear
from derivify.kernel.normal_form import Normaliser
from derivify.kernel.obstacles import Obstacle
from derivify.terms import Binder, Call, Term, Variable, call, fresh_name, substitute
from derivify.vocabulary import unfold

Proof = dict[str, Any]
_MAX_MODULUS = 24


@dataclass(frozen=True)
class Theorem:
    """A claim whose proof `check` has replayed, and the lemmas that the replay used."""

    claim: Claim
    proof: Proof
    lemmas: tuple[str, ...]


@dataclass(frozen=True)
class Goal:
    """`statement` holds wherever all `hypotheses` do. Variables not listed here are complex."""

    statement: Term
    hypotheses: tuple[Term, ...]
    integers: frozenset[str]
    reals: frozenset[str]

    @classmethod
    def of(cls, claim: Claim) -> Goal:
        domain = claim.domain
        if claim.relation == "~" or domain.formal:
            raise Obstacle(
                f"the kernel has no rule for {'formal series' if domain.formal else '~'}"
            )
        statement = unfold(call(claim.relation, claim.left, claim.right))
        integers = domain.named(Kind.INTEGER, Kind.EVEN, Kind.ODD)
        goal = cls(
            statement, tuple(map(unfold, domain.conditions)), integers, domain.named(Kind.REAL)
        )
        for name in sorted(domain.named(Kind.EVEN, Kind.ODD)):
            goal = goal.where(name, Variable(name) * 2 + int(domain.kinds[name] is Kind.ODD))
        return goal

    def where(self, name: str, value: Term) -> Goal:
        statement, *hypotheses = (
            substitute(t, {name: value}) for t in (self.statement, *self.hypotheses)
        )
        return replace(self, statement=statement, hypotheses=tuple(hypotheses))

    def assuming(self, *hypotheses: Term) -> Goal:
        return replace(self, hypotheses=(*hypotheses, *self.hypotheses))

    def normaliser(self) -> tuple[Normaliser, list[Obstacle]]:
        """A normaliser that knows the hypotheses, and what kept it from using the others."""
        normaliser, unused = Normaliser(Algebra(self.integers, self.reals)), []
        for hypothesis in self.hypotheses:
            try:
                match hypothesis:
                    case Call("=" | "!=" | "<" | "<=" as relation, (left, right)):
                        normaliser.algebra.assume(relation, normaliser.gap(left, relation, right))
                    case _ if not normaliser.holds(hypothesis):
                        normaliser.algebra.assume("<", normaliser.form(call("add", 0)))
            except Obstacle as obstacle:
                unused.append(obstacle)
        return normaliser, unused


def check(claim: Claim, proof: Proof) -> Theorem:
    """The claim as a theorem. Raises Obstacle if the proof does not establish it."""
    lemmas: set[str] = set()
    pending = [(Goal.of(claim), proof)]
    while pending:
        goal, node = pending.pop()
        goals, cases = apply(goal, node, lemmas), node.get("cases", [])
        if len(goals) != len(cases):
            raise Obstacle(f"the rule {node['rule']} leaves {len(goals)} cases, not {len(cases)}")
        pending += zip(goals, cases, strict=True)
    return Theorem(claim, proof, tuple(sorted(lemmas)))


def apply(goal: Goal, node: Proof, lemmas: set[str]) -> list[Goal]:
    """Goals that together imply `goal`. The lemmas used are added to `lemmas`."""
    match node:
        case {"rule": "residues", "variable": str(name), "modulus": int(modulus)}:
            return _residues(goal, name, modulus)
        case {"rule": "sign", "slopes": dict(slopes), "constant": str(constant)}:
            return _sign(goal, Linear.of({n: fmpq(c) for n, c in slopes.items()}, fmpq(constant)))
        case {"rule": "termwise" | "normalise" as rule}:
            normaliser, _ = goal.normaliser()
            goals = (_termwise if rule == "termwise" else _normalise)(goal, normaliser)
            lemmas |= normaliser.gammas.lemmas
            return goals
    raise Obstacle("the proof names no rule of the kernel")


def _residues(goal: Goal, name: str, modulus: int) -> list[Goal]:
    if name not in goal.integers or not 1 < modulus <= _MAX_MODULUS:
        raise Obstacle(f"cannot split {name} modulo {modulus}")
    return [goal.where(name, Variable(name) * modulus + residue) for residue in range(modulus)]


def _sign(goal: Goal, form: Linear) -> list[Goal]:
    if not form.slopes or not form.names <= goal.integers | goal.reals:
        raise Obstacle("a sign split needs a linear form in real variables")
    term = form.term()
    at_zero = goal.assuming(call("=", term, 0))
    # Where the form is 0, one variable is a function of the others. It may be replaced if it
    # is real, or if that function takes integers to integers.
    for name in sorted(form.names, key=lambda n: (n in goal.integers, n)):
        solution = form * (-1 / form[name]) + Linear.of({name: fmpq(1)})
        if name not in goal.integers or solution.content.gcd(solution.constant).q == 1:
            at_zero = goal.where(name, solution.term())
            break
    return [goal.assuming(call("<", term, 0)), at_zero, goal.assuming(call("<", 0, term))]


def _normalise(goal: Goal, normaliser: Normaliser) -> list[Goal]:
    if normaliser.algebra.is_empty or normaliser.holds(goal.statement):
        return []
    raise Obstacle("the normal forms contradict the claim")


def _termwise(goal: Goal, normaliser: Normaliser) -> list[Goal]:
    """c * Sum(s) = d * Sum(t), over the same finite range, if c*s = d*t for each index in it."""
    match goal.statement:
        case Call("=", sides):
            (c, left), (d, right) = map(_scaled_sum, sides)
        case _:
            raise Obstacle("only an equality can be shown term by term")
    for ours, theirs in zip(left.args, right.args, strict=True):
        powers.require_integer(
            normaliser.algebra, normaliser.form(ours), "a limit may not be an integer"
        )
        if not normaliser.holds(call("=", ours, theirs)):
            raise Obstacle("the sums have different ranges")
    for factor in (c, d):  # defined even where the range is empty
        normaliser.form(factor)
    taken = goal.statement.free.union(goal.integers, goal.reals, *(h.free for h in goal.hypotheses))
    k = Variable(fresh_name(left.variable, taken))
    s, t = (substitute(side.body, {side.variable: k}) for side in (left, right))
    in_range = (call("<=", left.args[0], k), call("<=", k, left.args[1]))
    return [
        Goal(
            call("=", c * s, d * t),
            goal.hypotheses + in_range,
            goal.integers | {k.name},
            goal.reals,
        )
    ]


def _scaled_sum(side: Term) -> tuple[Term, Binder]:
    factors = list(side.args) if isinstance(side, Call) and side.head == "mul" else [side]
    for position, factor in enumerate(factors):
        if isinstance(factor, Binder) and factor.head == "Sum":
            return call("mul", 1, *factors[:position], *factors[position + 1 :]), factor
    raise Obstacle("a side is not a multiple of a sum")
