"""A sequence of the user's own, from its starting values and its rule."""

from __future__ import annotations

from collections.abc import Mapping

from derivify.functions.vocabulary import unfold
from derivify.language.errors import InputError
from derivify.language.forms import require_number
from derivify.language.naming import require_symbols
from derivify.language.terms import (
    Recurrence,
    Term,
    Variable,
    call,
)


def define_recurrence(sequence: Recurrence, start: Mapping[int, Term], later: Term) -> None:
    """Give a sequence its rule: the values in `start`, and `later` at every index after those."""
    name, parameters = sequence.name, sequence.parameters
    if not parameters or len(set(parameters)) < len(parameters):
        raise InputError(f"{name} needs one or more variables, all different")
    if not start or sorted(start) != list(range(min(start), max(start) + 1)):
        raise InputError(f"{name} needs starting values at consecutive integers")
    index = Variable(parameters[-1])
    cases = [(start[n], call("=", index, n)) for n in sorted(start)]
    cases.append((later, call(">", index, max(start))))
    rule = call("Piecewise", *(part for case in cases for part in case))
    require_number(rule)
    require_symbols(rule, *map(Variable, parameters))
    if strays := rule.free - set(parameters):
        raise InputError(f"{', '.join(sorted(strays))} must be among the variables of {name}")
    sequence.rule = unfold(rule)
