"""Conditions as people write them: 0 <= k <= n, n in N, k = 0, 1, ..., n even; and cases."""

from __future__ import annotations

import re
from itertools import pairwise, takewhile

from derivify.language.claims import Domain, Kind
from derivify.language.errors import InputError
from derivify.language.forms import require_condition
from derivify.language.terms import INFINITY, TRUE, Term, Variable, as_term, call, infinite_sign
from derivify.readers.latex import Unread
from derivify.readers.latex.grammar import Factor
from derivify.readers.latex.layout import GAP, TEXT
from derivify.readers.latex.reading import Reader
from derivify.readers.latex.relations import RELATIONS, is_relation, levels, split
from derivify.readers.latex.restrictions import (
    is_filler,
    kind_of,
    says_otherwise,
    sign_of,
    turns,
    words_in,
)
from derivify.readers.latex.tokens import Token, Tokens, written

_LEADS = "and for with if where und fur mit falls wobei et pour avec si".split()
_SETS = {"N": Kind.INTEGER, "Z": Kind.INTEGER, "R": Kind.REAL, "C": Kind.COMPLEX}


def read_conditions(reader: Reader, tokens: Tokens, strict: bool = False) -> Domain:
    """Raises Unread if a restriction would be lost.

    Words that are not known may lead to a relation, unless `strict`. Those that end the
    condition may narrow it, so they leave a doubt with the reader.
    """
    tokens = [t for t in tokens if t.text not in (GAP, "&", r"\\")]
    while tokens and tokens[-1].text in ".,;:":
        tokens = tokens[:-1]
    if [t.text for t, level in levels(tokens) if not level] == ["(", ")"]:
        tokens = tokens[1:-1]
    said, clauses = _words_and_clauses(tokens)
    domain = Domain()
    for position, clause in enumerate(clauses):
        # Words between two clauses speak of the first, up to the one that leads on.
        leading = _parted(said[position])[1] if position else said[0]
        is_last = position + 1 == len(clauses)
        trailing = said[position + 1] if is_last else _parted(said[position + 1])[0]
        words = [*leading, *trailing]
        unknown = [w for w in words if not (is_filler(w) or kind_of(w) or sign_of(w))]
        if any(map(turns, words)) or (unknown and (strict or _is_value(clause))):
            raise Unread(f"the condition '{' '.join(words)}' is not understood", "where ...")
        if set(unknown) & set(trailing):
            reader.doubts.append(f"the words '{' '.join(trailing)}' of a condition are not known")
        try:
            domain &= _clause(reader, clause, leading, trailing) if clause else Domain()
        except InputError as error:
            raise Unread(error.cause, "where ...") from None
        if not clause and not all(map(is_filler, words)):
            raise Unread(f"'{' '.join(words)}' is said of nothing", "where ...")
    return domain


def _words_and_clauses(tokens: Tokens) -> tuple[list[list[str]], list[list[Token]]]:
    """There are words before each clause, and after the last."""
    said, clauses = [list[str]()], [list[Token]()]
    for token, level in levels(tokens):
        if level or not (token.text.startswith(TEXT) or token.text == r"\forall"):
            if len(said) > len(clauses):
                clauses.append([])
            clauses[-1].append(token)
        else:
            if clauses[-1] and len(said) == len(clauses):
                said.append([])
            said[-1] += words_in(token.text.removeprefix(TEXT).replace(r"\forall", "for all"))
    if not clauses[0] and len(letters := [w for w in said[0] if len(w) == 1 and w != "a"]) == 1:
        spelt = re.findall(rf"(?i)\b{letters[0]}\b", " ".join(token.text for token in tokens))
        said[0].remove(letters[0])  # as in \text{for even n}
        clauses[0] = [tokens[0]._replace(text=own) for own in spelt[:1]]
    return said + [[]] * (len(said) == len(clauses)), clauses


def _parted(words: list[str]) -> tuple[list[str], list[str]]:
    """As "is even" and "and odd"."""
    leads = [n for n, word in enumerate(words) if word in _LEADS]
    return (words[: leads[0]], words[leads[0] :]) if leads else (words, [])


