"""Claims about matrices: put in definitions, use the equations as rules, or go entry by entry."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import product

from derivify.kernel.goals import Goal, Proof
from derivify.kernel.hypotheses import stated
from derivify.kernel.matrices import entry, order_of, size_of
from derivify.kernel.normal_form import Normaliser
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.words import Polynomial
from derivify.language.matrices import Size, agree, is_matrix, single_entry, times
from derivify.language.terms import Apply, Call, Number, Term, as_term, call, spliced
from derivify.provers.attempt import Attempt, Stuck, committed
from derivify.provers.terms import exposed
from derivify.provers.things.elimination import by_hypothesis
from derivify.provers.things.rewriting import Relation, System

_MAX_SIZE = 4


def _parts(goal: Goal) -> list[Term]:
    """Its subterms, innermost first. Those of a gradient that do not vary count too."""
    wholes = (goal.statement, *goal.context.hypotheses)
    return sorted({p: None for own in wholes for p in exposed(own)}, key=lambda own: own.depth)


def _equations(goal: Goal) -> list[Term]:
    found = (own for own in stated(goal) if getattr(own, "head", "") == "alike")
    return [own for own in found if own.children[0] != own.children[1]]


def definition(attempt: Attempt, stuck: Stuck) -> Proof | None:
    goal = stuck.goal
    for equation in _equations(goal):
        for name, meaning in (equation.children, equation.children[::-1]):
            if isinstance(name, Apply) and name not in meaning.walk():
                node = {"rule": "have", "left": name, "right": meaning}
                justify = attempt.after(by_hypothesis(equation))
                return committed(partial(attempt.by, goal, node, justify, attempt.prove))
    return None


def one_sided(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """From PQ = I for square P and Q, each is the other's inverse."""
    goal = stuck.goal
    for equation in (own for own in _equations(goal) if own not in attempt.spent):
        for whole, other in (equation.children, equation.children[::-1]):
            first, *rest = spliced(whole, "times")
            if (
                rest
                and getattr(other, "head", "") == "Identity"
                and agree(size_of(first), size_of(other))
            ):
                node = {"rule": "invertible", "term": first, "other": times(*rest)}
                known = call("alike", call("Inverse", first), times(*rest))
                spent = attempt.without([equation, known])
                return committed(
                    partial(attempt.by, goal, node, partial(_by_rules, attempt), spent)
                )
    return None


