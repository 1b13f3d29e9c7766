"""One claim that is typed in LaTeX, outside any document."""

from derivify.functions.text import MAX_LENGTH
from derivify.language.claims import Claim, Domain
from derivify.language.errors import InputError
from derivify.language.terms import call, substitute, unknowns
from derivify.readers.latex import Grouping, Unread
from derivify.readers.latex.layout import visible
from derivify.readers.latex.macros import expanded_text
from derivify.readers.latex.meaning import Interpreter
from derivify.readers.latex.relations import RELATIONS, levels, split
from derivify.readers.latex.symbols import Symbols, usage_of
from derivify.readers.latex.tokens import Token, spelt_out


def tokens_of(text: str) -> list[Token]:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the claim is longer than {MAX_LENGTH} characters, which is the limit")
    fences = ("$", r"\[", r"\]", r"\(", r"\)", "&", r"\par")
    tokens = visible(spelt_out(expanded_text(text.strip().rstrip(".,"), "the claim")))
    return [t for t, level in levels(tokens) if level or t.text not in fences]


def read_latex_claim(text: str, domain: Domain) -> Claim:
    """Every symbol is declared, so nothing is inferred; and what would be a guess is refused."""
    try:
        tokens = tokens_of(text)
        signs = [t.text for t, level in levels(tokens) if t.text in RELATIONS and not level]
        if len(signs) != 1 or signs == [r"\approx"]:
            raise InputError(
                r"a claim needs two sides and one of = \ne < \le > \ge \sim between them"
            )
        sides = split(tokens, *signs)
        symbols = Symbols(usage_of(sides), customary=True)
        symbols.variables = set(domain.kinds)
        reader = Interpreter(symbols, symbols.usage)
        left, right = (
            substitute(reader.side(s), {} if "i" in domain.kinds else {"i": call("I")})
            for s in sides
        )
    except Unread as unread:
        raise InputError(f"cannot read the LaTeX: {unread.cause}") from None
    if missing := sorted(unknown.name for unknown in unknowns(left, right)):
        raise InputError(
            f"unknown function {', '.join(missing)}; if it is a factor, declare it in the domain"
        )
    if guesses := [doubt for doubt in reader.doubts if isinstance(doubt, Grouping)]:
        raise InputError(f"the LaTeX is ambiguous: {guesses[0]}; add brackets")
    return Claim.make(left, RELATIONS[signs[0]], right, domain)
