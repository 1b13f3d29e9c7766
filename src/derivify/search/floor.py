"""The floor under `checked`: where the sides must be seen to agree, so that a slip would show.

In general position, that is several values of each variable, two points on each side of each
boundary and in each parity, and one in each quadrant of each two variables. Each zero of a
boundary is wanted as well.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from derivify.functions import values
from derivify.language.claims import Kind
from derivify.language.printing import brief
from derivify.language.terms import Term, Variable, call
from derivify.search.points import Sample, Sampler
from derivify.search.ranges import is_general
from derivify.search.zeros import signs_at


class _Duty(NamedTuple):
    place: str
    witnesses: int
    boundary: Term | None = None  # which `place` may abridge


class Floor:
    def __init__(
        self, kinds: Mapping[str, Kind], sampler: Sampler, samples: Sequence[Sample]
    ) -> None:
        self._kinds = {name: kind for name, kind in kinds.items() if not kind.is_formal}
        self._values = {
            name: _Duty(
                f"at several values of {name} in general position", sampler.range_of(name).several
            )
            for name in self._kinds
        }
        self._parting: list[Term] = [boundary.term for boundary in sampler.boundaries]
        for z in (Variable(name) for name, kind in kinds.items() if kind is Kind.COMPLEX):
            self._parting += [call("re", z), call("im", z), call("Abs", z) - 1]
        self._witnesses = {id(sample): dict(self._shown_by(sample)) for sample in samples}
        offered: dict[_Duty, set[str]] = defaultdict(set)
        for duty, witness in (own for shown in self._witnesses.values() for own in shown.items()):
            offered[duty].add(witness)
        # A region may be too small to hold its count. A variable must be known to be.
        self._wanted = {duty: min(duty.witnesses, len(own)) for duty, own in offered.items()}
        self._wanted |= {duty: duty.witnesses for duty in self._values.values()}
        self._seen: dict[_Duty, set[str]] = defaultdict(set)

    def _shown_by(self, sample: Sample) -> Iterator[tuple[_Duty, str]]:
        point, itself = sample.point, str(id(sample))
        for place, term in sorted(sample.on, key=lambda pair: pair[0]):
            yield _Duty(f"where {place}", 1, term), itself
        if not sample.general:
            return
        signs = signs_at([*self._parting, *map(Variable, self._kinds)], point)
        yield from ((_side(term, sign), itself) for term, sign in signs.items())
        own = (_side(x, signs[x]).place for x in map(Variable, self._kinds) if x in signs)
        yield from ((_Duty(f"{a} and {b}", 1), itself) for a, b in combinations(own, 2))
        for name, kind in self._kinds.items():
            if is_general(point[name]):
                yield self._values[name], values.describe(point[name])
            if kind is Kind.INTEGER:
                parity = "odd" if (values.integer(point[name]) or 0) % 2 else "even"
                yield _Duty(f"where {name} is {parity}", 2), itself

    def _is_open(self, duty: _Duty) -> bool:
        return len(self._seen[duty]) < self._wanted[duty]

    def needs(self, sample: Sample) -> bool:
        shown = self._witnesses[id(sample)].items()
        return any(self._is_open(duty) and own not in self._seen[duty] for duty, own in shown)

    def agreed_at(self, sample: Sample) -> None:
        for duty, witness in self._witnesses[id(sample)].items():
            self._seen[duty].add(witness)

    @property
    def lacking(self) -> str:
        """The first place where too little has been seen, if there is one."""
        return next((duty.place for duty in self._wanted if self._is_open(duty)), "")


@lru_cache(maxsize=1 << 10)
def _side(term: Term, sign: int) -> _Duty:
    return _Duty(f"where {brief(term)} {'<=>'[sign + 1]} 0", 2, term)
