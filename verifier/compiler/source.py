"""What the writers of Python and of C share: names, operators, and parts that are used twice."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from textwrap import wrap

from derivify.errors import InputError
from derivify.markup import greek_name
from derivify.printing import show
from derivify.terms import HALF, Binder, Call, Number, Term, Variable, as_term

CONDITION, SUM, PRODUCT, POWER, ATOM = range(5)
Code = tuple[str, int]  # an expression, and how tightly it binds
Scope = dict[Term, str]  # the terms whose values have a name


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


class Writer(ABC):
    """Writes one function. Statements go into `lines`, and an expression is returned."""

    language: str
    functions: Mapping[str, str]

    def __init__(self, reserved: Iterable[str]) -> None:
        self.lines: list[str] = []
        self._taken = set(reserved)
        self._uses: Counter[Term] = Counter()
        self._indent = ""

    def name(self, wanted: str) -> str:
        """An identifier that is new, and as like `wanted` as it can be."""
        stem = re.sub(r"[^A-Za-z0-9]+", "_", _in_ascii(wanted).replace("'", "_prime")).strip("_")
        stem = stem if stem[:1].isalpha() else f"v{stem}"
        choices = (stem + (f"_{n}" if n else "") for n in count())
        self._taken.add(name := next(c for c in choices if c not in self._taken))
        return name

    def emit(self, line: str) -> None:
        self.lines.append(self._indent + line)

    def indent(self, levels: int) -> None:
        self._indent = " " * (len(self._indent) + 4 * levels)

    def expression(self, term: Term, scope: Scope) -> str:
        self._uses.update(_occurrences(term, set()))
        return self.within(term, scope, CONDITION)

    def body(self, binder: Binder, index: str, scope: Scope) -> str:
        inner = {t: name for t, name in scope.items() if binder.variable not in t.free}
        return self.within(binder.body, inner | {Variable(binder.variable): index}, CONDITION)

    def within(self, term: Term, scope: Scope, least: int) -> str:
        if term in scope:
            return scope[term]
        text, binding = self._code(term, scope)
        if (
            self._uses[term] > 1
            and term.free
            and not (isinstance(term, Call) and term.head == "list")
        ):
            scope[term] = self.name("part")
            self.assign(scope[term], text)
            return scope[term]
        return text if binding >= least else f"({text})"

    def listed(self, terms: Iterable[Term], scope: Scope) -> str:
        return ", ".join(self.within(term, scope, CONDITION) for term in terms)

    def _code(self, term: Term, scope: Scope) -> Code:
        match term:
            case Number(value) if max(abs(value.p), value.q) < 2**1023:
                text = repr(float(abs(value.p))) + (
                    "" if value.q == 1 else f" / {float(value.q)!r}"
                )
                return ("-" + text, SUM) if value < 0 else (text, ATOM if value.q == 1 else PRODUCT)
            case Call("add", (first, *others)):
                text = self.within(first, scope, SUM)
                return text + "".join(self._signed(part, scope) for part in others), SUM
            case Call("mul", factors):
                return self._product(factors, scope)
            case Call("pow", (_, Number(n))) if n == -1:
                return self._product((term,), scope)
            case Call("pow", (base, exponent)) if exponent == HALF:
                return f"{self.functions['sqrt']}({self.listed([base], scope)})", ATOM
            case Call("=" | "!=" | "<" | "<=" as head, sides):
                operator = " == " if head == "=" else f" {head} "
                return operator.join(self.within(side, scope, SUM) for side in sides), CONDITION
            case Call("provided", (value, _)):
                return self._code(value, scope) if value not in scope else (scope[value], ATOM)
            case Call(head, args) if head in self.functions:
                return self.functions[head] + (
                    f"({self.listed(args, scope)})" if args else ""
                ), ATOM
        code = self.special(term, scope)
        if code is None:
            raise InputError(f"{self.language} cannot be written for {show(term):.70}")
        return code

    def _signed(self, term: Term, scope: Scope) -> str:
        match term:
            case Number(value) if value < 0:
                return f" - {self.within(-term, scope, PRODUCT)}"
            case Call("mul", (Number(value) as number, *rest)) if value < 0 and term not in scope:
                return f" - {self._product((-number, *rest), scope)[0]}"
        return f" + {self.within(term, scope, PRODUCT)}"

    def _product(self, factors: Sequence[Term], scope: Scope) -> Code:
        sign, text, divisors = "", "", []
        for position, factor in enumerate(factors):
            match factor:
                case Number(value) if not position:
                    sign = "-" * (value < 0)
                    divisors = [as_term(int(value.q))] * (value.q > 1)
                    text = (
                        ""
                        if abs(value.p) == 1
                        else self.within(as_term(abs(int(value.p))), scope, ATOM)
                    )
                case Call("pow", (base, Number(n))) if n == -1:
                    divisors.append(base)
                case _:
                    text += " * " * bool(text) + self.within(factor, scope, POWER)
        below = "".join(f" / {self.within(divisor, scope, POWER)}" for divisor in divisors)
        return sign + (text or "1.0") + below, SUM if sign else PRODUCT

    @abstractmethod
    def assign(self, name: str, text: str) -> None: ...

    @abstractmethod
    def special(self, term: Term, scope: Scope) -> Code | None:
        """Powers, logic, cases, loops and hyper; and None for what the language lacks."""


def _occurrences(term: Term, seen: set[Term]) -> Iterator[Term]:
    yield term
    if term not in seen:
        seen.add(term)
        for child in term.children:
            yield from _occurrences(child, seen)
