"""A core term as a polynomial in one of its variables, where it is written as one."""

from functools import lru_cache, reduce
from itertools import zip_longest

from derivify.functions.vocabulary import unfold
from derivify.language.terms import ONE, ZERO, Call, Number, Term, Variable, call


@lru_cache(maxsize=1 << 10)
def coefficients(term: Term, name: str, most: int) -> list[Term] | None:
    """From the constant term up, if the degree is at most `most`. The last is not written as 0."""
    if name not in term.free:
        return [term]
    match term:
        case Variable():
            return [ZERO, ONE]
        case Call("pow", (base, Number(n))) if n.q == 1 and 0 < n <= most:
            return coefficients(call("mul", *[base] * int(n)), name, most)
        case Call("add" | "mul" as head, args):
            parts = [own for own in (coefficients(arg, name, most) for arg in args) if own]
            degree = (max if head == "add" else sum)([len(part) - 1 for part in parts] or [0])
            if len(parts) == len(args) and degree <= most:
                found = reduce(_sum if head == "add" else _product, parts)
                while len(found) > 1 and found[-1] == ZERO:
                    found = found[:-1]
                return found
    return None


def _sum(a: list[Term], b: list[Term]) -> list[Term]:
    pairs = zip_longest(a, b, fillvalue=ZERO)
    return [y if x == ZERO else x if y == ZERO else unfold(x + y) for x, y in pairs]


def _product(a: list[Term], b: list[Term]) -> list[Term]:
    rows = ([ZERO] * j + [_times(x, y) for y in b] for j, x in enumerate(a))
    return reduce(_sum, rows)


def _times(x: Term, y: Term) -> Term:
    return ZERO if ZERO in (x, y) else y if x == ONE else x if y == ONE else unfold(x * y)
