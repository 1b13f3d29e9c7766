"""An equation that holds for every index, argument or outcome, used as a rule for rewriting.

It takes a value to simpler ones: a defined name to its meaning, a derivative to lower ones, an
index towards the one without an offset.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product
from operator import sub

from flint import fmpq

from derivify.kernel.algebra import Context
from derivify.kernel.goals import Goal
from derivify.kernel.hypotheses import consequence, stated
from derivify.kernel.obstacles import Obstacle
from derivify.language.linear import Linear, linear_form
from derivify.language.terms import ZERO, Apply, Arbitrary, Binder, Call, Term, head_of, quantified
from derivify.provers.things.elimination import solved
from derivify.provers.things.moves import Move, Tidy, having, rank
from derivify.provers.writing import atom_term, written

_MAX_INSTANCES = 40


def general_equations(goal: Goal) -> list[Term]:
    general = (own for own in stated(goal) if quantified(own)[0])
    return [own for own in general if head_of(_conclusion(own)) == "="]


def _conclusion(law: Term) -> Term:
    """Without the alternatives that say for which values it is meant."""
    body = quantified(law)[1]
    return body.args[-1] if isinstance(body, Call) and body.head == "Or" and body.args else body


def rewriting(plain: Tidy, term: Term, context: Context) -> Iterator[Move]:
    """`plain` tidies without such equations."""
    goal = Goal(ZERO, context, {})
    laws = general_equations(goal)
    defined = [side.things for law in laws if (side := _defined(law)) is not None]
    for law in (own for own in laws if own.things & term.things):
        for at, slopes in islice(places(law, term), _MAX_INSTANCES):
            with suppress(Obstacle):
                normaliser = plain.normaliser(context)
                found = consequence(goal, normaliser, law, at, slopes)
                algebra, own = normaliser.algebra, normaliser.form(term)
                if head_of(found) != "=" or algebra.as_atom(own) is None:
                    continue
                gap = normaliser.form(plain.normal(sub(*found.children), context))
                if (value := solved(algebra, gap, min(own.atoms))) is None:
                    continue
                others = (atom_term(algebra, algebra.atoms[atom]) for atom in value.atoms)
                if all(_weight(o, defined) < _weight(term, defined) for o in others if o.things):
                    times = written(algebra, (own - value) / gap)
                    use = {"rule": "hypothesis", "condition": law, "at": at, "variables": slopes}
                    yield having(term, written(algebra, value), {**use, "times": times})


def _defined(law: Term) -> Term | None:
    """The value that stands alone on the left, if the right does not mention its name."""
    left, right = _conclusion(law).children
    return left if isinstance(left, Apply) and left.unknown.name not in right.things else None


def _values(term: Term) -> list[Apply]:
    return [p for p in term.walk() if isinstance(p, Apply) and isinstance(p.unknown, Arbitrary)]


def _weight(term: Term, defined: list[frozenset[str]]) -> tuple[object, ...]:
    """By the names that are defined; then by degree, order of derivative, variables and offset."""
    values = _values(term)
    forms = [form for value in values for form in filter(None, map(linear_form, value.args))]
    powers = [p.args[1] for p in term.walk() if isinstance(p, Call) and p.head == "pow"]
    return (
        max((place + 1 for place, names in enumerate(defined) if names & term.things), default=0),
        len(values)
        + sum(getattr(power, "value", 2) - 1 for power in powers if isinstance(term, Binder)),
        max((getattr(value.unknown, "orders", ())[::-1] for value in values), default=()),
        len(term.free),
        sum(abs(form.constant) + sum(c < 0 for c in form.slopes.values()) for form in forms),
        rank(term),
    )


def places(law: Term, term: Term) -> Iterator[tuple[dict[str, Term], list[str]]]:
    """Values at which the law may mention the term, with the derivatives to take of it."""
    names, body = quantified(law)
    choices: dict[str, dict[Term, None]] = {name: {} for name in names}
    for pattern, value in product(_values(body), _values(term)):
        if pattern.unknown.name == value.unknown.name:
            for own, actual in zip(pattern.args, value.args, strict=False):
                for name in sorted(own.free & names.keys()) if actual.free <= term.free else ():
                    choices[name].update(dict.fromkeys(_preimages(own, name, actual, names)))
    # A bound variable that a derivative is taken in stands for the point at which it is.
    for part in body.walk() if isinstance(term, Apply) else ():
        if isinstance(part, Binder) and part.head == "Derivative":
            for name in part.args[1].free & names.keys():
                choices[name].update(dict.fromkeys(term.children))
    order = sum(getattr(getattr(term, "unknown", None), "orders", ()))
    reals = [name for name, is_whole in names.items() if not is_whole]
    for count in range(order + 1):
        for slopes in dict.fromkeys(tuple(sorted(own)) for own in product(reals, repeat=count)):
            for values in product(*choices.values()):
                yield dict(zip(choices, values, strict=True)), list(slopes)


def _preimages(pattern: Term, name: str, actual: Term, names: dict[str, bool]) -> Iterator[Term]:
    form = linear_form(pattern)
    if form is not None and form[name] and form.slopes.keys() & names.keys() == {name}:
        rest = form + Linear({name: -form[name]}, fmpq(0))
        value = (
            actual
            if pattern.free == {name} and not pattern.children
            else (actual - rest.term()) * (1 / form[name])
        )
        yield own.term() if (own := linear_form(value)) is not None else value
    elif isinstance(pattern, Call) and isinstance(actual, Call) and pattern.head == actual.head:
        for part, other in product(pattern.args, actual.args):
            yield from _preimages(part, name, other, names)
