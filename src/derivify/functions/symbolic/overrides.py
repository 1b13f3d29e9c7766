"""What SymPy does instead while an author types, where it ignores its `evaluate` switch.

Its matrix operators always simplify, so that A*A.I is the identity whatever A is; O(...) reduces
its argument at 0; a sum moves a Piecewise out of any expectation or derivative in its term; and
nested Subs are merged. Shapes are not checked here: the claim checks them, as it does for text.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import sympy
from sympy import Basic, MatAdd, MatMul, MatPow, MatrixBase, MatrixExpr, S
from sympy.matrices.expressions.matexpr import MatrixElement

from derivify.functions.symbolic.notation import Expression, Remainder

Method = Callable[..., Any]  # as an override, it is first given the method that it replaces


def as_typed(node: Expression) -> Expression:
    """Explicit matrices are multiplied out, as an author may use the entries; this undoes it."""
    typed, entries = getattr(node, "_typed", (None, None))
    return node if typed is None or entries != node.flat() else typed  # it may be mutable


def _operands(kind: Any, *given: Expression) -> list[Expression]:
    nodes = [sympy.sympify(as_typed(own), strict=True) for own in given]
    return [part for node in nodes for part in (node.args if type(node) is kind else [node])]


def _times(*factors: Expression) -> Expression:
    return Basic.__new__(MatMul, *_operands(MatMul, *factors))


def _plus(*summands: Expression) -> Expression:
    """A number may be added to a matrix that is 1 by 1."""
    parts = _operands(MatAdd, *summands)
    if all(isinstance(part, MatrixExpr) for part in parts):
        return Basic.__new__(MatAdd, *parts)
    return sympy.Add._from_args(parts)


def _power(base: Expression, exponent: Expression) -> Expression:
    kind = MatPow if isinstance(base, MatrixBase | MatrixExpr) else sympy.Pow
    return _made(kind, base, exponent)


def _made(kind: type, *args: Expression) -> Expression:
    return Basic.__new__(kind, *_operands(object, *args))


_ARITHMETIC: dict[str, Method] = {
    "__neg__": lambda a: _times(S.NegativeOne, a),
    "__add__": _plus,
    "__radd__": lambda b, a: _plus(a, b),
    "__sub__": lambda a, b: _plus(a, -b),
    "__rsub__": lambda b, a: _plus(a, -b),
    "__mul__": _times,
    "__rmul__": lambda b, a: _times(a, b),
    "__matmul__": _times,
    "__rmatmul__": lambda b, a: _times(a, b),
    "__truediv__": lambda a, b: _times(a, sympy.Pow(b, -1)),
    "transpose": partial(_made, sympy.Transpose),
}


def _instead(build: Method) -> Method:
    return lambda _, *args, **named: build(*args)


def _remembered(build: Method) -> Method:
    def override(original: Method, *args: Expression) -> Expression:
        typed = build(*args)
        if any(isinstance(own, MatrixExpr) and not isinstance(own, MatrixBase) for own in args):
            return typed
        try:
            result = original(*args)
        except (sympy.ShapeError, TypeError):
            return typed
        if not isinstance(result, MatrixBase):
            return typed
        if not any(result is own for own in args):
            result._typed = typed, result.flat()
        return result

    return override


def _frozen(original: Method, matrix: Expression) -> Expression:
    result = original(matrix)
    if hasattr(matrix, "_typed"):
        result._typed = matrix._typed
    return result


def _entry(original: Method, matrix: Expression, key: Any) -> Expression:
    """A row or a column needs only one index."""
    indices = key if isinstance(key, tuple) else (key,)
    if len(indices) == 1 and 1 in matrix.shape:
        indices = (*indices, 0) if matrix.cols == 1 else (0, *indices)
    if len(indices) != 2 or any(isinstance(index, slice) for index in indices):
        return original(matrix, key)
    return _made(MatrixElement, matrix, *indices)


def _unless_from_sympy(original: Method, node: Expression, **hints: Any) -> Expression:
    """trace(A) and det(A) call `doit`, though of an unknown matrix they can only be notation."""
    is_sympys = str(sys._getframe(2).f_globals.get("__name__")).startswith("sympy.")
    return node if is_sympys and node.has(sympy.MatrixSymbol) else original(node, **hints)


def _remainder(_: Method, kind: type, bound: Expression, *moving: Any) -> Expression:
    """Each has a class of its own, so that no algorithm cancels O(x) against O(x)."""
    pairs = [own if isinstance(own, tuple | sympy.Tuple) else (own, 0) for own in moving]
    return type("O", (Remainder,), {})(bound, *(sympy.Tuple(*own) for own in pairs))


def _substitution(original: Method, kind: type, body: Expression, *at: Any, **named: Any) -> Any:
    apart = sympy.Mul(1, body) if isinstance(body, sympy.Subs) else body
    return original(kind, apart, *at, **named)


def _counted(original: Method, node: Expression) -> Expression:
    """Max, And and Or sort by a count of nodes, to which a derivative adds its order."""
    count = original(node)
    return count.doit() if isinstance(count, Basic) else count


def _inverse(matrix: Expression) -> Expression:
    return _made(sympy.Inverse, matrix, S.NegativeOne)


OVERRIDES: list[tuple[object, str, Method]] = [
    *((MatrixExpr, name, _instead(build)) for name, build in _ARITHMETIC.items()),
    *((MatrixBase, name, _remembered(build)) for name, build in _ARITHMETIC.items()),
    *((kind, "__pow__", _instead(_power)) for kind in (MatrixExpr, MatrixBase)),
    *((MatrixExpr, name, _instead(_inverse)) for name in ("inverse", "inv", "I")),
    (MatrixExpr, "T", _instead(_ARITHMETIC["transpose"])),
    (MatrixBase, "T", _remembered(_ARITHMETIC["transpose"])),
    (MatrixExpr, "__rtruediv__", lambda _, b, a: sympy.Mul(a, sympy.Pow(b, -1))),
    (MatrixExpr, "__getitem__", _entry),
    (MatrixExpr, "det", _instead(partial(_made, sympy.Determinant))),
    (sympy.matrices.dense.DenseMatrix, "as_immutable", _frozen),
    (sympy.Inverse, "__new__", lambda _, kind, matrix, *exponent: _inverse(matrix)),
    *((kind, "__new__", _instead(_made)) for kind in (sympy.Trace, sympy.Determinant)),
    *((kind, "doit", _unless_from_sympy) for kind in (sympy.Trace, sympy.Determinant)),
    (Basic, "_exec_constructor_postprocessors", lambda _, kind, node: node),
    (sympy.Derivative, "_diff_wrt", lambda _, node: node.expr._diff_wrt),  # it would call doit
    (sympy.Order, "__new__", _remainder),
    (sympy.Subs, "__new__", _substitution),
    (sys.modules["sympy.core.sorting"], "_nodes", _counted),
    (sys.modules["sympy.concrete.expr_with_limits"], "piecewise_fold", lambda _, body: body),
]
