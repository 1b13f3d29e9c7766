"""The ways in which a term can have no value. Only `Undefined` says something of the term."""

from derivify.errors import OutOfReach


class Undefined(Exception):
    """The term certainly has no value at this point."""


class Diverges(Undefined):
    """A sum, integral or limit certainly diverges: to oo (1), to -oo (-1), or otherwise (0)."""

    def __init__(self, reason: str, towards: int = 0) -> None:
        super().__init__(reason)
        self.towards = towards


class Imprecise(Exception):
    """The balls are too wide to go on. More precision may help."""


class NoEnclosure(Exception):
    """No rigorous bound was found at this point."""


class Unsupported(Exception):
    """The claim cannot be given a meaning here, so agreement elsewhere does not check it."""


class NotAnInteger(Unsupported):
    """A limit or an index has a value that is not whole."""


INCONCLUSIVE = (Imprecise, NoEnclosure, Unsupported, OutOfReach)  # all but `Undefined`
