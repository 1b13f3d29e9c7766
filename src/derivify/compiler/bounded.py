"""A term in bounded arithmetic: as a function to call, and as stand-alone Python or C."""

from collections.abc import Callable, Sequence
from textwrap import indent
from typing import Any

from derivify.compiler import c_source, doubles, python_source, wide, wide_functions
from derivify.compiler.lowering import lowered
from derivify.compiler.program import Program
from derivify.compiler.source import Function, Names, definitions_in, needed, remarks
from derivify.language.errors import InputError
from derivify.language.terms import Term, Variable

_MODULES = ("runtime", "doubles", "wide", "wide_functions", "calling")
_IMPORTS = {
    "math": "import math",
    "Callable": "from collections.abc import Callable",
    "Sequence": "from collections.abc import Sequence",
    "dataclass": "from dataclasses import dataclass",
    "Fraction": "from fractions import Fraction",
    "cache": "from functools import cache",
    "Integral": "from numbers import Integral",
    "Any": "from typing import Any",
    "np": "import numpy as np",
    "special": "from scipy import special",
}
_HEADERS = """\
#include <errno.h>
#include <math.h>
#include <stdint.h>

#ifdef __FAST_MATH__
#error "-ffast-math would make the error bounds false"
#endif"""
_ARITHMETICS = {"Rounded": vars(doubles), "Wide": vars(wide) | vars(wide_functions)}


def _program(kind: str, language: str | None = None) -> Program:
    """An operation that the arithmetic lacks is unknown; or for a language, an error."""

    def operation(head: str) -> str | None:
        if (name := f"{kind.lower()}_{head}") in _ARITHMETICS[kind]:
            return name
        if language is not None:
            raise InputError(f"{language} cannot be written for {head}")
        return None

    return Program(kind, operation)


def as_function(term: Term, variables: Sequence[str], kind: str) -> Callable[..., Any]:
    """A `RoundedValue` or a `WideValue`."""
    program, names = _program(kind), dict(_ARITHMETICS[kind])
    program.define("value", lowered(term), list(map(Variable, variables)))
    exec("\n".join(program.definitions), names)
    function: Callable[..., Any] = names["value"]
    return function


def _programs(function: Function, name: str, language: str) -> tuple[str, list[str]]:
    """The source of the domain's test and of the value, in doubles and in balls; and the names."""
    assert function.domain is not None
    given = list(map(Variable, function.parameters))
    fast, slow = _program("Rounded"), _program("Wide", language)
    names = [
        program.define(f"_{part}_in_{arithmetic}_of_{name}", lower, given)
        for part, lower in (("domain", lowered(function.domain)), ("value", lowered(function.term)))
        for arithmetic, program in (("doubles", fast), ("balls", slow))
    ]
    return "\n\n\n".join([*fast.definitions, *slow.definitions]), names


def _library() -> dict[str, str]:
    return {name: text for module in _MODULES for name, text in definitions_in(module).items()}


def as_python(functions: Sequence[Function], heading: str) -> str:
    namer, blocks = python_source.names(), []
    for function in functions:
        name, local = namer.new(function.name), python_source.names()
        parameters = list(map(local.new, function.parameters))
        program, parts = _programs(function, name, "Python")
        pairs = [f"({parts[j]}, {parts[j + 1]})" for j in (0, 2)]
        arguments = "".join(f"    {x},\n" for x in (f'"{name}"', *pairs, *parameters))
        call = indent(f"return _evaluated(\n{arguments})", "    ")
        blocks += [program, f"{python_source.opening(function, name, parameters)}\n{call}"]
    code = "\n\n\n".join(blocks)
    helpers = "\n\n\n".join(needed(_library(), code))
    imports = "\n".join(needed(_IMPORTS, helpers + "\n" + code))
    return f'"""{heading}"""\n\n{imports}\n\n{helpers}\n\n\n{code}\n'


def as_c(functions: Sequence[Function], heading: str) -> str:
    namer, blocks = Names(c_source.RESERVED), []
    translator = c_source.Translator(_library())
    for function in functions:
        name, local = namer.new(function.name), Names(c_source.RESERVED)
        parameters = list(map(local.new, function.parameters))
        program, parts = _programs(function, name, "C")
        arguments = [
            f"{len(parameters)}, (const double[]){{{', '.join(parameters) or 0}}}",
            *map(c_source.identifier, parts),
        ]
        blocks += [
            translator.translated(program),
            "/* " + "\n * ".join(remarks(function.about, 94)) + " */\n"
            f"double {name}({', '.join(f'double {p}' for p in parameters) or 'void'}) {{\n"
            "    return evaluated_in_turn(\n" + indent(",\n".join(arguments), " " * 8) + ");\n}",
        ]
    code = "\n\n".join(blocks)
    return "\n\n".join([f"/* {heading} */", _HEADERS, *translator.support(code), code]) + "\n"
