"""What derivify adds to SymPy's notation: theta functions, z-transforms and unknown functions."""

from collections.abc import Callable
from dataclasses import dataclass
from inspect import signature
from typing import Any

import sympy

from derivify.errors import InputError
from derivify.terms import Oracle, Recurrence

Expression = Any  # whatever SymPy takes for an expression; SymPy ships no types


class jtheta(sympy.Function):  # type: ignore[misc]
    """Jacobi's theta function jtheta(k, z, q), as in DLMF 20.2."""

    nargs = 3


def z_transform(
    sequence: Expression, index: Expression, z: Expression, first: int = 0
) -> Expression:
    """The sum of sequence / z**index from index = first. Declare z as "formal 1/z"."""
    return sympy.Sum(sequence / z**index, (index, first, sympy.oo))


class DefinedSymbol(sympy.Function):  # type: ignore[misc]
    """A defined symbol. Its one argument is its meaning; a subclass carries its name."""

    nargs = 1

    def _sympystr(self, printer: object) -> str:
        return type(self).__name__

    def _eval_derivative(self, variable: Expression) -> Expression:
        return self.args[0].diff(variable)


def defined_symbol(name: str, meaning: Expression) -> Expression:
    return type(name, (DefinedSymbol,), {})(meaning, evaluate=False)


class UnknownValue(sympy.Function):  # type: ignore[misc]
    """A value of an unknown function. A subclass carries the function as `unknown`."""


@dataclass(frozen=True)
class UnknownFunction:
    """An oracle or a recurrence. Calling it writes its value in a claim."""

    _head: Any
    _arity: int

    @classmethod
    def of(cls, unknown: Oracle | Recurrence, arity: int) -> "UnknownFunction":
        return cls(type(unknown.name, (UnknownValue,), {"unknown": unknown}), arity)

    def __call__(self, *args: Expression) -> Expression:
        if len(args) != self._arity:
            name = self._head.__name__
            raise InputError(f"{name} takes {self._arity} argument(s), not {len(args)}")
        return self._head(*args, evaluate=False)


def oracle(function: Callable[..., object], name: str | None = None) -> UnknownFunction:
    """An unknown function whose exact values come from Python, such as a count of walks.

    `function` gets an int or a Fraction for each argument, and returns an int or a Fraction.
    It may raise OutOfReach where a value would take too long.
    """
    arity = len(signature(function).parameters)
    return UnknownFunction.of(Oracle(name or function.__name__, function), arity)
