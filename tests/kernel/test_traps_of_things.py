"""Classic errors about unknown things, held to the provers and the kernel with no search.

Each line is two claims: {a|b} reads a in the false one, and b in its true twin. Whatever proves
the twin must fail on the other.
"""

import re
from dataclasses import replace

import pytest
from generated.proofs import proved

from derivify.authoring.one_claim import read_claim
from derivify.kernel.certificates import certified, theorem_of
from derivify.kernel.goals import Goal, context_of, core
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.rules import Usage, apply
from derivify.language.errors import InputError
from derivify.language.terms import ONE, ZERO, Binder, Variable, call

DECLARED = "function f, g; sequence x, y; random X, Y, Z; random sequence W; integer i, j, m, n"
DECLARED += "; real a, b, c, t"
SHAPES = "A(n,n) B(n,n) C(n,n) U(m,n) V(n,m) v(n,1) w(n,1)".split()


def claim_of(line):
    statement, _, where = line.partition(" if ")
    shapes = [f"matrix {own}" for own in SHAPES if own[0] in re.findall(r"\w+", line)]
    return read_claim(statement, "; ".join(filter(None, [DECLARED, *shapes, where.strip("; ")])))


def twins(line):
    return [re.sub(r"\{(.*?)\|(.*?)\}", side, line) for side in (r"\1", r"\2")]


TRAPS = [
    # Ranges that are empty or run backwards
    "Sum(c + x[k], (k, 1, n)) = n*c + Sum(x[k], (k, 1, n)) if {|n >= 0}",
    "Sum(x[k + 1] - x[k], (k, m, n)) = x[n + 1] - x[m] if {|m <= n}",
    "Sum(x[k], (k, 1, n)) = Sum(x[k], (k, 1, n - 1)) + x[n] if n >= {0|1}",
    "Sum(x[k], (k, 1, n)) > 0 if x[k] > 0; n >= {0|1}",
    "Integral(f(s)**2, (s, a, b)) >= 0 if {|a <= b}",
    # What is said of one member or one point, and of all
    "Sum(x[k], (k, 1, n)) > 0 if x[{i|k}] > 0; n >= 1",
    "Integral(f(t), (t, 0, 1)) > 0 if f({t|s}) > 0",
    "x[1] > 0 if x[{2*|}k] > 0",
    "f({1/2|2}) = x[2] if f(k) = x[2] + 0*y[k]",
    "x[{0|1}] = {5|1} if x[k] = 1/k",
    # A derivative comes first, and the hypotheses afterwards
    "Derivative(f(t), t) = 0 if f({t|s}) = 0",
    "Derivative(f(a, b), a) = Subs(Derivative(f(s, {s|a}), s), s, a) if b = a",
    "Derivative(x[1]*x[2], x[1]) = {2*|}x[1] if x[1] = x[2]",
    "Derivative(x[i], x[j]) = 0 if {|i < j}",
    "Derivative(Trace(A*B), B) = {A|Transpose(A)} if symmetric B",
    # Capture
    "Subs(Expectation(X*t), t, Y) = {Expectation(X*Y)|Expectation(X)*Y}",
    "Subs(Derivative(x[1]*t, x[1]), t, x[1]) = {2*|}x[1]",
    "Expectation(X*{Y|c}) = {Y|c}*Expectation(X)",
    "Derivative(Integral(f(s, t), (s, 0, t)), t) = f(t, t) + {0|1}*Integral(Derivative(f(s, t), t),"
    " (s, 0, t))",
    # Terms with no value, and arguments that are not real
    "x[{t|n}] - x[{t|n}] = 0",
    "f(sqrt(t)) = f(sqrt(t)) if {|t >= 0}",
    "Subs(Derivative(f({I|2}*t), t), t, 0) = {I|2}*Subs(Derivative(f(t), t), t, 0)",
    "Expectation(X/X) = 1 if {|X > 0}",
    "Integral(Derivative(f(s), s)/f(s)**2, (s, a, b)) = 1/f(a) - 1/f(b) if f({a|s}) > 0; f(b) > 0",
    "Expectation(X, Y > 0)*0 = 0 if {|Probability(Y > 0) > 0}",
    "Variance({I|2}*X) >= 0",
    # Independence
    "Covariance(X{*| + }Y, Z) = 0 if independent X, Y, Z",
    "Covariance(X, Y) = 0 if independent X, Z; independent Y, {Z|X}",
    "Expectation(W[1]*W[2]*W[3]) = Expectation(W[1])*Expectation(W[2])*Expectation(W[3])"
    " if {independent|iid} W",
    "Covariance(W[i], W[j]) = 0 if iid W; i {<=|<} j",
    "Expectation(W[1]) = Expectation(W[2]) if {independent|iid} W",
    "Expectation(W[1]*{Y|c}) = Expectation(W[2]*{Y|c}) if iid W",
    "Probability(X > a) + Probability(X {<|<=} a) = 1",
    "Expectation(X) > 0 if X {>=|>} 0",
    # Matrices that are singular, not square, or 1 by 1
    "Inverse(A)*A = Identity(n) if {|invertible A}",
    "Trace(A*B*C) = Trace({A*C*B|B*C*A})",
    "{U|A}*Transpose({U|A}) = Identity({m|n}) if Transpose({U|A})*{U|A} = Identity(n)",
    "Determinant({U*V|A*B}) = Determinant({V*U|B*A})",
    "Determinant(c*A) = c{|**n}*Determinant(A)",
    "Transpose(v)*A*v {>|>=} 0 if positive_definite A",
    "Trace(Transpose({I|2}*A)*({I|2}*A)) >= 0",
    "A[0, 1] = A[1, 0] if symmetric A; n >= {1|2}",
    # Divisors of 0, and roots that are lost
    "B = C if A*B = A*C; {|invertible A}",
    "a = b if c*a = c*b; {|c != 0}",
    "a = b if a**2 = b**2; a > 0; {|b > 0}",
    "a != 0 if {Or(a = 0, b/a = 1)|b/a = 1}",
    # Limits from each side
    "Abs(t) ~ t if t {!=|>} 0; t -> 0",
    "sqrt(t**2) ~ t if t -> {-|}oo",
    "sin(a*t) ~ a*t if t -> 0; {|a != 0}",
    "f(t) ~ f(0) if t -> 0; {|f(0) != 0}",
    "f({1/|}t) = O(1) if t > 0; t -> 0",
    "Integral(1/{s|(1 + s)}, (s, t, 2*t)) = O(t) if t > 0; t -> 0",
    "{2*|}t ~ t if t >= 0; t <= {0|1}; t -> 0",
    "t = O(t) + O(log({0|2})) if t -> 0",
]


