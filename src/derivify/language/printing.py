"""Terms as text, in the notation that the text reader takes."""

from functools import lru_cache

from derivify.language.terms import (
    COMPARISONS,
    ONE,
    PROPERTIES,
    ZERO,
    Apply,
    Arbitrary,
    Binder,
    Call,
    Named,
    Number,
    Term,
    Variable,
)

_CONDITION, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_BRIEF = 60


def show(term: Term) -> str:
    return _show(term)[0]


@lru_cache(maxsize=1 << 8)
def brief(term: Term) -> str:
    """For a message: the parts that are too long are left out."""
    if term.length > _BRIEF:
        term = term.map(lambda part: part if part.length < _BRIEF // 4 else Variable("..."))
    text = show(term)
    return text if len(text) <= 2 * _BRIEF else f"{text[: 2 * _BRIEF]}..."


def _within(term: Term, needed: int) -> str:
    text, binding = _show(term)
    return text if binding >= needed else f"({text})"


def _listed(*terms: Term) -> str:
    return ", ".join(map(show, terms))


def _show(term: Term) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    match term:
        case Number(value):
            return str(value), _SUM if value < 0 else _ATOM if value.q == 1 else _PRODUCT
        case Named(name, _, args) if args:
            return f"{name}({_listed(*args)})", _ATOM
        case Variable(name) | Named(name):
            return name, _ATOM
        case Apply(Arbitrary(name, "sequence"), args):
            return f"{name}[{_listed(*args)}]", _ATOM
        case Call("entry", (matrix, *indices)):
            return f"{_within(matrix, _ATOM)}[{_listed(*indices)}]", _ATOM
        case Call("shape", (matrix, *size)):
            return f"matrix {show(matrix)}({_listed(*size)})", _CONDITION
        case Call(head, args) if head in PROPERTIES:
            return f"{head} {_listed(*args)}", _CONDITION
        case Binder("ForAll", _, body):  # its variable is declared nowhere
            return _show(body)
        case Apply(unknown, args):
            return f"{unknown.name}({_listed(*args)})", _ATOM
        case Binder():
            return _binder(term), _ATOM
        case Call("add", (first, *others)):
            return _within(first, _SUM) + "".join(map(_signed, others)), _SUM
        case Call("mul", factors):
            return _product(factors)
        case Call("pow", (_, Number(power))) if power == -1:
            return _product((term,))
        case Call("pow", (base, Number(power))) if 2 * power == 1:
            return f"sqrt({show(base)})", _ATOM
        case Call("pow", (base, exponent)):
            return f"{_within(base, _ATOM)}**{_within(exponent, _POWER)}", _POWER
        case Call(head, (left, right)) if head in COMPARISONS:
            return f"{show(left)} {head} {show(right)}", _CONDITION
        case Call("list", items):
            return f"[{_listed(*items)}]", _ATOM
        case Call("Piecewise", args):
            cases = (f"({_listed(*args[i : i + 2])})" for i in range(0, len(args), 2))
            return f"Piecewise({', '.join(cases)})", _ATOM
        case Call("harmonic", (n, order)) if order == ONE:
            return f"harmonic({show(n)})", _ATOM
        case Call(head, args):
            return f"{head}({_listed(*args)})" if args else head, _ATOM
    raise TypeError(f"not a term: {term!r}")


def _signed(term: Term) -> str:
    if isinstance(term, Call) and term.head == "add":
        return f" + ({show(term)})"
    text = show(term)
    return f" - {text[1:]}" if text.startswith("-") else f" + {text}"


def _product(factors: tuple[Term, ...]) -> tuple[str, int]:
    sign = ""
    if isinstance(factors[0], Number) and factors[0].value < 0:
        sign, factors = "-", (-factors[0], *factors[1:])
    text = ""
    for factor in factors:
        match factor:
            case Call("pow", (base, Number(power))) if power == -1:
                text = f"{text or 1}/{_within(base, _POWER)}"
            case _ if factor != ONE:
                text += ("*" if text else "") + _within(factor, _PRODUCT)
    return sign + (text or "1"), _SUM if sign else _PRODUCT


def _binder(term: Binder) -> str:
    head, variable, body = term.head, term.variable, show(term.body)
    first, second = term.args
    if head == "Limit":
        side = ", '+-'" if second == ZERO else ", '-'" if second == -ONE else ""
        return f"Limit({body}, {variable}, {show(first)}{side})"
    if head == "Derivative":
        order = variable if first == ONE else f"({variable}, {show(first)})"
        derivative = f"Derivative({body}, {order})"
        if second == Variable(variable):
            return derivative
        return f"Subs({derivative}, {variable}, {show(second)})"
    return f"{head}({body}, ({variable}, {_listed(first, second)}))"
