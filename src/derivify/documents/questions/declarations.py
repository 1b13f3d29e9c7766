"""The directives that bear on one display, with their arguments read."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from derivify.documents.questions.facts import Fact, Origin
from derivify.documents.source.directives import Directive
from derivify.functions.text import read_domain, read_relation
from derivify.language.claims import Domain
from derivify.language.errors import InputError
from derivify.language.markup import GREEK
from derivify.language.terms import Apply, Term, Variable
from derivify.readers.latex import Unread, is_latex
from derivify.readers.latex.formulas import tokens_of
from derivify.readers.latex.opaque import Lenient, usage_in
from derivify.readers.latex.relations import split
from derivify.readers.latex.symbols import Symbols


@contextmanager
def _blaming(directive: Directive) -> Iterator[None]:
    try:
        yield
    except (InputError, Unread) as error:
        raise InputError(f"in this directive, {error.cause}", directive.place) from None


class Declarations:
    def __init__(self, directives: Sequence[Directive], symbols: Symbols) -> None:
        self._directives, self._symbols = directives, symbols
        symbols.functions, symbols.variables = set(), set()
        for directive in directives:
            names = {name.strip().lstrip("\\") for name in directive.argument.split(",")}
            if directive.verb in ("function", "variable"):
                (symbols.functions if directive.verb == "function" else symbols.variables).update(
                    names
                )
            elif directive.verb == "where":
                with _blaming(directive):
                    symbols.variables |= read_domain(directive.argument, Domain(), {}).kinds.keys()

    def _for(self, verb: str, label: str) -> list[Directive]:
        return [
            d for d in self._directives if d.verb == verb and (not d.numbers or label in d.numbers)
        ]

    def says(self, verb: str, label: str) -> bool:
        return bool(self._for(verb, label))

    def follows(self, label: str) -> Directive | None:
        return next(reversed(self._for("follows", label)), None)

    def domain(self, label: str) -> Domain:
        domain = Domain()
        for directive in self._for("where", label):
            with _blaming(directive):
                domain = read_domain(directive.argument, domain, {})
        return domain

    def definitions(self, label: str) -> Iterator[Fact]:
        for directive in self._for("define", label):
            with _blaming(directive):
                yield Fact(
                    *self._definition(directive.argument), Origin(directive.place)
                ).in_general

    def _definition(self, text: str) -> tuple[Term, Term]:
        """Its left side is LaTeX or a plain name.

        Its right side is LaTeX, or in SymPy's notation.
        """
        name, sign, meaning = (part.strip() for part in text.replace(":=", "=").partition("="))
        if not sign:
            raise InputError("a definition reads `define NAME = MEANING`")
        sides = split(tokens_of(f"{name} = {meaning}"), "=")
        reader = Lenient(self._symbols, usage_in(sides))
        plain = name.rstrip("'").isidentifier() and not (len(name) == 3 and name[1] == "_")
        left = Variable(name) if plain else reader.side(sides[0])
        right = None if is_latex(meaning) else _in_plain_notation(meaning)
        right = right or reader.side(sides[1])
        is_plain = all(isinstance(arg, Variable) for arg in left.children)
        own = left.things or left.free
        if not (isinstance(left, Variable | Apply) and is_plain and own.isdisjoint(right.names)):
            raise InputError(
                f"{name} is no symbol or function of plain variables, or is defined by itself"
            )
        return left, right


def _in_plain_notation(text: str) -> Term | None:
    """None if it is LaTeX after all, as 2n is, or np: a plain name is one letter, or a Greek
    one."""
    try:
        term = read_relation(f"0 = {text}", Domain())[2]
    except InputError:
        if "*" in text:
            raise
        return None
    stems = (name.rstrip("'").partition("_")[0] for name in term.free)
    return term if "*" in text or all(len(stem) == 1 or stem in GREEK for stem in stems) else None
