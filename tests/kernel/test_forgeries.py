"""Certificates with a fresh digest that must not pass, and what `recheck` says of those that do."""

import json

import pytest
import sympy

import derivify
from derivify.kernel.certificates import digest, replayed
from derivify.kernel.obstacles import Obstacle
from derivify.running.rechecking import recheck

NORMALISE = {"rule": "normalise"}
F0, F = ["apply", 0, 0], [{"name": "f"}]


def theorem(left, right, proof, **more):
    plain = {"relation": "=", "kinds": [], "conditions": [], "growing": None, "cites": {}}
    return {"left": left, "right": right, "proof": proof, **plain, **more}


def forged(claim, *theorems, **more):
    plain = {"format": 1, "where": "", "lemmas": [], "assumptions": [], "unknowns": []}
    certificate = {**plain, "claim": claim, "theorems": list(theorems), **more}
    return {**certificate, "digest": digest(certificate)}


def citing(left, right, times=1, **at):
    use = {"rule": "premise", "name": "p", "at": at, "times": times}
    return theorem(left, right, [use, NORMALISE, NORMALISE], cites={"p": 0})


U = ["add", ["Abs", "x"], "x"]
CANCELLED = [
    "add",
    ["mul", 0, ["rgamma", U]],
    ["mul", ["gamma", ["add", U, 1]], ["add", ["Abs", "x"], ["mul", -1, "x"]]],
]
NO_LISTS = {
    "rule": "have",
    "left": ["hyper", ["add", -1, 0], ["list"], 1],
    "right": ["hyper", ["add", -1], ["list"], 1],
    "times": -1,
}
FORGERIES = {
    "one form": forged(
        "0 = 1",
        theorem(CANCELLED, 0, [NORMALISE], kinds=[["x", "real"]]),
        citing(0, 1, ["number", "-1/2"], x=-1),
    ),
    "two lists": forged(
        "0 = 1",
        theorem(
            0,
            1,
            [
                NO_LISTS,
                {"rule": "replace", "old": ["add", -1, 0], "new": ["add", -1]},
                *[NORMALISE] * 3,
            ],
        ),
    ),
    "does not mention its oracle": forged(
        "0 = 1",
        theorem(["mul", 0, F0], 1, None),
        citing(0, 1),
        assumptions=["0*f(0) = 1"],
        unknowns=F,
    ),
    "its oracle": forged(
        "0*g(0) = 1",
        theorem(["mul", 0, F0], 1, None),
        citing(["mul", 0, ["apply", 1, 0]], 1),
        assumptions=["0*f(0) = 1"],
        unknowns=[*F, {"name": "g"}],
    ),
    "should be '8 = 8'": forged("2 + 2 = 8", theorem(["named", "2 + 2", 8], 8, [NORMALISE])),
    "should be '1 != 2'": forged(
        "a != a", theorem(["named", "a", 1], ["named", "a", 2], [NORMALISE], relation="!=")
    ),
    "should be 'n \\+ 1 = n \\+ 1'": forged(
        "n = n + 1",
        theorem(
            ["named", "n", ["add", "n", 1]], ["add", "n", 1], [NORMALISE], kinds=[["n", "integer"]]
        ),
        where="integer n",
    ),
    "should be '_1___f": forged(
        "1 + f(0) = 1",
        theorem(F0, 1, [NORMALISE]),
        unknowns=[{"name": "1 + f", "parameters": ["n"], "first": 0, "values": [1], "rule": 1}],
    ),
    "`lemmas` should be \\['gamma-half'\\]": forged(
        "gamma(1/2) = sqrt(pi)",
        theorem(["gamma", ["number", "1/2"]], ["sqrt", ["pi"]], [NORMALISE]),
    ),
    "`lemmas` should be \\[\\]": forged("1 = 1", theorem(1, 1, [NORMALISE]), lemmas=["stirling"]),
    "domain is empty": forged(
        "0 = 1", theorem(0, 1, [NORMALISE], conditions=[["<", 1, 0]]), where="1 < 0"
    ),
    "divisor": forged(
        "Limit(1, x, 1/0) = 1", theorem(["Limit", "x", 1, ["pow", 0, -1], 1], 1, [NORMALISE])
    ),
}


@pytest.mark.parametrize("reason", FORGERIES)
def test_a_forgery_is_rejected_for_its_own_fault(reason):
    with pytest.raises(Obstacle, match=reason):
        replayed(FORGERIES[reason])


@pytest.fixture
def printed(tmp_path):
    def read(certificate):
        (tmp_path / "stored.json").write_text(json.dumps(certificate))
        (found,) = recheck(tmp_path / "stored.json", 60, 1)
        assert found.valid, found.reason
        return found

    return read


def test_recheck_prints_every_condition_and_every_meaning(printed):
    law = theorem(F0, ["named", "E", 3], None)
    found = printed(forged("f(0) = 3", law, citing(F0, 3), assumptions=["f(0) = E"], unknowns=F))
    assert (found.claim, found.assumptions) == ("f(0) = 3", ("f(0) = 3",))
    given = theorem(F0, 3, [NORMALISE], conditions=[["=", F0, 3]])
    found = printed(forged("f(0) = 3", given, where="f(0) = 3", unknowns=F))
    assert found.claim == "f(0) = 3, for f(0) = 3"


def test_recheck_tells_functions_of_one_name_apart(printed):
    sequences = [
        {"name": "cos", "parameters": ["n"], "first": 0, "values": [value], "rule": 0}
        for value in (5, 6)
    ]
    differ = theorem(F0, ["apply", 1, 0], [NORMALISE], relation="!=")
    assert printed(forged("cos(0) != cos(0)", differ, unknowns=sequences)).claim == (
        "cos_(0) != cos__(0)"
    )


@pytest.mark.parametrize(
    ("name", "shown"),
    [("E", "E"), ("P(N)", "P(N)"), ("total mass", "total mass"), ("x + 1", "2*x"), ("x", "2*x")],
)
def test_a_defined_symbol_keeps_its_name_unless_that_misleads(name, shown, printed):
    x = sympy.Symbol("x")
    with derivify.Derivation("", "real x") as d:
        d.step(2, d.define(1, name, 2 * x), "=", x + x)
    certificate = d.check()[2].certificate
    assert certificate["claim"] == f"{shown} = x + x"
    assert printed(certificate).claim == "2*x = x + x, for real x"


def test_a_variable_is_not_printed_as_a_term(printed):
    doubled = theorem(
        ["mul", 2, "x-1"], ["add", "x-1", "x-1"], [NORMALISE], kinds=[["x-1", "real"]]
    )
    found = printed(forged("2*x-1 = x-1 + x-1", doubled, where="real x-1"))
    assert found.claim == "2*x_1 = x_1 + x_1, for real x_1"
