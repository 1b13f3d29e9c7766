"""Conditions as people write them: 0 <= k <= n, n in N, k = 0, 1, ..., n even; and cases."""

from __future__ import annotations

import re

from derivify.language.claims import Domain, Kind
from derivify.language.errors import InputError
from derivify.language.forms import require_condition
from derivify.language.terms import INFINITY, TRUE, Term, Variable, as_term, call, infinite_sign
from derivify.readers.latex import Unread
from derivify.readers.latex.grammar import Factor
from derivify.readers.latex.layout import GAP, TEXT
from derivify.readers.latex.reading import Reader
from derivify.readers.latex.relations import RELATIONS, is_relation, levels, split
from derivify.readers.latex.tokens import Token, Tokens, written

_FILLERS = re.compile(
    r"\b(for|all|any|every|each|if|when|whenever|where|with|as|and|is|are|an?|provided|that|numbers?)\b|\W"
)
_SETS = {"N": Kind.INTEGER, "Z": Kind.INTEGER, "R": Kind.REAL, "C": Kind.COMPLEX}
_WORDS = {
    "even": Kind.EVEN,
    "odd": Kind.ODD,
    "integer": Kind.INTEGER,
    "integers": Kind.INTEGER,
    "real": Kind.REAL,
}


def read_conditions(reader: Reader, tokens: Tokens) -> Domain:
    """Raises Unread if any part is not understood."""
    tokens = [t for t in tokens if t.text not in (GAP, r"\forall", "&", r"\\")]
    while tokens and tokens[-1].text in ".,;":
        tokens = tokens[:-1]
    if [t.text for t, level in levels(tokens) if not level] == ["(", ")"]:
        tokens = tokens[1:-1]
    kinds, clause, domain = list[Kind](), list[Token](), Domain()
    for token in (*tokens, None):
        words = "" if token is None else token.text.removeprefix(TEXT).lower()
        if token is not None and not token.text.startswith(TEXT):
            clause.append(token)
            continue
        said = _FILLERS.sub(" ", words).split()
        if not set(said) <= _WORDS.keys():
            raise Unread(f"the condition '{words}' is not understood", "where ...")
        kinds += [_WORDS[word] for word in said]
        if clause:
            try:
                domain, kinds, clause = domain & _clause(reader, clause, kinds), [], []
            except InputError as error:
                raise Unread(error.cause, "where ...") from None
    return domain


def _clause(reader: Reader, tokens: Tokens, kinds: list[Kind]) -> Domain:
    parts = list(filter(None, split(tokens, ",", ";", r"\land", r"\wedge")))
    domain = Domain()
    subjects = list[Term]()
    while parts:
        part = parts.pop(0)
        signs = [t.text for t, level in levels(part) if is_relation(t) and not level]
        sides = split(part, *signs)
        subjects.append(reader.side(sides[0]))
        names = [subject.name for subject in subjects if isinstance(subject, Variable)]
        if kinds:
            domain &= Domain(dict.fromkeys(names, kinds[-1]))
        if signs == [r"\in"]:
            domain &= _member(reader, subjects, sides[1])
        elif signs == [r"\to"] and reader.side(sides[1]) == INFINITY and names:
            domain &= Domain(growing=names[0])
        elif signs == ["="] and any(p[0].text == r"\dots" for p in parts):
            domain, parts = domain & _counting(reader, subjects, [sides[1], *parts]), []
        elif set(signs) <= RELATIONS.keys() - {r"\sim", r"\approx", r"\equiv"}:
            terms = [*map(reader.side, sides)]
            for sign, left, right in zip(signs, terms, terms[1:], strict=False):
                lefts = subjects if left == terms[0] else [left]
                domain &= _all(
                    *(
                        call(RELATIONS[sign], own, right)
                        for own in lefts
                        if not infinite_sign(own) and not infinite_sign(right)
                    )
                )
        else:
            raise Unread(f"the condition {written(part)} is not understood", "where ...")
        subjects = [] if signs else subjects
    if not all(isinstance(subject, Variable) for subject in subjects):
        raise Unread(f"{written(tokens)} is no condition", "where ...")
    return domain


