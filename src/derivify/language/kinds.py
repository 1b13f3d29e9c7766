"""What a declared name ranges over."""

from __future__ import annotations

from enum import StrEnum


class Kind(StrEnum):
    INTEGER = "integer"
    EVEN = "even"
    ODD = "odd"
    REAL = "real"
    COMPLEX = "complex"
    FORMAL = "formal"  # the sides are series in the variable
    FORMAL_INVERSE = "formal 1/"  # or in its reciprocal, as a z-transform is
    FUNCTION = "function"
    SEQUENCE = "sequence"
    RANDOM = "random"
    RANDOM_SEQUENCE = "random sequence"
    MATRIX = "matrix"

    @property
    def is_integer(self) -> bool:
        return self in (Kind.INTEGER, Kind.EVEN, Kind.ODD)

    @property
    def is_formal(self) -> bool:
        return self in (Kind.FORMAL, Kind.FORMAL_INVERSE)

    @property
    def is_thing(self) -> bool:
        """Whether it is something else than one number."""
        return not (self.is_integer or self.is_formal or self in (Kind.REAL, Kind.COMPLEX))

    def contains(self, other: Kind) -> bool:
        if self.is_formal or other.is_formal or self.is_thing or other.is_thing:
            return self is other
        width = {Kind.INTEGER: 1, Kind.REAL: 2, Kind.COMPLEX: 3}
        return self is other or width.get(self, 0) > width.get(other, 0)
