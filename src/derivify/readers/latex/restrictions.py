"""The words of a condition that bear on its meaning, in English, German and French.

They never decide how a row is cut. A word that is missing here is unknown, and is never guessed at.
"""

import re
import unicodedata

from derivify.language.claims import Kind

_KINDS = {
    Kind.EVEN: "even|gerade[nrs]?|paire?s?",
    Kind.ODD: "odd|ungerade[nrs]?|impaire?s?",
    Kind.INTEGER: "integers?|ganz(?:e[nrs]?|zahlig(?:e[nrs]?)?)?|entiers?",
    Kind.REAL: "reals?|reell(?:e[nrs]?)?|reel(?:le)?s?",
}
_SIGNS = {
    ">": "positive?s?|positive[nr]|positifs?",
    ">=": "nonnegative|nichtnegativ(?:e[nrs]?)?",
}
_FILLERS = re.compile(
    "for|all|any|every|each|if|when|whenever|where|with|as|and|is|are|an?|provided|that|such|s|t"
    "|numbers?|fixed|arbitrary|holds|then|we|have"
    "|fu?e?r|alle|jede[nrs]?|falls|wenn|wobei|mit|und|ist|sind|eine?|zahl(?:en)?|gilt|fest|beliebig"
    "|pour|tou[st]|toutes?|chaque|si|lorsque|quand|avec|et|est|sont|une?|nombres?|fixe|quelconque"
)
# With one of these, the mathematics beside it is not the condition: it is denied, or only a part.
_NARROWING = (
    r"prime?s?|primzahl\w*|premiers?|coprime|teilerfremd\w*|large|small|gross\w*|klein\w*|grands?"
    r"|petits?|modulo|almost|fast|presque"
)
_TURNING = re.compile(
    "or|not|no|non|unless|except|some|least|most|oder|nicht|kein\\w*|ausser|ou|pas|sauf|certains?"
    f"|moins|{_NARROWING}"
)
_OTHERWISE = re.compile(r"otherwise|else(?:where)?|sonst|andernfalls|sinon|ailleurs|autrement")


def words_in(text: str) -> list[str]:
    """In lower case, with no accents. The French "where" keeps apart from the French "or"."""
    text = re.sub(r"\\ref\{.*?\}", " ", text).casefold().replace("o\xf9", "where")
    plain = "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", re.sub(r'"|(?<=non)-(?=neg)', "", plain))


def kind_of(word: str) -> Kind | None:
    return next((kind for kind, form in _KINDS.items() if re.fullmatch(form, word)), None)


def sign_of(word: str) -> str:
    """How a number that is so called compares with 0."""
    return next((sign for sign, form in _SIGNS.items() if re.fullmatch(form, word)), "")


def is_filler(word: str) -> bool:
    return bool(_FILLERS.fullmatch(word))


def turns(word: str) -> bool:
    return bool(_TURNING.fullmatch(word))


def says_otherwise(text: str) -> bool:
    return any(map(_OTHERWISE.fullmatch, words_in(text)))


def restricts(text: str) -> bool:
    """Whether these words, with no mathematics, may narrow what is claimed."""
    words = words_in(text)
    return says_otherwise(text) or any(kind_of(w) or re.fullmatch(_NARROWING, w) for w in words)
