"""Tests that a function is analytic in one argument throughout a ball."""

from collections.abc import Callable

from flint import acb, arb

Test = Callable[[acb], bool]


def meromorphic(_: acb) -> bool:
    """A ball that holds a pole has no finite enclosure, so evaluation is the test."""
    return True


def never(_: acb) -> bool:
    return False


def off_axis(inside: bool, across: arb) -> bool:
    return inside or not across.contains(0)


def off_negative_axis(z: acb) -> bool:
    return off_axis(z.real > 0, z.imag)


def off_axis_from_one(z: acb) -> bool:
    return off_negative_axis(1 - z)
