"""Antiderivatives that SymPy suggests. They are often wrong on part of a range, and are checked."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import sympy

from derivify.functions.symbolic.holding import released
from derivify.functions.symbolic.reading import read_expression
from derivify.functions.symbolic.writing import as_expression
from derivify.functions.vocabulary import unfold
from derivify.kernel.normal_form import Normaliser
from derivify.kernel.signs import POSITIVE
from derivify.language.terms import Term, Variable, unknowns

_SECONDS = 0.75  # of processor time, for each method


class _TooSlow(BaseException):
    """No Exception, because SymPy catches some of those and goes on."""


@contextmanager
def _time_limit() -> Iterator[None]:
    def give_up(signal_number: int, frame: object) -> None:
        raise _TooSlow

    def try_again(swallowed: Any) -> None:
        """Python prints and drops an exception that strikes in a callback, such as a weakref's."""
        if swallowed.exc_type is _TooSlow:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.01)
        else:
            hook(swallowed)

    earlier = signal.signal(signal.SIGVTALRM, give_up)
    hook, sys.unraisablehook = sys.unraisablehook, try_again
    signal.setitimer(signal.ITIMER_VIRTUAL, _SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, earlier)
        sys.unraisablehook = hook


def suggested_primitives(normaliser: Normaliser, body: Term, x: Variable) -> Iterator[Term]:
    algebra, names = normaliser.algebra, sorted(body.free | {x.name})
    if unknowns(body):
        return
    symbols = {
        name: sympy.Symbol(
            name, real=True, positive=algebra.signs(algebra.variable(name)) <= POSITIVE or None
        )
        for name in names
    }
    for method in ({"risch": True}, {"manual": True}):
        try:
            with released(), _time_limit():
                integrand = as_expression(body, names)(*symbols.values())
                primitive = sympy.integrate(integrand, symbols[x.name], conds="none", **method)
                term = None if primitive.has(sympy.Integral) else unfold(read_expression(primitive))
        except (Exception, _TooSlow):  # SymPy gives up in many ways
            continue
        if term is not None:
            yield term
