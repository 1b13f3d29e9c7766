"""What only the sizes of a formula's matrices settle: a bare I, bars, norms and fractions."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from itertools import product

from derivify.language import matrices
from derivify.language.claims import Domain, Kind
from derivify.language.errors import InputError
from derivify.language.linear import shape
from derivify.language.lowering import Lowering
from derivify.language.terms import ONE, Apply, Call, Term, Variable, as_term, call, substitute
from derivify.readers.latex import Unread
from derivify.readers.latex.spellings import NORM

_UNSIZED = "(size "
_MOST_CHOICES = 1024
_TO_NUMBERS = ("Trace", "Determinant", "entry", NORM)


def unsized_identity(serial: int) -> Term:
    return call("Identity", Variable(f"{_UNSIZED}{serial})"))


def has_matrix(term: Term, domain: Domain) -> bool:
    """Whether a matrix stands in it, other than in a trace, a determinant or an entry."""
    match term:
        case Variable(name):
            return domain.kinds.get(name) is Kind.MATRIX
        case Call(head) if head in matrices.HEADS:
            return True
        case Call(head) if head in _TO_NUMBERS:
            return False
    return not isinstance(term, Apply) and any(has_matrix(c, domain) for c in set(term.children))


def settled(formula: Term, domain: Domain) -> Term:
    """The formula is a comparison or a property. Each bare I has the one size that fits."""
    names = sorted(name for name in formula.free if name.startswith(_UNSIZED))
    if not names:
        return _by_sizes(formula, domain)
    sizes = _sizes(formula, domain)
    if len(sizes) ** len(names) > _MOST_CHOICES:
        raise Unread("there are too many bare I to find their sizes; write I_n")
    choices = [dict(zip(names, own, strict=True)) for own in product(sizes, repeat=len(names))]
    fitting = []
    for choice in choices:
        with suppress(InputError, Unread):
            candidate = _by_sizes(substitute(formula, choice), domain)
            Lowering(domain.kinds, domain.sizes).hypothesis(candidate)
            fitting.append(candidate)
    if len(fitting) > 1:
        raise Unread("the size of I is not clear; write I_n")
    return fitting[0] if fitting else _by_sizes(substitute(formula, choices[0]), domain)


def _sizes(formula: Term, domain: Domain) -> list[Term]:
    found = [size for own in domain.sizes.values() for size in own]
    for part in formula.walk():
        match part:
            case Call("Matrix", (rows,)):
                found += [as_term(len(own.children)) for own in (rows, *rows.children)]
            case Call("Identity" | "ZeroMatrix", sizes):
                found += [own for own in sizes if not any(_UNSIZED in name for name in own.free)]
    return list({shape(size): size for size in found if size != ONE}.values()) or [ONE]


def _by_sizes(formula: Term, domain: Domain) -> Term:
    lowering = Lowering(domain.kinds, domain.sizes)

    def is_matrix(term: Term) -> bool:
        return has_matrix(term, domain) and matrices.is_matrix(lowering.value(term))

    @cache
    def read(term: Term) -> Term:
        term = term.map(read)
        match term:
            case Call("Abs", (inner,)) if is_matrix(inner):
                if not matrices.agree(
                    *((size,) for size in matrices.size_of(lowering.value(inner)))
                ):
                    raise Unread(
                        r"bars round a matrix that is not square; write \|v\| for a length"
                    )
                return call("Determinant", inner)
            case Call("pow", (base, power)) if power == -ONE and is_matrix(base):
                raise Unread("a matrix below a bar may divide on either side; write A^{-1}")
            case Call(head, (square,)) if head == NORM:
                if is_matrix(square):
                    raise Unread(
                        r"the norm of a matrix has several meanings; only \|A\|_F is known"
                    )
                return square
        return term

    return read(formula)