def inverses(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """The inverse of a sum is a letter of its own, so what it is the inverse of must be said."""
    goal, normaliser = stuck.goal, stuck.normaliser
    for part in (own for own in _parts(goal) if getattr(own, "head", "") == "Inverse"):
        with suppress(Obstacle):
            normaliser.matrices.of(part)
    for symbol in list(normaliser.matrices.words.symbols):
        known = (
            call(
                "alike",
                times(symbol.term, call("Inverse", symbol.term)),
                call("Identity", order_of(symbol.term)),
            )
            if symbol.meaning
            else None
        )
        if (
            known is not None
            and known not in goal.context.hypotheses
            and symbol.term.free <= goal.context.names
            and normaliser.holds(call("invertible", symbol.term))
        ):
            node = {"rule": "inverse", "term": symbol.term}
            return committed(partial(attempt.by, goal, node, attempt.prove))
    return None


def by_product(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """Inverse(M) = N, because MN = I. That shows the inverse to exist, too."""
    goal = stuck.goal
    sides = goal.statement.children if getattr(goal.statement, "head", "") == "alike" else ()
    for side, other in (sides, sides[::-1]) if sides else ():
        if isinstance(side, Call) and side.head == "Inverse" and side not in attempt.spent:
            known = call("alike", side, other)
            node = {"rule": "invertible", "term": side.args[0], "other": other}
            finish = attempt.after(by_hypothesis(known))
            with suppress(Obstacle):
                return attempt.by(goal, node, attempt.without([side]), finish)
    return None


def _by_rules(attempt: Attempt, goal: Goal) -> Proof:
    """An equation, of numbers or of matrices, whose sides the rules bring to one form."""
    if getattr(goal.statement, "head", "") == "alike":
        return attempt.by(goal, {"rule": "entrywise"}, partial(_by_rules, attempt))
    normaliser, (left, right) = Normaliser(goal.context), goal.sides
    gap = normaliser.form(left - right)
    rest, multiples = System(goal, normaliser).number(gap)
    if not rest.is_zero:
        raise Obstacle("no rule brings the two sides to one form")
    return attempt.by_each(goal, [(node, attempt.close) for node in multiples], attempt.close)


def reduction(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """Put in the reduced form of a trace, or of what a determinant or an inverse is taken of."""
    goal, normaliser = stuck.goal, stuck.normaliser
    if not any(is_matrix(part) for part in _parts(goal)):
        return None
    system = System(goal, normaliser)
    for part in _parts(goal) if system.rules else ():
        if not isinstance(part, Call) or part in attempt.spent:
            continue
        with suppress(Obstacle):
            if (new := _reduced(stuck, system, part, goal)) is not None:
                old, value = new
                node = {"rule": "have", "left": old, "right": value}
                return attempt.by(goal, node, partial(_by_rules, attempt), attempt.without([part]))
    for number, multiples in system.numbers():
        if (condition := call("=", stuck.write(number), 0)) not in attempt.spent:
            node = {"rule": "suppose", "condition": condition}
            return attempt.by(goal, node, attempt.after(*multiples), attempt.without([condition]))
    return None


def _reduced(stuck: Stuck, system: System, part: Call, goal: Goal) -> tuple[Term, Term] | None:
    normaliser = stuck.normaliser
    if part.head in ("Trace", "entry"):
        value, multiples = system.number(normaliser.form(part))
        return (part, stuck.write(value)) if multiples else None
    if part.head in ("Determinant", "Inverse") and part in exposed(goal.statement):
        found = system.reduced(Relation(normaliser.matrices.of(part.args[0]), {}))
        if found.origins:
            return part.args[0], _matrix(stuck, found.polynomial, size_of(part.args[0]))
    return None


def _matrix(stuck: Stuck, polynomial: Polynomial, size: Size) -> Term:
    words = stuck.normaliser.matrices.words
    parts = [
        call("scaled", stuck.write(c), words.term(word) if word else call("Identity", size[0]))
        for word, c in polynomial.items()
    ]
    return call("plus", call("ZeroMatrix", *size), *parts)


def entrywise(attempt: Attempt, stuck: Stuck) -> Proof | None:
    if getattr(stuck.goal.statement, "head", "") != "alike":
        return None
    return attempt.by(stuck.goal, {"rule": "entrywise"}, attempt.prove)


def determinants(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """Take a factor out of a determinant, turn one round by Sylvester's law, or use an equation."""
    goal = stuck.goal
    found = [own for own in exposed(goal.statement) if getattr(own, "head", "") == "Determinant"]
    for part in (own for own in found if own not in attempt.spent):
        with suppress(Obstacle):
            for matrix, turned in _factorings(stuck, part.children[0]):
                new = call("Determinant", matrix)
                steps = [
                    ({"rule": "have", "left": part.children[0], "right": matrix}, attempt.close)
                ]
                if turned is not None:
                    rest, u, v = turned
                    inner = call("plus", call("Identity", order_of(matrix)), times(u, v))
                    apart = call("Determinant", rest) * call("Determinant", inner)
                    steps.append(({"rule": "have", "left": new, "right": apart}, attempt.close))
                    steps.append(({"rule": "sylvester", "left": u, "right": v}, attempt.close))
                    new = call(
                        "Determinant", call("plus", call("Identity", size_of(v)[0]), times(v, u))
                    )
                with suppress(Obstacle):
                    return attempt.by_each(goal, steps, attempt.without([part, new]))
    for equation in (
        own for own in _equations(goal) if found and ("det", own) not in attempt.spent
    ):
        if agree(size_of(equation), size_of(equation)[::-1]):
            sides = [call("Determinant", side) for side in equation.children]
            node = {"rule": "suppose", "condition": call("=", *sides)}
            justify = attempt.after(by_hypothesis(equation))
            return attempt.by(goal, node, justify, attempt.without([("det", equation)]))
    return None


def _factorings(
    stuck: Stuck, matrix: Term
) -> Iterator[tuple[Term, tuple[Term, Term, Term] | None]]:
    """The matrix as a product with a shorter sum; or as W(I + UV), with W, U and V."""
    normaliser, size = stuck.normaliser, size_of(matrix)
    words, polynomial = normaliser.matrices.words, normaliser.matrices.of(matrix)
    identity = call("Identity", size[0])
    letters = dict.fromkeys(
        words.term((own,)) for word in polynomial for own in word[:1] + word[-1:]
    )
    square = [own for own in letters if agree(size_of(own), size)]
    units = [identity, *(own for own in square if normaliser.holds(call("invertible", own)))]
    options: list[tuple[int, int, Term, Polynomial, Term]] = []
    for left, right in product(units, [*units, *(call("Inverse", own) for own in units[1:])]):
        inner = normaliser.matrices.of(times(call("Inverse", left), matrix, call("Inverse", right)))
        options.append((sum(map(len, inner)), len(options), left, inner, right))
    length, _, left, inner, right = min(options, key=lambda own: own[:2])
    if len(polynomial) > 1 and length < sum(map(len, polynomial)):
        yield times(left, _matrix(stuck, inner, size), right), None
    for (first, c), (second, d) in (
        tuple(polynomial.items())[::step] for step in (1, -1) if len(polynomial) == 2
    ):
        rest = _matrix(stuck, {first: c}, size)
        for cut in range(1, len(second)) if normaliser.holds(call("invertible", rest)) else ():
            u = times(
                call("Inverse", rest), call("scaled", stuck.write(d), words.term(second[:cut]))
            )
            v = words.term(second[cut:])
            yield times(rest, call("plus", identity, times(u, v))), (rest, u, v)


def explicit(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """A small matrix is the array of its entries, and an equation of such is one for each entry."""
    goal = stuck.goal
    for part in _parts(goal):
        if (
            isinstance(part, Apply)
            and is_matrix(part)
            and part not in attempt.spent
            and (places := _places(part))
        ):
            rows = (call("list", *(call("entry", part, *place) for place in row)) for row in places)
            node = {"rule": "have", "left": part, "right": call("Matrix", call("list", *rows))}
            return attempt.by(goal, node, attempt.close, attempt.without([part]))
    for equation in (own for own in _equations(goal) if ("entries", own) not in attempt.spent):
        steps = []
        for i, j in (place for row in _places(equation) for place in row):
            condition = call("=", *(entry(side, i, j) for side in equation.children))
            use = {**by_hypothesis(equation), "times": single_entry(size_of(equation)[::-1], j, i)}
            justify = attempt.after(use)
            steps.append(({"rule": "suppose", "condition": condition}, justify))
        if steps:
            return attempt.by_each(goal, steps, attempt.without([("entries", equation)]))
    return None


def _places(matrix: Term) -> list[list[tuple[Term, Term]]]:
    sizes = [int(size.value) for size in size_of(matrix) if isinstance(size, Number)]
    if len(sizes) < 2 or max(sizes) > _MAX_SIZE:
        return []
    return [[(as_term(i), as_term(j)) for j in range(sizes[1])] for i in range(sizes[0])]
