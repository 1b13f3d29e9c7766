"""Ways to choose the value of a slot between its bounds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from random import Random

from flint import fmpq

from derivify.functions.values import Value
from derivify.language.claims import Kind
from derivify.search.models.drawing import Chooser
from derivify.search.ranges import Range, is_general

_SCALES = [fmpq(text) for text in "1 1 1/3 1 3 1/9 1/2 7".split()]
_DIVISORS = (3, 5, 7, 11, 13)
_PLAIN = [fmpq(n) for n in (0, 1, -1, 2, 3, -2)]


def general(random: Random, turn: int) -> Chooser:
    """With no pattern. Some turns keep to one sign or size, which hypotheses often want."""
    signs = (1,) if turn % 3 == 1 else (1, -1)

    def size() -> fmpq:
        scale = _SCALES[turn % len(_SCALES)] if turn % 5 != 4 else random.choice(_SCALES)
        while not is_general(x := fmpq(random.randint(2, 19), random.choice(_DIVISORS)) * scale):
            pass
        return x

    def choose(_: str, bounds: Range) -> Value | None:
        low, high = bounds.lower, bounds.upper
        if bounds.kind is Kind.COMPLEX:
            return bounds.general([], random.randrange(9), 0, random)
        if low and high:
            parts = random.choice(_DIVISORS) + 6
            return low.value + (high.value - low.value) * fmpq(random.randrange(1, parts), parts)
        if (x := size() * random.choice(signs)) in bounds:
            return x
        return low.value + size() if low else high.value - size() if high else x

    return choose


@lru_cache(maxsize=1 << 8)
def _simplest(bounds: Range) -> Sequence[Value]:
    if bounds.kind is Kind.COMPLEX:
        return bounds.ladder
    plain: list[Value] = [x for x in _PLAIN if x in bounds]
    return plain if len(plain) > 2 else bounds.ladder[:4]


def simple(random: Random, turn: int) -> Chooser:
    """Small numbers, which coincide with each other and with the edges of the domain."""

    def choose(_: str, bounds: Range) -> Value | None:
        own = _simplest(bounds)[: 2 + turn % 5]
        return random.choice(own) if own else None

    return choose


def coarse(random: Random, turn: int, landmarks: Sequence[fmpq]) -> Chooser:
    """Some values are general; the others are simple, mentioned in the claim, or used before."""
    usual, known = general(random, turn), [*landmarks, *_PLAIN[:2]]

    def choose(name: str, bounds: Range) -> Value | None:
        x = random.choice(known)
        if random.random() < 0.6 and bounds.kind is Kind.REAL and x in bounds:
            return x
        value = usual(name, bounds)
        known.extend([value] if isinstance(value, fmpq) else [])
        return value

    return choose


def keeping(wanted: Mapping[str, Value]) -> Chooser:
    """These values, or the simplest others where they will not do."""
    asked = Counter[str]()

    def choose(name: str, bounds: Range) -> Value | None:
        asked[name] += 1
        x = wanted.get(name)
        if asked[name] == 1 and x is not None and (not isinstance(x, fmpq) or x in bounds):
            return x
        own = _simplest(bounds)
        return own[max(asked[name] - 2, 0) % len(own)] if own else None

    return choose
