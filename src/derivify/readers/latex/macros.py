"""Expand a document's own macros and environments, and read in the files that it includes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from derivify.language.errors import InputError, Place
from derivify.readers.latex.packages import COMMANDS, PHYSICS
from derivify.readers.latex.tokens import (
    Cursor,
    Token,
    Tokens,
    decoded,
    tokenised,
    written,
)

MAX_NESTING, MAX_FILES_DEEP = 100, 20
_GROWTH, _SLACK = 20, 200_000  # macros may give this many tokens for each one read, and these more
_COMMANDS = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand")
_LOADERS = (r"\usepackage", r"\RequirePackage", r"\require")  # the last is MathJax's
_END_OF_FILE = "%end"
_BUILT_IN = "%let:"  # before a command whose meaning \let has saved from redefinition
MISSING = "%missing:"  # before the name of an included file that is not there


@dataclass(frozen=True)
class _Macro:
    """`ends[i]` are the tokens that end argument i; with none, it is one token or one group."""

    body: Tokens
    ends: tuple[tuple[str, ...], ...] = ()
    default: Tokens | None = None
    prefix: tuple[str, ...] = ()


def expanded(path: Path) -> Iterator[Token]:
    """`\\begin{name}` and `\\end{name}` come as one token each."""
    expander = _Expander(path.resolve().parent, path.parent)
    expander.open(path, Place(str(path)))
    return expander.run()


def expanded_text(text: str, file: str) -> Iterator[Token]:
    """Of text that has no folder, and so can include nothing."""
    return Macros().expanded(tokenised(text, Place(file)))


class Macros:
    """Expands one formula after another. Each knows the macros of those before it."""

    def __init__(self) -> None:
        self._expander = _Expander(None, Path())

    def expanded(self, tokens: Iterable[Token]) -> Iterator[Token]:
        self._expander.feed(list(tokens))
        return self._expander.run()


class _Expander:
    def __init__(self, root: Path | None, shown_root: Path) -> None:
        self.cursor = Cursor(())
        self._root, self._shown_root = root, shown_root
        self._macros: dict[str, _Macro] = {}
        self._commands = COMMANDS  # of packages; a document's own macros come first
        self._open: list[Path] = []
        self._bytes, self._allowance = 0, _SLACK

    def open(self, path: Path, place: Place) -> None:
        if path.resolve() in self._open or len(self._open) == MAX_FILES_DEEP:
            cycle = " -> ".join(own.name for own in (*self._open, path))
            raise InputError(f"\\input goes round in a cycle: {cycle}", place)
        text = decoded(path, self._bytes)
        self._bytes += len(text) + 1000
        self._allowance += _GROWTH * len(text)
        self._open.append(path.resolve())
        self.cursor.put_back([*tokenised(text, Place(str(path))), Token(_END_OF_FILE, place)])

    def feed(self, tokens: Tokens) -> None:
        self._allowance += _GROWTH * len(tokens)
        self.cursor.put_back(tokens)

    def run(self) -> Iterator[Token]:
        cursor = self.cursor
        while cursor:
            token = cursor.take()
            text = token.text
            if text in (r"\begin", r"\end"):
                token = token._replace(text=f"{text}{{{written(cursor.argument())}}}")
                if token.text in self._macros:
                    yield token._replace(text=r"\item")  # as any environment does, it ends a scope
                    self._expand(token)
                else:
                    yield token
            elif text in self._macros:
                self._expand(token)
            elif text.startswith(_BUILT_IN) or text in self._commands:
                token = token._replace(text=text.removeprefix(_BUILT_IN))
                if not self._expand_command(token):
                    yield token
            elif text == _END_OF_FILE:
                del self._open[-1:]
            elif text[0] != "\\" or not (self._define(text) or self._include(token)):
                yield token

    def _expand(self, token: Token) -> None:
        macro, cursor, arguments = self._macros[token.text], self.cursor, []
        for text in macro.prefix:
            cursor.accept(text)
        if macro.default is not None:
            default = [part._replace(place=token.place) for part in macro.default]
            arguments.append(default if (given := cursor.optional()) is None else given)
        arguments += [
            cursor.until(*end) if end else cursor.argument() for end in macro.ends[len(arguments) :]
        ]
        result, body = list[Token](), Cursor(macro.body)
        while body:
            part = body.take()
            if (
                part.text == "#"
                and body
                and (part := body.take()).text in list("123456789"[: len(arguments)])
            ):
                result += arguments[int(part.text) - 1]
            else:
                result.append(Token(part.text, token.place, token.depth + 1))
        self._put_back(token, result)

    def _expand_command(self, token: Token) -> bool:
        command = self._commands.get(token.text)
        parts = command(self.cursor) if command else None
        if parts is not None:
            ours = Place("")
            result = [
                t._replace(place=token.place) if t.place == ours else t for t in _tokens(*parts)
            ]
            self._put_back(token, result)
        return parts is not None

    def _put_back(self, token: Token, result: Tokens) -> None:
        self._allowance -= len(result) + 1
        if token.depth > MAX_NESTING or self._allowance < 0:
            raise InputError(
                f"the macro {token.text} expands for ever, or to far too much", token.place
            )
        self.cursor.put_back(result)

    def _define(self, command: str) -> bool:
        cursor = self.cursor
        if command in (*_COMMANDS, r"\newenvironment", r"\renewenvironment"):
            cursor.accept("*")
            name, count = written(cursor.argument()), written(cursor.optional() or ())
            ends = ((),) * (int(count) if count in list("123456789") else 0)
            default = cursor.optional()
            if command not in _COMMANDS:
                self._keep(f"\\begin{{{name}}}", _Macro(cursor.argument(), ends, default))
                self._keep(f"\\end{{{name}}}", _Macro(cursor.argument()))
            elif (macro := _Macro(cursor.argument(), ends, default)) and (
                command != r"\providecommand" or name not in self._macros
            ):
                self._keep(name, macro)
        elif command in (r"\def", r"\gdef", r"\edef", r"\xdef"):
            name = written(cursor.argument())
            pattern = "\0".join(t.text for t in cursor.until("{") if t.text != " ")
            prefix, *delimiters = (
                tuple(filter(None, part.split("\0"))) for part in pattern.split("#")
            )
            body = cursor.until("}")
            if "@" not in name + pattern:
                self._keep(name, _Macro(body, tuple(end[1:] for end in delimiters), prefix=prefix))
        elif command == r"\let":
            name, _, meaning = written(cursor.argument()), cursor.accept("="), cursor.argument()
            if written(meaning) not in (name, r"\relax", r"\undefined"):
                self._keep(
                    name,
                    self._macros.get(written(meaning))
                    or _Macro([t._replace(text=_BUILT_IN + t.text) for t in meaning]),
                )
        elif command == r"\DeclareMathOperator":
            cursor.accept("*")
            name = written(cursor.argument())
            self._keep(name, _Macro(_tokens(r"\operatorname{", cursor.argument(), "}")))
        elif command == r"\DeclarePairedDelimiter":
            name = written(cursor.argument())
            opening = cursor.argument()
            closing = cursor.argument()
            self._keep(
                name, _Macro(_tokens(r"\left", opening, r"#2\right", closing), ((), ()), (), ("*",))
            )
        elif command == r"\iffalse":
            self._skip_branch()
        elif command == r"\endinput":
            while cursor and cursor.peek() != _END_OF_FILE:
                cursor.take()
        else:
            return False
        return True

    def _keep(self, name: str, macro: _Macro) -> None:
        """A macro that needs TeX's conditionals or internals is left as it is written."""
        texts = {token.text for token in macro.body} - {r"\iff"}
        if any(text.startswith((r"\if", r"\@", "@", r"\csname")) for text in texts):
            self._macros.pop(name, None)
        else:
            self._macros[name] = macro

    def _skip_branch(self) -> None:
        level = 1
        while level and self.cursor.peek() not in ("", _END_OF_FILE):
            text = self.cursor.take().text
            level += text.startswith(r"\if") and text not in (r"\iff", r"\ifthenelse")
            level -= text == r"\fi" or (text == r"\else" and level == 1)

    def _include(self, token: Token) -> bool:
        cursor, package = self.cursor, token.text in _LOADERS
        if not package and token.text not in (r"\input", r"\include", r"\subfile"):
            return False
        cursor.optional()
        if cursor.peek() == "{":
            name = written(cursor.argument())
        else:
            name = written([*cursor.argument(), *cursor.until(" ")])
        if package:
            for own in name.split(","):
                self._commands = COMMANDS | PHYSICS if own.strip() == "physics" else self._commands
                if (path := self._inside(own.strip() + ".sty")) is not None and path.is_file():
                    self.open(path, token.place)
            return True
        paths = [self._inside(name + suffix) for suffix in (".tex", "")]
        if None in paths:
            raise InputError(
                f"{token.text}{{{name}}} is outside the document's folder, and is not read",
                token.place,
            )
        found = next((path for path in paths if path is not None and path.is_file()), None)
        if found is None:
            cursor.put_back([token._replace(text=f"{MISSING}{name}")])
        else:
            self.open(found, token.place)
        return True

    def _inside(self, name: str) -> Path | None:
        path = self._shown_root / name.strip('"')
        try:
            path.exists()  # raises for a name that is too long
            return path if self._root and path.resolve().is_relative_to(self._root) else None
        except (OSError, RuntimeError):
            return None


def _tokens(*parts: str | Tokens) -> list[Token]:
    return [
        t
        for part in parts
        for t in (list(tokenised(part, Place("")))[:-1] if isinstance(part, str) else part)
    ]