@pytest.mark.parametrize("line", TRAPS)
def test_a_classic_error_is_not_proved(line):
    false, true = map(claim_of, twins(line))
    enough = next((goals for goals in (4, 8, 16, 32, 64) if proved(true, goals)), None)
    assert enough, "the twin is not proved"
    assert not proved(false, enough)


def term(text):
    return core(claim_of(f"{text} = 0").lowered.left)


def general(text):
    """The one hypothesis, as the kernel has it."""
    return context_of(claim_of(f"f(0) + x[0] = X if {text}").domain).hypotheses[-1]


def is_accepted(line, steps):
    """Each step is taken on the last goal that is left, and the normal form must close them all.

    A text in a step is a term, and has twins as the line has.
    """
    goals = [Goal.of(claim_of(line), {})]
    try:
        for step in steps:
            goals += apply(goals.pop(), step, Usage())
        return not any(apply(goal, {"rule": "normalise"}, Usage()) for goal in goals)
    except Obstacle:
        return False


def step_of(data, side):
    if isinstance(data, list):
        return [step_of(part, side) for part in data]
    if isinstance(data, dict):
        plain = ("rule", "name", "variables")
        return {key: own if key in plain else step_of(own, side) for key, own in data.items()}
    return term(twins(data)[side]) if isinstance(data, str) else data