def _clause(reader: Reader, tokens: Tokens, leading: list[str], trailing: list[str]) -> Domain:
    parts = list(filter(None, split(tokens, ",", ";", r"\land", r"\wedge")))
    domain = Domain()
    subjects = list[Term]()
    while parts:
        part = parts.pop(0)
        signs = [t.text for t, level in levels(part) if is_relation(t) and not level]
        sides = split(part, *signs)
        if written(part) == r"\dots":
            raise Unread("a condition speaks of a list with dots", "where ...")
        # In 0 < n < 9, it is n that words speak of.
        is_between = len(sides) == 3 and not subjects
        subjects.append(reader.side(sides[is_between]))
        names = [subject.name for subject in subjects if isinstance(subject, Variable)]
        is_last = not parts or (signs == ["="] and all(map(_is_value, parts)))
        domain &= _called(subjects, [*leading, *trailing * is_last])
        if signs == [r"\in"]:
            domain &= _member(reader, subjects, sides[1])
        elif signs == [r"\to"] and reader.side(sides[1]) == INFINITY and names:
            domain &= Domain(growing=names[0])
        elif signs == ["="] and (values := list(takewhile(_is_value, parts))):
            domain &= _counting(reader, subjects, [sides[1], *values])
            del parts[: len(values)]
        elif set(signs) <= RELATIONS.keys() - {r"\sim", r"\approx", r"\equiv"}:
            terms = [*map(reader.side, sides)]
            for sign, left, right in zip(signs, terms, terms[1:], strict=False):
                lefts = subjects if left == terms[0] and not is_between else [left]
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


def _called(subjects: list[Term], words: list[str]) -> Domain:
    """What words such as "positive" and "even" say of them."""
    kinds = sorted(filter(None, map(kind_of, words)), key=(Kind.EVEN, Kind.ODD).__contains__)
    bounds = [call(sign, own, 0) for sign in filter(None, map(sign_of, words)) for own in subjects]
    names = [subject.name for subject in subjects if isinstance(subject, Variable)]
    if kinds and len(names) < len(subjects):
        raise Unread(f"'{' '.join(words)}' is said of no symbol", "where ...")
    return Domain({name: kind for name in names for kind in kinds}) & _all(*bounds)


def _is_value(tokens: Tokens) -> bool:
    return not any(is_relation(token) and not level for token, level in levels(tokens))


def _all(*conditions: Term) -> Domain:
    for condition in conditions:
        require_condition(condition)
    return Domain(conditions=conditions)


def _counting(reader: Reader, subjects: list[Term], values: list[list[Token]]) -> Domain:
    first, *others = (
        None if written(value) == r"\dots" else reader.side(value) for value in values
    )
    listed = list(takewhile(lambda value: value is not None, others))
    if (
        first is None
        or not all(isinstance(subject, Variable) for subject in subjects)
        or not all(_is_next(*pair) for pair in pairwise([first, *listed]))
    ):
        raise Unread("a list of values does not go up in ones", "where ...")
    bounds = [call(">=", s, first) for s in subjects] + [
        call("<=", s, others[-1]) for s in subjects if others[-1] is not None
    ]
    return Domain({name: Kind.INTEGER for subject in subjects for name in subject.free}) & _all(
        *bounds
    )


def _is_next(first: Term | None, second: Term | None) -> bool:
    return any((first, second) == (as_term(n), as_term(n + 1)) for n in range(20))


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
    values = list(filter(None, split(tokens[1:-1], ",", ";")))
    if text.startswith(r"\{") and len(values) > 1:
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
    parts = list[Term]()
    for row in filter(None, split(factor.tokens, r"\\")):
        row = row[1:] if row[0].text == "&" else row
        cut = next(
            (
                n
                for n, (t, level) in enumerate(levels(row))
                if n and not level and (t.text in ("&", ",", GAP) or t.text.startswith(TEXT))
            ),
            len(row),
        )
        condition = [token for token in row[cut:] if token.text != "&"]
        condition = condition[1:] if condition and condition[0].text == "," else condition
        if says_otherwise(" ".join(token.text for token in condition)):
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
