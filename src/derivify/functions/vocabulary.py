"""A term in the core vocabulary, which is all that the evaluator and the kernel see."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import add, mul

from derivify.functions.record import Function
from derivify.functions.registry import RECORDS
from derivify.functions.text import read_term
from derivify.language.terms import Binder, Call, Named, Number, Term, call, spliced, substitute


def record_of(term: Term) -> Function | None:
    return RECORDS.get((term.head, len(term.args))) if isinstance(term, Call) else None


def instance(record: Function, text: str, args: Sequence[Term]) -> Term:
    """A core term or condition of a record, at these arguments."""
    return substitute(unfold(read_term(text)), dict(zip(record.parameters, args, strict=True)))


def conditions(record: Function, text: str, args: Sequence[Term]) -> list[Term]:
    clauses = filter(None, map(str.strip, text.split(";")))
    return [part for own in clauses for part in spliced(instance(record, own, args), "And")]


@lru_cache(maxsize=1 << 14)  # a definition may name its argument twice, as Max does
def unfold(term: Term, kept: frozenset[str] = frozenset()) -> Term:
    """The same term in the core vocabulary, with defined symbols and fractions worked out.

    The functions named in `kept` stay as they are.
    """
    if isinstance(term, Named):
        return unfold(term.body, kept)
    if isinstance(term, Call) and term.head in (">", ">="):
        return unfold(Call(term.head.replace(">", "<"), term.args[::-1]), kept)
    if (record := record_of(term)) and record.meaning and record.name not in kept:
        values = dict(zip(record.parameters, term.children, strict=True))
        return unfold(substitute(read_term(record.meaning), values), kept)
    term = term.map(lambda child: unfold(child, kept))
    numbers = [child.value for child in term.children if isinstance(child, Number)]
    match term:
        case Call("add" | "mul" as head, args) if len(numbers) == len(args):
            return Number(reduce(add if head == "add" else mul, numbers))
        case Call("pow", (Number(value), Number(power))) if power == -1 and value != 0:
            return Number(1 / value)
        case Call("pow", (base, Number(power))) if power < 0 and power.q == 1:
            inverse = _reciprocal(base)
            if inverse is not None:
                return inverse**-power if power != -1 else inverse
    return term


def _reciprocal(term: Term) -> Term | None:
    """1/term where it has a gamma factor: 1/gamma is entire, so 1/factorial(-1) is 0."""
    match term:
        case Call("gamma", args):
            return Call("rgamma", args)
        case Call("pow", (base, Number(power))) if power > 0 and power.q == 1:
            inverse = _reciprocal(base)
            return None if inverse is None else inverse**power
        case Call("mul", factors):
            inverses = [_reciprocal(factor) for factor in factors]
            if any(inverses):
                pairs = zip(inverses, factors, strict=True)
                return call("mul", *(inverse or factor**-1 for inverse, factor in pairs))
    return None


def is_real(term: Term, complex_variables: frozenset[str]) -> bool:
    """Whether the form of a core term alone shows it to be real wherever it is defined."""
    if term.free & complex_variables:
        return False
    for part in term.walk():
        match part:
            case Call("pow", (Number(base), _)) if base > 0:
                pass
            case Call("pow", (_, Number(power))) if power.q == 1:
                pass
            case Call("pow") | Binder():
                return False
            case Call(head) if head not in ("floor", "Abs", "re", "im", "pi"):
                if (record := record_of(part)) and record.real != "":
                    return False
    return True
