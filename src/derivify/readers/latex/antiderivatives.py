"""A line with an indefinite integral is held to its derivative, in which the constant is lost."""

from derivify.language.terms import ONE, ZERO, Apply, Binder, Call, Term, Variable, call

ANTIDERIVATIVE = "antiderivative"  # an unknown function of the integrand and of its variable


def differentiated(left: Term, right: Term) -> tuple[Term, Term, str] | None:
    """Both sides' derivatives, and their variable; if all the integrals are in one, and add up."""
    variables = {part.children[1] for part in (left - right).walk() if is_integral(part)}
    if len(variables) != 1 or not isinstance(x := variables.pop(), Variable):
        return None
    sides = _slope(left, x), _slope(right, x)
    if any(is_integral(part) for side in sides for part in side.walk()):
        return None
    return *sides, x.name


def is_integral(term: Term) -> bool:
    return isinstance(term, Apply) and term.unknown.name == ANTIDERIVATIVE


def _slope(term: Term, x: Variable) -> Term:
    varying = [child for child in term.children if x.name in child.free]
    match term:
        case _ if x.name not in term.free:
            return ZERO
        case Apply(args=(integrand, _)) if is_integral(term):
            return integrand
        case Call("add"):
            slopes = [_slope(child, x) for child in varying]
            return call("add", *slopes) if len(slopes) > 1 else slopes[0]
        case Call("mul") if len(varying) == 1 and any(map(is_integral, varying[0].walk())):
            return term.map(lambda child: _slope(child, x) if child in varying else child)
    return Binder("Derivative", x.name, term, (ONE, x))
