"""Inequalities: a combination of products of what is known, term by term, or through a function."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from itertools import combinations, combinations_with_replacement

from flint import fmpq

from derivify.kernel.algebra import Algebra
from derivify.kernel.goals import Proof
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.operators import extent
from derivify.kernel.ratios import ONE, Factor, Ratio, monomial, product, total
from derivify.kernel.signs import NONNEGATIVE, NOT_REAL, POSITIVE, REAL
from derivify.kernel.things import at
from derivify.language import terms
from derivify.language.linear import shape
from derivify.language.terms import Binder, Call, Number, Term, call
from derivify.provers.attempt import Attempt, Stuck, committed
from derivify.provers.things.linearity import linear
from derivify.provers.things.moves import Operator, factors, product_of
from derivify.provers.things.relations import operators
from derivify.provers.things.simplex import nonnegative_solution
from derivify.provers.things.tidying import Tidier, by_cases
from derivify.provers.writing import written

_MAX_PRODUCTS, _MAX_DEGREE = 700, 4


def _gap(stuck: Stuck) -> Ratio | None:
    """right - left, of an inequality."""
    match stuck.goal.statement:
        case Call("<" | "<=", (left, right)):
            with suppress(Obstacle):
                return stuck.normaliser.form(right - left)
    return None


def _doubtful(stuck: Stuck) -> list[Factor]:
    """The real factors, in this goal's atoms, whose signs were wanted and are not known."""
    algebra = stuck.normaliser.algebra
    doubts = (d for d in algebra.doubts if d.about == "sign" and d.algebra is algebra)
    found = dict.fromkeys(factor for doubt in doubts for factor in doubt.ratio.powers)
    return [f for f in found if len(signs := algebra.factor_signs(f)) > 1 and NOT_REAL not in signs]


