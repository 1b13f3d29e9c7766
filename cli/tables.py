"""`table`: exact values of a walk, or of a step that holds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction
from pathlib import Path

from derivify.language.errors import InputError, NotVerified
from derivify.reports.files import write_or_print
from derivify.reports.tables import FORMATS, MAX_DIGITS, Table, table_text

_BY_SUFFIX = {".csv": "csv", ".json": "json", ".md": "markdown", ".tex": "latex"}


@dataclass(frozen=True)
class Source:
    """Where a step is to be found, and the values of its other variables."""

    module: Path | None
    settings: list[str]
    corrected: bool
    timeout: float


def write_table(
    quantity: str,
    steps: str,
    walk: Mapping[str, int | str | None],
    source: Source,
    kind: str,
    digits: int,
    out: Path | None,
) -> None:
    from derivify.numerics.tables import QUANTITIES

    kind = kind or _BY_SUFFIX.get(out.suffix.lower() if out else "", "terminal")
    if kind not in FORMATS:
        raise InputError(f"--format is one of {', '.join(FORMATS)}, not {kind!r}")
    if not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"--digits must be between 1 and {MAX_DIGITS}, not {digits}")
    given = {name: value for name, value in walk.items() if value is not None}
    try:
        if quantity in QUANTITIES and source.module is None:
            if source.settings or source.corrected:
                raise InputError(f"--set and --corrected are for a step, and not for {quantity}")
            values = _of_walk(quantity, _range(steps), given)
        elif source.module is None and (
            given or get_close_matches(quantity, QUANTITIES, cutoff=0.7)
        ):
            raise InputError(f"the quantity is one of {', '.join(QUANTITIES)}, not {quantity!r}")
        elif given:
            raise InputError(f"a step takes --set NAME=VALUE, and not --{next(iter(given))}")
        else:
            given = dict(map(_setting, source.settings))
            quantity, values = f"step {quantity}", _of_step(quantity, _range(steps), given, source)
    except (InputError, NotVerified):
        raise
    except ValueError as error:
        raise InputError(re.sub(r"argument:? '(\w+)'", r"flag --\1", str(error))) from None
    parameters = {name: str(value) for name, value in given.items()}
    write_or_print(out, table_text(Table(quantity, parameters, values, digits), kind))


def _of_walk(quantity: str, steps: range, given: Mapping[str, int | str]) -> dict[int, Fraction]:
    from derivify.numerics import table

    pairs = {
        name: value.split(",")
        for name, value in given.items()
        if isinstance(value, str) and "," in value
    }
    return table(quantity, steps, **{**given, **pairs})


def _of_step(
    label: str, steps: range, given: Mapping[str, int | str], source: Source
) -> dict[int, Fraction]:
    from derivify.cli.finding import lines_labelled
    from derivify.compiler.formula import Formula, verified

    (line,) = lines_labelled([label], source.module, source.timeout)
    formula = Formula(verified(line, source.corrected, source.timeout))
    return formula.table(steps, **{name: Fraction(value) for name, value in given.items()})


def _range(text: str) -> range:
    found = re.fullmatch(
        r"\s*(-?\d{1,18})(?:\s*\.\.\s*(-?\d{1,18})(?::([1-9]\d{0,17}))?)?\s*", text
    )
    if found is None or int(found[2] or found[1]) < int(found[1]):
        raise InputError(
            f"--steps is a number, or a rising range such as 0..300 or 1..99:2, not {text!r}"
        )
    return range(int(found[1]), int(found[2] or found[1]) + 1, int(found[3] or 1))


def _setting(text: str) -> tuple[str, str]:
    found = re.fullmatch(r"\s*([^=\s]+)\s*=\s*(-?\d+(?:\.\d+|/0*[1-9]\d*)?)\s*", text)
    if found is None:
        raise InputError(f"--set takes a name and a fraction, such as x=3 or p=2/7, not {text!r}")
    return found[1], found[2]
