"""A sum of entries over a whole range of indices is a trace."""

from __future__ import annotations

from collections.abc import Iterator

from derivify.kernel.words import Word
from derivify.language.terms import Call
from derivify.provers.things.moves import Move, Operator


def summed(op: Operator) -> Iterator[Move]:
    """With e the unit column at the index: e'We, or the product of e'Q and Pe, for W = QP."""
    if not any(
        isinstance(part, Call) and part.head in ("unit", "entry") for part in op.body.walk()
    ):
        return
    ratio, words = op.inner.form(op.body), op.inner.matrices.words
    found = [
        words.traces.get(f.atom, ())
        for f, n in ratio.powers.items()
        if f.atom is not None
        for _ in range(n)
    ]
    if ratio.unit != 1 or not all(found) or sum(ratio.powers.values()) != len(found):
        return

    def from_unit(word: Word) -> Word:
        return word if op.k.name in words.term(word[:1]).free else words.reverse(word)

    match list(map(from_unit, found)):
        case [word]:
            inner = word[1:-1]
        case [first, second]:
            inner = first[1:] + words.reverse(second[1:])
        case _:
            return
    if inner and op.k.name not in (matrix := words.term(inner)).free:
        yield Move({"rule": "traced", "term": op.term, "other": matrix})
