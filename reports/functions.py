"""The manual's page of functions, written from their records: `make reports`."""

import sys

from derivify.compiler.typesetting import typeset
from derivify.functions.record import Function
from derivify.functions.registry import FAMILIES
from derivify.language.terms import Call, Variable

_HEADING = """\
# Functions

This page is written from the functions' records. The names are SymPy's. One marked † has no class
in SymPy, so in a module write it as `Function("gcd")(m, n)`: SymPy's own `gcd(m, n)` gives 1.

In LaTeX a function is written as in the last column, or else as `\\operatorname{erfi}(x)`. `prove`
reads a letter such as the J of `J_n(x)` as that function unless it is declared. A document does so
only for gamma, zeta and theta. Every function evaluates, differentiates where it is analytic, and
compiles. `export` says so where it cannot write one.
"""


def _row(record: Function) -> str:
    parameters = tuple(map(Variable, record.parameters))
    is_short = 0 < len(record.meaning) < 45 and not record.about
    about = f"`{record.meaning}`" if is_short else record.about
    whole = f"{', '.join(record.integers)} whole" if record.integers else ""
    latex = typeset(Call(record.name, parameters)) if record.latex else ""
    latex = latex.replace(r"\left", "").replace(r"\right", "").replace("|", r"\|")
    cells = [
        f"`{record.call}`" + " †" * (not record.in_sympy),
        "; ".join(filter(None, [about, whole])),
        record.dlmf,
        latex and f"`{latex}`",
    ]
    return f"| {' | '.join(cells)} |"


def page() -> str:
    parts = [_HEADING]
    for title, records in FAMILIES.items():
        head = f"## {title[0].upper()}{title[1:]}\n\n| | is | DLMF | LaTeX |\n|---|---|---|---|\n"
        parts.append(head + "".join(f"{_row(record)}\n" for record in records))
    return "\n".join(parts)


if __name__ == "__main__":
    sys.stdout.write(page())
