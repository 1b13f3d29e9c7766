"""Laws of each kind of thing, with random terms put in; and the slips that people make in them.

In a law, {u} is a random term from the family's pool u, and {u:t} is that term with t for its #.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from derivify.authoring.one_claim import read_claim
from derivify.language.errors import InputError


@dataclass(frozen=True)
class Family:
    declared: str
    pools: dict
    laws: str


FUNCTIONS = Family(
    "function f, g, p; real x, y, a, b, c",
    {
        "uv": "f(#), g(#), f(#), g(#), f(-#), g(c*#), #*f(#), f(#) + c, p(#, c), g(#) - #**2",
        "w": "p(#), p(#)*c, p(#) + f(c)",
        "k": "c, 2, f(c), g(0), a*c, -1/2",
    },
    """
    Derivative({u:x}*{v:x}, x) = Derivative({u:x}, x)*{v:x} + {u:x}*Derivative({v:x}, x)
    Derivative({u:x}/g(x), x) = Derivative({u:x}, x)/g(x) - {u:x}*Derivative(g(x), x)/g(x)**2 \
        | g(x) != 0
    Derivative(f({u:x}), x) = Subs(Derivative(f(t), t), t, {u:x})*Derivative({u:x}, x)
    Derivative(f(a*x + b), (x, 2)) = a**2*Subs(Derivative(f(t), (t, 2)), t, a*x + b)
    Derivative(log(f(x)), x) = Derivative(f(x), x)/f(x) | f(x) > 0
    Derivative({w:x, y}, x, y) = Derivative({w:x, y}, y, x)
    Derivative({w:x, x}, x) = Subs(Derivative({w:t, x} + {w:x, t}, t), t, x)
    Derivative({u:x - a*y}, (y, 2)) = a**2*Derivative({u:x - a*y}, (x, 2))
    Derivative(f(x)*{u:x}, x) = Derivative(f(x), x)*{u:x} | f(x) = 0
    Derivative(f(x), x) = Derivative({k}*g(x), x) | f(s) = {k}*g(s)
    Derivative({w:x, y}, x) = Subs(Derivative({w:t, x}, t), t, x) | y = x
    Subs(Derivative(f(t), t), t, -x) = -Derivative(f(x), x) | f(-s) = f(s)
    Integral(Derivative({u:t}, t), (t, a, b)) = {u:b} - {u:a}
    Integral({k}*{u:t} + {v:t}, (t, a, b)) \
        = {k}*Integral({u:t}, (t, a, b)) + Integral({v:t}, (t, a, b))
    Integral({u:t}, (t, a, b)) = Integral({u:t}, (t, a, x)) + Integral({u:t}, (t, x, b))
    Integral({u:t}*Derivative(g(t), t), (t, a, b)) \
        = {u:b}*g(b) - {u:a}*g(a) - Integral(Derivative({u:t}, t)*g(t), (t, a, b))
    Integral({u:b*t}, (t, 0, x)) = Integral({u:t}, (t, 0, b*x))/b | b != 0
    Integral({u:t}, (t, 0, a)) = Integral({u:a - t}, (t, 0, a))
    Integral(f(t), (t, -a, a)) = 0 | f(-s) = -f(s)
    Derivative(Integral({u:t}, (t, a, x**2)), x) = 2*x*{u:x**2}
    Derivative(Integral({w:t, x}, (t, 0, x)), x) \
        = {w:x, x} + Integral(Derivative({w:t, x}, x), (t, 0, x))
    Integral(Integral({w:s, t}, (s, 0, a)), (t, 0, b)) \
        = Integral(Integral({w:s, t}, (t, 0, b)), (s, 0, a))
    Integral({u:t}**2, (t, a, b)) >= 0 | a <= b
    Integral(f(t), (t, a, b)) > 0 | a < b; f(s) > 0
    """,
)
SEQUENCES = Family(
    "sequence x, y, a; integer n, m, j; real b, c",
    {
        "uv": "x[#], y[#], x[#], y[#], x[#]*y[#], x[#] - c, #*x[#], x[# + 1], a[#, j], y[#]**2",
        "w": "a[#], a[#]*c, a[#]**2",
        "k": "c, 2, x[1], y[j], n, -1/2",
    },
    """
    Sum({k}*{u:i} + {v:i}, (i, m, n)) = {k}*Sum({u:i}, (i, m, n)) + Sum({v:i}, (i, m, n))
    Sum({u:i} + {k}, (i, 1, n)) = Sum({u:i}, (i, 1, n)) + n*{k} | n >= 0
    Sum({u:i + 1} - {u:i}, (i, m, n)) = {u:n + 1} - {u:m} | m <= n
    Sum({u:i}, (i, 1, n)) = Sum({u:i}, (i, 1, m)) + Sum({u:i}, (i, m + 1, n)) | m >= 0; m <= n
    Sum({u:i}, (i, 1, n)) = Sum({u:i}, (i, 1, n - 1)) + {u:n} | n >= 1
    Sum({u:i}, (i, 1, n)) = Sum({u:i + 1}, (i, 0, n - 1))
    Sum({u:i}, (i, 0, n)) = Sum({u:n - i}, (i, 0, n))
    Sum({u:i}*KroneckerDelta(i, m), (i, 1, n)) = {u:m} | m >= 1; m <= n
    Sum({u:i}, (i, 1, n))*Sum({v:i}, (i, 1, m)) = Sum(Sum({u:i}*{v:k}, (k, 1, m)), (i, 1, n))
    Sum(Sum({w:i, k}, (k, 1, m)), (i, 1, n)) = Sum(Sum({w:i, k}, (i, 1, n)), (k, 1, m))
    Sum(Sum({w:i, k}, (k, 1, i)), (i, 1, n)) = Sum(Sum({w:i, k}, (i, k, n)), (k, 1, n)) | n >= 1
    Sum(({u:i} - b)**2, (i, 1, n)) = Sum({u:i}**2, (i, 1, n)) - n*b**2 \
        | n >= 1; b = Sum({u:i}, (i, 1, n))/n
    Sum(y[i], (i, 1, n)) = b*Sum(x[i], (i, 1, n)) + n*c | n >= 0; y[k] = b*x[k] + c
    x[n] = x[0] + n*c | n >= 0; x[k + 1] = x[k] + c
    Product({k}*{u:i}, (i, 1, n)) = {k}**n*Product({u:i}, (i, 1, n)) | n >= 0
    Product(x[i + 1]/x[i], (i, 1, n)) = x[n + 1]/x[1] | n >= 0; x[k] != 0
    log(Product(x[i], (i, 1, n))) = Sum(log(x[i]), (i, 1, n)) | x[k] > 0
    Product(exp({u:i}), (i, m, n)) = exp(Sum({u:i}, (i, m, n)))
    Derivative(Sum((x[i] - y[i])**2, (i, 1, n)), x[j]) = 2*(x[j] - y[j]) | j >= 1; j <= n
    Derivative(x[m]*{k}*x[n], y[j]) = x[m]*x[n]*Derivative({k}, y[j])
    Derivative(x[m]*x[n], x[m]) = x[n] | m < n; x[m] = x[n]
    Derivative(Sum((y[i] - b*{u:i})**2, (i, 1, n)), b) = -2*Sum({u:i}*(y[i] - b*{u:i}), (i, 1, n))
    Sum({u:i}**2, (i, m, n)) >= 0
    Sum(x[i], (i, 1, n)) > 0 | n >= 1; x[k] > 0
    Sum({u:i}, (i, 1, n))**2 <= n*Sum({u:i}**2, (i, 1, n)) | n >= 1
    """,
)
RANDOM = Family(
    "random X, Y, Z; random sequence W; integer n, m; real a, b, c",
    {
        "uv": "#, #, #, #**2, # - c, c*#, Abs(#), Max(#, 0)",
        "st": "X, Y, Z, X*Y, X + Z, Y**2, c - X",
        "k": "c, 2, Expectation(Z), -1/2",
    },
    """
    Expectation({k}*{s} + {t} + b) = {k}*Expectation({s}) + Expectation({t}) + b
    Variance({s}) = Expectation({s}**2) - Expectation({s})**2
    Variance({k}*{s} + b) = {k}**2*Variance({s})
    Variance({s} - {t}) = Variance({s}) + Variance({t}) - 2*Covariance({s}, {t})
    Covariance(a*{s} + Z, {t}) = a*Covariance({s}, {t}) + Covariance(Z, {t})
    Expectation({u:X}*{v:Y}) = Expectation({u:X})*Expectation({v:Y}) | independent X, Y
    Variance({u:X} + Y + Z) = Variance({u:X}) + Variance(Y) + Variance(Z) | independent X, Y, Z
    Expectation(X*Y*{k}) = Expectation(X)*Expectation(Y)*{k} | independent X, Y, Z
    Covariance(X + Y, {u:Z}) = 0 | independent X, Z; independent Y, Z
    Covariance(X, Y) = a*Variance(X) | Y = a*X + Z; independent X, Z
    Variance(X) = a*(1 - a) | X**2 = X; Expectation(X) = a
    Expectation(Sum({u:W[i]}, (i, 1, n))) = n*Expectation({u:W[1]}) | iid W; n >= 0
    Variance(Sum({u:W[i]}, (i, 1, n))) = n*Variance({u:W[1]}) | iid W; n >= 1
    Variance(Sum(W[i], (i, 1, n))) = Sum(Variance(W[i]), (i, 1, n)) | independent W; n >= 1
    Covariance({u:W[m]}, {v:W[n]}) = 0 | independent W; m < n
    Expectation(W[1]*W[2]*{u:W[3]}) = Expectation(W[1]*W[2])*Expectation({u:W[3]}) | iid W
    Expectation(Product({u:W[i]}, (i, 1, n))) = Expectation({u:W[1]})**n | iid W; n >= 1
    Probability({s} > a) = 1 - Probability({s} <= a)
    Probability(Or({s} > a, {t} > b)) \
        = Probability({s} > a) + Probability({t} > b) - Probability(And({s} > a, {t} > b))
    Probability(And({s} > a, {s} <= b)) = Probability({s} <= b) - Probability({s} <= a) | a < b
    Probability(X > a, Y > b) = Probability(X > a) | independent X, Y; Probability(Y > b) > 0
    Probability(a*{s} <= b) = Probability({s} <= b/a) | a > 0
    Probability(X >= a) <= Expectation(X)/a | a > 0; X >= 0
    Derivative(Expectation(({s} - b)**2), b) = 2*b - 2*Expectation({s})
    Expectation({s}**2) >= Expectation({s})**2
    Expectation(X) > a | X > a
    """,
)
MATRICES = Family(
    "integer n, m, i, j; real a, b",
    {
        "st": "A, B, A, B, Transpose(B), A*B, A + B, a*B, U*V, y*Transpose(y), B - Identity(n)",
        "uv": "x, y, B*y, x - y, a*x",
        "k": "a, 2, Trace(B), -1/2",
    },
    """
    Transpose({s}*{t}) = Transpose({t})*Transpose({s})
    ({s} + {t})**2 = {s}**2 + {s}*{t} + {t}*{s} + {t}**2
    (A + B)*(A - B) = A**2 - B**2 | A*B = B*A
    Trace({s}*{t}*C) = Trace(C*{s}*{t})
    Trace(U*V*{s}) = Trace(V*{s}*U)
    Transpose({u})*{s}*{v} = Trace({s}*{v}*Transpose({u}))
    Transpose({u})*A*{v} = Transpose({v})*A*{u} | symmetric A
    Inverse(A*C)*{s} = Inverse(C)*Inverse(A)*{s} | invertible A; invertible C
    Inverse(A) - Inverse(C) = Inverse(A)*(C - A)*Inverse(C) | invertible A; invertible C
    Transpose(Inverse({s})) = Inverse(Transpose({s})) | Determinant({s}) != 0
    Inverse(Transpose(U)*U)*Transpose(U)*U = Identity(m) | Determinant(Transpose(U)*U) != 0
    x = Inverse(C)*{u} | invertible C; C*x = {u}
    Determinant({s}*{t}) = Determinant({s})*Determinant({t})
    Determinant({k}*{s}) = {k}**n*Determinant({s})
    Determinant(Identity(n) + U*V) = Determinant(Identity(m) + V*U)
    C*Transpose(C) = Identity(n) | Transpose(C)*C = Identity(n)
    Transpose(V*x)*(V*y) = Transpose(x)*y | Transpose(V)*V = Identity(n)
    (Identity(n) - C)**2 = Identity(n) - C | C*C = C
    C**2*x = a**2*x | C*x = a*x
    Transpose({u})*A*{u} >= 0 | positive_definite A
    Determinant(Transpose(U)*U + a*Identity(m)) > 0 | a > 0
    Derivative(Transpose(x)*{s}*x, x) = ({s} + Transpose({s}))*x
    Derivative(Transpose(x)*A*x, x) = 2*A*x | symmetric A
    Derivative(Trace({s}*C*{t}), C) = Transpose({s})*Transpose({t})
    Derivative(Trace({s}*C), C) = Transpose({s}) | symmetric C
    Derivative(Determinant(C), C) = Determinant(C)*Transpose(Inverse(C)) | invertible C
    Derivative(Inverse(A + b*C), b) = -Inverse(A + b*C)*C*Inverse(A + b*C) \
        | Determinant(A + b*C) != 0
    (U*V)[i, j] = Sum(U[i, k]*V[k, j], (k, 0, m - 1)) | i >= 0; i < n; j >= 0; j < n
    Trace({s}) = Sum({s}[k, k], (k, 0, n - 1))
    E**2 - Trace(E)*E + Determinant(E)*Identity(2) = 0
    Inverse(Matrix([[a, b], [1, a]])) = Matrix([[a, -b], [-1, a]])/(a**2 - b) | a**2 != b
    Determinant(Matrix([[a, 1], [b, 2]])*E) = (2*a - b)*(E[0, 0]*E[1, 1] - E[0, 1]*E[1, 0])
    """,
)
_SHAPES = "A(n,n) B(n,n) C(n,n) U(n,m) V(m,n) x(n,1) y(n,1) E(2,2)".split()
HYPOTHESES = Family(
    "real x, y, z, a, b, c",
    {"st": "a, b, a, b, a*b, a + 1, b - c, c**2, 2*a"},
    """
    x = {t}/{s} | {s} != 0; {s}*x = {t}
    x = y | {s} > 0; {s}*x = {s}*y
    x = y | x >= 0; y >= 0; x**2 = y**2
    x = {s} | x**3 = {s}**3
    x = sqrt(y) | x >= 0; x**2 = y
    x = ({s} + {t})/2 | x + y = {s}; x - y = {t}
    x**2 + y**2 = {s}**2 - 2*{t} | x + y = {s}; x*y = {t}
    x**3 + y**3 + {s}**3 = 3*x*y*{s} | x + y + {s} = 0
    x + y = -{s} | x != y; x**2 + {s}*x + z = 0; y**2 + {s}*y + z = 0
    (2*x + {s})**2 = {s}**2 - 4*z | x**2 + {s}*x + z = 0
    z = x*y/(x + y) | x > 0; y > 0; 1/z = 1/x + 1/y
    x = y/(1 + y) | y = x/(1 - x)
    x = log(y)/{s} | {s} != 0; y = exp({s}*x)
    exp(z) = x*y | x > 0; y > 0; z = log(x) + log(y)
    x*y <= {s}**2/4 | x + y = {s}
    x = 0 | x**2 + {s}**2 = 0
    x/{s} < y/{s} | x < y; {s} > 0
    x**2 < y**2 | x >= 0; x < y
    Abs(x - z) <= 2*{s} | Abs(x - y) <= {s}; Abs(y - z) <= {s}
    x*{s} = 0 | Or(x = 0, {s} = 0)
    """,
)
EXPANSIONS = Family(
    "function f; real x, a, b; integer n",
    {"h": "x, x, 2*x, -x, a*x, x + x**2, sin(x)", "k": "a, 2, a*b, -1/2"},
    """
    sin({h}) = {h} - {h}**3/6 + O(x**5) | x -> 0
    exp({h}) = 1 + {h} + {h}**2/2 + O(x**3) | x -> 0
    log(1 + {h}) = {h} - {h}**2/2 + O(x**3) | x -> 0
    (1 + {h})**{k} = 1 + {k}*{h} + O(x**2) | x -> 0
    1/(b - {h}) = 1/b + {h}/b**2 + O(x**2) | b != 0; x -> 0
    sqrt(b**2 + {h}) = b + {h}/(2*b) + O(x**2) | b > 0; x -> 0
    1 - cos(b*x) ~ b**2*x**2/2 | b != 0; x -> 0
    sqrt(x**2 + x**3) ~ x | x > 0; x -> 0
    Abs(x - a) ~ a - x | x < a; x -> a
    x**3 - a**3 = 3*a**2*(x - a) + O((x - a)**2) | x -> a
    log(x) ~ x - 1 | x > 0; x -> 1
    f(b + {h}) = f(b) + {h}*Derivative(f(b), b) + O(x**2) | x -> 0
    (f(b + x) - f(b - x))/(2*x) = Derivative(f(b), b) + O(x**2) | x != 0; x -> 0
    f({h}) ~ f(0) | f(0) != 0; x -> 0
    Integral(f(t), (t, b, b + x)) = x*f(b + x/2) + O(x**3) | x -> 0
    sqrt(x**2 + {k}) = x + {k}/(2*x) + O(1/x**3) | x -> oo
    sqrt(x**2 + {k}*x) ~ -x | x -> -oo
    (b*x**2 + {k})/(x + 1) ~ b*x | b != 0; x -> oo
    (1 + {k}/n)**n = exp({k})*(1 + O(1/n)) | n >= 1; n -> oo
    """,
)
FAMILIES = {
    "functions": FUNCTIONS,
    "sequences": SEQUENCES,
    "random": RANDOM,
    "matrices": MATRICES,
    "hypotheses": HYPOTHESES,
    "expansions": EXPANSIONS,
}

# A pattern, and what is written for it by mistake.
_SLIPS = [
    (r" \+ ", " - "),
    (r" - ", " + "),
    (r"(?<=[(= ])-(?=\w)", ""),
    (r" [+-] 1\b", ""),
    (r"\b\d\b", lambda digit: str(int(digit[0]) + 1)),
    (r"\b[1-9]\b", lambda digit: str(int(digit[0]) - 1)),
    (r"\*\*\w", ""),
    (r"\b[nmj]\b", r"(\g<0> - 1)"),
    (r"([<>])=", r"\1"),
    (r"Transpose|Inverse|Abs", ""),
    (r"(\(\w\)|\b\w)\*(\(\w\)|\w\b)(?![(\[])", r"\2*\1"),
    *((rf"\b{a}\b", b) for a, b in "fg gf xy yx ab ba ij ji ik ki nm mn st ts tx".split()),
    *((rf"\b{a}\b", b) for a, b in "XY YX ZX YZ AB BA CA".split()),
    (r"\bVariance", "Expectation"),
    (r"\bAnd", "Or"),
    (r"\bSum", "Product"),
    (r"Expectation\(Z\)", "Z"),
]
_WEAKER = [
    (r"([<>])(?![= ]*oo)(?<!->) ", r"\1= "),
    (r" > 0", " != 0"),
    (r">= 1", ">= 0"),
    (r">= 0", ">= -2"),
    (r"<= n", "<= n + 1"),
    (r"iid", "independent"),
    (r"independent X, Y", "independent X, Z"),
    (r"positive_definite|invertible", "symmetric"),
    (r"\[k\]", "[j]"),  # said of one member, and not of all
    (r"\bs\b", "x"),
    (r"-> oo", "-> -oo"),
]


@dataclass(frozen=True)
class _Filler:
    text: str

    def __format__(self, argument):
        is_whole = "," in argument or argument.isalnum()
        return f"({self.text.replace('#', argument if is_whole else f'({argument})')})"


@dataclass(frozen=True)
class Line:
    family: str
    statement: str
    hypotheses: tuple

    @cached_property
    def claim(self):
        used = re.findall(r"\w+", " ".join([self.statement, *self.hypotheses]))
        shapes = [
            f"matrix {own}" for own in _SHAPES if self.family == "matrices" and own[0] in used
        ]
        where = [FAMILIES[self.family].declared, *shapes, *self.hypotheses]
        return read_claim(self.statement, "; ".join(where))


def laws(family):
    return FAMILIES[family].laws.strip().splitlines()


def filled(family, text, random):
    pools = FAMILIES[family].pools
    fillers = {
        name: _Filler(random.choice(re.split(r", (?![\w\s]*[)\]])", pool)))
        for names, pool in pools.items()
        for name in names
    }
    statement, _, where = " ".join(text.format(**fillers).split()).partition(" | ")
    return Line(family, statement, tuple(filter(None, where.split("; "))))


def law(number, random):
    """A true line. Consecutive numbers take the families in turn."""
    family = list(FAMILIES)[number % len(FAMILIES)]
    return filled(family, random.choice(laws(family)), random)


def _edited(text, edits, random):
    found = [(own, new) for old, new in edits for own in re.finditer(old, text)]
    if not found:
        return ""
    own, new = random.choice(found)
    return (
        text[: own.start()] + (new(own) if callable(new) else own.expand(new)) + text[own.end() :]
    )


def slipped(line, random):
    """With a slip of the pen, or a hypothesis lost or weakened. It may still be true."""
    while True:
        with suppress(InputError):  # a slip that does not even read
            if (found := _slipped(line, random)).claim:
                return found


def _slipped(line, random):
    hypotheses = list(line.hypotheses)
    if hypotheses and random.random() < 0.6:
        old = hypotheses.pop(random.randrange(len(hypotheses)))
        new = _edited(old, random.choice([[], _WEAKER, _WEAKER, _SLIPS]), random)
        if new or "->" not in old:
            return Line(line.family, line.statement, tuple(filter(None, [*hypotheses, new])))
    return Line(line.family, _edited(line.statement, _SLIPS, random), line.hypotheses)
