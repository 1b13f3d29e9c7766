"""The heat kernel solves the heat equation, and so does any solution when it is rescaled."""

from sympy import Derivative, Function, exp, pi, sqrt, symbols

from derivify import Derivation

x, t, D, c, y, s = symbols("x t D c y s")
u = Function("u")

with Derivation("The heat kernel", where="real x, c; positive t, D") as d:
    K = d.define(1, "K", exp(-(x**2) / (4 * D * t)) / sqrt(4 * pi * D * t))
    d.step(2, Derivative(K, x), "=", -x / (2 * D * t) * K)
    eq3 = d.step(3, Derivative(K, t), "=", (x**2 / (4 * D * t**2) - 1 / (2 * t)) * K)
    eq3.then(4, "=", D * Derivative(K, x, 2)).conclude("The kernel solves the equation")

    # y and s are declared nowhere, so this is given of every point.
    heat = d.given(5, Derivative(u(y, s), s), "=", D * Derivative(u(y, s), y, 2))
    v = d.define(6, "v", u(c * x, c**2 * t))
    d.step(7, Derivative(v, t), "=", D * Derivative(v, x, 2), uses=heat)