def _all(*conditions: Term) -> Domain:
    for condition in conditions:
        require_condition(condition)
    return Domain(conditions=conditions)


def _counting(reader: Reader, subjects: list[Term], values: list[list[Token]]) -> Domain:
    first, *others = (None if value[0].text == r"\dots" else reader.side(value) for value in values)
    if (
        first is None
        or not all(isinstance(subject, Variable) for subject in subjects)
        or (others[0] is not None and not _is_next(first, others[0]))
    ):
        raise Unread("a list of values does not go up in ones", "where ...")
    bounds = [call(">=", s, first) for s in subjects] + [
        call("<=", s, others[-1]) for s in subjects if others[-1] is not None
    ]
    return Domain({name: Kind.INTEGER for subject in subjects for name in subject.free}) & _all(
        *bounds
    )


def _is_next(first: Term, second: Term) -> bool:
    return any((first, second) == (as_term(n), as_term(n + 1)) for n in range(10))


def _member(reader: Reader, subjects: list[Term], tokens: Tokens) -> Domain:
    text, names = written(tokens), [s.name for s in subjects if isinstance(s, Variable)]
    if len(names) == len(subjects) and (
        found := re.fullmatch(r"\\math(?:bb|bf)\{([NZRC])\}(.*)", text)
    ):
        mark = re.sub(r"[{}^_ ]", "", found[2])
        if mark in ("", "0", r"\ge0", "+", ">0", "*"):
            relation = ">=" if mark in ("0", r"\ge0") else ">" if mark or found[1] == "N" else ""
            return Domain(dict.fromkeys(names, _SETS[found[1]])) & _all(
                *(call(relation, s, 0) for s in subjects if relation)
            )
    values = list(filter(None, split(tokens[1:-1], ",")))
    if text.startswith(r"\{") and r"\dots" in text and len(values) > 1:
        return _counting(reader, subjects, values)
    if text[:1] in ("(", "[") and len(values) == 2:
        low, high = map(reader.side, values)
        lower = [
            call("<" if text[0] == "(" else "<=", low, s)
            for s in subjects
            if not infinite_sign(low)
        ]
        return _all(
            *lower,
            *(
                call("<" if text[-1] == ")" else "<=", s, high)
                for s in subjects
                if not infinite_sign(high)
            ),
        )
    raise Unread(f"the set {text} is not known", "where ...")


def cases(reader: Reader, factor: Factor) -> Term:
    tokens, parts = list(factor.tokens), list[Term]()
    while (
        "array" in factor.text
        and tokens
        and tokens[0].text in tuple("lcr")
        and tokens[0].place == factor.tokens[0].place
        and len(factor.tokens) - len(tokens) < 2
    ):
        tokens.pop(0)
    for row in filter(None, split(tokens, r"\\")):
        row = row[1:] if row[0].text == "&" else row
        cut = next(
            (
                n
                for n, (t, level) in enumerate(levels(row))
                if not level and (t.text in ("&", ",", GAP) or t.text.startswith(TEXT))
            ),
            len(row),
        )
        condition = [token for token in row[cut:] if token.text != "&"]
        condition = condition[1:] if condition and condition[0].text == "," else condition
        if re.search("otherwise|else", written(condition)):
            test: Term = TRUE
        else:
            domain = read_conditions(reader, condition)
            parities = [
                call("=", call("Mod", Variable(n), 2), int(k is Kind.ODD))
                for n, k in domain.kinds.items()
                if k in (Kind.EVEN, Kind.ODD)
            ]
            tests = [*parities, *domain.conditions]
            if not tests or len(parities) < len(domain.kinds):
                raise Unread("a case has no condition that can be read")
            test = tests[0] if len(tests) == 1 else call("And", *tests)
        parts += [reader.side(row[:cut]), test]
    if not parts:
        raise Unread("cases are empty")
    return call("Piecewise", *parts)
