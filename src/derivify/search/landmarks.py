"""The numbers that a claim mentions. Identities tend to break at them."""

from collections.abc import Sequence

from flint import fmpq

from derivify.functions.values import PiMultiple, Value
from derivify.language.linear import linear_form
from derivify.language.terms import Call, Number, Recurrence, Term, unknowns


def _parts(terms: Sequence[Term]) -> list[Term]:
    rules = [u.rule for u in unknowns(*terms) if isinstance(u, Recurrence)]
    return [part for term in (*terms, *rules) for part in term.walk()]


def landmarks(terms: Sequence[Term], name: str) -> list[fmpq]:
    """Each number in the terms, with either sign; and each value of `name` at which a part is 0."""
    found = set()
    for part in _parts(terms):
        form = linear_form(part)
        if form is not None and not form.slopes:
            found |= {form.constant, -form.constant, fmpq(form.constant.q)}
        elif form is not None and form.slopes.keys() == {name}:
            found.add(-form.constant / form[name])
    return sorted(found)


def angles(terms: Sequence[Term]) -> list[Value]:
    """Zeros of the sine and cosine, if the terms have either."""
    if any(isinstance(part, Call) and part.head in ("sin", "cos") for part in _parts(terms)):
        return [PiMultiple(fmpq(*turn), 2) for turn in ((1, 2), (1, 1), (-1, 2), (1, 4))]
    return []


def longest_number(terms: Sequence[Term]) -> int:
    """The most bits in any number of the terms. A difference that small must be seen."""
    numbers = [part.value for part in _parts(terms) if isinstance(part, Number)]
    return max((number.height_bits() for number in numbers), default=0)
