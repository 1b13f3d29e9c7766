"""What the words round a display say about it.

No word makes a line a claim. A few, in English, German and French, declare what a letter is,
announce a definition, or say that a line is not asserted.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from derivify.documents.source.displays import PARAGRAPH, SCOPE, SECTION, Passage
from derivify.readers.latex.layout import TEXT
from derivify.readers.latex.tokens import Token, written

_SENTENCE_END = re.compile(
    rf"(?<!\b\w\.\w)(?<!\b[A-Z]\w)(?<!\b[A-Z]\w\w)[.?!](?=\s|$)|[{PARAGRAPH}{SCOPE}{SECTION}]"
)
_HEDGES = re.compile(
    r"\b(?:solv|lös|résou|suppos|angenommen|annahme"
    r"|contradict|absurd|false\b|wrong|incorrect|mistake|fallac|naive|widerspr|falsch|faux|fausse)",
    re.I,
)
_ROUGH = re.compile(
    r"\b(?:approx|neglect|ignor|drop|omit|keeping only|up to|round|percent|integer div|modulo"
    r"|field with|finite field|in characteristic"
    r"|näher|vernachl|gerundet|prozent|néglig|arrondi)",
    re.I,
)
_OPERATORS = re.compile(
    r"op[eé]rat(?:ors|oren|eurs)|[ck]ommutat(?:or|eur)|non-?commut|quaternion|pauli|grassmann"
    r"|\b(?:in|dans) (?:\w+ ){1,2}(?:group|gruppe|groupe|ring|anneau)\b",
    re.I,
)
_INDEPENDENCE = re.compile(
    r"ind[eé]penden|indépendan|unabhängig|i\.i\.d|\biid\b|uncorrel|unkorrel", re.I
)
_WHERE = re.compile(r"\W*(?:(?:where|in which|wobei|où)\b|(?:with|mit|avec)\W*(?:$|\$))", re.I)
_HEADING = re.compile(
    r"\b(?:Exerci[sc]e|Problem|Question|Example|Exemple|Aufgabe|Beispiel|Part)\s+\(?\w{1,3}\b"
    r"|(?:^|(?<=\n))\s*\(?[a-h]\)"
)
_KINDS = {
    "odd": "odd|ungerade[nsr]?|impairs?",
    "even": "even|gerade[nsr]?|pairs?",
    "integer": "integers?|ganzen?|entiers?",
    "real": "real|reellen?|réels?",
    "matrix": r"matri[xcz]\w*|vectors?|vektor\w*|vecteurs?",
}
_KIND = "|".join(f"(?P<{name}>{words})" for name, words in _KINDS.items())
_BEFORE = re.compile(rf"\b(?:{_KIND})(?: (?:integers?|numbers?|values of|zahl\w*))?\s*$", re.I)
_AFTER = re.compile(
    rf"\s*(?:\w{{2,4}} )?(?:an? |une? |eine? )?(?:positive |non-?negative )?(?:{_KIND})\b"
)
_OTHER_ARITHMETIC = re.compile(r"\\mathbb ?\{?[ZF]\}?(?:_(?!\{?(?:\\ge|>|\+))|/)")


@dataclass(frozen=True)
class Setting:
    """The sentence that leads into a display, and the one that goes on after it."""

    lead: str
    tail: str

    @classmethod
    def of(cls, before: Passage, after: Passage) -> "Setting":
        sentences = _SENTENCE_END.split(before.text[-600:].rstrip(" .\n"))
        tail = _SENTENCE_END.split(after.text[:400].lstrip(" ,"))[0]
        asked = "false" * after.text.lstrip().startswith("?")
        return cls(sentences[-1], asked or (tail if not tail[:1].isupper() else ""))

    @property
    def goes_on_to_define(self) -> bool:
        return bool(_WHERE.match(self.tail))

    @property
    def speaks_of_operators(self) -> bool:
        return bool(_OPERATORS.search(self.lead))

    def hedges(self, remarks: str) -> bool:
        """Whether the line may be supposed, to be solved, denied or approximate."""
        return bool(_HEDGES.search(f"{self.lead} {self.tail} {remarks}")) or self.is_rough(remarks)

    def is_rough(self, remarks: str) -> bool:
        return bool(_ROUGH.search(f"{self.lead} {self.tail} {remarks}"))


def sentences_of(text: str) -> Iterator[tuple[str, str]]:
    """Each sentence, and the mark that ends it."""
    start, text = 0, _HEADING.sub(2 * SCOPE, text)
    for found in _SENTENCE_END.finditer(text):
        yield text[start : found.start()], found[0]
        start = found.end()
    yield text[start:], ""


def inline_in(text: str, passage: Passage) -> Iterator[tuple[list[Token], str]]:
    """Each piece of mathematics, with the kind that words give it."""
    for found in re.finditer(r"\$(\d+)\$", text):
        before = text[max(found.start() - 60, 0) : found.start()]
        word = _BEFORE.search(before) or _AFTER.match(text[found.end() : found.end() + 50])
        yield passage.inline[int(found[1])], (word and word.lastgroup) or ""


def worded(kind: str, like: Token) -> Token:
    return like._replace(text=TEXT + kind)


def speaks_of_independence(sentence: str) -> bool:
    return bool(_INDEPENDENCE.search(sentence))


def leaves_the_numbers(tokens: list[Token]) -> bool:
    """Whether sums and products may from now on be those of residues."""
    return bool(_OTHER_ARITHMETIC.search(written(tokens)))
