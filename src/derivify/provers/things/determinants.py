"""The laws of determinants that the normal form of a matrix does not show."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations, product

from derivify.kernel.goals import Proof
from derivify.kernel.matrices import order_of, size_of
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.words import Polynomial
from derivify.language.matrices import agree, times
from derivify.language.terms import Term, call, head_of
from derivify.provers.attempt import Attempt, Stuck
from derivify.provers.terms import exposed
from derivify.provers.things.elimination import by_hypothesis
from derivify.provers.things.matrices import matrix_equations, written_matrix


def _determinants(attempt: Attempt, stuck: Stuck) -> list[Term]:
    found = (own for own in exposed(stuck.goal.statement) if head_of(own) == "Determinant")
    return [own for own in found if own not in attempt.spent]


def common_factor(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """Take out invertible letters, if a shorter sum is left: P*A*Inverse(P) - I leaves A - I."""
    matrices = stuck.normaliser.matrices
    for part in _determinants(attempt, stuck):
        (matrix,), size = part.children, size_of(part.children[0])
        polynomial = matrices.of(matrix)
        ends = (matrices.words.term((own,)) for word in polynomial for own in word[:1] + word[-1:])
        square = (own for own in dict.fromkeys(ends) if agree(size_of(own), size))
        units = [call("Identity", size[0]), *(own for own in square if _is_unit(stuck, own))]
        inner = {
            (left, right): matrices.of(times(call("Inverse", left), matrix, call("Inverse", right)))
            for left, right in product(units, [*units, *(call("Inverse", own) for own in units)])
        }
        left, right = min(inner, key=lambda pair: _length(inner[pair]))
        if len(polynomial) > 1 and _length(inner[left, right]) < _length(polynomial):
            new = times(left, written_matrix(stuck, inner[left, right], size), right)
            node = {"rule": "have", "left": matrix, "right": new}
            then = attempt.without([part, call("Determinant", new)])
            return attempt.by(stuck.goal, node, attempt.close, then)
    return None


def _length(polynomial: Polynomial) -> int:
    """An inverse counts twice."""
    return sum(1 + letter.inverted for word in polynomial for letter in word)


def _is_unit(stuck: Stuck, matrix: Term) -> bool:
    return bool(stuck.normaliser.holds(call("invertible", matrix)))


def sylvester(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """W + WUV is W(I + UV), and the determinant of I + UV is that of I + VU."""
    for part in _determinants(attempt, stuck):
        for w, u, v in _splittings(stuck, part.children[0]):
            before, after = (
                call("Determinant", call("plus", call("Identity", order_of(own)), own))
                for own in (times(u, v), times(v, u))
            )
            whole = times(w, *before.children)
            apart = call("Determinant", w) * before
            nodes = [
                {"rule": "have", "left": part.children[0], "right": whole},
                {"rule": "have", "left": call("Determinant", whole), "right": apart},
                {"rule": "sylvester", "left": u, "right": v},
            ]
            steps = [(node, attempt.close) for node in nodes]
            with suppress(Obstacle):
                return attempt.by_each(stuck.goal, steps, attempt.without([part, after]))
    return None


def _splittings(stuck: Stuck, matrix: Term) -> Iterator[tuple[Term, Term, Term]]:
    words, terms = stuck.normaliser.matrices.words, stuck.normaliser.matrices.of(matrix).items()
    for (first, c), (second, d) in permutations(terms) if len(terms) == 2 else ():
        w = written_matrix(stuck, {first: c}, size_of(matrix))
        for cut in range(1, len(second)) if _is_unit(stuck, w) else ():
            head = call("scaled", stuck.write(d), words.term(second[:cut]))
            yield w, times(call("Inverse", w), head), words.term(second[cut:])


def of_both_sides(attempt: Attempt, stuck: Stuck) -> Proof | None:
    """Equal square matrices have one determinant."""
    if "Determinant" not in map(head_of, stuck.goal.statement.walk()):
        return None
    for equation in matrix_equations(stuck.goal):
        key, size = ("Determinant", equation), size_of(equation)
        if key not in attempt.spent and agree(size, size[::-1]):
            condition = call("=", *(call("Determinant", side) for side in equation.children))
            node = {"rule": "suppose", "condition": condition}
            justify = attempt.after(by_hypothesis(equation))
            return attempt.by(stuck.goal, node, justify, attempt.without([key]))
    return None
