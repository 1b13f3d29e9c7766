"""A claim and its domain as they are typed: each part in SymPy's notation, or in LaTeX."""

import re

from derivify.functions.calls import BUILT_IN
from derivify.functions.registry import ALIASES
from derivify.functions.text import read_domain, read_relation
from derivify.language.claims import Claim, Domain, Kind
from derivify.language.errors import InputError
from derivify.language.markup import GREEK
from derivify.language.terms import Apply, Call, call
from derivify.readers.latex import is_latex

_PROPERTY = re.compile(r"(symmetric|invertible|positive_definite)\s+(.*)", re.DOTALL)
_DECLARATION = re.compile(r"[a-z]{3,}\s+[^=<>]*")
_COMMAND = re.compile(rf"\\({'|'.join(GREEK)})(?![A-Za-z])")
_SIGN_OF_LATEX = re.compile(r"[|']|\^T|\w_\w\b|\b([EP]|Var|Cov|tr|det)[\[(]")


def clauses_of(where: str) -> list[str]:
    """A `;` or a new line ends a clause, unless it is TeX's space or stands in brackets."""
    found, depth = [""], 0
    for piece in re.findall(r"\\(?:begin|end)\b|\\.|.", where, re.DOTALL):
        depth += (piece in ("(", "[", "{", r"\begin")) - (piece in (")", "]", "}", r"\end"))
        if piece in ";\n" and (depth <= 0 or not is_latex(where)):
            found.append("")
        else:
            found[-1] += piece
    return [_plainly(clause.strip()) for clause in found if clause.strip()]


def _plainly(clause: str) -> str:
    """A declaration may spell its Greek letters as TeX does."""
    if _DECLARATION.fullmatch(clause) and not _PROPERTY.fullmatch(clause):
        return re.sub(r"_\{(\w+)\}", r"_\1", _COMMAND.sub(r"\1", clause))
    return clause


def read_typed(claim: str, where: str, outer: Domain) -> Claim:
    """A backslash, a brace or a dollar sign marks LaTeX.

    Beside it, or among unknown things, what is not SymPy's notation is tried as LaTeX too, as
    (AB)^T and E[X] are.
    """
    clauses = clauses_of(where)
    marked = [text for text in (claim, *clauses) if is_latex(text)]
    try:
        return _read(claim, clauses, marked, outer)
    except InputError as error:
        unmarked = _unmarked(claim, clauses, outer)
        if not unmarked:
            raise
        try:
            return _read(claim, clauses, marked + unmarked, outer)
        except InputError as second:
            is_meant = marked or any(_SIGN_OF_LATEX.search(text) for text in unmarked)
            raise (second if is_meant else error) from None


def _read(claim: str, clauses: list[str], latex: list[str], outer: Domain) -> Claim:
    plain = [clause for clause in clauses if clause not in latex]
    if not latex:
        domain = read_domain(";".join(plain), outer, {})
        return Claim.make(*read_relation(claim, domain), domain)

    from derivify.readers.latex.formulas import Formulas

    formulas = Formulas([_as_latex(clause) for clause in clauses if clause in latex], outer)
    domain = read_domain(";".join(plain), formulas.declared, {})
    stated, domain = formulas.read(claim if claim in latex else None, domain)
    if not isinstance(stated, Call):
        return Claim.make(*read_relation(claim, domain), domain)
    return Claim.make(stated.args[0], stated.head, stated.args[1], domain)


def _as_latex(clause: str) -> str:
    if found := _PROPERTY.fullmatch(clause):
        return rf"{found[2].replace('$', '')} \text{{{found[1].replace('_', ' ')}}}"
    return clause.replace("->", r" \to ")


def _unmarked(claim: str, clauses: list[str], outer: Domain) -> list[str]:
    """The parts that have no mark of either notation, and that make no sense in SymPy's."""
    declaring = [c for c in clauses if _DECLARATION.fullmatch(c) and not _PROPERTY.fullmatch(c)]
    try:
        domain = read_domain(";".join(c for c in declaring if not is_latex(c)), outer, {})
        if marked := [_as_latex(clause) for clause in clauses if is_latex(clause)]:
            from derivify.readers.latex.formulas import Formulas

            domain = Formulas(marked, domain).declared
    except InputError:
        return []
    texts = [claim, *(clause for clause in clauses if clause not in declaring)]
    is_likely = domain.things or any(map(is_latex, texts))
    return [text for text in texts if is_likely and _may_be_latex(text, domain)]


def _may_be_latex(text: str, domain: Domain) -> bool:
    called = set(re.findall(r"(\w\w+)\s*\(", text))
    if is_latex(text) or "*" in text or not called.isdisjoint(BUILT_IN | ALIASES.keys()):
        return False
    try:
        read = call("list", *read_domain(text, Domain(domain.kinds), {}).conditions)
    except InputError:
        return True
    places = call("list", *(part for part in read.walk() if isinstance(part, Apply))).free
    return not (read.names - places) <= domain.kinds.keys() or (
        "^T" in text and domain.kinds.get("T") is Kind.MATRIX
    )
