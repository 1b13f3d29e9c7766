"""Rows of text for a terminal of 80 columns. Piped, the same text comes without colour."""

from textwrap import wrap

from rich.console import Console
from rich.text import Text

from derivify.language.markup import printable

WIDTH = 80


def paragraph(text: str, indent: int, style: str = "", hang: int = 0) -> list[Text]:
    margin = " " * indent
    rows = wrap(
        printable(text),
        WIDTH,
        initial_indent=margin,
        subsequent_indent=margin + " " * hang,
        break_on_hyphens=False,
    )
    return [Text(row, style) for row in rows]


def print_rows(rows: list[Text]) -> None:
    Console(highlight=False, soft_wrap=True).print(Text("\n").join(rows))
