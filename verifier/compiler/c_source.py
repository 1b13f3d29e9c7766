"""Stabilised terms as C99."""

import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from derivify.compiler.source import ATOM, CONDITION, Code, Function, Scope, Writer, needed, remarks
from derivify.terms import Binder, Call, Term, Variable

_SAME = (
    "exp expm1 log log1p sqrt pow sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh erf "
    "erfc floor pi erfcx rgamma binomial binomial_half power1p exp_erfc erfc_deficit in_range "
    "log_gamma theta jtheta"
)
_FUNCTIONS = {
    **{head: head for head in _SAME.split()},
    "gamma": "gamma_or_nan",
    "rf": "rising",
    "Abs": "fabs",
    "ceiling": "ceil",
    "Mod": "whole_mod",
    "Min": "fmin",
    "Max": "fmax",
    "oo": "INFINITY",
    "True": "1",
    "Not": "!",
    "re": "",
}
_KEYWORDS = (
    "auto break case char const continue default do double else enum extern float for goto if "
    "inline int long main register restrict return short signed sizeof static struct switch "
    "typedef union unsigned void volatile while errno EDOM NAN ldexp linux unix"
)
_HEADERS = "#include <errno.h>\n#include <float.h>\n#include <math.h>"


@cache
def _runtime_definitions() -> dict[str, str]:
    blocks = files(__package__).joinpath("runtime.c").read_text().strip().split("\n\n")[1:]
    defined = re.compile(r"^static (?:const )?\w+ (\w+)|^enum \{ (\w+)|^typedef .* (\w+);$", re.M)
    return {"".join(names): block for block in blocks for names in defined.findall(block)}


class _C(Writer):
    language, functions = "C", _FUNCTIONS

    def assign(self, name: str, text: str) -> None:
        self.emit(f"const double {name} = {text};")

    def special(self, term: Term, scope: Scope) -> Code | None:
        match term:
            case Call("im", (x,)):
                return f"(0 * {self.within(x, scope, ATOM)})", ATOM
            case Call("And" | "Or" as head, args):
                parts = [self.within(arg, scope, ATOM) for arg in args] or [str(int(head == "And"))]
                return (" && " if head == "And" else " || ").join(parts), CONDITION
            case Call("Piecewise", (value, condition, *rest)):
                otherwise = (
                    self.within(Call("Piecewise", tuple(rest)), scope, ATOM) if rest else "NAN"
                )
                return (
                    f"{self.within(condition, scope, ATOM)} ? {self.listed([value], scope)}"
                    f" : {otherwise}",
                    CONDITION,
                )
            case Call("hyper", (upper, lower, z)):
                groups = (group.children for group in (upper, lower))
                lists = (
                    f"{len(g)}, (const double[]){{{self.listed(g, scope) or 0}}}" for g in groups
                )
                return f"hyper({', '.join(lists)}, {self.listed([z], scope)})", ATOM
            case Binder("Sum" | "Product"):
                return self._loop(term, scope), ATOM
        return None

    def _loop(self, term: Binder, scope: Scope) -> str:
        texts = [self.listed([end], scope) for end in term.args]
        first, last, state, k = map(self.name, ("first", "last", term.head.lower(), term.variable))
        self.emit(f"const double {first} = {texts[0]}, {last} = {texts[1]};")
        if term.head == "Sum":
            self.emit(f"running_sum {state} = {{0, 0, 0, 0}};")
            test = f"sum_goes_on(&{state}, {k}, {last})"
            update = "sum_add"
            value = f"sum_value(&{state})"
        else:
            self.emit(f"running_product {state} = {{{last} - {first} < max_terms ? 1 : NAN, 0}};")
            test, update = f"{k} <= {last} && !isnan({state}.mantissa)", "product_times"
            value = f"ldexp({state}.mantissa, {state}.exponent)"
        self.emit(f"for (double {k} = {first}; {test}; {k}++) {{")
        self.indent(1)
        self.emit(f"{update}(&{state}, {self.body(term, k, scope)});")
        self.indent(-1)
        self.emit("}")
        return value


def _reserved() -> set[str]:
    return {*_KEYWORDS.split(), *_FUNCTIONS.values(), *_runtime_definitions()}


def _definition(function: Function, name: str) -> str:
    writer = _C(_reserved())
    scope: Scope = {Variable(p): writer.name(p) for p in function.parameters}
    writer.lines += ["/* " + "\n * ".join(remarks(function.about, 94)) + " */"]
    writer.emit(f"double {name}({', '.join(f'double {p}' for p in scope.values()) or 'void'}) {{")
    writer.indent(1)
    if function.domain is not None:
        writer.emit(
            f"if (!({writer.expression(function.domain, scope)})) return errno = EDOM, NAN;"
        )
    writer.emit(f"return {writer.expression(function.term, scope)};")
    return "\n".join([*writer.lines, "}"])


def stand_alone(functions: Sequence[Function], heading: str) -> str:
    namer = _C(_reserved())
    code = "\n\n".join(_definition(function, namer.name(function.name)) for function in functions)
    helpers = needed(_runtime_definitions(), code)
    return "\n\n".join([f"/* {heading} */", _HEADERS, *helpers, code]) + "\n"
