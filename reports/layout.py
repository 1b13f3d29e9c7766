"""Rows of text for a terminal of 80 columns. Piped, the same text comes without colour."""

from rich.console import Console
from rich.text import Text

from derivify.language.prose import wrapped


def paragraph(text: str, indent: int, style: str = "", hang: int = 0) -> list[Text]:
    return [Text(row, style) for row in wrapped(text, indent, hang)]


def print_rows(rows: list[Text]) -> None:
    Console(highlight=False, soft_wrap=True).print(Text("\n").join(rows))
