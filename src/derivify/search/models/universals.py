"""A hypothesis for every index, argument or outcome, as finitely many that are enough for it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations, product

from derivify.functions.failures import Unsupported
from derivify.language.linear import Linear, linear_form
from derivify.language.lowering import OUTCOME
from derivify.language.terms import (
    COMPARISONS,
    ZERO,
    Apply,
    Arbitrary,
    Call,
    Term,
    call,
    for_all,
    quantified,
    spliced,
)
from derivify.search.models.arithmetic import (
    FALSE,
    PRIME,
    WHOLE,
    add,
    applied,
    is_entire,
    mul,
    number,
    put,
    sub,
)
from derivify.search.models.definitions import places
from derivify.search.models.effort import METER
from derivify.search.models.grounding import Grounding, Scope
from derivify.search.models.identities import collected
from derivify.search.models.roots import numerator
from derivify.search.models.templates import AMPLITUDE
from derivify.search.models.things import Things


def instances(grounding: Grounding, condition: Term) -> list[Term]:
    """Conditions on slots. Any that is still a ForAll must be shown by `spans`."""
    names, body = quantified(condition)
    scope: Scope = {}
    opened = []
    for name in (name for name in names if name != OUTCOME.name):
        new, scope = grounding.opened(name, scope, WHOLE if names[name] else PRIME)
        opened.append(new)
    return list(_for_all(grounding, grounding.number(body, scope), opened))


def _for_all(grounding: Grounding, condition: Term, given: Sequence[str]) -> Iterator[Term]:
    things = grounding.things
    for part in spliced(condition, "And"):
        names = [name for name in given if name in part.free]
        indices = [name for name in names if WHOLE in name]
        if indices and (pattern := _Pattern(things, part, indices)).is_finite:
            for scope in pattern.cases():
                yield from _for_all(grounding, grounding.number(part, scope), names)
        elif part.things:
            raise Unsupported("a table cannot be held to a condition at infinitely many indices")
        elif things.space.sources_of(part):
            for outcome, _ in things.space.outcomes(part):
                yield from _for_all(grounding, put(part, outcome), names)
        else:
            yield from _everywhere(part, names) if names else [part]


def _everywhere(condition: Term, names: Sequence[str]) -> Iterator[Term]:
    def closed(body: Term) -> Term:
        for name in names:
            body = for_all(name, body, WHOLE in name)
        return body

    match condition:
        case Call("=" | "<" | "<=" | "!=" as head, (left, right)) if not _asks_for_real(condition):
            gap, moving = sub(left, right), frozenset(names)
            yield from [] if is_entire(gap) else [closed(call("=", call("im", gap), ZERO))]
            if head != "=":
                tidy = add(*(mul(*pair) for pair in collected(gap, moving).items()))
                yield closed(applied("Or", condition, applied(head, tidy, ZERO)))
                return
            gap = reduce(numerator, names, gap)
            # Best of all is that it holds whatever the amplitudes, which leaves them free.
            amplitudes = {name for name in gap.free if AMPLITUDE in name}
            ways = (
                collected(gap, own).values() for own in dict.fromkeys([moving | amplitudes, moving])
            )
            cases = [applied("And", *(applied("=", c, ZERO) for c in own)) for own in ways]
            yield from spliced(
                applied("Or", *(c for c in cases if FALSE not in spliced(c, "And"))), "And"
            )
        case _:
            yield closed(condition)


def _asks_for_real(condition: Term) -> bool:
    return getattr(condition.children[0], "head", "") == "im"


class _Pattern:
    """A condition whose indices stand only in members of tables, and in comparisons i + c < j.

    Its truth hangs on their residues, on those comparisons, and on which random members share a
    source. Every such pattern occurs within a short way of the constants in it.
    """

    def __init__(self, things: Things, condition: Term, names: Sequence[str]) -> None:
        self._things, self._names = things, names
        self._compared: list[Linear] = []
        self._random: list[Linear] = []
        self._repeats = False
        self._visited: set[Term] = set()
        self.is_finite = self._read(condition)
        space = things.space
        self._marks = {i for own in space.sources_of(condition) for i in space.sources[own][1]}
        style, setting = things.design.style, things.setting
        count = 3 if style.xor else 2 if style.paired else bool(setting.iid | setting.pairwise)
        self._marks = self._marks | {*style.marks[:count]} if self._random else set()

    def _read(self, term: Term) -> bool:
        if term in self._visited or (term.free.isdisjoint(self._names) and not term.things):
            return True
        self._visited.add(term)
        if isinstance(term, Apply) and isinstance(term.unknown, Arbitrary):
            forms = [form for form in map(self._form, places(term)) if form]
            self._repeats |= self._things.form(term.unknown.name) not in ("alike", "exchangeable")
            if term.unknown.sort == "random":
                self._random += forms
                forms = [form for form in forms if [*form.slopes.values()] in ([], [1])]
            return len(forms) == len(places(term))
        if isinstance(term, Call) and term.head in COMPARISONS:
            gap = self._form(sub(*term.args))
            if gap and sorted(gap.slopes.values()) in ([], [1], [-1], [-1, 1]):
                self._compared.append(gap)
                return True
        return bool(term.children) and all(map(self._read, term.children))

    def _form(self, term: Term) -> Linear | None:
        form = linear_form(term)
        if form is None or not form.slopes.keys() <= {*self._names}:
            return None
        return form if all(c.q == 1 for c in (form.constant, *form.slopes.values())) else None

    def cases(self) -> Iterator[Scope]:
        """One choice of the indices for each pattern."""
        window = self._things.close() if self._repeats else range(1, 2)
        period = len(window)
        candidates = window
        if forms := self._compared + self._random:
            offset = max(abs(int(form.constant)) for form in forms)
            reach = offset + len(self._names) * (2 * offset + period + 1)
            marks = [0, *self._marks]
            candidates = range(min(marks) - reach, max(marks) + reach + 1)
        METER.spend(len(candidates) ** len(self._names) // (4 if forms else 1))
        compared, random = (
            [(int(f.constant), [int(f[name]) for name in self._names]) for f in own]
            for own in (self._compared, self._random)
        )
        seen = set()
        for case in product(sorted(candidates, key=lambda i: abs(i - 1)), repeat=len(self._names)):
            gaps, indices = (
                [c + sum(map(int.__mul__, slopes, case)) for c, slopes in own]
                for own in (compared, random)
            )
            pairs = (*combinations(indices, 2), *product(indices, self._marks))
            key = (
                *(i % period for i in case),
                *((gap > 0) - (gap < 0) for gap in gaps),
                *(a == b for a, b in pairs),
            )
            if key not in seen:
                seen.add(key)
                yield {name: number(i) for name, i in zip(self._names, case, strict=True)}
