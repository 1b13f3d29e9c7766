"""Derivatives of core terms. Where the result is defined, the term is analytic."""

from derivify.functions.vocabulary import conditions, instance, record_of
from derivify.kernel.definitions import theta_series
from derivify.kernel.obstacles import Obstacle
from derivify.language.terms import (
    ONE,
    ZERO,
    Binder,
    Call,
    Number,
    Term,
    Variable,
    call,
    substitute,
)

MAX_ORDER = 8


def _positive(base: Term, value: Term) -> Term:
    return call("provided", value, call("<", 0, base))


def is_whole(term: Term, integers: frozenset[str]) -> bool:
    """Whether the form of a term alone shows its values to be integers."""
    match term:
        case Number(value):
            return bool(value.q == 1)
        case Variable(name):
            return name in integers
        case Call("pow", (base, Number(power))):
            return power >= 0 and power.q == 1 and is_whole(base, integers)
        case Call("add" | "mul", args):
            return all(is_whole(arg, integers) for arg in args)
    return isinstance(term, Call) and term.head == "floor"


def written_out(term: Term, integers: frozenset[str], moving: frozenset[str] = frozenset()) -> Term:
    """The term with its derivatives taken, and its theta functions as series.

    The `moving` variables are those of the derivatives around it.
    """
    if isinstance(term, Binder):
        inner = (
            integers | {term.variable}
            if term.head in ("Sum", "Product")
            else integers - {term.variable}
        )
        own = {term.variable} if term.head == "Derivative" else set()
        body = original = written_out(term.body, inner, moving | own)
        first, second = (written_out(arg, integers, moving) for arg in term.args)
        if term.head != "Derivative":
            return Binder(term.head, term.variable, body, (first, second))
        if not isinstance(first, Number) or first.value not in range(MAX_ORDER + 1):
            raise Obstacle(f"the order of a derivative is not a number from 0 to {MAX_ORDER}")
        for _ in range(int(first.value)):
            body = derivative(body, term.variable, inner)
        value = substitute(body, {term.variable: second})
        # What drops out must still be analytic, which an outer derivative sees by taking it too.
        dropped = (substitute(original, {term.variable: second}), second)
        kept = [ZERO * part for part in dropped if part.children and part.free & moving]
        return call("add", value, *kept) if kept else value
    term = term.map(lambda child: written_out(child, integers, moving))
    return theta_series(*term.args) if isinstance(term, Call) and term.head == "jtheta" else term


def derivative(term: Term, x: str, integers: frozenset[str]) -> Term:
    """For an infinite sum, the caller must show that the convergence is locally uniform."""

    def of(part: Term) -> Term:
        return derivative(part, x, integers)

    if x not in term.free:
        return ZERO
    match term:
        case Variable():
            return ONE
        case Call("add", args):
            return call("add", *(of(arg) for arg in args if x in arg.free))
        case Call("mul", args):
            moving = [j for j, arg in enumerate(args) if x in arg.free]
            return call(
                "add", *(call("mul", *args[:j], of(args[j]), *args[j + 1 :]) for j in moving)
            )
        case Call("pow", (base, exponent)) if x not in exponent.free:
            if exponent == ZERO:
                return ZERO * of(base)
            lower = Number(exponent.value - 1) if isinstance(exponent, Number) else exponent - 1
            slope = call("mul", exponent, base**lower, of(base))
            return slope if is_whole(exponent, integers) else _positive(base, slope)
        case Call("pow", (base, exponent)):
            return _positive(base, term * of(exponent * call("log", base)))
        case Call("provided", (value, Call("<" | "=") as condition)):
            return call("provided", of(value), condition)
        case Call(_, (*fixed, last)) if (record := record_of(term)) and record.slope:
            if not any(x in arg.free for arg in fixed):
                own = instance(record, record.slope.statement, term.args)
                for needed in conditions(record, record.slope.where, term.args)[::-1]:
                    own = call("provided", own, needed)
                return own * of(last)
        case Binder("Sum", index, body, (first, last)) if x not in first.free | last.free:
            return Binder("Sum", index, derivative(body, x, integers | {index}), (first, last))
    name = term.head if isinstance(term, Call | Binder) else "an unknown function"
    raise Obstacle(f"the kernel cannot differentiate {name}")