def products(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """Handelman's witness for the sign of a factor, with a few squares."""
    goal, algebra = stuck.goal, stuck.normaliser.algebra
    for factor in [] if goal.growing or goal.formal else _doubtful(stuck):
        signs = algebra.factor_signs(factor)
        wanted = [(s, strict) for strict in (True, False) for s in (1, -1) if s in signs]
        for sign, strict in (own for own in wanted if own[1] or -own[0] in signs):
            target = Ratio(fmpq(sign), {factor: 1})
            condition = call("<" if strict else "<=", 0, stuck.write(target))
            if factor.atom is None and condition not in attempt.spent:
                if (witness := _witness(algebra, target, strict)) is not None:
                    put = {"rule": "replace", "old": condition.children[1], "new": witness}
                    justify = attempt.after(put)
                    node = {"rule": "suppose", "condition": condition}
                    return attempt.by(goal, node, justify, attempt.without([condition]))
    return None


def _witness(algebra: Algebra, target: Ratio, strict: bool) -> Term | None:
    """A sum that equals the target, and whose terms each show their sign."""
    degree, atoms = _degree(target), set(target.atoms)
    known = [
        total([ONE * own.constant, *(monomial(powers) * c for powers, c in own.slopes)])
        for own in algebra.orders.known
    ]
    for _ in range(2):
        atoms = atoms.union(*(own.atoms for own in known if own.atoms & atoms))
    bounds = [
        own
        for own in known
        if own.atoms and own.atoms <= atoms and algebra.signs(own) <= NONNEGATIVE
    ]
    plain = [
        ONE,
        *(monomial([(a, 1)]) for a in sorted(target.atoms) if algebra.atoms[a].signs <= REAL),
    ]
    roots = [*plain[1:], *(a + b * sign for a, b in combinations(plain, 2) for sign in (1, -1))]
    basic = list({own.key: own for own in (*bounds, *(root**2 for root in roots))}.values())
    choices: list[tuple[Ratio, ...]] = [()]
    for count in range(1, min(max(degree, 2), _MAX_DEGREE) + 1):
        more = (
            [
                own
                for own in combinations_with_replacement(basic, count)
                if sum(map(_degree, own)) <= max(degree, 2)
            ]
            if len(basic) ** count < 50_000
            else []
        )
        choices += more if len(choices) + len(more) <= _MAX_PRODUCTS else []
    columns: list[dict[object, fmpq]] = [
        dict(algebra.reduced(product(own)).terms()) for own in choices
    ]  # type: ignore[arg-type]
    for column, own in zip(columns, choices, strict=True):
        column |= {"norm": fmpq(1)} if strict and algebra.signs(product(own)) <= POSITIVE else {}
    scale: dict[object, fmpq] = {powers: -c for powers, c in target.terms().items()}
    weights = nonnegative_solution(
        [*columns, scale | ({} if strict else {"norm": fmpq(1)})], {"norm": fmpq(1)}
    )
    if weights is None or not weights[-1]:
        return None
    parts = (
        call("mul", Number(weight / weights[-1]), *(written(algebra, factor) for factor in own))
        for weight, own in zip(weights, choices, strict=False)
        if weight
    )
    return call("add", 0, *parts)


def _degree(ratio: Ratio) -> int:
    return sum(factor.degree * power for factor, power in ratio.powers.items())


def moduli(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """The two signs of what stands inside Abs."""
    algebra = stuck.normaliser.algebra
    for atom in [] if stuck.goal.growing or stuck.goal.formal else list(algebra.atoms):
        if atom.head == "Abs" and algebra.signs(atom.args[0]) <= REAL:
            condition = call("<=", 0, stuck.write(atom.args[0]))
            if condition not in attempt.spent and stuck.normaliser.holds(condition) is None:
                return committed(
                    partial(by_cases, stuck.goal, condition, attempt.without([condition]))
                )
    return None


def through_a_function(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """Square two sides with roots, and undo a logarithm or an exponential."""
    goal = stuck.goal
    if goal.growing or goal.formal or getattr(goal.statement, "head", "") not in ("=", "<", "<="):
        return None
    heads = {_kind(part) for part in goal.statement.walk()}
    for kind, name in (("root", "square"), ("log", "exp"), ("exp", "log")):
        if kind in heads and "monotone" not in attempt.spent:
            with suppress(Obstacle):
                return attempt.by(
                    goal, {"rule": "monotone", "name": name}, attempt.without(["monotone"])
                )
    return None


def _kind(term: Term) -> str:
    match term:
        case Call("pow", (_, Number(power))):
            return "root" if power.q == 2 else ""
        case Call("Abs"):
            return "root"
        case Call("pow"):
            return "exp"
    return getattr(term, "head", "")


def termwise(tidier: Tidier, attempt: Attempt, stuck: Stuck) -> Proof | None:
    """The gap is one operator, on terms that all have the sign. The rest is shared among them."""
    goal, algebra, gap = stuck.goal, stuck.normaliser.algebra, _gap(stuck)
    key = "termwise", goal.statement
    for group in operators(goal) if gap is not None and key not in attempt.spent else ():
        assert gap is not None
        own = {
            min(form.atoms): term
            for term in group
            if algebra.as_atom(form := stuck.normaliser.form(term))
        }
        slopes, rest = _linear_part(gap, own)
        if not slopes:
            continue
        op = Operator.of(tidier, own[min(slopes)], goal.context)
        parts = [(stuck.write(c), at(own[atom], op.k)) for atom, c in slopes.items()]
        parts += [(stuck.write(rest) / extent(op.term), terms.ONE)] * (not rest.is_zero)
        whole = op.over(call("add", *(c * body for c, body in parts)))
        condition = call(goal.statement.head, 0, whole)
        spread = linear(
            Operator.of(tidier, whole, goal.context), [(c, op.over(b)) for c, b in parts]
        )
        pointwise = partial(
            attempt.by_each,
            steps=[({"rule": "termwise"}, attempt.close)],
            finish=attempt.without([key]),
        )
        steps = [
            ({"rule": "suppose", "condition": condition}, pointwise),
            (spread.node, attempt.close),
        ]
        with suppress(Obstacle):
            return attempt.by_each(goal, steps, attempt.close)
    return None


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


def squares(tidier: Tidier, attempt: Attempt, stuck: Stuck) -> Proof | None:
    """Cauchy and Schwarz's inequality, for two terms whose squares are both there."""
    goal, normaliser = stuck.goal, stuck.normaliser
    for group in operators(goal) if _gap(stuck) is not None else ():
        op = Operator.of(tidier, group[0], goal.context)
        halves = (_half(at(term, op.k)) for term in group if op.k.name not in term.free)
        for u, v in combinations([*filter(None, halves), terms.ONE], 2):
            if (key := frozenset(shape(op.over(own)) for own in (u, v))) in attempt.spent:
                continue
            if op.term.head == "Expectation" or v == terms.ONE:
                square = op.over((u * op.over(v * v) - v * op.over(u * v)) ** 2)
            else:  # Lagrange's identity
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
