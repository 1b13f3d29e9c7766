"""What the writers of source code share: names, remarks, and the definitions that code needs."""

import ast
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import count
from textwrap import wrap

from derivify.language.markup import greek_name
from derivify.language.terms import Term


@dataclass(frozen=True)
class Function:
    """A stabilised term. If there is a `domain`, the function refuses arguments outside it."""

    name: str
    parameters: Sequence[str]
    term: Term
    about: Sequence[str]
    domain: Term | None = None


def _in_ascii(text: str) -> str:
    return "".join(c if c.isascii() else greek_name(c) or f"u{ord(c):04X}" for c in text)


def remarks(paragraphs: Iterable[str], width: int) -> list[str]:
    """Lines that cannot end a comment or a docstring, whatever a label holds."""
    plain = (
        re.sub(r'[^ -~]|["\\?]', "_", _in_ascii(text)).replace("*/", "* /").replace("/*", "/ *")
        for text in paragraphs
    )
    return [
        line
        for text in plain
        for line in wrap(text, width, subsequent_indent="    ", break_on_hyphens=False)
    ]


def needed(definitions: Mapping[str, str], code: str) -> list[str]:
    """The definitions, by the names that they define, on which the code rests."""
    kept: set[str] = set()
    pending = [code]
    while pending:
        words = re.findall(
            r"(?<![\w.])\w+", re.sub(r'(?s)""".*?"""|/\*.*?\*/|#[^\n]*', "", pending.pop())
        )
        found = {definitions[word] for word in words if word in definitions} - kept
        kept, pending = kept | found, pending + list(found)
    return [text for text in dict.fromkeys(definitions.values()) if text in kept]


@cache
def definitions_in(module: str) -> dict[str, str]:
    """The source of each name that a module of the compiler defines."""
    text = files(__package__).joinpath(f"{module}.py").read_text(encoding="utf-8")
    lines, found = text.splitlines(), {}
    for node in ast.parse(text).body:
        if isinstance(node, ast.Assign):
            name, first = ast.unparse(node.targets[0]), node.lineno
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            name, first = node.name, node.lineno - len(node.decorator_list)
        else:
            continue
        found[name] = "\n".join(lines[first - 1 : node.end_lineno])
    return found


class Names:
    def __init__(self, reserved: Iterable[str]) -> None:
        self._taken = set(reserved)

    def new(self, wanted: str) -> str:
        """An identifier that is new, and as like `wanted` as it can be."""
        stem = re.sub(r"[^A-Za-z0-9]+", "_", _in_ascii(wanted).replace("'", "_prime")).strip("_")
        stem = stem if stem[:1].isalpha() else f"v{stem}"
        choices = (stem + (f"_{n}" if n else "") for n in count())
        self._taken.add(name := next(c for c in choices if c not in self._taken))
        return name
