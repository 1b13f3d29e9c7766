"""Stabilised terms as Python, on NumPy arrays."""

import ast
import builtins
import keyword
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from derivify.compiler.source import (
    ATOM,
    CONDITION,
    POWER,
    Code,
    Function,
    Scope,
    Writer,
    needed,
    remarks,
)
from derivify.terms import Binder, Call, Term, Variable

_NUMPY = (
    "exp",
    "expm1",
    "log",
    "log1p",
    "sqrt",
    "sin",
    "cos",
    "tan",
    "sinh",
    "cosh",
    "tanh",
    "floor",
    "pi",
)
_SCIPY = ("erf", "erfc", "erfcx", "rgamma", "digamma", "zeta")
_OURS = (
    "gamma",
    "binomial",
    "binomial_half",
    "power1p",
    "exp_erfc",
    "erfc_deficit",
    "in_range",
    "log_gamma",
    "theta",
    "jtheta",
)
FUNCTIONS = {
    **{head: f"np.{head}" for head in _NUMPY},
    **{f"a{head}": f"np.arc{head}" for head in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{head: f"special.{head}" for head in _SCIPY},
    **{head: head for head in _OURS},
    "rf": "rising",
    "Abs": "np.abs",
    "ceiling": "np.ceil",
    "Mod": "np.mod",
    "Min": "np.minimum",
    "Max": "np.maximum",
    "re": "np.real",
    "im": "np.imag",
    "oo": "np.inf",
    "True": "np.True_",
    "Not": "np.logical_not",
    "legendre": "special.eval_legendre",
    "chebyshevt": "special.eval_chebyt",
    "chebyshevu": "special.eval_chebyu",
    "laguerre": "special.eval_laguerre",
}
_IMPORTS = {
    "Callable": "from collections.abc import Callable",
    "Sequence": "from collections.abc import Sequence",
    "Fraction": "from fractions import Fraction",
    "prod": "from math import prod",
    "Any": "from typing import Any",
    "np": "import numpy as np",
    "special": "from scipy import special",
}


@cache
def runtime_definitions() -> dict[str, str]:
    text = files(__package__).joinpath("runtime.py").read_text()
    return {
        node.name if isinstance(node, ast.FunctionDef) else ast.unparse(node.targets[0]):
        "\n".join(text.splitlines()[node.lineno - 1 : node.end_lineno])
        for node in ast.parse(text).body
        if isinstance(node, ast.FunctionDef | ast.Assign)
    }  # fmt: skip


class _Python(Writer):
    language, functions = "Python", FUNCTIONS

    def assign(self, name: str, text: str) -> None:
        self.emit(f"{name} = {text}")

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


def _reserved() -> set[str]:
    return {*keyword.kwlist, *dir(builtins), *_IMPORTS, *runtime_definitions()}


def definitions(functions: Sequence[Function]) -> str:
    """The functions alone. They need `np`, `special` and the names of `runtime`."""
    namer = _Python(_reserved())
    names = [namer.name(function.name) for function in functions]
    return "\n\n\n".join(map(_definition, functions, names)) + "\n"


def _definition(function: Function, name: str) -> str:
    writer = _Python(_reserved())
    scope: Scope = {Variable(p): writer.name(p) for p in function.parameters}
    parameters = list(scope.values())
    writer.emit(f"def {name}({', '.join(f'{p}: Array' for p in parameters)}) -> Array:")
    writer.indent(1)
    first, *more = remarks(function.about, 90)
    for line in (
        [f'"""{first}', "", *more, '"""'] if more else [f'"""{first} """'.replace('. "', '."')]
    ):
        writer.emit(line)
    if function.domain is None:
        writer.emit(f"return {writer.expression(function.term, scope)}")
        return "\n".join(line.rstrip() for line in writer.lines)
    for parameter in parameters:
        writer.emit(f"{parameter} = np.asarray({parameter}, dtype=float)")
    writer.emit('with np.errstate(all="ignore"):')
    writer.indent(1)
    writer.emit(f"if not np.all({writer.expression(function.domain, scope)}):")
    writer.emit(f'    raise ValueError("an argument is outside the domain of {name}")')
    value = writer.expression(function.term, scope)
    writer.emit(f"return np.broadcast_arrays({', '.join([value, *parameters])})[0] + 0.0")
    return "\n".join(line.rstrip() for line in writer.lines)


def stand_alone(functions: Sequence[Function], heading: str) -> str:
    code = definitions(functions)
    helpers = "\n\n\n".join(needed(runtime_definitions(), code))
    imports = "\n".join(needed(_IMPORTS, helpers + "\n" + code))
    return f'"""{heading}"""\n\n{imports}\n\n{helpers}\n\n\n{code}'