def used(condition, **at):
    return {"rule": "hypothesis", "condition": condition, "at": at, "variables": []}


SUM, MEAN = "Sum({}, (k, 1, n))".format, "Expectation({})".format
WHOLE = general("f(k) = 1 + 0*x[k]")
FORGED = [
    (
        f"{SUM('c')} = n*c if {{|n >= 0}}",
        {"rule": "linear", "term": SUM("c"), "parts": [{"times": "c", "term": SUM(1)}]},
    ),
    (
        f"{SUM('{k|c}*x[k]')} = {{i|c}}*{SUM('x[k]')}",
        {
            "rule": "linear",
            "term": "Sum({i|c}*x[i], (i, 1, n))",
            "parts": [{"times": "{i|c}", "term": "Sum(x[i], (i, 1, n))"}],
        },
    ),
    (
        f"{SUM('x[k]')} = Sum(x[k], (k, 1, {{m|n}}))",
        {
            "rule": "linear",
            "term": SUM("x[k]"),
            "parts": [{"times": "1", "term": "Sum(x[k], (k, 1, {m|n}))"}],
        },
    ),
    (
        "Product(x[k], (k, 1, n))**{(1/2)|2} = Product(x[k]**{(1/2)|2}, (k, 1, n)) if x[k] != 0",
        {
            "rule": "linear",
            "term": "Product(x[k]**{(1/2)|2}, (k, 1, n))",
            "parts": [{"times": "{1/2|2}", "term": "Product(x[k], (k, 1, n))"}],
        },
    ),
    (
        "Sum(Sum(x[i, j], (j, 1, {i|m})), (i, 1, n)) = Sum(Sum(x[i, j], (i, 1, n)), (j, 1, {i|m}))",
        {
            "rule": "swap",
            "term": "Sum(Sum(x[i, j], (j, 1, {i|m})), (i, 1, n))",
            "other": "Sum(x[i, j], (j, 1, {i|m}))",
        },
    ),
    (
        f"{SUM('x[k]*KroneckerDelta(k, j)')} = x[j] if 1 <= j <= n{{ + 1|}}",
        {"rule": "single", "term": SUM("x[k]*KroneckerDelta(k, j)"), "index": "j"},
    ),
    (
        f"Product(x[k], (k, 1, n)) = exp({SUM('log(x[k])')}) if x[k] {{>=|>}} 0",
        {"rule": "exponential", "term": "Product(x[k], (k, 1, n))"},
    ),
    (
        "Integral(1/s**2, (s, {-1|1}, 2)) = 1/({-1|1}) - 1/2",
        {"rule": "parts", "term": "Integral(1/t**2, (t, {-1|1}, 2))", "primitive": "-1/t"},
    ),
    ("0 <= Integral(f(s)**2, (s, {1, 0|0, 1}))", {"rule": "termwise"}),
    (f"0 < {SUM('exp(x[k])')} if n >= {{0|1}}", {"rule": "termwise"}),
    (
        "Expectation(X*{Y*|}Z) = Expectation(X{*Y|})*Expectation(Z) if independent X, Y, Z",
        {
            "rule": "independent",
            "term": MEAN("X*{Y*|}Z"),
            "left": MEAN("X{*Y|}"),
            "right": MEAN("Z"),
        },
    ),
    (
        "Expectation(X*{X|Y}) = Expectation(X)*Expectation({X|Y}) if independent X, Y",
        {"rule": "independent", "term": MEAN("X*{X|Y}"), "left": MEAN("X"), "right": MEAN("{X|Y}")},
    ),
    (
        "Expectation(Product(W[{k**2|k}], (k, -n, n)))"
        " = Product(Expectation(W[{k**2|k}]), (k, -n, n)) if iid W",
        {
            "rule": "all independent",
            "term": MEAN("Product(W[{k**2|k}], (k, -n, n))"),
            "other": "Product(W[{k**2|k}], (k, -n, n))",
        },
    ),
    (
        "Expectation(W[{floor(W[1])|j}]) = Expectation(W[1]) if iid W",
        {"rule": "same law", "term": MEAN("W[{floor(W[1])|j}]")},
    ),
    ("a = b if a**2 = b**2; a >= 0; {|b >= 0}", {"rule": "monotone", "name": "square"}),
    ("{2*pi*I|log(1)} = 0", {"rule": "monotone", "name": "exp"}),
    (
        "Sum(A[k, k], (k, 0, n - {2|1})) = Trace(A)",
        {"rule": "traced", "term": "Sum(A[k, k], (k, 0, n - {2|1}))", "other": "A"},
    ),
    ("a != 0 if b = {Piecewise((1/a, a > 0), (0, True))|1/a}", {"rule": "defined", "term": "a"}),
    (
        "Determinant({0*A|2*Identity(n)}) != 0",
        {"rule": "invertible", "term": "{0*A|2*Identity(n)}", "other": "Identity(n)/2"},
    ),
    ("f({t|n}) = 1 if f(k) = 1 + 0*x[k]", used(WHOLE, k="{t|n}")),
    ("f(t) = 1 if f({t|s}) = 1; f(0) = 1", used(general("f(s) = 1"), s="t")),
]


