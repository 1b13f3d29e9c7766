"""Take several sums, integrals or expectations as one, and look at its terms."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from itertools import combinations

from derivify.kernel.goals import Goal, Proof
from derivify.kernel.hypotheses import divisors
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.operators import extent
from derivify.kernel.ratios import Ratio, monomial, total
from derivify.kernel.signs import POSITIVE
from derivify.kernel.things import at
from derivify.language import terms
from derivify.language.linear import shape
from derivify.language.terms import Binder, Call, Term, call, head_of
from derivify.provers.attempt import Attempt, Solver, Stuck
from derivify.provers.things.linearity import linear
from derivify.provers.things.moves import Operator, factors, product_of
from derivify.provers.things.relations import operators
from derivify.provers.things.tidying import Tidier


def _gap(stuck: Stuck) -> Ratio | None:
    """right - left."""
    match stuck.goal.statement:
        case Call("<" | "<=" | "=", (left, right)):
            with suppress(Obstacle):
                return stuck.normaliser.form(right - left)
    return None


def termwise(
    tidier: Tidier, relations: tuple[str, ...], attempt: Attempt, stuck: Stuck
) -> Proof | None:
    """The gap is one operator, on terms that all have its sign. The rest is shared among them."""
    goal, algebra, gap = stuck.goal, stuck.normaliser.algebra, _gap(stuck)
    relation = head_of(goal.statement)
    if gap is None or relation not in relations or (relation == "=" and not goal.statement.things):
        return None
    if algebra.signs(gap.denominator) <= POSITIVE:
        gap *= gap.denominator
    for group in operators(goal):
        forms = {term: stuck.normaliser.form(term) for term in group}
        own = {min(form.atoms): term for term, form in forms.items() if algebra.as_atom(form)}
        slopes, rest = _linear_part(gap, own)
        # One that is left over must stand inside those that are merged, as a mean does.
        inner = {shape(part) for atom in slopes for part in own[atom].body.walk()}
        others = {atom for c in (rest, *slopes.values()) for atom in c.atoms} & own.keys()
        is_shared = any(shape(own[atom]) not in inner for atom in others)
        if not slopes or is_shared or ("merged", relation, own[min(slopes)]) in attempt.spent:
            continue
        op = Operator.of(tidier, own[min(slopes)], goal.context)
        parts = [(stuck.write(c), at(own[atom], op.k)) for atom, c in slopes.items()]
        if not rest.is_zero:
            parts.append((stuck.write(rest / stuck.normaliser.form(extent(op.term))), terms.ONE))
        whole = op.over(call("add", *(c * body for c, body in parts)))
        merged = Operator.of(tidier, whole, goal.context)
        inside = attempt.briefly(attempt.without([("merged", relation, op.term)]))
        rule = linear(merged, []).node if relation == "=" else {"rule": "termwise"}
        pointwise = partial(_by_rule, attempt, rule, inside)
        condition = call(relation, 0, whole)
        steps: list[tuple[Proof, Solver]] = [
            ({"rule": "suppose", "condition": condition}, pointwise),
            (linear(merged, [(c, op.over(body)) for c, body in parts]).node, attempt.close),
        ]
        with suppress(Obstacle):
            return attempt.by_each(goal, steps, attempt.close)
    return None


def _by_rule(attempt: Attempt, node: Proof, inside: Solver, goal: Goal) -> Proof:
    return attempt.by(goal, node, inside, attempt.close)


def _linear_part(gap: Ratio, candidates: Mapping[int, Binder]) -> tuple[dict[int, Ratio], Ratio]:
    """The coefficients of those that stand alone in each of their terms; and what is left."""
    chosen = set(candidates) & gap.atoms - gap.denominator.atoms
    for powers in gap.terms():
        own = [(atom, n) for atom, n in powers if atom in chosen]
        chosen -= {atom for atom, n in own if n > 1 or atom != own[-1][0]}
    groups: dict[int, list[Ratio]] = {}
    for powers, c in gap.terms().items():
        atom = next((a for a, _ in powers if a in chosen), -1)
        others = monomial(pair for pair in powers if pair[0] != atom)
        groups.setdefault(atom, []).append(others * c / gap.denominator)
    rest = total(groups.pop(-1, []))
    return {atom: total(group) for atom, group in groups.items()}, rest


def larger(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """A divisor is positive if, term by term, it is at least something that is."""
    goal = stuck.goal
    known = [h.children for h in goal.context.hypotheses if head_of(h) == "<"]
    for divisor in (own for own in divisors(goal.statement) if own not in attempt.spent):
        if stuck.gap is None and not stuck.normaliser.holds(call("!=", divisor, 0)):
            for low, high in (own for own in known if (own[0] - own[1]).things & divisor.things):
                node = {"rule": "suppose", "condition": call("<=", high - low, divisor)}
                then = attempt.without([divisor])
                with suppress(Obstacle):
                    return attempt.by(goal, node, attempt.briefly(then), then)
    return None


def squares(tidier: Tidier, attempt: Attempt, stuck: Stuck) -> Proof | None:
    """Cauchy and Schwarz's inequality, by Lagrange's identity, where all its terms are there."""
    goal = stuck.goal
    for group in operators(goal) if head_of(goal.statement) in ("<", "<=") else ():
        op, shapes = Operator.of(tidier, group[0], goal.context), set(map(shape, group))
        halves = (_half(at(term, op.k)) for term in group if op.k.name not in term.free)
        for u, v in combinations([*filter(None, halves), terms.ONE], 2):
            key = "squares", shape(op.over(u * v))
            if key[1] in shapes and key not in attempt.spent:
                j = op.inner.algebra.context.fresh("j", u, v)
                x, y = (at(op.over(own), j) for own in (u, v))
                square = op.over(Binder(op.term.head, j.name, (u * y - v * x) ** 2, op.term.args))
                node = {"rule": "suppose", "condition": call("<=", 0, square)}
                return attempt.by(goal, node, attempt.close, attempt.without([key]))
    return None


def _half(term: Term) -> Term | None:
    """The monomial whose square it is."""
    parts = factors(term)
    if any(parts.count(part) % 2 for part in parts):
        return None
    return product_of([p for p in dict.fromkeys(parts) for _ in range(parts.count(p) // 2)])
