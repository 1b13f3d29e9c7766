"""Core terms, built with their constants worked out. What may have no value is never dropped."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from operator import eq, le, lt, ne

from flint import fmpq

from derivify.functions import values
from derivify.functions.failures import INCONCLUSIVE, Undefined
from derivify.functions.vocabulary import record_of
from derivify.language.terms import (
    ONE,
    TRUE,
    ZERO,
    Apply,
    Binder,
    Call,
    Number,
    Term,
    Variable,
    call,
    infinite_sign,
    substitute,
)
from derivify.search.models.effort import METER

FALSE, NO_VALUE, MINUS_ONE = call("Not", TRUE), call("Piecewise"), -ONE
# These mark a real and a whole bound variable, so that none is mistaken for a declared one.
PRIME, WHOLE = "'", "`"
_TESTS = {"=": eq, "!=": ne, "<": lt, "<=": le}
_ENTIRE = ("add", "mul", "pick", "exp", "sin", "cos", "pi", "erf")
_LONGEST_POWER = 1 << 12  # bits


@lru_cache(maxsize=1 << 16)
def is_entire(term: Term) -> bool:
    """Whether its form shows it to be real and smooth for all real values of its variables."""
    match term:
        case Call("pow", (base, Number(n))):
            return n.q == 1 and n >= 0 and is_entire(base)
        case Call("pow", (Number(base), exponent)):
            return base > 0 and is_entire(exponent)
        case Call(head, args):
            return head in _ENTIRE and all(map(is_entire, args))
        case Binder(head):
            return head in ("Integral", "Expectation") and all(map(is_entire, term.children))
    return all(map(is_entire, term.children))


def is_closed(term: Term) -> bool:
    """Whether it is free of bound variables, and of members at such indices."""
    return not term.things and not any(PRIME in name or WHOLE in name for name in term.free)


def weighted(term: Term) -> tuple[fmpq, Term]:
    """Its numeric factor, and the rest."""
    if type(term) is Number:
        return term.value, ONE
    if type(term) is Call and term.head == "mul" and type(first := term.args[0]) is Number:
        return first.value, term.args[1] if len(term.args) == 2 else Call("mul", term.args[1:])
    return values.ONE, term


def scaled(factor: fmpq, core: Term) -> Term:
    if core is ONE:
        return Number(factor)
    if factor == 1:
        return core
    return Call("mul", (Number(factor), core)) if factor or not is_entire(core) else ZERO


def add(*parts: Term) -> Term:
    METER.spend(2 + len(parts))
    weights: dict[Term, fmpq] = {}
    for factor, core in map(weighted, parts):
        weights[core] = weights[core] + factor if core in weights else factor
    kept = tuple(t for core, factor in weights.items() if (t := scaled(factor, core)) is not ZERO)
    return Call("add", kept) if len(kept) > 1 else kept[0] if kept else ZERO


def mul(*parts: Term) -> Term:
    METER.spend(2 + len(parts))
    number, counts = values.ONE, dict[Term, int]()
    for factor, core in map(weighted, parts):
        number *= factor
        if core is not ONE:
            counts[core] = counts.get(core, 0) + 1
    if not number:
        counts = {core: 1 for core in counts if not is_entire(core)}
    kept = tuple(core if n == 1 else core**n for core, n in counts.items())
    return scaled(number, Call("mul", kept) if len(kept) > 1 else kept[0] if kept else ONE)


def neg(term: Term) -> Term:
    return mul(MINUS_ONE, term)


def sub(a: Term, b: Term) -> Term:
    return add(a, neg(b))


def div(a: Term, b: Term) -> Term:
    return mul(a, power(b, MINUS_ONE))


def power(base: Term, exponent: Term) -> Term:
    if exponent is ONE:
        return base
    if exponent is ZERO:
        return add(ONE, mul(ZERO, base))
    if type(base) is Number and type(exponent) is Number:
        with suppress(Undefined, *INCONCLUSIVE), values.rounding_above(_LONGEST_POWER):
            if isinstance(value := values.power(base.value, exponent.value), fmpq):
                return Number(value)
    return Call("pow", (base, exponent))


def applied(head: str, *args: Term) -> Term:
    """Any call. `pick(k, a, b, ...)` is the k-th of the others, from 0."""
    match head, args:
        case "add", _:
            return add(*args)
        case "mul", _:
            return mul(*args)
        case "pow", _:
            return power(*args)
        case "pick", (Number(k), *options):
            return options[int(k)]
        case "Piecewise", _:
            return _piecewise(args)
        case "provided", (value, condition) if condition is TRUE:
            return value
        case "And" | "Or", _:
            return _joined(head, args)
        case "Not", (inner,) if inner is FALSE:
            return TRUE
        case _, (Number(a), Number(b)) if head in _TESTS:
            return TRUE if _TESTS[head](a, b) else FALSE
    term, numbers = Call(head, args), [arg.value for arg in args if type(arg) is Number]
    if args and len(numbers) == len(args) and (record := record_of(term)) and record.route:
        with suppress(Undefined, *INCONCLUSIVE):
            if isinstance(value_ := record.value(*numbers), fmpq):
                return Number(value_)
    return term


def _piecewise(args: Sequence[Term]) -> Term:
    kept: list[Term] = []
    for value, condition in zip(args[::2], args[1::2], strict=True):
        kept += [] if condition is FALSE else [value, condition]
        if condition is TRUE:
            return Call("Piecewise", tuple(kept)) if len(kept) > 2 else value
    return Call("Piecewise", tuple(kept))


def _joined(head: str, args: Sequence[Term]) -> Term:
    neutral, deciding = (TRUE, FALSE) if head == "And" else (FALSE, TRUE)
    kept = [arg for arg in dict.fromkeys(args) if arg is not neutral]
    kept = kept[: kept.index(deciding) + 1] if deciding in kept else kept
    return Call(head, tuple(kept)) if len(kept) > 1 else kept[0] if kept else neutral


def put(term: Term, given: Mapping[str, Term], done: dict[Term, Term] | None = None) -> Term:
    """`substitute`, with the constants worked out."""
    if term.free.isdisjoint(given):
        return term
    if type(term) is Variable:
        return given[term.name]
    done = {} if done is None else done
    if term not in done:
        if isinstance(term, Call):
            done[term] = applied(term.head, *(put(arg, given, done) for arg in term.args))
        elif isinstance(term, Apply):
            done[term] = term.map(lambda arg: put(arg, given, done))
        else:
            done[term] = substitute(term, given)
    return done[term]


def replaced(term: Term, names: frozenset[str], done: dict[Term, Term]) -> Term:
    """With the values in `done` for its keys, which all have these names. Binders stay whole."""
    if term not in done and isinstance(term, Call) and names <= term.free:
        args = tuple(replaced(arg, names, done) for arg in term.args)
        done[term] = term if args == term.args else applied(term.head, *args)
    return done.get(term, term)


def degree(term: Term, names: frozenset[str], done: dict[Term, float] | None = None) -> float:
    """As it is written, in these variables together. It is infinite for what is no polynomial."""
    if term.free.isdisjoint(names):
        return 0
    done = {} if done is None else done
    if term not in done:
        METER.spend(1)
        found = float("inf")
        match term:
            case Variable():
                found = 1
            case Call("add" | "mul" as head, args):
                found = (max if head == "add" else sum)([degree(a, names, done) for a in args])
            case Call("pow", (base, Number(n))) if n.q == 1 and n > 0:
                found = degree(base, names, done) * int(n)
            case _ if (inner := _linear_parts(term, names)) is not None:
                found = max(degree(part, names, done) for part in inner)
        done[term] = found
    return done[term]


def _linear_parts(term: Term, names: frozenset[str]) -> Sequence[Term] | None:
    """Its children that it is linear in, if the others are free of the names."""
    match term:
        case Binder("Integral" | "Sum", variable, body, fixed) if variable not in names:
            parts: Sequence[Term] = [body]
            others: Sequence[Term] = fixed
        case Call("Piecewise" | "provided", args):
            parts, others = args[::2], args[1::2]
        case _:
            return None
    return parts if all(other.free.isdisjoint(names) for other in others) else None


def powers(term: Term, name: str, done: dict[Term, list[Term]] | None = None) -> list[Term]:
    """The coefficients of a term whose `degree` in the variable is finite, the constant first."""
    if name not in term.free:
        return [term]
    done = {} if done is None else done
    if term in done:
        return done[term]
    found = [ZERO, ONE]
    match term:
        case Call("add", args):
            found = [add(*own) for own in _aligned([powers(arg, name, done) for arg in args])]
        case Call("mul", args):
            found = _product([powers(arg, name, done) for arg in args])
        case Call("pow", (base, Number(n))):
            found = _product([powers(base, name, done)] * int(n))
        case Binder(head, variable, body, ends):
            found = [bound(head, variable, own, *ends) for own in powers(body, name, done)]
        case Call(head, args):
            found = [
                applied(head, *(t for pair in zip(own, args[1::2], strict=True) for t in pair))
                for own in _aligned([powers(arg, name, done) for arg in args[::2]])
            ]
    return done.setdefault(term, found)


def _aligned(rows: list[list[Term]]) -> list[list[Term]]:
    return [[row[j] if j < len(row) else ZERO for row in rows] for j in range(max(map(len, rows)))]


def _product(factors: list[list[Term]]) -> list[Term]:
    found = [mul(*(own[0] for own in factors if len(own) == 1))]
    for own in (own for own in factors if len(own) > 1):
        rows = [[ZERO] * j + [mul(a, b) for b in found] for j, a in enumerate(own)]
        found = [add(*column) for column in _aligned(rows)]
    return found


def bound(head: str, variable: str, body: Term, first: Term, second: Term) -> Term:
    if body is ZERO and head in ("Sum", "Integral"):
        return mul(ZERO, *(end for end in (first, second) if not infinite_sign(end)))
    return Binder(head, variable, body, (first, second))


def whole(term: Term) -> int | None:
    return int(term.value) if isinstance(term, Number) and term.value.q == 1 else None


def number(p: int, q: int = 1) -> Term:
    return Number(fmpq(p, q))
