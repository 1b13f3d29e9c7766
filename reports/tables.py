"""An exact table for a terminal, or as CSV, JSON, Markdown or LaTeX."""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context
from fractions import Fraction
from math import log10

from flint import fmpz

from derivify.language.markup import latex_text, markdown_text, printable
from derivify.language.results import FORMAT

MAX_DIGITS = 10_000
_COLUMNS = ("N", "exact", "decimal")
_WIDEST_ALIGNED = 48


@dataclass(frozen=True)
class Table:
    quantity: str
    parameters: Mapping[str, str]
    values: Mapping[int, Fraction]
    digits: int

    @property
    def title(self) -> str:
        return ", ".join([self.quantity, *(f"{k} = {v}" for k, v in self.parameters.items())])

    def rows(self) -> Iterator[tuple[str, str, str]]:
        for N, value in self.values.items():
            yield str(N), _exact(value), decimal(value, self.digits)


def _exact(value: Fraction) -> str:
    """FLINT prints numbers of any length; Python stops at 4,300 digits."""
    above, below = fmpz(value.numerator), fmpz(value.denominator)
    return str(above) if below == 1 else f"{above}/{below}"


def decimal(value: Fraction, digits: int) -> str:
    """To so many significant digits, with a tie going to the even one."""
    above, below = fmpz(abs(value.numerator)), fmpz(value.denominator)
    shift = max(digits + 3 + int((below.bit_length() - above.bit_length()) * log10(2)), 0)
    quotient, remainder = divmod(above * fmpz(10) ** shift, below)
    # One more digit, which is 1 if anything was cut off, tells a tie from what lies beyond it.
    text = f"{'-' * (value < 0)}{quotient}{int(remainder != 0)}e{-shift - 1}"
    context = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
    rounded = context.normalize(context.create_decimal(text))
    return format(rounded, "f" if -5 <= rounded.adjusted() < digits else "e")


def _terminal(table: Table) -> Iterator[str]:
    rows = [_COLUMNS, *table.rows()]
    first, second = (max(len(row[column]) for row in rows) for column in (0, 1))
    yield printable(table.title)
    for N, exact, rounded in rows:
        yield f"{N:>{first}}  {exact:<{min(second, _WIDEST_ALIGNED)}}  {rounded}"


def _csv(table: Table) -> Iterator[str]:
    return map(",".join, (_COLUMNS, *table.rows()))


def _json(table: Table) -> Iterator[str]:
    rows = [{"N": int(N), "exact": exact, "decimal": rounded} for N, exact, rounded in table.rows()]
    about = {"format": FORMAT, "quantity": table.quantity, "parameters": dict(table.parameters)}
    yield json.dumps({**about, "rows": rows})


def _markdown(table: Table) -> Iterator[str]:
    yield from (markdown_text(table.title), "")
    for row in (_COLUMNS, ("--:", "---", "---"), *table.rows()):
        yield f"| {' | '.join(row)} |"


def _latex(table: Table) -> Iterator[str]:
    yield r"% Needs \usepackage{longtable}."
    yield r"\begin{longtable}{rll}"
    yield rf"\caption{{{latex_text(table.title)}}} \\"
    yield r"$N$ & exact & decimal \\ \hline \endhead"
    for N, exact, rounded in table.rows():
        mantissa, _, exponent = rounded.partition("e")
        power = rf" \times 10^{{{int(exponent)}}}" if exponent else ""
        yield rf"${N}$ & ${exact}$ & ${mantissa}{power}$ \\"
    yield r"\end{longtable}"


FORMATS: dict[str, Callable[[Table], Iterator[str]]] = {
    "terminal": _terminal,
    "csv": _csv,
    "json": _json,
    "markdown": _markdown,
    "latex": _latex,
}


def table_text(table: Table, kind: str) -> str:
    return "".join(f"{row}\n" for row in FORMATS[kind](table))
