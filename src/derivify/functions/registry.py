"""Every record, by its name and its number of arguments."""

from derivify.functions.families import (
    bessel,
    constants,
    counting,
    elementary,
    elliptic,
    error,
    gamma,
    hypergeometric,
    pieces,
    polynomials,
    zeta,
)
from derivify.functions.record import Function
from derivify.functions.values import Value, power

FAMILIES = {
    "constants": constants.RECORDS,
    "elementary": elementary.RECORDS,
    "piecewise": pieces.RECORDS,
    "gamma": gamma.RECORDS,
    "zeta": zeta.RECORDS,
    "error functions and exponential integrals": error.RECORDS,
    "Bessel and Airy": bessel.RECORDS,
    "elliptic and theta": elliptic.RECORDS,
    "hypergeometric": hypergeometric.RECORDS,
    "polynomials": polynomials.RECORDS,
    "counting and divisors": counting.RECORDS,
}
RECORDS: dict[tuple[str, int], Function] = {
    (record.name, len(record.parameters)): record for own in FAMILIES.values() for record in own
}
CONSTANTS = (*(name for name, arity in RECORDS if not arity), "oo")
ALIASES = {alias: record.name for record in RECORDS.values() for alias in record.aliases}


def value_of(name: str, *args: Value) -> Value:
    return power(*args) if name == "pow" else RECORDS[name, len(args)].value(*args)


def arities(name: str) -> list[int]:
    """The numbers of arguments that a function takes. A constant is no function."""
    return sorted(arity for own, arity in RECORDS if own == name and arity)
