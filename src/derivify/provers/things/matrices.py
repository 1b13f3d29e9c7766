"""Claims about matrices: put in definitions, use the equations as rules, or go entry by entry."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from derivify.kernel.goals import Goal, Proof
from derivify.kernel.hypotheses import stated
from derivify.kernel.matrices import entry, order_of, size_of
from derivify.kernel.normal_form import Normaliser
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.words import Polynomial
from derivify.language.matrices import Size, agree, is_matrix, single_entry, times
from derivify.language.terms import Apply, Call, Number, Term, as_term, call, head_of, spliced
from derivify.provers.attempt import Attempt, Stuck, committed
from derivify.provers.terms import exposed
from derivify.provers.things.elimination import by_hypothesis
from derivify.provers.things.rewriting import Relation, System

_MAX_SIZE = 4


def _parts(goal: Goal) -> list[Term]:
    """Its subterms, innermost first."""
    wholes = (goal.statement, *goal.context.hypotheses)
    return sorted({p: None for own in wholes for p in exposed(own)}, key=lambda own: own.depth)


def matrix_equations(goal: Goal) -> list[Term]:
    found = (own for own in stated(goal) if head_of(own) == "alike")
    return [own for own in found if own.children[0] != own.children[1]]


def definition(attempt: Attempt, stuck: Stuck) -> Proof | None:
    goal = stuck.goal
    for equation in matrix_equations(goal):
        for name, meaning in (equation.children, equation.children[::-1]):
            if isinstance(name, Apply) and name not in meaning.walk():
                node = {"rule": "have", "left": name, "right": meaning}
                justify = attempt.after(by_hypothesis(equation))
                return committed(partial(attempt.by, goal, node, justify, attempt.prove))
    return None


def one_sided(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """From PQ = I for square P and Q, each is the other's inverse."""
    goal = stuck.goal
    for equation in (own for own in matrix_equations(goal) if own not in attempt.spent):
        for whole, other in (equation.children, equation.children[::-1]):
            first, *rest = spliced(whole, "times")
            is_square = head_of(other) == "Identity" and agree(size_of(first), size_of(other))
            if rest and is_square and not stuck.normaliser.holds(call("invertible", first)):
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
    for part in (own for own in _parts(goal) if head_of(own) == "Inverse"):
        with suppress(Obstacle):
            normaliser.matrices.of(part)
    for matrix in [own.term for own in normaliser.matrices.words.symbols if own.meaning]:
        product = times(matrix, call("Inverse", matrix))
        is_said = call("alike", product, call("Identity", order_of(matrix))) in stated(goal)
        is_own = matrix.free <= goal.context.names
        if is_own and not is_said and normaliser.holds(call("invertible", matrix)):
            node = {"rule": "inverse", "term": matrix}
            return committed(partial(attempt.by, goal, node, attempt.prove))
    return None


def by_product(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """Inverse(M) = N, because MN = I. That shows the inverse to exist, too."""
    goal = stuck.goal
    sides = goal.statement.children if head_of(goal.statement) == "alike" else ()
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
    if head_of(goal.statement) == "alike":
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
            return part.args[0], written_matrix(stuck, found.polynomial, size_of(part.args[0]))
    return None


def written_matrix(stuck: Stuck, polynomial: Polynomial, size: Size) -> Term:
    words = stuck.normaliser.matrices.words
    parts = [
        call("scaled", stuck.write(c), words.term(word) if word else call("Identity", size[0]))
        for word, c in polynomial.items()
    ]
    return call("plus", call("ZeroMatrix", *size), *parts)


def entrywise(attempt: Attempt, stuck: Stuck) -> Proof | None:
    if head_of(stuck.goal.statement) != "alike":
        return None
    return attempt.by(stuck.goal, {"rule": "entrywise"}, attempt.prove)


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
    for equation in (
        own for own in matrix_equations(goal) if ("entries", own) not in attempt.spent
    ):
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
