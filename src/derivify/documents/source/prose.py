"""What the words round a display say about it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from derivify.documents.source.displays import PARAGRAPH, SCOPE, SECTION, Passage
from derivify.readers.latex.layout import TEXT
from derivify.readers.latex.tokens import Token, written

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
    r"satisf,provided,condition,constrain,subject_to,requir,find\b,determine,must\b,want,need,equat(?:e|ing)\b,setting,"
    r"look(?:ing)?_for,replac,seek,meet,intersect,cross,occur,fixed_point,equilibri,break.?even,"
    r"(?:where|with|which)\W*$"
)
_IS_EQUATION = _any_of(r"equations?\b,curve,line\b,circle,surface,plane\b,locus,system,relation")
_DENIES = _any_of(
    r"contradict,absurd,false\b,wrong,incorrect,mistake,fallac,impossible,fails?\b,naive,modulo,mod\b,characteristic,field\b,matri[xc],operator,umbral,symbolic,"
    r"errors?\b,is_it_true,tempt,one_might,not_(?:true|hold|valid|the_case|equal)"
)
_APPROXIMATES = _any_of(
    r"approximat,asymptotic,roughly,leading_order,(?:first|second|lowest)_order,neglect,estimat,truncat,up_to\b,"
    r"ignor,drop,stirling,small\b,large\b,about\b,lineari[sz],discard"
)
_QUANTIFIES = _any_of(
    r"for_(?:all|every|any|each)\b,identit(?:y|ies),holds,prove\b,show_that,theorem,formula"
)
_SPECIAL = _any_of(
    r"primes?\b,roots?\b,constant,golden,eigenval,solutions?\b,matri[xc],operator,coprime,power_of,multiple_of,divi[ds],(?:a|perfect)_square\b,random_variable,"
    r"vector,projection,indicator,order_of,imaginary,element,eccentricity,unit\b"
)
_OTHER_ARITHMETIC = _any_of(
    r"matri[xc],vectors?\b,commut,groups?\b,rings?\b,finite_field,boolean,binary,hexadecimal,octal,"
    r"in_base\b,permutation_(?:group|product),cycle_notation,quaternion,pauli,modulo,tropical,ordinal"
)
_HEADING = re.compile(r"\b(?:Exercise|Problem|Question|Example|Part)\s+\(?\w{1,3}\b")
_KIND = r"(odd|even|integers?|real)"


@dataclass(frozen=True)
class Setting:
    """The sentence that leads into a display, the one that goes on after it, and its remarks."""

    lead: str
    tail: str
    remarks: str = ""

    @classmethod
    def of(cls, before: Passage, after: Passage) -> "Setting":
        sentences = _SENTENCE_END.split(before.text[-600:].rstrip(" .\n"))
        tail = _SENTENCE_END.split(after.text[:400].lstrip(" ,"))[0]
        asked = "is it true" * after.text.lstrip().startswith("?")
        return cls(sentences[-1], asked or (tail if not tail[:1].isupper() else ""))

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
    start, text = 0, _HEADING.sub(SCOPE, text)
    for found in _SENTENCE_END.finditer(text):
        yield text[start : found.start()], found[0]
        start = found.end()
    yield text[start:], ""


def inline_in(text: str, passage: Passage) -> Iterator[tuple[list[Token], bool]]:
    """Each piece of mathematics, with the kind that words give it; and whether it is defined."""
    for found in re.finditer(r"\$(\d+)\$", text):
        before = text[max(found.start() - 60, 0) : found.start()]
        after = text[found.end() : found.end() + 50]
        tokens = passage.inline[int(found[1])]
        word = re.search(
            rf"\b{_KIND}(?: (?:integers?|numbers?|values of))?\s*$", before
        ) or re.match(
            rf"\s*(?:is|be|are)?\s*(?:an? )?(?:positive |non-?negative )?{_KIND}\b", after
        )
        kind = [tokens[0]._replace(text=TEXT + word[1])] if word and tokens else []
        yield [*kind, *tokens], bool(_DEFINES.search(" ".join(before.split()[-3:])))


def leaves_the_numbers(sentence: str, passage: Passage) -> bool:
    """Whether sums and products may from now on be those of matrices, of residues or the like."""
    inline = (written(tokens) for tokens, _ in inline_in(sentence, passage))
    spaces = r"\\mathbb ?\{?(?:[ZF]\}?(?:_(?!\{?(?:\\ge|>|\+))|/)|[RC]\}?\^(?![{ ]*[+*]))"
    return bool(_OTHER_ARITHMETIC.search(sentence)) or any(re.search(spaces, own) for own in inline)


def starts_afresh(sentence: str) -> bool:
    return bool(re.search(r"\b(?:now|another|instead|let|consider|new)\b", sentence, re.I))


def is_special(sentence: str) -> bool:
    """Whether it may give its symbols a meaning in words, as in "a primitive root of unity"."""
    return bool(_SPECIAL.search(sentence))
