"""The clauses of a domain in LaTeX: declarations, properties, limits and hypotheses."""

from __future__ import annotations

import re

from derivify.functions.text import as_domain
from derivify.language.claims import Domain, Kind
from derivify.language.terms import (
    Term,
    Variable,
    call,
    for_all,
    infinite_sign,
    spliced,
    substitute,
)
from derivify.readers.latex import Unread, events
from derivify.readers.latex.conditions import read_conditions
from derivify.readers.latex.grammar import parsed
from derivify.readers.latex.layout import GAP, TEXT
from derivify.readers.latex.meaning import Interpreter
from derivify.readers.latex.relations import levels, split
from derivify.readers.latex.symbols import Symbols, Usage
from derivify.readers.latex.things import Declared
from derivify.readers.latex.tokens import Token, Tokens, written

_KINDS = {
    **{kind.value: kind for kind in Kind if kind not in (Kind.MATRIX, Kind.FORMAL_INVERSE)},
    **dict.fromkeys(("smooth", "smooth function"), Kind.FUNCTION),
    "random variable": Kind.RANDOM,
}
_PROPERTIES = {
    **{word: word for word in ("symmetric", "invertible", "independent", "iid")},
    "positive definite": "positive_definite",
}
_FOR_ALL = (r"\forall", *(f"{TEXT}for {word}" for word in ("all", "every", "each")))


def _said(tokens: Tokens) -> tuple[Tokens, str]:
    """What comes before the words at the end, and those words."""
    if not tokens or not tokens[-1].text.startswith(TEXT):
        return tokens, ""
    words = tokens[-1].text.removeprefix(TEXT).replace(".", "").replace("-", " ")
    return tokens[:-1], re.sub(r"^((is|are|an?) )*|s$", "", " ".join(words.lower().split()))


def _subjects(reader: Declared, tokens: Tokens) -> list[Term]:
    return [reader.side(own) for own in split(tokens, ",")]


def _names(reader: Declared, tokens: Tokens) -> list[str]:
    """As they are spelt, whatever such a letter usually stands for."""
    names = []
    for own in split(tokens, ","):
        letter = parsed(own).alone
        if letter is None or letter.kind != "letter" or letter.script("^"):
            raise Unread(f"{written(own)} is no name")
        below, primes = letter.script("_"), "'" * [mark for mark, _ in letter.postfix].count("'")
        spelt = (
            letter.text + (f"_{''.join(f.text for f in below.walk())}" if below else "") + primes
        )
        names.append(reader.declared.named(spelt) or spelt)
    return names


def declaration(reader: Declared, tokens: Tokens) -> Domain | None:
    """What the clause declares, if it is such a clause."""
    subjects, words = _said(tokens)
    if words == "formal" and written(subjects[:2]) == "1/":
        return Domain(dict.fromkeys(_names(reader, subjects[2:]), Kind.FORMAL_INVERSE))
    if words in _KINDS:
        return Domain(dict.fromkeys(_names(reader, subjects), _KINDS[words]))
    subjects, *sets = split(tokens, r"\in")
    if len(sets) != 1 or not re.match(r"\\mathbb\{[NZRC]\}", written(sets[0])):
        return None
    names, space = _names(reader, subjects), parsed(sets[0]).alone
    size = space.script("^") if space is not None and space.text == "R_bb" else None
    if size is None or (size.alone is not None and size.alone.kind == "tag"):
        x = Token("x", tokens[0].place)
        found = read_conditions(
            Interpreter(Symbols(Usage()), Usage()), [x, x._replace(text=r"\in"), *sets[0]]
        )
        ((own, kind),) = found.kinds.items()
        bounds = (substitute(c, {own: Variable(name)}) for name in names for c in found.conditions)
        return Domain(dict.fromkeys(names, kind), tuple(bounds))
    shapes = (call("shape", Variable(name), *reader.size(size)) for name in names)
    return Domain(dict.fromkeys(names, Kind.MATRIX), tuple(shapes))


def hypothesis(reader: Declared, tokens: Tokens) -> Domain:
    tokens = [token for token in tokens if token.text != GAP]
    subjects, words = _said(tokens)
    if words in _PROPERTIES:
        if (head := _PROPERTIES[words]) == "independent":
            return as_domain(call(head, *map(Variable, _names(reader, subjects))))
        if head == "iid":
            return Domain(
                conditions=tuple(call(head, Variable(n)) for n in _names(reader, subjects))
            )
        return Domain(conditions=tuple(call(head, own) for own in _subjects(reader, subjects)))
    signs = [token.text for token, level in levels(tokens) if not level]
    if r"\to" in signs:
        return _limit(reader, *split(tokens, r"\to"))
    if quantifier := next((own for own in signs if own in _FOR_ALL), ""):
        return _for_all(reader, *split(tokens, quantifier))
    is_listed = words or r"\in" in signs or r"\dots" in signs
    if is_listed or not all(events.is_event(parsed(own)) for own in split(tokens, ",")):
        return read_conditions(reader, tokens, strict=True)  # such as "a, b > 0", "x \in (0, 1)"
    return Domain(conditions=tuple(spliced(events.event(reader, parsed(tokens)), "And")))


def _for_all(reader: Declared, before: list[Token], *after: list[Token]) -> Domain:
    if len(after) != 1:
        raise Unread("one 'for all' takes all its names")
    names = after[0]
    if not before:
        names, *rest = split(names, ":")
        before = rest[0] if rest else []
    before = before[:-1] if before and before[-1].text == "," else before
    bound = _names(reader, names)
    conditions = hypothesis(reader.binding(*bound), before).conditions
    for name in reversed(bound):
        conditions = tuple(for_all(name, c, False) if name in c.free else c for c in conditions)
    return Domain(conditions=conditions)


def _limit(reader: Declared, moving: Tokens, *targets: list[Token]) -> Domain:
    (name, *others), target = _names(reader, moving), targets[0]
    if others or len(targets) > 1:
        raise Unread("one variable tends to one limit")
    side = {"^{+}": ">", "^{-}": "<"}.get(written(target[-4:]))
    towards = reader.side(target[:-4] if side else target)
    bounds = (call(side, Variable(name), towards),) if side and not infinite_sign(towards) else ()
    return Domain(conditions=bounds, growing=name, towards=towards)
