"""An integral with no limits is over everything, or it is an antiderivative.

A line with an antiderivative is held to its derivative, in which the constant is lost.
"""

from derivify.language.terms import ONE, ZERO, Binder, Call, Term, Variable, call

LEAST, GREATEST = "inf_", "sup_"  # before the name of a range whose ends are not given


def ends_of(region: str) -> tuple[Term, Term]:
    return Variable(LEAST + region), Variable(GREATEST + region)


def is_end(name: str) -> bool:
    return name.startswith((LEAST, GREATEST))


def indefinite(integrand: Term, name: str) -> Term:
    return Binder("Integral", name, integrand, ends_of(name))


def is_indefinite(term: Term) -> bool:
    return isinstance(term, Binder) and term == indefinite(term.body, term.variable)


def variable_of(*terms: Term) -> str | None:
    """That of all their integrals with no limits, if there is just one."""
    parts = (part for term in terms for part in term.walk())
    names = {part.variable for part in parts if isinstance(part, Binder) and is_indefinite(part)}
    return names.pop() if len(names) == 1 else None


def differentiated(left: Term, right: Term, name: str) -> tuple[Term, Term] | None:
    """Both sides' derivatives, if no integral is left in them."""
    sides = _slope(left, name), _slope(right, name)
    return None if any(map(_has_integral, sides)) else sides


def _has_integral(term: Term) -> bool:
    return any(map(is_indefinite, term.walk()))


def _slope(term: Term, name: str) -> Term:
    varying = [own for own in term.children if name in own.free or _has_integral(own)]
    match term:
        case Binder(_, variable, integrand) if is_indefinite(term) and variable == name:
            return integrand
        case _ if name not in term.free and not _has_integral(term):
            return ZERO
        case Call("add"):
            slopes = [_slope(child, name) for child in varying]
            return call("add", *slopes) if len(slopes) > 1 else slopes[0]
        case Call("mul") if len(varying) == 1 and _has_integral(varying[0]):
            return term.map(lambda child: _slope(child, name) if child in varying else child)
    return Binder("Derivative", name, term, (ONE, Variable(name)))
