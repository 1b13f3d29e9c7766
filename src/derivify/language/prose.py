"""A result in rows of plain text, as the terminal has it and as `print` gives it."""

import re
from textwrap import wrap

from derivify.language.markup import printable

WIDTH = 80
_LONGEST_VALUE = 56


def wrapped(text: str, indent: int, hang: int = 0) -> list[str]:
    margin = " " * indent
    return wrap(
        printable(text),
        WIDTH,
        initial_indent=margin,
        subsequent_indent=margin + " " * hang,
        break_on_hyphens=False,
    )


def shortened(text: str, longest: int = _LONGEST_VALUE) -> str:
    keep = (longest - 3) // 2
    return text if len(text) <= longest else f"{text[:keep]}...{text[-keep:]}"


def with_short_numbers(text: str) -> str:
    """A function, a list or a table stays whole, so that a reader can check it."""
    return re.sub(r"[-\d/.]+", lambda number: shortened(number[0]), text)
