"""What a relation sign asks, as data."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

from flint import fmpq

from derivify.documents.questions.definitions import Definition
from derivify.documents.questions.domains import Inferred
from derivify.language.claims import Domain
from derivify.language.errors import Place
from derivify.language.results import Verdict
from derivify.language.terms import Apply, Term, Variable, unknowns


class Force(Enum):
    """What it means if no reading holds."""

    STATED = "an error, on the domain that a directive gives"
    IDENTITY = "an error, if it fails wherever it is tried"
    LIKELY = "an error, if one slip of the pen explains it, or if it has no solution"
    EQUATION = "an error, if it has no solution because its sides differ by a constant"
    DOUBTED = "undecided"
    ASSUMED = "a definition or a hypothesis"


@dataclass(frozen=True)
class Link:
    """Two neighbouring sides, by convention. It is number `index` of the `length` in its chain.

    `last_place` is the unit of the last digit, if a side is one decimal number.
    """

    left: Mapping[str, Term]
    sign: str
    right: Mapping[str, Term]
    stated: Domain
    doubts: tuple[str, ...]
    index: int
    length: int
    last_place: fmpq | None
    in_calculation: bool  # in a chain whose rows start with their relations
    in_implication: bool
    head: Term | None  # the chain's first side, if it was read


@dataclass(frozen=True)
class Reading:
    """It differs from the bare text by its `remarks`, and by the `definitions` put into it."""

    inferred: Inferred
    relation: str
    remarks: tuple[str, ...] = ()
    definitions: tuple[Definition, ...] = ()

    @property
    def is_plain(self) -> bool:
        return not self.definitions and not self.remarks

    @property
    def is_definite(self) -> bool:
        return not unknowns(*self.inferred.sides)

    @property
    def may_be_an_identity(self) -> bool:
        """Not if one side is a bare unknown, or has an unknown function that the other lacks."""
        left, right = self.inferred.sides
        orders = any(own.name in ("O", "o", "O_cal", "Theta", "Omega") for own in unknowns(left))
        return (
            unknowns(left) == unknowns(right)
            and not orders
            and not isinstance(left, Variable | Apply)
        )


@dataclass(frozen=True)
class Question:
    """With no `readings`, its `verdict` stands. `reason` goes with that, or with its `force`."""

    label: str
    place: Place
    source: str
    verdict: Verdict
    reason: str
    continues: bool = False  # the chain of the question before it
    statement: str = ""
    readings: tuple[Reading, ...] = ()
    force: Force = Force.ASSUMED
    ties: tuple[tuple[Term, Term], ...] = ()
    lines: range = range(0)  # of its file, from the start of its left side to the end of its right
    sides: tuple[str, ...] = ()
    display: int = 0
