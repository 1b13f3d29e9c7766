"""The right side of a step that holds, as a function of the step's variables."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import isnan, nan
from numbers import Rational
from pathlib import Path
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import acb, arb, ctx, fmpq

from derivify.compiler.bounded import as_function
from derivify.compiler.calling import RoundedValue, WideValue, as_doubles, refined, unrounded
from derivify.compiler.doubles import is_settled
from derivify.compiler.exporting import Verified, exported
from derivify.compiler.projection import projected
from derivify.compiler.rewriting import stabilised
from derivify.compiler.tabulation import tabulated
from derivify.evaluation.evaluator import Evaluator
from derivify.functions import values
from derivify.functions.failures import Imprecise, NoEnclosure, Undefined, Unsupported
from derivify.functions.symbolic.holding import released
from derivify.functions.symbolic.writing import as_expression
from derivify.functions.values import Point
from derivify.functions.vocabulary import unfold
from derivify.language.errors import InputError, NotVerified, OutOfReach
from derivify.language.results import Verdict
from derivify.language.steps import Chain, Line
from derivify.language.terms import Term, infinite_sign
from derivify.running.runner import run

_DOUBLE_BITS = 44  # within doubles.TOLERANCE
_PRECISION_FACTORS = (1, 4, 24, 96)


def verified(line: Line, corrected: bool, timeout: float) -> Verified:
    """Raises NotVerified unless the line holds; or with `corrected`, its correction."""
    report = run([Chain("", [line])], timeout)[0].lines[0]
    printed, mended = report.printed.result, report.corrected
    if corrected and mended is not None:
        claim, result, name = line.correction, mended.result, f"the correction of step {line.label}"
    else:
        claim, result, name = line.claim, printed, f"step {line.label}"
    if claim is None:
        cause = line.error or "it is given, and claims nothing"
        raise InputError(f"{name} has no formula: {cause}", line.place)
    if result.holds:
        return Verified(
            line.label,
            f"{name} of {Path(line.place.file).name}" if line.place else name,
            claim,
            result,
        )
    message = f"{name} is {result.verdict}: {result.counterexample or result.reason}"
    if not corrected and mended is not None and mended.result.holds:
        message += ". Its correction holds; ask for it by corrected=True or --corrected: "
        message += str(line.correction)
    raise NotVerified(
        message
        + (f". It {result.repair}; state that with `correct` to use it" if result.repair else ""),
        result.verdict is Verdict.REFUTED,
    )


class Formula:
    """Call it with numbers or arrays, by position or by name, for doubles.

    `exact`, `ball` and `mpmath` take one point. `variables` are in the order of their
    declaration. An argument outside the step's domain, `where`, raises a ValueError.
    A call may leave out the variables that the right side does not use.
    """

    def __init__(self, step: Verified) -> None:
        step.require_numbers()
        claim = step.claim
        if claim.relation not in ("=", "~") or claim.domain.formal or infinite_sign(claim.right):
            raise InputError(f"step {step.label} does not equate its left side with a number")
        self.label, self.verdict, self.where = step.label, step.result.verdict, str(claim.domain)
        self.variables = tuple(claim.domain.kinds)
        self._step = step
        self._term, self._membership = unfold(claim.right), unfold(claim.domain.membership())
        self._integers = claim.domain.integers
        self._reduced: dict[frozenset[str], Formula] = {}

    def __repr__(self) -> str:
        return f"<Formula {self.label} of ({', '.join(self.variables)}), {self.verdict}>"

    def __call__(self, *args: Any, **named: Any) -> Any:
        formula, numbers = self._called(args, named)
        return formula._doubles(numbers)

    def _doubles(self, numbers: Sequence[Any]) -> Any:
        given = np.broadcast_arrays(*map(unrounded, numbers))
        shape = given[0].shape if given else ()
        for name, array in zip(self.variables, given, strict=True):
            if array.dtype.kind not in "biufcO":
                raise ValueError(f"{name} must be a number, or an array of numbers")
        with np.errstate(all="ignore"):
            rounded = list(map(as_doubles, given))
            inside, fast = (function(rounded) for function in self._in_doubles)
            settled = is_settled(inside) & (inside.value == 1) & is_settled(fast)
            for argument in rounded:
                settled = settled & (argument.error == 0)
        result = np.array(np.broadcast_to(fast.value + 0.0, shape))
        for index in map(tuple, np.argwhere(~np.broadcast_to(settled, shape))):
            value = self._accurately(self._point([array[index] for array in given]))
            result = result.astype(np.result_type(result, value), copy=False)
            result[index] = value
        return result[()]

    def exact(self, *args: Any, **named: Any) -> Any:
        """A Fraction where the value is rational, and a SymPy number where it is not."""
        formula, numbers = self._called(args, named)
        point = formula._point(numbers)
        with released(), self._explaining(point):
            value = formula._exactly(*map(_as_sympy, point.values()))
        return Fraction(value.p, value.q) if value.is_Rational else value

    def ball(self, *args: Any, **named: Any) -> arb | acb:
        """A ball that holds the value, as narrow as python-flint's working precision."""
        formula, numbers = self._called(args, named)
        point = formula._point(numbers)
        with self._explaining(point):
            value = formula._enclosed(point, ctx.prec, arb(2) ** (-8 * ctx.prec - 1075))
        return value.real if value.imag.is_zero() else value

    def mpmath(self, *args: Any, **named: Any) -> Any:
        """An mpf or an mpc that is right to mpmath's working precision."""
        with values.precision(mpmath.mp.prec + 2):
            value = acb(self.ball(*args, **named))
        real, imaginary = (
            mpmath.mpf(tuple(map(int, part.mid().man_exp())))
            if not part.contains(0)
            else mpmath.mpf(0)
            for part in (value.real, value.imag)
        )
        return mpmath.mpc(real, imaginary) if imaginary else real

    def table(self, steps: Iterable[int], /, **others: Any) -> dict[int, Fraction]:
        """Exact values, as the one variable that is not named runs through `steps`.

        Each is computed from both sides of the step. Raises NotVerified if they ever differ.
        """
        running = [name for name in self.variables if name not in others]
        names = ", ".join(self.variables)
        if strangers := sorted(others.keys() - self.variables):
            raise ValueError(
                f"step {self.label} has the variables ({names}), and no {strangers[0]}"
            )
        if len(running) != 1:
            raise ValueError(f"step {self.label} has the variables ({names}): set all but one")

        left = unfold(self._step.claim.left)

        def sides(N: int) -> tuple[Fraction, Fraction]:
            point = self._point([others.get(name, N) for name in self.variables])
            return self._rational(left, point), self._rational(self._term, point)

        return tabulated(self._step.claim, steps, sides)

    def _rational(self, term: Term, point: Point) -> Fraction:
        with self._explaining(point), suppress(Imprecise):
            if (value := values.rational(Evaluator().value(term, point))) is not None:
                return Fraction(int(value.p), int(value.q))
        raise ValueError(
            f"step {self.label} at {_listed(point)}: a side is not found to be a rational number"
            f" of at most {values.MAX_EXACT_BITS} bits"
        )

    def export(self, language: str) -> str:
        """Stand-alone source, in "python", "c" or "latex"."""
        return exported([self._step], language)

    @cached_property
    def _stabilised(self) -> list[Term]:
        terms = self._step.claim.domain.membership(), self._step.claim.right
        return [stabilised(term, self._integers, with_tails=True) for term in terms]

    @cached_property
    def _in_doubles(self) -> list[RoundedValue]:
        return [as_function(term, self.variables, "Rounded") for term in self._stabilised]

    @cached_property
    def _in_wide_balls(self) -> WideValue:
        return as_function(self._stabilised[1], self.variables, "Wide")

    @cached_property
    def _exactly(self) -> Callable[..., Any]:
        return as_expression(self._term, self.variables, _closed_value)

    def _called(self, args: Sequence[Any], named: Mapping[str, Any]) -> tuple[Formula, list[Any]]:
        """The formula of just the variables that a call gives, and their values."""
        later = self.variables[len(args) :]
        if len(args) <= len(self.variables) and set(named) == set(later):
            return self, [*args, *(named[name] for name in later)]
        unused = frozenset(self.variables) - self._term.free
        needed = self._without(unused).variables
        given = dict(zip(needed, args, strict=False), **named)
        if len(given) == len(args) + len(named) and given.keys() <= set(self.variables):
            formula = self._without(unused.difference(given))
            if given.keys() >= set(formula.variables):
                return formula, [given[name] for name in formula.variables]
        choices = (f"({', '.join(own)})" for own in dict.fromkeys((self.variables, needed)))
        raise TypeError(f"step {self.label} takes the arguments {' or '.join(choices)}")

    def _without(self, unused: frozenset[str]) -> Formula:
        """A point is in its domain if those variables can be given values there."""
        if unused not in self._reduced:
            claim = self._step.claim
            claim = replace(claim, domain=projected(claim.domain, unused))
            self._reduced[unused] = Formula(replace(self._step, claim=claim))
            self._reduced[unused].where = self.where
        return self._reduced[unused]

    def _point(self, numbers: Sequence[Any]) -> Point:
        point = {n: _as_value(n, number) for n, number in zip(self.variables, numbers, strict=True)}
        with suppress(Undefined, Imprecise, NoEnclosure), values.precision(384):
            if Evaluator().holds(self._membership, point):
                return point
        raise ValueError(
            f"{_listed(point)} is outside the domain of step {self.label}: {self.where}"
        )

    def _accurately(self, point: Point) -> float | complex:
        """By Arb, or as exported code does: that has the stabilised form, and bounds on tails."""
        if self._has_series and not isnan(wide := self._as_exported(point)):
            return wide
        with self._explaining(point):
            try:
                value = self._enclosed(point, _DOUBLE_BITS, arb(2) ** -1075)
            except (NoEnclosure, OutOfReach):
                if self._has_series or isnan(wide := self._as_exported(point)):
                    raise
                return wide
        return float(value.real) if value.imag.contains(0) else complex(value)

    @cached_property
    def _has_series(self) -> bool:
        return any(getattr(part, "head", "") == "series" for part in self._stabilised[1].walk())

    def _as_exported(self, point: Point) -> float:
        if not all(isinstance(number, fmpq) for number in point.values()):
            return nan
        with np.errstate(all="ignore"):
            return refined(self._in_wide_balls, list(point.values()))

    def _enclosed(self, point: Point, bits: int, negligible: arb) -> acb:
        """To so many bits; unless it is below `negligible`, and may be 0 or is for a double."""
        for precision in (max(bits, 64) * factor + 32 for factor in _PRECISION_FACTORS):
            with suppress(Imprecise), values.precision(precision):
                value = values.ball(Evaluator(self._integers).value(self._term, point))
                vanishes = abs(value) < negligible and (value.contains(0) or bits == _DOUBLE_BITS)
                if value.rad() <= abs(value) * arb(2) ** -bits or vanishes:
                    return value
        raise NoEnclosure("its value could not be enclosed closely enough")

    @contextmanager
    def _explaining(self, point: Point) -> Iterator[None]:
        try:
            yield
        except (Undefined, NoEnclosure, Unsupported, OutOfReach) as failure:
            raise ValueError(f"step {self.label} at {_listed(point)}: {failure}") from None


def _closed_value(term: Term) -> values.Value | None:
    with suppress(Imprecise, NoEnclosure):
        return Evaluator().value(term, {})
    return None


def _listed(point: Point) -> str:
    return ", ".join(f"{name} = {values.describe(value)}" for name, value in point.items())


def _as_value(name: str, number: Any) -> values.Value:
    number = number.item() if isinstance(number, np.generic) else number
    if isinstance(number, mpmath.mpf) and mpmath.isfinite(number):
        number = int(mpmath.sign(number)) * int(number.man) * Fraction(2) ** number.exp
    if isinstance(number, Rational | fmpq):
        return fmpq(int(number.numerator), int(number.denominator))
    if not isinstance(number, float | complex) or not np.isfinite(number):
        raise ValueError(f"{name} must be a finite number, not {number!r:.40}")
    return acb(number) if number.imag else fmpq(*number.real.as_integer_ratio())


def _as_sympy(value: values.Value) -> Any:
    if isinstance(value, acb):
        return _as_sympy(value.real.fmpq()) + sympy.I * _as_sympy(value.imag.fmpq())
    assert isinstance(value, fmpq)
    return sympy.Rational(int(value.p), int(value.q))
