"""Verify the steps that the evaluators rest on, and compile them: `make formulas`."""

import sys
from collections.abc import Callable
from inspect import signature
from typing import Any

import sympy

from derivify.authoring.loading import chains_of
from derivify.compiler import python_source
from derivify.compiler.rewriting import stabilised
from derivify.compiler.source import Function, definitions_in, needed
from derivify.derivations import extensions
from derivify.derivations.extensions.shipped import PARTS, SIDES
from derivify.functions.symbolic.holding import held
from derivify.functions.symbolic.reading import read_expression
from derivify.functions.vocabulary import unfold
from derivify.language.claims import Claim
from derivify.language.errors import NotVerified
from derivify.language.linear import shape
from derivify.language.steps import Chain, Line
from derivify.language.terms import Named, substitute
from derivify.running.runner import run

_HEADING = '''"""Compiled from verified steps by `make formulas`. Do not edit."""

# ruff: noqa: E501, E741
# fmt: off

import numpy as np
from scipy import special

from derivify.compiler.runtime import (
{}
)
'''


def require_verified(timeout: float = 60) -> None:
    """Every step of the extensions must hold, and so must those that come from the paper."""
    lines = [line for chain in chains_of(extensions.CHAINS) for line in chain.lines]
    lines += [step._line for step in (*SIDES.values(), *PARTS.values())]
    for report in run([Chain("", list(dict.fromkeys(lines)))], timeout)[0].lines:
        if not (report.corrected or report.printed).result.holds:
            raise NotVerified(f"step {report.line.label} is {report.standing}")


def source() -> str:
    functions = [_side(name, step._line) for name, step in SIDES.items()]
    functions += [_part(function, step._line) for function, step in PARTS.items()]
    code = python_source.definitions(functions)
    names = needed({name: name for name in sorted(definitions_in("runtime"))}, code)
    return _HEADING.format("\n".join(f"    {name}," for name in names)) + "\n\n" + code


def _standing(line: Line) -> Claim:
    claim = line.correction or line.claim
    assert claim is not None
    return claim


def _side(name: str, line: Line) -> Function:
    claim = _standing(line)
    integers = claim.domain.integers
    parameters = [variable for variable in claim.domain.kinds if variable in claim.right.free]
    about = f"The right side of step {line.label}{', corrected' * bool(line.correction)}."
    return Function(name, parameters, stabilised(claim.right, integers), [about])


def _part(function: Callable[..., Any], line: Line) -> Function:
    name = function.__name__
    parameters = list(signature(function).parameters)
    claim = _standing(line)
    with held():
        expression = function(*sympy.symbols(parameters))
    term = unfold(read_expression(expression))
    for part in (*claim.left.walk(), *claim.right.walk()):
        if isinstance(part, Named) and part.name == name:
            instance = substitute(term, dict(zip(parameters, part.args, strict=True)))
            if shape(unfold(instance)) == shape(unfold(part)):
                stable = stabilised(read_expression(expression), frozenset())
                return Function(name, parameters, stable, [f"A part of step {line.label}."])
    raise NotVerified(f"{name} does not stand in step {line.label}")


if __name__ == "__main__":
    require_verified()
    sys.stdout.write(source())
