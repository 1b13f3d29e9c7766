"""Sums, products and sequences given by a recurrence.

Each is an atom, once it is shown to exist.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import reduce

from derivify.kernel import limits
from derivify.kernel import signs as sign
from derivify.kernel.forms import Forms
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.ratios import ONE, ZERO, Ratio, product
from derivify.kernel.signs import NONNEGATIVE, NONPOSITIVE, POSITIVE, REAL, Signs
from derivify.language.linear import shape
from derivify.language.terms import (
    INFINITY,
    Apply,
    Binder,
    Number,
    Oracle,
    Recurrence,
    Term,
    Variable,
    as_term,
    call,
    infinite_sign,
    substitute,
)

MAX_UNROLLED = 64


def _mirrored(term: Binder, first: Term) -> Binder:
    body = substitute(term.body, {term.variable: -Variable(term.variable)})
    return Binder("Sum", term.variable, body, (first, INFINITY))


def _at(term: Binder, index: Term) -> Term:
    return substitute(term.body, {term.variable: index})


def _body_signs(normaliser: Forms, term: Binder) -> Signs:
    """Raises Obstacle unless the body is defined at every index in the range."""
    (lower, upper), context = term.args, normaliser.algebra.context
    k = context.fresh(term.variable, term)
    in_range = [call("<=", lower, k)] + ([] if upper == INFINITY else [call("<=", k, upper)])
    return normaliser.signs_in(context.with_integer(k, *in_range), _at(term, k))


def series(normaliser: Forms, term: Binder) -> Ratio:
    algebra, (lower, upper) = normaliser.algebra, term.args
    below, above = map(infinite_sign, term.args)
    if below < 0 and above >= 0 and term.head == "Sum":
        if not above:
            return normaliser.form(_mirrored(term, -upper))
        return normaliser.form(
            replace(term, args=(as_term(0), upper)) + _mirrored(term, as_term(1))
        )
    first = normaliser.integer(lower)
    if above > 0 and term.head == "Sum":
        signs, k = _body_signs(normaliser, term), algebra.context.fresh(term.variable, term)
        if signs <= sign.NOUGHT:
            return ZERO
        limits.require_summable(normaliser, _at(term, k), k.name)
        return algebra.atom(shape(term), signs=sign.of_sum(signs, signs), term=term)
    last, is_sum = normaliser.integer(upper), term.head == "Sum"
    count = last - first + 1
    if algebra.signs(count) <= NONPOSITIVE:
        count = ZERO
    if count.integer is not None and count.integer <= MAX_UNROLLED:
        parts = [normaliser.form(_at(term, lower + j)) for j in range(count.integer)]
        return (algebra.total if is_sum else algebra.product)(parts)
    signs = _body_signs(normaliser, term)
    kind = shape(replace(term, args=(INFINITY, INFINITY)))
    if is_sum:
        signs = sign.of_sum(signs, signs) | (
            Signs() if algebra.signs(count) <= POSITIVE else sign.NOUGHT
        )
        return (
            ZERO
            if signs <= sign.NOUGHT
            else algebra.atom(kind, first, last, signs=signs, term=term)
        )
    signs = reduce(sign.of_product, [signs | POSITIVE] * 2)
    if not algebra.has(count, NONNEGATIVE):
        return algebra.atom(kind, first, last, signs=signs, term=term)
    # Products that differ in their last few factors share an atom.
    base, distance = normaliser.sequences.from_base((kind, first.key), count)
    based = replace(term, args=(lower, upper - distance))
    ends: Iterable[Ratio] = (
        normaliser.form(_at(term, upper - j)) for j in range(min(distance, 0), max(distance, 0))
    )
    atom = (
        ONE
        if base.is_zero
        else algebra.atom(kind, first, first + base - 1, signs=signs, term=based)
    )
    ends = ends if distance > 0 else map(algebra.formal_inverse, ends)
    return (atom * product(ends)).hinted(lambda: signs)


def starts(sequence: Recurrence) -> list[int]:
    """The indices of the starting values. The rule is a Piecewise of those, and then the rest."""
    conditions = [condition.children[1] for condition in sequence.rule.children[1:-1:2]]
    return [int(index.value) for index in conditions if isinstance(index, Number)]


def recurrence(normaliser: Forms, term: Apply, sequence: Recurrence) -> Ratio:
    """By induction, f(p, n) exists if its rule does wherever it cites f at earlier indices only."""
    algebra, context = normaliser.algebra, normaliser.algebra.context
    args, indices = [normaliser.form(arg) for arg in term.args], starts(sequence)
    algebra.require(
        normaliser.integer(term.args[-1]) - indices[0],
        NONNEGATIVE,
        f"{sequence.name} may be cited before its start",
    )
    for arg in args:
        algebra.require(arg, REAL, f"an argument of {sequence.name} may not be real")
    if args[-1].integer in indices:
        return normaliser.form(
            substitute(sequence.rule, dict(zip(sequence.parameters, term.args, strict=True)))
        )

    cited = [
        part
        for part in sequence.rule.walk()
        if isinstance(part, Apply) and part.unknown is sequence
    ]
    bound = {part.variable for part in sequence.rule.walk() if isinstance(part, Binder)}
    values: dict[str, Term] = {}
    for position, name in enumerate(sequence.parameters):
        varies = name in bound or any(part.args[position] != Variable(name) for part in cited)
        if varies or name == sequence.parameters[-1]:
            if not algebra.is_integer(args[position]):
                raise Obstacle(f"an argument that {sequence.name} varies may not be an integer")
            values[name] = variable = context.fresh(name, term)
            context = context.with_integer(variable)
    moving = [position for position, name in enumerate(sequence.parameters) if name in values]
    values = dict(zip(sequence.parameters, term.args, strict=True)) | values
    index = values[sequence.parameters[-1]]

    stand_in = Oracle(sequence.name, NotImplementedError)

    def assumed(part: Term) -> Term:
        """Each value of f in the rule becomes an arbitrary number, on the conditions above."""
        part = part.map(assumed)
        if not isinstance(part, Apply) or part.unknown is not sequence:
            return part
        whole = (call("=", call("floor", part.args[j]), part.args[j]) for j in moving)
        earlier = call("<=", indices[0], part.args[-1]), call("<", part.args[-1], Variable("\0"))
        return call("provided", Apply(stand_in, part.args), call("And", *whole, *earlier))

    rules = [
        substitute(assumed(value), {**values, "\0": index}) for value in sequence.rule.children[::2]
    ]
    cases = [*(call("=", index, j) for j in indices), call("<", indices[-1], index)]
    signs = Signs().union(*(
        normaliser.signs_in(context.assuming(case, call("<=", index, term.args[-1])), rule)
        for case, rule in zip(cases, rules, strict=True)
    ))  # fmt: skip
    if not signs <= REAL:
        raise Obstacle(f"the values of {sequence.name} may not be real")
    return algebra.atom(sequence, *args, signs=REAL)
