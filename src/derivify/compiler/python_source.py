"""Stabilised terms as plain NumPy, for the shipped evaluators: fast, and with no error bound."""

import builtins
import keyword
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from derivify.compiler.source import Function, Names, definitions_in, remarks
from derivify.functions.vocabulary import record_of
from derivify.language.errors import InputError
from derivify.language.printing import show
from derivify.language.terms import HALF, Binder, Call, Number, Term, Variable, as_term

CONDITION, SUM, PRODUCT, POWER, ATOM = range(5)
Code = tuple[str, int]  # an expression, and how tightly it binds
Scope = dict[Term, str]  # the terms whose values have a name

_OURS = "gamma binomial binomial_half power1p exp_erfc erfc_deficit in_range log_gamma theta jtheta"
FUNCTIONS = {
    **{head: head for head in _OURS.split()},
    **{"expm1": "np.expm1", "log1p": "np.log1p", "erfcx": "special.erfcx", "rf": "rising"},
    **{"oo": "np.inf", "True": "np.True_", "Not": "np.logical_not"},
}


def _in_numpy(term: Term) -> str:
    return record.numpy if (record := record_of(term)) else ""


class _Writer:
    """Writes one function. Statements go into `lines`, and an expression is returned."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.name = names().new
        self._uses: Counter[Term] = Counter()
        self._indent = ""

    def emit(self, line: str) -> None:
        self.lines.append(self._indent + line)

    def indent(self, levels: int) -> None:
        self._indent = " " * (len(self._indent) + 4 * levels)

    def expression(self, term: Term, scope: Scope) -> str:
        self._uses.update(_occurrences(term, set()))
        return self.within(term, scope, CONDITION)

    def body(self, binder: Binder, index: str, scope: Scope) -> str:
        inner = {t: name for t, name in scope.items() if binder.variable not in t.free}
        return self.within(binder.body, inner | {Variable(binder.variable): index}, CONDITION)

    def within(self, term: Term, scope: Scope, least: int) -> str:
        if term in scope:
            return scope[term]
        text, binding = self._code(term, scope)
        if (
            self._uses[term] > 1
            and term.free
            and not (isinstance(term, Call) and term.head == "list")
        ):
            scope[term] = self.name("part")
            self.emit(f"{scope[term]} = {text}")
            return scope[term]
        return text if binding >= least else f"({text})"

    def listed(self, terms: Iterable[Term], scope: Scope) -> str:
        return ", ".join(self.within(term, scope, CONDITION) for term in terms)

    def _code(self, term: Term, scope: Scope) -> Code:
        match term:
            case Number(value) if max(abs(value.p), value.q) < 2**1023:
                text = repr(float(abs(value.p))) + (
                    "" if value.q == 1 else f" / {float(value.q)!r}"
                )
                return ("-" + text, SUM) if value < 0 else (text, ATOM if value.q == 1 else PRODUCT)
            case Call("add", (first, *others)):
                text = self.within(first, scope, SUM)
                return text + "".join(self._signed(part, scope) for part in others), SUM
            case Call("mul", factors):
                return self._product(factors, scope)
            case Call("pow", (_, Number(n))) if n == -1:
                return self._product((term,), scope)
            case Call("pow", (base, exponent)) if exponent == HALF:
                return f"np.sqrt({self.listed([base], scope)})", ATOM
            case Call("=" | "!=" | "<" | "<=" as head, sides):
                operator = " == " if head == "=" else f" {head} "
                return operator.join(self.within(side, scope, SUM) for side in sides), CONDITION
            case Call("provided", (value, _)):
                return self._code(value, scope) if value not in scope else (scope[value], ATOM)
            case Call(head, args) if name := FUNCTIONS.get(head) or _in_numpy(term):
                return name + (f"({self.listed(args, scope)})" if args else ""), ATOM
        code = self.special(term, scope)
        if code is None:
            raise InputError(f"Python cannot be written for {show(term):.70}")
        return code

    def _signed(self, term: Term, scope: Scope) -> str:
        match term:
            case Number(value) if value < 0:
                return f" - {self.within(-term, scope, PRODUCT)}"
            case Call("mul", (Number(value) as number, *rest)) if value < 0 and term not in scope:
                return f" - {self._product((-number, *rest), scope)[0]}"
        return f" + {self.within(term, scope, PRODUCT)}"

    def _product(self, factors: Sequence[Term], scope: Scope) -> Code:
        sign, text, divisors = "", "", []
        for position, factor in enumerate(factors):
            match factor:
                case Number(value) if not position:
                    sign = "-" * (value < 0)
                    divisors = [as_term(int(value.q))] * (value.q > 1)
                    text = (
                        ""
                        if abs(value.p) == 1
                        else self.within(as_term(abs(int(value.p))), scope, ATOM)
                    )
                case Call("pow", (base, Number(n))) if n == -1:
                    divisors.append(base)
                case _:
                    text += " * " * bool(text) + self.within(factor, scope, POWER)
        below = "".join(f" / {self.within(divisor, scope, POWER)}" for divisor in divisors)
        return sign + (text or "1.0") + below, SUM if sign else PRODUCT

    def special(self, term: Term, scope: Scope) -> Code | None:
        match term:
            case Call("pow", (base, exponent)) if term.free:
                return (
                    f"{self.within(base, scope, ATOM)} ** {self.within(exponent, scope, POWER)}",
                    POWER,
                )
            case Call("pow", args):  # Python's own power of two floats raises, or turns complex
                return f"np.power({self.listed(args, scope)})", ATOM
            case Call("And" | "Or" as head, args):
                parts = [self.within(arg, scope, ATOM) for arg in args] or [str(head == "And")]
                return (" & " if head == "And" else " | ").join(parts), CONDITION
            case Call("Piecewise", (value, condition, *rest)):
                otherwise = (
                    self.listed([Call("Piecewise", tuple(rest))], scope) if rest else "np.nan"
                )
                return f"np.where({self.listed([condition, value], scope)}, {otherwise})", ATOM
            case Call("hyper", (upper, lower, z)):
                lists = (f"[{self.listed(group.children, scope)}]" for group in (upper, lower))
                return f"hyper({', '.join(lists)}, {self.listed([z], scope)})", ATOM
            case Binder("Sum" | "Product" as head):
                ends = self.listed(term.args, scope)
                name = self.name("term")
                index = self.name(term.variable)
                self.emit(f"def {name}({index}: Array) -> Array:")
                self.indent(1)
                self.emit(f"return {self.body(term, index, scope)}")
                self.indent(-1)
                return f"{'total' if head == 'Sum' else 'product'}({name}, {ends})", ATOM
        return None


def _occurrences(term: Term, seen: set[Term]) -> Iterator[Term]:
    yield term
    if term not in seen:
        seen.add(term)
        for child in term.children:
            yield from _occurrences(child, seen)


def names() -> Names:
    """These decide the names of an exported function's parameters too."""
    imported = ("Callable", "Sequence", "Fraction", "prod", "Any", "np", "special")
    return Names({*keyword.kwlist, *dir(builtins), *imported, *definitions_in("runtime")})


def opening(function: Function, name: str, parameters: Sequence[str]) -> str:
    """The signature and the docstring."""
    first, *more = remarks(function.about, 90)
    about = [f'"""{first}', "", *more, '"""'] if more else [f'"""{first} """'.replace('. "', '."')]
    head = f"def {name}({', '.join(f'{p}: Array' for p in parameters)}) -> Array:"
    return "\n".join([head, *(f"    {line}".rstrip() for line in about)])


def definitions(functions: Sequence[Function]) -> str:
    """The functions alone. They need `np`, `special` and the names of `runtime`."""
    namer = names()
    return "\n\n\n".join(_definition(own, namer.new(own.name)) for own in functions) + "\n"


def _definition(function: Function, name: str) -> str:
    writer = _Writer()
    scope: Scope = {Variable(p): writer.name(p) for p in function.parameters}
    writer.emit(opening(function, name, list(scope.values())))
    writer.indent(1)
    writer.emit(f"return {writer.expression(function.term, scope)}")
    return "\n".join(writer.lines)
