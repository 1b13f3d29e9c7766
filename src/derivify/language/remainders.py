"""Claims with O(...): one side has terms that are only bounded."""

from __future__ import annotations

from derivify.language.errors import InputError
from derivify.language.terms import ONE, ZERO, Call, Term, call


def has_remainder(term: Term) -> bool:
    return any(isinstance(part, Call) and part.head == "O" for part in term.walk())


def gap_and_bounds(left: Term, right: Term) -> tuple[Term, list[Term]]:
    """The claim is that |gap| is at most a constant times the sum of the |bound|s, in the end."""
    if has_remainder(left) and has_remainder(right):
        raise InputError("O(...) can stand on only one side")
    (a, above), (b, below) = _apart(left), _apart(right)
    return a - b, above + below


def _apart(term: Term) -> tuple[Term, list[Term]]:
    match term:
        case _ if not has_remainder(term):
            return term, []
        case Call("O", (bound,)) if not has_remainder(bound):
            return ZERO, [bound]
        case Call("add", args):
            parts = list(map(_apart, args))
            return call("add", *(main for main, _ in parts)), [b for _, own in parts for b in own]
        case Call("mul", args):
            main, bounds = ONE, list[Term]()
            for own, more in map(_apart, args):
                crossed = [a * b for a in bounds for b in more]
                kept = [b * own for b in bounds if own != ZERO]
                bounds = [*kept, *(main * b for b in more if main != ZERO), *crossed]
                main = main * own if ZERO not in (main, own) else ZERO
            return main, bounds
    raise InputError("O(...) can be added and multiplied, but cannot stand inside a function")
