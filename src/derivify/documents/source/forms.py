"""What a stretch of mathematics is, judged by its form alone: a name, a condition, a reference."""

import re

from derivify.language.markup import GREEK
from derivify.readers.latex.commands import ARGUMENTS
from derivify.readers.latex.layout import TEXT
from derivify.readers.latex.relations import EQUALITIES, is_relation, levels, split
from derivify.readers.latex.tokens import Tokens, written

QUANTIFIERS = (r"\forall", r"\exists", r"\nexists")
_STATING = {*EQUALITIES, r"\sim", r"\approx", r"\propto", r"\to", r"\mapsto", r"\asymp"}
_LETTERS = {"\\" + name for name in (*GREEK, "varphi", "vartheta", "varrho", "ell")}
_CONSTANTS = {*"0123456789.+-/{}", r"\frac", r"\sqrt", r"\pi", r"\infty", r"\pm"}
_TAG = r"(?:[A-Z]?\.?\d[\w.]*|[a-z]|[ivx]+|[IVX]+|[A-Z]|\*+|(?:\\(?:ast|star|dagger))+)'*"
_CITED = re.compile(rf"\\ref\{{(.*?)\}}|(?<![^\W\d])\(({_TAG}(?:, ?{_TAG})*)\)")


def outer(tokens: Tokens) -> list[str]:
    """What stands outside all brackets, with those brackets."""
    return [token.text for token, level in levels(tokens) if not level]


def signs_of(tokens: Tokens) -> list[str]:
    return [token.text for token, level in levels(tokens) if not level and is_relation(token)]


def is_letter(tokens: Tokens) -> bool:
    text = tokens[0].text if len(tokens) == 1 else ""
    return text.isalpha() or text in _LETTERS


def are_names(tokens: Tokens) -> bool:
    """Whether it lists symbols, as x, \\hat y_1, ..., z' does."""
    return all(_is_name(own) or written(own) == r"\dots" for own in split(tokens, ","))


def _is_name(tokens: Tokens) -> bool:
    texts = outer(tokens)
    styled = texts[1:3] == ["{", "}"] and ARGUMENTS.get(texts[0]) == 1
    rest = "".join(texts[3 if styled else 1 :])
    return (styled or is_letter(tokens[:1])) and bool(re.fullmatch(r"([_^]\{\}|')*", rest))


def given_values(tokens: Tokens) -> list[str]:
    """The letters of x = 0 or a = b = 1. Anything else has none."""
    *names, value = split(tokens, "=")
    letters = [own for name in names for own in split(name, ",")]
    is_value = value and all(token.text in _CONSTANTS for token in value)
    return [written(own) for own in letters] if is_value and all(map(is_letter, letters)) else []


def is_enumeration(tokens: Tokens) -> bool:
    """Such as k = 0, 1, ..."""
    *names, values = split(tokens, "=")
    return len(names) == 1 and all(map(is_letter, split(names[0], ","))) and "," in outer(values)


def is_limit(tokens: Tokens) -> bool:
    return signs_of(tokens) == [r"\to"] and is_letter(split(tokens, r"\to")[0])


def is_bound(tokens: Tokens) -> bool:
    """An inequality or a membership."""
    signs = signs_of(tokens)
    return bool(signs) and not _STATING.intersection(signs)


def bounds_a_name(tokens: Tokens) -> bool:
    bars = ("|", r"\lvert", r"\rvert")
    sides = split([t for t in tokens if t.text not in bars], *signs_of(tokens))
    return is_bound(tokens) and any(map(are_names, sides))


def is_condition(tokens: Tokens) -> bool:
    """Whether, beside a formula, it says where that holds. An equation may or may not."""
    texts = outer(tokens)
    is_residue = r"\equiv" in texts and is_letter(split(tokens, r"\equiv")[0])
    return (
        (bool(texts) and texts[0] in QUANTIFIERS)
        or is_bound(tokens)
        or is_enumeration(tokens)
        or is_limit(tokens)
        or (is_residue and any("mod" in token.text for token in tokens))
    )


def cited_in(text: str) -> list[str]:
    """The labels and the equation numbers that some words or signs name."""
    named = (found[1] or found[2] for found in _CITED.finditer(text))
    return [own.strip() for names in named if names for own in names.split(",")]


def as_words(tokens: Tokens) -> str:
    spelt = (
        t._replace(text=f" {t.text.removeprefix(TEXT)} ") if t.text.startswith(TEXT) else t
        for t in tokens
    )
    return written(spelt).replace("( ", "(").replace(" )", ")")


def is_reference(tokens: Tokens) -> bool:
    """Such as (3) or (*)."""
    return bool(_CITED.fullmatch(written(tokens)))
