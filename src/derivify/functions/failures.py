"""The ways in which a term can have no value. Only `Undefined` says something of the term."""

from __future__ import annotations

from derivify.language.errors import OutOfReach


class Undefined(Exception):
    """The term certainly has no value at this point."""


class Diverges(Undefined):
    """A sum, integral or limit certainly has no finite value.

    It tends to oo (1), to -oo (-1), or certainly to neither (0); with None, that is not known.
    """

    def __init__(self, reason: str, towards: int | None = None) -> None:
        super().__init__(reason)
        self.towards = towards


class Kink(Undefined):
    """There is no derivative, but there may be one as the variables `places` move one way."""

    def __init__(self, reason: str, places: frozenset[str]) -> None:
        super().__init__(reason)
        self.places = places


class Imprecise(Exception):
    """The balls are too wide to go on. More precision may help."""


class NoEnclosure(Exception):
    """No rigorous bound was found at this point."""


class Unsupported(Exception):
    """The claim cannot be given a meaning here, so agreement elsewhere does not check it."""


class NotAnInteger(Unsupported):
    """A limit or an index has a value that is not whole."""


INCONCLUSIVE = (Imprecise, NoEnclosure, Unsupported, OutOfReach)  # all but `Undefined`