@pytest.mark.parametrize("case", FORGED, ids=[case[0] for case in FORGED])
def test_a_rule_holds_to_its_conditions(case):
    line, *steps = case
    false, true = twins(line)
    assert is_accepted(true, step_of(steps, 1))
    assert not is_accepted(false, step_of(steps, 0))


def follows(line, condition, *steps):
    """Whether the condition can be supposed."""
    goal = Goal.of(claim_of(line), {})
    try:
        goals = apply(goal, {"rule": "suppose", "condition": condition}, Usage())[:1]
        for step in (*steps, {"rule": "normalise"}):
            goals += apply(goals.pop(), step, Usage())
    except Obstacle:
        return False
    return not goals


@pytest.mark.parametrize(("size", "truth"), [(0, False), (-1, False), (ZERO**-1, False), (2, True)])
def test_a_matrix_with_no_entries_is_not_equal_entry_by_entry(size, truth):
    """Or it could carry a 1/0 into the hypotheses."""
    empty = call("ZeroMatrix", size, 1)
    assert follows("1 = 2", call("alike", empty, empty), {"rule": "entrywise"}) is truth


@pytest.mark.parametrize("rule", ["suppose", "have"])
def test_a_hypothesis_on_whole_numbers_cannot_be_respelt_as_one_on_all(rule):
    false, true = twins("f({t|n}) > 0 if f(k) > Piecewise((x[k], 2 < 1), (0, True))")
    (whole,) = context_of(claim_of(true).domain).hypotheses
    respelt = replace(whole, args=(ONE + 0, ZERO))
    assert is_accepted(true, [])
    step = {"rule": rule, "condition": respelt, "left": ONE, "right": ONE + 0}
    assert not is_accepted(false, [step])


def test_an_expectation_is_not_differentiated_by_its_own_outcome():
    def slope(end):
        mean = Binder("Expectation", "t", Variable("t"), (end, ZERO))
        return Binder("Derivative", "t", mean, (ONE, ZERO))

    assert follows("1 = 2", call("=", slope(ZERO), 0))
    assert not follows("1 = 2", call("=", slope(Variable("t")), 1))


def test_a_sum_cannot_vary_the_size_of_a_matrix():
    assert proved(claim_of("Sum(Trace(A), (m, 1, 1)) = Trace(A)"))
    with pytest.raises(InputError, match="size of a matrix"):
        claim_of("Sum(Trace(A), (n, 1, 1)) = Trace(A)")


@pytest.mark.parametrize("member", [["matrix", []], ["random", []], ["derivative", []]])
def test_a_certificate_cannot_pass_off_a_sequence_as_another_thing(member):
    certificate = certified(proved(claim_of("x[2, 2]*0 = 0"))).certificate
    assert theorem_of(certificate)
    certificate["theorems"][0]["left"][1][2:4] = member
    with pytest.raises(Obstacle, match="malformed"):
        theorem_of(certificate)
