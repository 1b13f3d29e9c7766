"""A core term as a Python function. A back end gives each operation its meaning."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

from derivify.language.terms import Binder, Call, Term, Variable

BackEnd = Callable[[Term], Callable[..., Any]]


def lambdified(term: Term, variables: Sequence[str], back_end: BackEnd) -> Callable[..., Any]:
    """`back_end(part)` is the function that takes the values of a part's children to its own.

    A binder gets its body as a function, and a Piecewise each value and condition as one.
    A part that is shared is computed once.
    """
    operation = cache(back_end)

    def at(point: Mapping[str, Any]) -> Callable[[Term], Any]:
        @cache
        def value(part: Term) -> Any:
            match part:
                case Variable(name):
                    return point[name]
                case Binder(_, index, body, ends):
                    return operation(part)(
                        lambda k: at({**point, index: k})(body), *map(value, ends)
                    )
                case Call("Piecewise", cases):
                    return operation(part)(*(partial(value, case) for case in cases))
            return operation(part)(*map(value, part.children))

        return value

    return lambda *values: at(dict(zip(variables, values, strict=True)))(term)
