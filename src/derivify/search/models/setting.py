"""What the search for models reads off a claim, and the designs that are worth trying for it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, islice, product
from math import comb
from random import Random

from flint import fmpq

from derivify.functions.vocabulary import unfold
from derivify.language.claims import Claim, Domain, Kind
from derivify.language.lowering import OUTCOME
from derivify.language.terms import (
    ONE,
    Apply,
    Binder,
    Call,
    Term,
    call,
    infinite_sign,
    quantified,
    spliced,
)
from derivify.search.models.definitions import definitions, members, places

_MOST_STYLES = 24
_FUNCTIONS = (
    "polynomial",
    "exponential",
    "wave",
    "exponentials",
    "damped",
    "line",
    "gaussian",
    "logistic",
    "bell",
)
_SEQUENCES = ("table", "geometric", "line", "polynomial", "geometrics")
MATRICES = ("orthogonal", "projection", "oblique", "reflection", "involution", "nilpotent")


@dataclass(frozen=True)
class Style:
    """The form of each thing. Without `defining`, a definition is a hypothesis like any other.

    Each source of chance has `atoms` outcomes. With `xor`, one is the parity of two others; in a
    sequence those are at the `marks`. Whatever hangs on an iid X hangs on its member at the first
    mark. Of another such sequence each member hangs on its like; or, if they are `paired`, only
    the one at the second mark hangs on that at the first.
    """

    forms: Mapping[str, str]
    atoms: int = 0
    defining: bool = True
    basis: str = ""  # "even" or "skewed", for fixed probabilities that make variances simple
    xor: bool = False
    marks: tuple[int, ...] = (1, 2, 3)
    paired: bool = False
    variant: int = 0  # which three sources; the rank of a matrix, or the sign of its determinant
    degree: int | None = None  # of a polynomial, if it is to be lower than is general


@dataclass(frozen=True)
class Design:
    """`point` has the values of the variables that sizes, limits and indices hang on."""

    point: Mapping[str, fmpq]
    style: Style


class Setting:
    """With `arbitrary`, oracles have patternless values."""

    def __init__(self, claim: Claim, arbitrary: bool) -> None:
        self.arbitrary = arbitrary
        self.claim, self.kinds = claim, claim.domain.kinds
        self.sides = unfold(claim.lowered.left), unfold(claim.lowered.right)
        given = (part for own in claim.lowered.conditions for part in spliced(unfold(own), "And"))
        self.moving = claim.domain.growing
        conditions = list(dict.fromkeys(given))
        self.approach = [own for own in conditions if self.moving in own.free]
        laws = [c for c in conditions if getattr(c, "head", "") in ("independent", "iid")]
        self.conditions = [c for c in conditions if c not in (*laws, *self.approach)]
        self._whole = call("list", *self.sides, *self.conditions)
        self.arities = {thing.name: len(places(own)) for thing, own in members(self._whole)}
        self.iid: set[str] = set()
        self.pairwise: set[str] = set()  # sequences
        self.apart: set[frozenset[str]] = set()
        for law in laws:
            names = [min(arg.things) for arg in law.children]
            if getattr(law, "head", "") == "iid":
                self.iid.update(names)
            else:
                self.pairwise.update(names if len(names) == 1 else ())
                self.apart.update(map(frozenset, combinations(names, 2)))
        self.definitions = definitions(self.conditions, call("list", *laws).things)
        self.universal = frozenset[str]().union(
            *(c.things for c in self.conditions if is_universal(c))
        )
        self.symmetric = {
            min(c.things)
            for c in self.conditions
            if getattr(c, "head", "") in ("symmetric", "positive_definite")
            if isinstance(c.children[0], Apply)
        }

    def named(self, *kinds: Kind) -> list[str]:
        """The things of these kinds that it applies."""
        return [name for name, kind in self.kinds.items() if kind in kinds and name in self.arities]

    @cached_property
    def frame(self) -> Domain:
        """Of the variables that a design fixes."""
        names = set(self.claim.domain.integers)
        for part in self._whole.walk():
            match part:
                case Binder("Sum" | "Product" | "MatrixSum", _, _, ends):
                    names.update(*(end.free for end in ends))
                case Apply(unknown, args) if getattr(unknown, "sort", "") != "function":
                    names.update(*(arg.free for arg in args))
                case Call("entry" | "power", (_, *args)):
                    names.update(*(arg.free for arg in args))
        names.discard(self.moving or "")
        kinds = {n: kind for n, kind in self.kinds.items() if n in names and not kind.is_thing}
        plain = (c for c in self.conditions if c.free <= kinds.keys() and _is_of_numbers(c))
        return Domain(kinds, tuple(plain))

    @cached_property
    def unbounded(self) -> frozenset[str]:
        """The things in sums and integrals that have no end."""
        parts = (part for part in self._whole.walk() if isinstance(part, Binder))
        return frozenset[str]().union(*(p.things for p in parts if any(map(infinite_sign, p.args))))

    @cached_property
    def has_events(self) -> bool:
        parts = self._whole.walk()
        return any(getattr(p, "head", "") == "Piecewise" and OUTCOME.name in p.free for p in parts)

    @cached_property
    def styles(self) -> list[Style]:
        """The likeliest first."""
        found = list(self._styles(defining=True))
        found += self._styles(defining=False) if self.definitions else []
        return found

    def _styles(self, defining: bool) -> Iterator[Style]:
        names = [n for n in self.arities if not (defining and n in self.definitions)]
        options = [self._forms(name, defining) for name in names]
        longest = max(map(len, options), default=1)
        alike = [tuple(own[min(j, len(own) - 1)] for own in options) for j in range(longest)]
        single = [
            (*alike[0][:j], form, *alike[0][j + 1 :])
            for j, own in enumerate(options)
            for form in own[1:]
        ]
        random = [own for own in single if {*own} & {"varied", "entangled"} - {*alike[0]}]
        mixed = list(islice(product(*options), 8 * _MOST_STYLES))
        Random(0).shuffle(mixed)
        if self.symmetric and any(getattr(c, "head", "") == "alike" for c in self.conditions):
            pairs = zip(names, alike[0], strict=True)
            alike.insert(
                len(alike) if "orthogonal" in alike[0] else 1,
                tuple("spectral" if self.kinds[n] is Kind.MATRIX else f for n, f in pairs),
            )
        choices = list(dict.fromkeys([alike[0], *random, *alike, *single, *mixed]))[
            : _MOST_STYLES // (2 - defining)
        ]
        chances = self._chances()
        if self._fixes_moments:
            atoms = min(max(len(self.named(Kind.RANDOM, Kind.RANDOM_SEQUENCE)) + 1, 3), 5)
            for choice in choices[:5]:
                yield Style(dict(zip(names, choice, strict=True)), atoms, defining, "skewed")
        for atoms in chances:
            for choice in choices if atoms in chances[:2] else choices[:1]:
                forms = dict(zip(names, choice, strict=True))
                for variant in range(2 if {*choice} & {*MATRICES, "singular"} else 1):
                    yield Style(forms, atoms, defining, variant=variant)

    @cached_property
    def _fixes_moments(self) -> bool:
        """Whether equations give variances or the like, and no one of them is easily solved."""
        bodies = (quantified(own)[1] for own in self.conditions)
        equations = [own for own in bodies if getattr(own, "head", "") in ("=", "Or")]
        moments = [
            own
            for own in equations
            if any(getattr(part, "head", "") == "Expectation" for part in own.walk())
        ]
        return not self.has_events and len(moments) > (not self.universal)

    def _chances(self) -> list[int]:
        if not self.named(Kind.RANDOM, Kind.RANDOM_SEQUENCE):
            return [0]
        if self.apart or self.iid or self.pairwise or self.universal:
            return [3, 2, 6]
        return [6 if self.has_events else 4, 3, 2, 7]

    def twisted(self, style: Style, indices: list[int]) -> Iterator[Style]:
        """Other ways for random variables to depend on each other, given the members at hand."""
        randoms = {*self.named(Kind.RANDOM, Kind.RANDOM_SEQUENCE)}
        strict, near = randoms & (self.iid | self.pairwise), indices[:2] + indices[2:][-2:]
        if strict - self.iid or len(self.apart) > 1:
            count = len(strict - self.iid) + comb(len(randoms), 3)
            for marks in [*combinations(near, 3), style.marks][: max(comb(len(near), 3), 1)]:
                for variant in range(min(count, _MOST_STYLES)):
                    yield replace(
                        style,
                        atoms=2,
                        basis="even" * bool(style.basis),
                        xor=True,
                        marks=marks,
                        variant=variant,
                    )
        if any(frozenset((a, b)) not in self.apart for a in strict for b in randoms - {a}):
            yield from (replace(style, marks=(i,)) for i in near)
            for pair in product(near, repeat=2) if len(strict) > 1 else ():
                yield replace(style, marks=pair, paired=True)

    def _forms(self, name: str, defining: bool) -> tuple[str, ...]:
        used = [own.hypothesis for own in self.definitions.values()] * defining
        laws = [c for c in self.conditions if name in c.things and c not in used]
        lawful = any(map(is_universal, laws)) or (defining and name in self._behind_laws)
        match self.kinds[name]:
            case Kind.FUNCTION if name in self.unbounded:
                return ("bell", *_FUNCTIONS[: 3 if lawful else 1])
            case Kind.FUNCTION:
                return _FUNCTIONS if lawful else ("polynomial", "mixed")
            case Kind.SEQUENCE if (
                name in self.unbounded or self.moving in self.claim.domain.integers
            ):
                return ("fading", "polynomial")
            case Kind.SEQUENCE:
                return _SEQUENCES if lawful else ("table",)
            case Kind.RANDOM_SEQUENCE if name in self.iid:
                return ("alike",)
            case Kind.RANDOM_SEQUENCE if name in self.pairwise:
                return ("varied", "alike") if lawful else ("varied",)
            case Kind.RANDOM_SEQUENCE if lawful or self.iid or self.pairwise:
                return ("exchangeable", "varied", "joint", "entangled", "alike")
            case Kind.MATRIX if ONE in self.claim.domain.sizes[name]:
                return ("any",)
            case Kind.MATRIX:
                equations = [c for c in laws if getattr(c, "head", "") == "alike"]
                curved = [own for own in equations if _is_curved(name, own)]
                if any(own.things == {name} for own in curved):
                    return (*MATRICES, "any", "singular")
                return ("any", "singular", *MATRICES * any(len(c.things) < 3 for c in curved))
        return ("joint",)

    @cached_property
    def _behind_laws(self) -> frozenset[str]:
        """The things that define one on which there is a further condition for every index."""
        used = [own.hypothesis for own in self.definitions.values()]
        needs = [need for own in self.definitions.values() for need in own.needs]
        laws = [c for c in (*self.conditions, *needs) if is_universal(c) and c not in used]
        names = call("list", *laws).things
        for _ in used:
            names = names.union(
                *(d.forward.things for n, d in self.definitions.items() if n in names)
            )
        return names


def is_universal(condition: Term) -> bool:
    """Whether it is for every index or argument, and not only for every outcome."""
    return bool(quantified(condition)[0].keys() - {OUTCOME.name})


def _is_of_numbers(condition: Term) -> bool:
    heads = (getattr(part, "head", "") for part in condition.walk())
    return not condition.things and not any(
        h in ("Matrix", "Identity", "ZeroMatrix", "Expectation", "ForAll") for h in heads
    )


def _is_curved(name: str, equation: Term) -> bool:
    """Whether the matrix is multiplied by itself there, or inverted."""
    for part in equation.walk():
        if isinstance(part, Call) and name in part.things:
            twice = part.head == "times" and sum(name in arg.things for arg in part.args) > 1
            if twice or part.head in ("power", "Inverse"):
                return True
    return False
