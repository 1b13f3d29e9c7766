"""One claim that is typed in LaTeX, outside any document."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from derivify.functions.text import MAX_LENGTH
from derivify.language.claims import Domain
from derivify.language.errors import InputError
from derivify.language.forms import require_hypothesis
from derivify.language.terms import Term, call, substitute, unknowns
from derivify.readers.latex import Grouping, Unread, clauses
from derivify.readers.latex.declarations import Declarations
from derivify.readers.latex.layout import GAP, TEXT, visible
from derivify.readers.latex.macros import expanded_text
from derivify.readers.latex.relations import RELATIONS, levels, split
from derivify.readers.latex.shapes import settled
from derivify.readers.latex.spellings import Speller, before_layout
from derivify.readers.latex.symbols import Symbols, usage_of
from derivify.readers.latex.things import Declared
from derivify.readers.latex.tokens import Token, Tokens, spelt_out

# Among numbers alone these have a usual reading. Among data they have none.
_GUESSES = ("a sum with no limits", "factors without the index", "which variable runs")


def tokens_of(text: str, prepared: Callable[[Tokens], Tokens] = list) -> list[Token]:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the claim is longer than {MAX_LENGTH} characters, which is the limit")
    fences = ("$", r"\[", r"\]", r"\(", r"\)", "&", r"\par")
    tokens = visible(prepared(spelt_out(expanded_text(text.strip().rstrip(".,"), "the claim"))))
    return [t for t, level in levels(tokens) if level or t.text not in fences]


class Formulas:
    """A claim and the clauses of its domain that are in LaTeX, which share their names.

    Every symbol is declared, so nothing is inferred; and what would be a guess is refused.
    """

    def __init__(self, written: Sequence[str], domain: Domain) -> None:
        """`domain` has what the other clauses declare."""
        self.declared, self._hypotheses = domain, list[tuple[str, list[Token]]]()
        for text in written:
            with _placed(text):
                tokens = tokens_of(text, before_layout)
                if found := clauses.declaration(_reader(Declarations(self.declared), []), tokens):
                    self.declared &= found
                else:
                    self._hypotheses.append((text, tokens))

    def read(self, claim: str | None, domain: Domain) -> tuple[Term | None, Domain]:
        """The claim, as a comparison; and `domain`, with the hypotheses."""
        formulas = list(self._hypotheses)
        if claim is not None:
            with _placed(""):
                tokens, *limit = _apart_from_limit(tokens_of(claim, before_layout))
            formulas += [(claim, own) for own in limit] + [("", tokens)]
        declared = Declarations(domain)
        found = [_read(place, tokens, declared) for place, tokens in formulas]
        if domain.things:
            declared.uses = [condition for own in found for condition in own.conditions]
            found = [_read(place, tokens, declared) for place, tokens in formulas]
        stated = None if claim is None else found.pop().conditions[0]
        for own in found:
            for condition in own.conditions:
                require_hypothesis(condition)
            domain &= own
        return stated, domain


@contextmanager
def _placed(clause: str) -> Iterator[None]:
    """Turns what cannot be read into bad input. The claim itself is no clause."""
    try:
        yield
    except Unread as unread:
        place = f" of the clause '{clause[:60]}'" if clause else ""
        raise InputError(f"cannot read the LaTeX{place}: {unread.cause}") from None


def _apart_from_limit(tokens: list[Token]) -> list[list[Token]]:
    """A claim may end in "as x \\to 0", or in "(x \\to 0)" after a space."""
    cuts = [
        n
        for n, (t, level) in enumerate(levels(tokens))
        if not level and t.text in (GAP, f"{TEXT}as")
    ]
    end = tokens[cuts[-1] + 1 :] if cuts else []
    end = end[1:-1] if end and (end[0].text, end[-1].text) == ("(", ")") else end
    if len(split(end, r"\to")) != 2:
        return [tokens]
    claim = tokens[: cuts[-1]]
    while claim and claim[-1].text in (GAP, ","):
        claim.pop()
    return [claim, end]


def _reader(declared: Declarations, sides: list[list[Token]]) -> Declared:
    symbols = Symbols(usage_of(sides), customary=True)
    symbols.variables = set(declared.domain.kinds)
    return Declared(symbols, symbols.usage, declared=declared)


def _read(place: str, tokens: list[Token], declared: Declarations) -> Domain:
    """A clause; or the claim, as a domain's one condition."""
    domain = declared.domain
    with _placed(place):
        tokens = Speller(domain).respelt(tokens)
        reader = _reader(declared, split(tokens, *RELATIONS))
        found = clauses.hypothesis(reader, tokens) if place else _claimed(reader, tokens)
        constants = {} if "i" in domain.kinds or (place and domain.things) else {"i": call("I")}
        terms = [substitute(term, constants) for term in found.conditions]
        if missing := sorted(unknown.name for unknown in unknowns(*terms, found.towards)):
            raise InputError(
                f"unknown function {', '.join(missing)}; declare it as 'function {missing[0]}' or"
                f" 'sequence {missing[0]}'; if it is a factor, declare it in the domain"
            )
        if declared.uses is not None or not domain.things:
            for doubt in reader.doubts:
                if isinstance(doubt, Grouping) or (domain.things and doubt.startswith(_GUESSES)):
                    raise InputError(f"the LaTeX is ambiguous: {doubt}; add brackets")
            terms = [settled(term, domain) for term in terms]
    return replace(found, conditions=tuple(terms))


def _claimed(reader: Declared, tokens: Tokens) -> Domain:
    signs = [t.text for t, level in levels(tokens) if t.text in RELATIONS and not level]
    if len(signs) != 1 or signs == [r"\approx"]:
        raise InputError(r"a claim needs two sides and one of = \ne < \le > \ge \sim between them")
    sides = map(reader.side, split(tokens, *signs))
    return Domain(conditions=(call(RELATIONS[signs[0]], *sides),))
