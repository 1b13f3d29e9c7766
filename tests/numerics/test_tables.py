import csv
import json
from decimal import Context
from fractions import Fraction

import pytest
from flint import fmpz
from hypothesis import given
from hypothesis import strategies as st
from sympy import Sum, binomial, sqrt, symbols

from derivify import Derivation, NotVerified, oracle
from derivify.derivations.walks import closed_forms, enumeration
from derivify.numerics import table
from derivify.reports.tables import Table, decimal, table_text

STEPS = range(9)
chances = st.sampled_from([Fraction(0), Fraction(1), Fraction(2, 7), Fraction(1, 2)])


@pytest.mark.parametrize("event", ["survival", "hit"])
@pytest.mark.parametrize("start", [0, 1, 2, 5])
def test_walks_with_absorbing_walls_match_the_listed_paths(event, start):
    for model, place in (("half-line", {}), ("interval", {"width": 5})):
        alive = getattr(enumeration, f"{model.replace('-', '_')}_survival")
        survival = [1, *(alive(*place.values(), start, N) for N in STEPS)]
        expected = {
            N: survival[N] - survival[N + 1] if event == "hit" else survival[N + 1] for N in STEPS
        }
        assert table(f"{model}-{event}", STEPS, start=start, **place) == expected


@given(st.integers(1, 5), chances, chances, st.data())
def test_lattices_match_the_listed_paths(nodes, left, right, data):
    start = data.draw(st.none() | st.integers(0, nodes - 1))
    walk = nodes, (left, right), start
    before, alive = (enumeration.lattice_survival(*walk, N) for N in (4, 5))
    listed = {
        "survival": alive,
        "absorption": before - alive,
        "incidence": enumeration.lattice_incidence(*walk, 5),
    }
    for event, expected in listed.items():
        found = table(f"lattice-{event}", [5, 140], nodes=nodes, absorb=(left, right), start=start)
        assert found[5] == expected


def test_a_table_is_refused_if_its_routes_differ(monkeypatch):
    monkeypatch.setattr(closed_forms, "first_hits", lambda start, N: int(start == N))
    with pytest.raises(NotVerified, match="differ at N = 3"):
        table("half-line-hit", range(9), start=1)


@pytest.mark.parametrize(
    ("quantity", "steps", "parameters", "cause"),
    [
        ("half-line", STEPS, {}, "quantity must be one of"),
        ("half-line-hit", STEPS, {}, "missing a required argument: 'start'"),
        ("half-line-hit", STEPS, {"start": 1, "width": 2}, "unexpected argument 'width'"),
        ("half-line-hit", [-1], {"start": 1}, "steps must be"),
        ("half-line-hit", range(10**15), {"start": 1}, "too large.*limit"),
        ("interval-hit", STEPS, {"start": 4, "width": 3}, "start must be between 0 and 3"),
        ("lattice-survival", STEPS, {"nodes": 3, "absorb": "8/7"}, "between 0 and 1"),
        ("lattice-survival", STEPS, {"nodes": 3, "absorb": "1e999999999"}, "must be a fraction"),
        ("lattice-survival", [9000], {"nodes": 2000, "absorb": 0.1}, "the limit is 5891 steps"),
    ],
)
def test_bad_requests_are_named(quantity, steps, parameters, cause):
    with pytest.raises(ValueError, match=cause):
        table(quantity, steps, **parameters)


@given(
    st.integers(-(10**30), 10**30), st.sampled_from([1, 8, 40, 7**40, 10**50]), st.integers(1, 20)
)
def test_decimals_are_correctly_rounded(above, below, digits):
    expected = Context(prec=digits).divide(above, below)
    assert Fraction(decimal(Fraction(above, below), digits)) == Fraction(expected)


def test_a_tie_goes_to_even_and_a_hair_beyond_it_does_not():
    assert decimal(Fraction(1, 8), 2) == "0.12"
    assert decimal(Fraction(1, 8) + Fraction(1, 10**60), 2) == "0.13"


def test_numbers_past_the_printing_limit_of_python(cli):
    done = cli(
        "table",
        "lattice-survival",
        "--nodes",
        1,
        "--absorb",
        "1/1000000",
        "--steps",
        800,
        "--format",
        "csv",
    )
    (row,) = csv.DictReader(done.stdout.splitlines())
    assert row["exact"] == f"{fmpz(999999) ** 800}/1{'0' * 4800}"
    assert float(row["decimal"]) == pytest.approx(0.999999**800, rel=1e-12)


def test_the_command_includes_both_ends(cli):
    done = cli(
        "table",
        "interval-survival",
        "--width",
        4,
        "--start",
        1,
        "--steps",
        "1..3",
        "--format",
        "json",
    )
    assert json.loads(done.stdout)["rows"] == [
        {"N": 1, "exact": "1/2", "decimal": "0.5"},
        {"N": 2, "exact": "1/2", "decimal": "0.5"},
        {"N": 3, "exact": "1/4", "decimal": "0.25"},
    ]
    done = cli("table", "half-line-hit", "--start", 1, "--steps", "3..1")
    assert (done.returncode, done.stdout, "rising range" in done.stderr) == (2, "", True)


@pytest.mark.parametrize(
    ("kind", "title", "row"),
    [
        ("terminal", "a_|b", "30  1/1073741824  9.31e-10"),
        ("markdown", r"a\_\|b", "| 30 | 1/1073741824 | 9.31e-10 |"),
        ("latex", r"a\_\textbar{}b", r"$30$ & $1/1073741824$ & $9.31 \times 10^{-10}$ \\"),
    ],
)
def test_formats(kind, title, row):
    text = table_text(Table("a_|b", {}, {30: Fraction(1, 2**30)}, 3), kind)
    assert title in text
    assert row in text.splitlines()


def test_a_table_of_ones_own_step(cli, module):
    path = module("""
        with Derivation("Mine", "integer n; real x; n >= 0") as d:
            d.step("b", Sum(binomial(n, k) * x**k, (k, 0, n)), "=", (1 + x)**n)
    """)
    done = cli(
        "table", "b", "--from", path, "--set", "x=1/2", "--steps", "0..4:2", "--format", "csv"
    )
    assert done.stdout == "N,exact,decimal\n0,1,1\n2,9/4,2.25\n4,81/16,5.0625\n"


def test_a_step_has_a_table_only_where_its_sides_are_rational_and_equal():
    n, k = symbols("n k")
    late = oracle(lambda n: 2**n + (n == 12345), "late")
    with Derivation("Mine", "integer n; n >= 0") as d:
        counted = d.step(1, late(n), "=", 2**n)
        rooted = d.step(2, sqrt(Sum(binomial(n, k), (k, 0, n))), "=", sqrt(2**n))
    with pytest.raises(NotVerified, match="differ in the row for 12345"):
        counted.compile().table([3, 12345])
    with pytest.raises(ValueError, match=r"n = 1: .* rational"):
        rooted.compile().table([0, 1])
