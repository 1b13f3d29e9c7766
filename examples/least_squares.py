"""Least squares: where the gradient of the squared error vanishes, the normal equations hold."""

from sympy import Derivative, Inverse, MatrixSymbol, symbols

from derivify import Derivation

m, n = symbols("m n")
X, y, b = MatrixSymbol("X", m, n), MatrixSymbol("y", m, 1), MatrixSymbol("b", n, 1)

with Derivation("Least squares") as d:
    S = d.define(1, "S", (y - X * b).T * (y - X * b))
    d.step(2, S, "=", y.T * y - 2 * b.T * X.T * y + b.T * X.T * X * b)
    d.step(3, Derivative(S, b), "=", 2 * X.T * X * b - 2 * X.T * y)

    minimum = d.given(4, Derivative(S, b), "=", 0, note="At a minimum, the gradient vanishes.")
    normal = minimum.hence(5, X.T * X * b, "=", X.T * y).conclude("The normal equations")
    normal.hence(6, X.T * (y - X * b), "=", 0, note="The residual is normal to each column.")
    normal.hence(7, b, "=", Inverse(X.T * X) * X.T * y, where="invertible Transpose(X)*X")
