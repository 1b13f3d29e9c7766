"""From a function's name and arguments, in SymPy's notation, to a term. Both readers use this."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import lru_cache, reduce

from derivify.functions.registry import ALIASES, RECORDS, arities
from derivify.language.errors import InputError
from derivify.language.forms import NOTATION
from derivify.language.linear import linear_form
from derivify.language.printing import brief, show
from derivify.language.terms import (
    CONDITIONS,
    ONE,
    ZERO,
    Apply,
    Arbitrary,
    Binder,
    Call,
    Named,
    Number,
    Term,
    Variable,
    call,
    fresh_name,
    head_of,
    spliced,
    substitute,
)

MAX_DEPTH = 100
TOO_DEEP = f"the expression is nested more than {MAX_DEPTH} deep, which is the limit"
SIDES = {"+": 1, "-": -1, "+-": 0}

_COMPARISONS = {"Eq": "=", "Ne": "!=", "Lt": "<", "Le": "<=", "Gt": ">", "Ge": ">="}
_FORMS = {
    "Sum": "Sum(term, (k, first, last))",
    "Product": "Product(term, (k, first, last))",
    "Integral": "Integral(integrand, (x, from, to))",
    "Limit": "Limit(expression, x, point)",
    "Derivative": "Derivative(expression, x) or Derivative(expression, (x, order))",
    "Subs": "Subs(expression, x, value)",
    "Piecewise": "Piecewise((value, condition), ...)",
    "Rational": "Rational(p, q)",
    "O": "O(x**2), with 'x -> 0' in the domain",
    **{name: f"{name}(left, right)" for name in _COMPARISONS},
}
BUILT_IN = frozenset((*(name for name, _ in RECORDS), "oo", *CONDITIONS, *_FORMS, *NOTATION))


def within_depth(term: Term) -> Term:
    if term.depth > MAX_DEPTH:
        raise InputError(TOO_DEEP)
    return term


def flattened(head: str, operands: Sequence[Term]) -> Term:
    """A sum or product, with nested ones of its kind spliced in."""
    parts = [
        part
        for operand in operands
        for part in (
            operand.args if isinstance(operand, Call) and operand.head == head else [operand]
        )
    ]
    return parts[0] if len(parts) == 1 else within_depth(Call(head, tuple(parts)))


def build_call(name: str, args: Sequence[Term]) -> Term:
    name = ALIASES.get(name, name)
    term = _special_form(name, args)
    if term is not None:
        return within_depth(term)
    if name in _FORMS:
        raise InputError(f"malformed {name}: write {_FORMS[name]}")
    if not (counts := arities(name)):
        close = get_close_matches(
            name, [*(own for own, arity in RECORDS if arity), *_FORMS, *NOTATION], n=1
        )
        advice = f"did you mean {close[0]}? If not" if close else "if it is arbitrary"
        raise InputError(
            f"unknown function {name}; {advice}, declare it as 'function {name}';"
            f" for a product, write {name}*(...)"
        )
    if len(args) not in counts:
        raise InputError(
            f"{name} takes {' or '.join(map(str, counts))} argument(s), not {len(args)}"
        )
    return within_depth(call(name, *args))


def _special_form(name: str, args: Sequence[Term]) -> Term | None:
    match name, args:
        case (("Sum" | "Product" | "Integral"), [body, Call("list", (Variable(k), a, b)), *outer]):
            inner = within_depth(Binder(name, k, body, (a, b)))
            return _special_form(name, [inner, *outer]) if outer else inner
        case "Limit", [body, Variable(x), point]:
            return Binder(name, x, body, (point, ONE))
        case "Limit", [body, Variable(x), point, Number() as side] if side.value in SIDES.values():
            return Binder(name, x, body, (point, side))
        case "Derivative", [body, Variable() as x, Number() as order, *outer]:
            return _special_form(name, [body, call("list", x, order), *outer])
        case "Derivative", [body, Variable() as x, *outer]:
            return _special_form(name, [body, call("list", x, 1), *outer])
        case "Derivative", [body, Call("list", (Variable() as x, order)), *outer]:
            inner = within_depth(Binder(name, x.name, body, (order, x)))
            return _special_form(name, [inner, *outer]) if outer else inner
        case "Derivative", [body, Apply() | Binder("Derivative") | Call("entry") as by, *outer]:
            return _special_form(name, [body, call("list", by, 1), *outer])
        case "Derivative", [body, Call("list", (by, Number(order))), *outer] if order in range(9):
            for _ in range(int(order)):
                body = _by_value(body, by)
            return _special_form(name, [body, *outer]) if outer else body
        case "Matrix", [Call("list", rows)] if not any(map(_is_list, rows)):  # a column
            return call(name, call("list", *(call("list", row) for row in rows)))
        case "O", [_]:
            return call(name, *args)
        case _ if name in NOTATION and name not in ("Derivative", "entry"):
            return call(name, *args)
        case "Subs", [body, Variable(x), value]:
            return _at_point(body, x, value)
        case "Subs", [body, Call("list", names), Call("list", values)] if len(names) == len(
            values
        ) and all(isinstance(own, Variable) for own in names):
            taken = body.free | call("list", *names, *values).free  # all at once, by new names
            new = {min(own.free): Variable(fresh_name(f"{min(own.free)}'", taken)) for own in names}
            body = substitute(body, new)
            for own, value in zip(new.values(), values, strict=True):
                body = _at_point(body, own.name, value)
            return body
        case "Piecewise", [_, *_] if all(_is_pair(case) for case in args):
            return call(name, *(part for case in args for part in case.children))
        case "Rational", [p, q]:
            return p / q
        case "log", [x, base]:
            return call("log", x) / call("log", base)
        case "harmonic", [n]:
            return call(name, n, 1)
        case (("Min" | "Max"), [_, _, *_]):
            return reduce(lambda a, b: within_depth(call(name, a, b)), args)
        case (("And" | "Or"), _) | ("Not", [_]):
            return call(name, *args)
        case _, [left, right] if name in _COMPARISONS:
            return call(_COMPARISONS[name], left, right)
    return None


def _by_value(body: Term, by: Term) -> Term:
    """The derivative by a member; or by f(x) or f'(x) as a variable, as in a Lagrangian."""
    match by:
        case Apply(Arbitrary(sort="sequence")) | Call("entry"):
            return call("Derivative", body, by)
        case Apply(Arbitrary()) | Binder("Derivative", body=Apply(Arbitrary())):
            binders = {part.variable for part in body.walk() if isinstance(part, Binder)}
            u = Variable(fresh_name("u", body.free | by.free | binders))

            def freed(part: Term) -> Term:
                if part == by:
                    return u
                if not isinstance(part, Binder) or part.variable not in by.free:
                    return part.map(freed)
                inner = part.body
                while isinstance(inner, Binder) and inner.head == "Derivative":
                    inner = inner.body
                if by.things & inner.things and not isinstance(inner, Apply):
                    raise InputError(f"a derivative by {show(by)} is ambiguous in {brief(part)}")
                return replace(part, args=(freed(part.args[0]), freed(part.args[1])))

            return Binder("Derivative", u.name, freed(body), (ONE, by))
    raise InputError(f"malformed Derivative: write {_FORMS['Derivative']}")


