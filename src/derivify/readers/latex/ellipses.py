"""Fill in 1 + 2 + ... + n, where the terms that are written leave one pattern."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product

from derivify.functions.vocabulary import unfold
from derivify.kernel.algebra import Context
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.structure import settle
from derivify.language.linear import linear_form
from derivify.language.terms import (
    INFINITY,
    ONE,
    ZERO,
    Binder,
    Call,
    Number,
    Term,
    Variable,
    call,
    fresh_name,
    substitute,
)
from derivify.readers.latex import Unread

_LEAST_TERMS, _MOST_CONFIRMED, _MOST_PATTERNS = 3, 8, 16


def filled_in(parts: Sequence[Term | None], head: str, doubts: list[str]) -> list[Term]:
    """The terms or factors, in which None stands for the dots."""
    known = [part for part in parts if part is not None]
    if len(known) == len(parts):
        return known
    position = parts.index(None)
    before, after = known[:position], known[position:]
    k = fresh_name("k", frozenset().union(*(part.free for part in known)))
    for general in _patterns(before, after, k) if len(known) == len(parts) - 1 and before else ():
        if _equal(general, substitute(general, {k: Variable(k) + 1})):
            continue  # of 1 + 1 + ... + 1, nothing tells the number
        earlier = _confirmed(general, k, before, ZERO)
        for later, end in _endings(general, k, after) if earlier >= min(2, len(before)) else ():
            members = bool(general.things and after)  # x_1 + ... + x_n needs no third
            if earlier + later >= _LEAST_TERMS + _may_be_another(before, after) - members:
                if not after or earlier < len(before) or later < len(after):
                    doubts.append("the pattern of the dots is a guess")
                body = _tidied(substitute(general, {k: Variable(k) - earlier}))
                whole = Binder(head, k, body, (ONE, _tidy(end + earlier) if after else end))
                return [*before[: len(before) - earlier], whole, *after[later:]]
    raise Unread("the terms round the dots do not fix a pattern")


def _may_be_another(before: list[Term], after: list[Term]) -> bool:
    """Three numbers fix only a step of 1 or 2; and not even that in 1 + 2 + ... + 64."""
    if not after or any(term.free for term in (*before, *after)):
        return False
    numbers = [
        [p.value for p in term.occurrences() if isinstance(p, Number)]
        for term in (*before[-2:], after[0])
    ]
    for a, b, last in zip(*numbers, strict=False) if len(numbers) == 3 else ():
        doubles = a > 0 and any(a * (b / a) ** power == last for power in range(3, 64))
        if abs(abs(b) - abs(a)) > 2 or (doubles and a != b):
            return True
    return len(numbers) < 3


def _tidy(term: Term) -> Term:
    form = linear_form(unfold(term))
    return term if form is None else form.term()


def _tidied(term: Term) -> Term:
    return _tidy(term) if term.free and linear_form(unfold(term)) is not None else term.map(_tidied)


def _endings(general: Term, k: str, after: list[Term]) -> Iterator[tuple[int, Term]]:
    """How many of the terms after the dots fit the pattern, and the index of the last of them."""
    yield from [] if after else [(0, INFINITY)]
    for count in range(min(len(after), _MOST_CONFIRMED), 0, -1):
        for end in dict.fromkeys(_last_indices(general, k, after[count - 1])):
            if _confirmed(general, k, after[:count], end) == count:
                yield count, end


def _confirmed(general: Term, k: str, terms: Sequence[Term], end: Term) -> int:
    """How many of the last terms are the general one, if the very last has the index `end`."""
    for count, term in enumerate(terms[::-1][:_MOST_CONFIRMED]):
        if not _equal(substitute(general, {k: end - count}), term):
            return count
    return min(len(terms), _MOST_CONFIRMED)


def _equal(a: Term, b: Term) -> bool:
    names = a.free | b.free
    with suppress(Obstacle):
        large = tuple(call("<", 2 * _MOST_CONFIRMED, Variable(name)) for name in sorted(names))
        settle(Context(large, names), unfold(call("=", a, b)))
        return True
    return False


def _patterns(before: list[Term], after: list[Term], k: str) -> Iterator[Term]:
    """General terms, whose index is 0 just before the dots."""
    index = Variable(k)
    if len(before) > 1:
        (first_sign, first), (sign, second) = map(_unsigned, before[-2:])
        for general in islice(_between(first, second, index), _MOST_PATTERNS):
            general = (-ONE) ** index * general if first_sign != sign else general
            yield -general if sign < 0 else general
    for name in sorted(after[-1].free) if after else ():  # the last term may be the general one
        for origin in range(-1, len(before) + 3):
            yield substitute(after[-1], {name: index + origin})
    if len(before) == 2 and after:  # in n(n - 1)...(n - k + 1), the two are not written alike
        step = linear_form(unfold(before[1] - before[0]))
        yield from [before[1] + index * step.constant] if step and not step.slopes else []


def _unsigned(term: Term) -> tuple[int, Term]:
    if isinstance(term, Call) and term.head == "mul" and term.args[0] == -ONE:
        return -1, term.args[1] if len(term.args) == 2 else call("mul", *term.args[1:])
    return (-1, -term) if isinstance(term, Number) and term.value < 0 else (1, term)


def _between(first: Term, second: Term, index: Variable) -> Iterator[Term]:
    """Terms that are `first` at -1 and `second` at 0, with numbers that step or double."""
    if first == second:
        yield second
        return
    if (step := linear_form(unfold(second - first))) is not None and not step.slopes:
        yield second + index * step.constant
    if isinstance(first, Number) and isinstance(second, Number):
        yield from [second * Number(second.value / first.value) ** index] if first.value else []
    elif first.map(lambda _: ZERO) == second.map(lambda _: ZERO):
        pairs = zip(first.children, second.children, strict=True)
        choices = [list(islice(_between(a, b, index), _MOST_PATTERNS)) for a, b in pairs]
        for children in map(iter, islice(product(*choices), _MOST_PATTERNS)):
            yield second.map(lambda _, supply=children: next(supply))  # type: ignore[misc]
    elif isinstance(second, Call) and second.head == "pow" and first == second.args[0]:
        yield from _between(first**1, second, index)


def _last_indices(general: Term, k: str, last: Term) -> Iterator[Term]:
    """Indices at which some linear part of the general term is a part of the last one."""
    targets = dict.fromkeys(part for part in last.walk() if linear_form(unfold(part)) is not None)
    forms = (linear_form(unfold(part)) for part in general.walk())
    for form in (form for form in forms if form is not None and form[k]):
        for target in targets:
            index = _tidy((target - substitute(form.term(), {k: ZERO})) * (1 / form[k]))
            if index.free or (isinstance(index, Number) and index.value.q == 1 and index.value > 0):
                yield index
