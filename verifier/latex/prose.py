"""What the words round a display say about it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from derivify.latex.displays import PARAGRAPH, SCOPE, SECTION, Passage
from derivify.latex.layout import TEXT
from derivify.latex.tokens import Token

_SENTENCE_END = re.compile(
    rf"(?<!\bi\.e)(?<!\be\.g)(?<!\bEq)(?<!\bFig)(?<!\bSec)[.?!](?=\s|$)|[{PARAGRAPH}{SCOPE}{SECTION}]"
)
_CONSEQUENCE = re.compile(
    r"\b(?:then|we have|we get|we obtain|we see|we find|it follows|gives|yields)\b", re.I
)


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(words.replace('_', ' ').split(','))})", re.I)


_DEFINES = _any_of(r"where\b,with\W*$,defin,denot,let\b,put\b,write\b,set\b,introduc")
_SUPPOSES = _any_of(
    r"solv,solution,roots?\b,suppos,assum,hypothes,if\b,iff\b,when\b,whenever,unless,such_that,so_that,"
    r"satisf,provided,condition,constrain,subject_to,requir,find\b,determine,must\b,want,need,equat(?:e|ing)\b,setting"
)
_IS_EQUATION = _any_of(r"equations?\b,curve,line\b,circle,surface,plane\b,locus,system,relation")
_DENIES = _any_of(
    r"contradict,absurd,false\b,wrong,incorrect,mistake,fallac,impossible,not_(?:true|hold|valid|the_case),fails?\b,naive,modulo,mod\b,characteristic,field\b,matri[xc],operator,umbral,symbolic"
)
_APPROXIMATES = _any_of(
    r"approximat,asymptotic,roughly,leading_order,(?:first|second|lowest)_order,neglect,estimat,truncat,up_to\b"
)
_QUANTIFIES = _any_of(
    r"for_(?:all|every|any|each)\b,identit(?:y|ies),holds,prove\b,show_that,theorem,formula"
)
_SPECIAL = _any_of(
    r"primes?\b,roots?\b,constant,golden,eigenval,solutions?\b,matri[xc],operator,coprime,power_of,multiple_of,divi[ds],square\b,random_variable"
)
_KIND = r"(odd|even|integers?|real)"


@dataclass(frozen=True)
class Setting:
    """The sentence that leads into a display, the one that goes on after it, and its own
    remarks."""

    lead: str
    tail: str
    remarks: str = ""

    @classmethod
    def of(cls, before: Passage, after: Passage) -> "Setting":
        sentences = _SENTENCE_END.split(before.text[-600:].rstrip(" .\n"))
        tail = _SENTENCE_END.split(after.text[:400].lstrip(" ,"))[0]
        return cls(sentences[-1], tail if not tail[:1].isupper() else "")

    @property
    def _clause(self) -> str:
        """What comes after "then" is asserted, whatever was supposed before it."""
        return _CONSEQUENCE.split(self.lead)[-1]

    @property
    def defines(self) -> bool:
        return bool(_DEFINES.search(" ".join(self._clause.split()[-12:])))

    @property
    def supposes(self) -> bool:
        goes_on = re.match(
            r"\s*(?:if|iff|when|only|has|holds (?:if|only|when)|is satisfied|whose|which has|for"
            r" (?:some|which))\b",
            self.tail,
        )
        return bool(
            _SUPPOSES.search(self._clause)
            or goes_on
            or re.search(r"\b(?:solv|equat(?:e|ing)\b|setting)", self.lead, re.I)
        )

    @property
    def names_an_equation(self) -> bool:
        return bool(_IS_EQUATION.search(self._clause))

    @property
    def denies(self) -> bool:
        return bool(_DENIES.search(f"{self.lead} {self.tail} {self.remarks}"))

    @property
    def approximates(self) -> bool:
        return bool(_APPROXIMATES.search(f"{self.lead} {self.remarks}"))

    @property
    def quantifies(self) -> bool:
        return bool(_QUANTIFIES.search(f"{self.lead} {self.tail} {self.remarks}"))


def sentences_of(text: str) -> Iterator[tuple[str, str]]:
    """Each sentence, and the mark that ends it."""
    start = 0
    for found in _SENTENCE_END.finditer(text):
        yield text[start : found.start()], found[0]
        start = found.end()
    yield text[start:], ""


def inline_in(text: str, passage: Passage) -> Iterator[tuple[list[Token], bool]]:
    """Each piece of mathematics, with the kind that the words give it; and whether it is
    defined."""
    for found in re.finditer(r"\$(\d+)\$", text):
        before, after = (
            text[max(found.start() - 60, 0) : found.start()],
            text[found.end() : found.end() + 50],
        )
        tokens = passage.inline[int(found[1])]
        word = re.search(
            rf"\b{_KIND}(?: (?:integers?|numbers?|values of))?\s*$", before
        ) or re.match(
            rf"\s*(?:is|be|are)?\s*(?:an? )?(?:positive |non-?negative )?{_KIND}\b", after
        )
        kind = [tokens[0]._replace(text=TEXT + word[1])] if word and tokens else []
        yield [*kind, *tokens], bool(_DEFINES.search(" ".join(before.split()[-3:])))


def is_special(sentence: str) -> bool:
    """Whether it may give its symbols a meaning in words, as in "a primitive root of unity"."""
    return bool(_SPECIAL.search(sentence))