def _at_point(body: Term, variable: str, point: Term) -> Term:
    """The point must be defined. Where the result would not ask for its value, 0*point does."""
    for part in body.walk():
        if isinstance(part, Binder) and part.variable in point.things and variable in part.free:
            cause = f"{show(point)} cannot be put in for {variable} under a derivative by"
            raise InputError(f"{cause} {part.variable}: name it, and equate the two in the domain")
    if point.names and any(variable in part.free for part in body.walk() if _binds_things(part)):
        return Binder("Derivative", variable, body, (ZERO, point))  # put in once those are bound
    result = substitute(body, {variable: point})
    if linear_form(point) is not None or _needs(result, point):
        return result
    return result + ZERO * point


def _binds_things(term: Term) -> bool:
    """An expectation binds every random variable in it, and a derivative by a member binds that."""
    heads = ("Expectation", "Variance", "Covariance", "Probability", "Derivative")
    return isinstance(term, Call) and term.head in heads


@lru_cache(maxsize=1 << 10)
def _needs(term: Term, part: Term) -> bool:
    """Whether the part is evaluated whenever the term is. 1/gamma(0) does not need gamma(0)."""
    match term:
        case _ if term == part:
            return True
        case Call("Piecewise"):
            return False
        case Call("pow", (base, _)) if part in spliced(base, "mul") and isinstance(
            part, Call | Named
        ):
            return head_of(part) == "add"
    children = term.args if isinstance(term, Binder) else term.children
    return any(_needs(child, part) for child in children)


def _is_list(term: Term) -> bool:
    return isinstance(term, Call) and term.head == "list"


def _is_pair(term: Term) -> bool:
    return _is_list(term) and len(term.children) == 2
