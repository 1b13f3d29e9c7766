"""What the readers of operators and of conditions ask of the interpreter that calls them."""

from __future__ import annotations

from collections import deque
from typing import Protocol

from derivify.language.terms import Term
from derivify.readers.latex.grammar import Factor, List, Product, Sum
from derivify.readers.latex.symbols import Symbols
from derivify.readers.latex.tokens import Tokens

Later = deque[tuple[str, Product]]  # the terms of a sum that have not been read yet


class Reader(Protocol):
    """`Interpreter` says what each of these does."""

    symbols: Symbols
    doubts: list[str]

    def side(self, tokens: Tokens) -> Term: ...
    def one(self, items: List) -> Term: ...
    def sum(self, terms: Sum) -> Term: ...
    def product(self, product: Product, later: Later | None = None) -> Term: ...
    def name(self, factor: Factor) -> tuple[str, list[Term], Factor]: ...
    def binding(self, *names: str) -> Reader: ...
    def chooses(self, *others: str) -> str: ...
