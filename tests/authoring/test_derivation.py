"""Derivations as users write them."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from math import comb

import pytest
import sympy
from sympy import Sum, binomial, ceiling, expand, fibonacci, hyper, sqrt, symbols

from derivify import Derivation, InputError, oracle
from derivify.derivations.ballot import eq12
from derivify.derivations.laws import at_start
from derivify.derivations.model import P, hit
from derivify.running.runner import run

n, k, x, N = symbols("n k x N")
NATURAL = "integer n; n >= 0"


def reports(derivation, timeout=30):
    return run([derivation._chain], timeout)[0].lines


def verdicts(derivation):
    return [(line.printed.result.verdict, line.printed.follows) for line in reports(derivation)]


def test_an_error_is_pinned_to_the_line_where_it_enters():
    with Derivation("", where=NATURAL) as d:
        first = d.step(1, Sum(k, (k, 1, n)), "=", n * (n + 1) / 2)
        first.then(2, "=", n**2 + n).then(3, "=", n * (n + 1)).then(4, "=", binomial(n + 1, 2))
    assert verdicts(d) == [
        ("proved", None),
        ("refuted", False),
        ("refuted", True),
        ("proved", False),
    ]


def test_sympy_does_not_simplify_what_is_typed():
    with Derivation("", where="real x") as d:
        d.step(1, x / x, "=", 1)
        d.step(2, sqrt(x) ** 2 - x, "=", hyper([-1, -2], [-2], 1))
        d.step(3, (x + 1) ** 2, "=", expand((x + 1) ** 2))
    first, second, third = (line.printed for line in reports(d))
    assert first.result.counterexample.at == {"x": 0}
    assert second.statement == "sqrt(x)**2 - x = hyper([-2, -1], [-2], 1)"
    assert (third.result.verdict, "2*x" in third.statement) == ("proved", True)


def test_a_closed_form_is_proved_from_a_recurrence():
    with Derivation("", where=NATURAL) as d:
        f = d.recurrence("f", n, lambda f: f(n - 1) + f(n - 2), start={0: 0, 1: 1})
        d.step(1, f(n), "=", fibonacci(n))
        d.step(2, Sum(f(k), (k, 0, n)), "=", f(n + 2) - 1)
        d.step(3, f(n), "=", n)
    assert verdicts(d) == [("proved", None), ("proved", None), ("refuted", None)]


def test_an_oracle_is_proved_only_from_laws_that_it_obeys():
    subsets = oracle(lambda n: sum(comb(n, k) for k in range(n + 1)), "subsets")
    with Derivation("", where=NATURAL) as d:
        start = d.law("start", subsets(0), "=", 1)
        doubling = d.law("doubling", subsets(n + 1), "=", 2 * subsets(n))
        tripling = d.law("tripling", subsets(n + 1), "=", 3 * subsets(n))
        d.step(1, subsets(n), "=", 2**n, given=[start, doubling])
        d.step(2, subsets(n), "=", 2**n)
        d.step(3, subsets(n), "=", 3**n, given=[start, tripling])
    results = [line.printed.result for line in reports(d)]
    assert [r.verdict for r in results] == [
        "definition",
        "definition",
        "refuted",
        "proved",
        "checked",
        "refuted",
    ]
    assert len(results[3].certificate["assumptions"]) == 2


def test_a_step_that_is_only_checked_lends_no_proof():
    square = oracle(lambda n: n * n, "square")
    with Derivation("", where=NATURAL) as d:
        d.step(1, square(n), "=", n**2).then(2, "=", n * n)
    assert verdicts(d) == [("checked", None), ("checked", True)]


def test_equation_14_is_mended_with_no_hint():
    with Derivation("", where="odd N; N >= 1") as d:
        half = ceiling(N / 2)
        printed = binomial(N - 1, half - 1) / 2 ** (N - 2) - binomial(N + 1, half) / 2**N
        d.step(14, hit(1, N), "=", printed)
        d.step(14, P(1, N - 2) - P(1, N), "=", printed, given=[eq12, at_start])
    repairs = [line.printed.result.repair for line in reports(d)]
    assert [str(repair) for repair in repairs] == ["holds if the right side is halved"] * 2
    assert [repair.result.verdict for repair in repairs] == ["checked", "proved"]


def test_a_correction_is_verified_too():
    with Derivation("", where=NATURAL) as d:
        d.step(1, 2 * n, "=", n).correct(n + n, why="Doubled.")
        d.step(2, 2 * n, "=", n).correct(3 * n, why="Tripled.")
    assert [line.standing for line in reports(d)] == ["proved", "refuted"]


@pytest.mark.parametrize(
    ("function", "cause"),
    [(lambda n: 0.5, "returned a float"), (lambda n: Fraction(1, n), "ZeroDivisionError")],
)
def test_an_oracle_that_fails_leaves_its_step_undecided(function, cause):
    f = oracle(function, "f")
    with Derivation("", where=NATURAL) as d:
        d.step(1, f(n), "=", f(n))
    (line,) = reports(d)
    assert (line.standing, cause in line.printed.result.reason) == ("undecided", True)


def test_a_step_that_hangs_or_fills_memory_takes_no_other_with_it():
    def hang(n):
        while True:
            n += 1

    with Derivation("", where=NATURAL) as d:
        d.step(1, oracle(hang)(n), "=", 0)
        d.step(2, oracle(lambda n: len(bytes(1 << 46)))(n), "=", 0)
        d.step(3, n + n, "=", 2 * n)
    hung, full, fine = (line.printed.result for line in reports(d, timeout=2))
    assert (hung.verdict, hung.reason) == ("undecided", "stopped at the time limit of 2 s")
    assert (full.verdict, "memory" in full.reason) == ("undecided", True)
    assert fine.verdict == "proved"


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda d: d.step(1, x, "=", x), "undeclared symbol x"),
        (lambda d: d.step(1, n, "==", n), "is no relation"),
        (lambda d: d.step(1, n, "=", 1 / 3), "has been rounded"),
        (lambda d: d.step(1, n, "=", n, uses=[1]), "`uses` takes steps"),
        (lambda d: d.law(1, n, "=", 0), "mentions an oracle"),
        (lambda d: d.step(1, n, "<", n + 1).then(2, ">", n), "cannot join"),
        (lambda d: d.recurrence("f", n, lambda f: f(n - 1), start={0: 1, 2: 1}), "consecutive"),
    ],
)
def test_a_malformed_step_is_blamed_on_its_line(write, cause):
    with Derivation("", where=NATURAL) as d, pytest.raises(InputError, match=cause) as error:
        write(d)
    assert error.value.place.file == __file__


def in_another_thread(work):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work).result()


def test_what_another_thread_simplifies_does_not_reach_a_step():
    x = sympy.Symbol("x")
    with Derivation("", "real x") as d:
        assert in_another_thread(lambda: (x / x, sympy.exp(sympy.log(x)))) == (1, x)
        d.step(1, x / x, "=", 1)
        d.step(2, sympy.exp(sympy.log(x)), "=", x)
        held = x - x
        assert in_another_thread(lambda: x - x) == 0 != held
        with pytest.raises(InputError, match="in its thread"):
            in_another_thread(lambda: d.step(3, x / x, "=", 1))
    report = d.check()
    assert [report[label].counterexample.at for label in (1, 2)] == [{"x": 0}] * 2


def test_a_law_says_nothing_of_a_claim_without_its_oracle():
    n, f = sympy.Symbol("n"), oracle(lambda n: n % 2)
    with Derivation("", "integer n; n >= 0") as d:
        laws = [
            d.law("a", f(n), "=", sympy.Mod(n, 2)),
            d.law("b", f(n), "=", sympy.Mod(n**5, 2)),
        ]
        d.step(1, sympy.Mod(n, 2), "=", sympy.Mod(n**5, 2), given=laws)
    result = d.check()[1]
    assert result.holds
    assert (result.certificate or {}).get("assumptions", []) == []
