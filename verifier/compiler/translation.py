"""A core term as a Python function, by SymPy's lambdify.

Every operation is written as a call, so SymPy rearranges nothing, and a back end is a
namespace that gives each call its meaning.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy
from sympy.printing.str import StrPrinter

from derivify.notation import Expression
from derivify.terms import Apply, Binder, Call, Number, Term, Variable

BackEnd = Callable[[Term], Callable[..., Any]]


class _Printer(StrPrinter):  # type: ignore[misc]
    def _print_Lambda(self, function: Expression) -> str:
        return f"(lambda {', '.join(map(str, function.variables))}: {self._print(function.expr)})"


def lambdified(term: Term, variables: Sequence[str], back_end: BackEnd) -> Callable[..., Any]:
    """`back_end(part)` is the function that takes the values of a part's children to its own.

    A binder gets its body as a function, and a Piecewise each value and condition as one.
    """
    namespace: dict[str, Callable[..., Any]] = {}

    def written(part: Term, scope: Mapping[str, Expression]) -> Expression:
        if isinstance(part, Variable):
            return scope[part.name]
        name = f"operation{len(namespace)}"
        namespace[name] = back_end(part)
        if isinstance(part, Binder):
            bound = sympy.Symbol(f"bound{len(namespace)}")
            body = sympy.Lambda(bound, written(part.body, {**scope, part.variable: bound}))
            return sympy.Function(name)(body, *(written(arg, scope) for arg in part.args))
        assert isinstance(part, Number | Call | Apply)
        args = [written(child, scope) for child in part.children]
        if isinstance(part, Call) and part.head == "Piecewise":
            args = [sympy.Lambda((), arg) for arg in args]
        return sympy.Function(name)(*args)

    symbols = sympy.symbols(f"variable:{len(variables)}")
    expression = written(term, dict(zip(variables, symbols, strict=True)))
    function: Callable[..., Any] = sympy.lambdify(
        symbols, expression, [namespace], _Printer, use_imps=False, docstring_limit=0
    )
    return function
