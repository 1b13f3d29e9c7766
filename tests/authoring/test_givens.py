"""Hypotheses, and equations that follow from equations."""

import pytest
from sympy import Eq, Function, IndexedBase, MatrixSymbol, O, Sum, Symbol, sin, symbols

from derivify import Derivation, InputError, oracle
from derivify.running.runner import run

a, i, n, x, y = symbols("a i n x y")
s = IndexedBase("s")


def verdicts(derivation):
    lines = run([derivation._chain], 30)[0].lines
    return [(line.printed.result.verdict, line.printed.follows) for line in lines]


def test_an_error_among_equations_is_pinned_to_the_line_where_it_enters():
    with Derivation("", "real x") as d:
        slip = d.given(1, 2 * x + 3, "=", 7).hence(2, 2 * x, "=", 10)
        slip.hence(3, x, "=", 5)
        slip.hence(4, Eq(x, 2))
    assert verdicts(d) == [
        ("definition", None),
        ("refuted", False),
        ("refuted", True),
        ("proved", False),
    ]


def test_a_false_line_proves_nothing_even_if_no_point_meets_it():
    with Derivation("", "real x") as d:
        absurd = d.step(1, x + 1, "=", x)
        absurd.hence(2, x, "=", 7)
        absurd.hence(3, 1, "=", 0)
    assert verdicts(d) == [("refuted", None)] * 3


def test_a_given_holds_only_where_it_is_cited_directly_or_not():
    with Derivation("", "real x, y") as d:
        first = d.given(1, Eq(y, a * x), where="positive a")
        second = d.given(2, x > 1)
        step = d.step(3, y - a * x, "=", 0, uses=first)
        later = [
            d.step(4, y, "=", x * a, uses=step, given=second),
            first.then(5, "=", x * a),
            d.step(6, y, "=", x * a, where="real a"),
        ]
    assert [str(step._claim.domain) for step in later] == [
        "real x, y, a; a > 0; y = a*x; x > 1",
        "real x, y, a; a > 0; y = a*x",
        "real x, y, a",
    ]
    report = d.check()
    assert [report[label].verdict for label in (4, 5, 6)] == ["proved", "proved", "refuted"]


def test_givens_that_nothing_can_meet_are_no_pass():
    with Derivation("", "real x") as d:
        d.step(3, x, "=", 3, uses=[d.given(1, x, "=", 1), d.given(2, x, "=", 2)])
    with pytest.raises(InputError, match="the domain is empty"):
        d.check()


def test_a_proof_is_carried_from_line_to_line():
    with Derivation("", "real x, y") as d:
        square = d.given(1, x**2 + y**2, "=", 2 * x * y).hence(2, (x - y) ** 2, "=", 0)
        square.hence(3, x, "=", y).hence(4, sin(x), "=", sin(y))
    assert verdicts(d) == [("definition", None), *[("proved", True)] * 3]


def test_an_error_among_matrices_is_inherited():
    A, B = MatrixSymbol("A", n, n), MatrixSymbol("B", n, n)
    with Derivation("") as d:
        slip = d.step(1, A * B, "=", B * A)
        slip.then(2, "=", (B.T * A.T).T)
        d.step(3, A * B - B * A, "=", 0, uses=slip)
    assert verdicts(d) == [("refuted", None), ("proved", False), ("refuted", True)]


def test_a_line_that_is_only_checked_lends_no_proof():
    square = oracle(lambda n: n * n, "square")
    with Derivation("", "integer n; n >= 0") as d:
        d.step(1, square(n), "=", n**2).hence(2, 2 * square(n), "=", 2 * n**2)
    assert [verdict for verdict, _ in verdicts(d)] == ["checked", "checked"]


def test_a_given_is_for_every_index_within_its_range():
    with Derivation("", "integer n; n >= 1") as d:
        every = d.given(1, s[i], ">", 0)
        some = d.given(2, s[i], "<", 1, where="1 <= i <= n")
        step = d.step(3, Sum(s[i], (i, 1, n)), "<", n, uses=[every, some])
    assert repr(some) == "<Step 2: s[i] < 1, 1 <= i, i <= n>"
    assert str(step._claim.domain) == (
        "integer n; sequence s; n >= 1; s[i] > 0; Or(Not(1 <= i), Not(i <= n), s[i] < 1)"
    )


def test_a_given_about_a_declared_point_is_about_that_point():
    f, t = Function("f"), Symbol("t", real=True)
    with Derivation("") as d:
        step = d.step(2, f(t + 1), "=", 0, uses=d.given(1, f(t), "=", 0))
    assert step._claim.domain.conditions[0].free == {"t"}


def test_one_relation_stands_for_three_arguments():
    double = oracle(lambda n: 2 * n, "double")
    with Derivation("", "integer n") as d:
        steps = [d.step(1, Eq(n + n, 2 * n)), d.step(2, n < n + 1), d.law(3, Eq(double(0), 0))]
    assert [str(step._claim) for step in steps] == ["n + n = 2*n", "n < n + 1", "double(0) = 0"]


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda d: d.step(1, x), "a claim is a SymPy relation"),
        (lambda d: d.step(1, x == x), "had become True"),
        (lambda d: d.step(1, x, "="), "got the NoneType"),
        (lambda d: d.step(1, x, "=", x).then(2, Eq(x, x)), "follows by `hence`"),
        (lambda d: d.given(1, y, "=", x), "undeclared symbol y"),
        (lambda d: d.given(1, x, "~", x), "a given has one of"),
        (lambda d: d.given(1, x, "=", O(x)), "and no O"),
        (lambda d: d.given(1, s[i], "=", 0, where="integer i"), "declared nowhere"),
        (lambda d: d.given(1, x, "=", 0).correct(1, why=""), "nothing to correct"),
        (lambda d: d.recurrence("r", n, lambda r: s[n], start={0: 1}), "s has no values"),
    ],
)
def test_bad_input_is_blamed_on_its_line(write, cause):
    with Derivation("", "real x") as d, pytest.raises(InputError, match=cause) as error:
        write(d)
    assert error.value.place.file == __file__
