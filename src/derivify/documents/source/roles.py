"""What each piece of a row is there for."""

from enum import Enum, auto

from derivify.documents.source import forms
from derivify.documents.source.cutting import OPERATORS, Piece
from derivify.readers.latex.layout import GAP, SPACE
from derivify.readers.latex.relations import ARROW
from derivify.readers.latex.restrictions import is_filler, restricts, words_in
from derivify.readers.latex.tokens import Tokens


class Role(Enum):
    STATEMENT = auto()  # a relation or an expression, or the rest of one
    PREFIX = auto()  # a condition of what follows
    CONDITION = auto()  # of what went before
    REMARK = auto()


def roles_of(pieces: list[Piece], earlier: Tokens) -> list[Role]:
    """`earlier` is the relation on the rows above, if there is one."""
    starts = [n for n, piece in enumerate(pieces) if not n or piece.follows(ARROW)]
    return [
        role
        for start, end in zip(starts, [*starts[1:], None], strict=False)
        for role in _of_clause(pieces[start:end], () if pieces[start].follows(ARROW) else earlier)
    ]


def _of_clause(pieces: list[Piece], earlier: Tokens) -> list[Role]:
    roles = _opening(pieces, earlier)
    host = earlier
    for position in range(len(roles), len(pieces)):
        piece, later = pieces[position], pieces[position + 1 : position + 2]
        if Role.STATEMENT in roles or Role.CONDITION in roles:
            role = _beside(piece, host, roles[-1], later[0].words if later else "")
        else:
            role = Role.STATEMENT if piece.tokens else Role.REMARK
        if role is Role.STATEMENT:
            is_rest = Role.STATEMENT not in roles and (piece.goes_on or not piece.cuts)
            host = [*host, *piece.tokens] if is_rest else piece.tokens
        roles.append(role)
    return roles


def _opening(pieces: list[Piece], earlier: Tokens) -> list[Role]:
    """The roles of the pieces before the row's first statement."""
    first = pieces[0]
    if forms.is_reference(first.tokens) and pieces[1:] and pieces[1].follows(GAP, SPACE, "&"):
        return [Role.REMARK, *_opening(pieces[1:], earlier)]  # a number, written by hand
    colon = next((n for n, piece in enumerate(pieces) if n and piece.follows(":")), 0)
    if colon and all(_may_restrict(piece.tokens) for piece in pieces[:colon]):
        return [Role.PREFIX] * colon + (
            _opening(pieces[colon:], ()) if pieces[colon].tokens else []
        )
    is_quantified = bool(first.tokens) and first.tokens[0].text in forms.QUANTIFIERS
    if not (
        is_quantified or first.words or first.is_bracketed or forms.is_enumeration(first.tokens)
    ):
        return []
    if not first.tokens:
        return [Role.CONDITION] if earlier and restricts(first.words) else []
    count = next((n for n, p in enumerate(pieces) if not _may_restrict(p.tokens)), len(pieces))
    if count < len(pieces):
        return [Role.PREFIX] * count * bool(pieces[count].cuts and not pieces[count].goes_on)
    last = max(n for n, p in enumerate(pieces) if not n or (p.cuts and not p.is_bracketed))
    if is_quantified and (last or not earlier):
        stating = (
            n for n in range(last, 0, -1) if pieces[n].tokens[:1] and not _is_quantifier(pieces[n])
        )
        return [Role.PREFIX] * next(stating, len(pieces))
    is_consequence = forms.given_values(first.tokens) or (forms.is_bound(earlier) and first.words)
    return [Role.CONDITION] if earlier and not is_consequence else []


def _is_quantifier(piece: Piece) -> bool:
    return piece.tokens[0].text in forms.QUANTIFIERS


def _may_restrict(tokens: Tokens) -> bool:
    if not tokens or forms.are_names(tokens) or forms.given_values(tokens):
        return True
    is_claim = forms.is_bound(tokens) and not forms.bounds_a_name(tokens)
    return forms.is_condition(tokens) and (not is_claim or tokens[0].text in forms.QUANTIFIERS)


def _beside(piece: Piece, host: Tokens, before: Role, later_words: str) -> Role:
    """The role of a piece that has the statement `host` before it."""
    tokens, texts = piece.tokens, forms.outer(piece.tokens)
    if not tokens:
        is_predicate = before is Role.CONDITION and not (
            piece.is_bracketed and piece.words[:1] == "("
        )
        is_predicate &= not piece.follows("&") and not forms.cited_in(piece.words)
        return (
            Role.CONDITION
            if piece.words and (is_predicate or restricts(piece.words))
            else Role.REMARK
        )
    if piece.goes_on:
        return Role.STATEMENT if before is Role.STATEMENT else Role.REMARK
    if forms.is_reference(tokens) or (
        texts[0] == "|" and texts[1:2] and texts[1] in (*OPERATORS, ":") and texts.count("|") == 1
    ):
        return Role.REMARK  # the second tells what is done to both sides
    if not forms.signs_of(host):
        is_aside = piece.is_bracketed or _is_quantifier(piece)
        if not (is_aside or piece.words):
            return Role.STATEMENT
    if values := forms.given_values(tokens):
        is_used = any(token.text in values for token in host) and not forms.given_values(host)
        is_listed = before is Role.CONDITION and not (piece.words or piece.is_bracketed)
        return Role.CONDITION if is_used or is_listed else Role.STATEMENT
    if piece.cuts:
        is_second = forms.is_bound(host) and not _may_restrict(tokens) and not piece.is_bracketed
        is_second &= not piece.words and before is Role.STATEMENT
        return Role.CONDITION if forms.is_condition(tokens) and not is_second else Role.STATEMENT
    if r"\perp" in texts or forms.cited_in(piece.words):
        return Role.REMARK
    divides = texts.count("|") == 1 or r"\nmid" in texts
    # Set apart, "(by induction on n)" gives a reason, and "(for squarefree n)" a condition.
    is_reason = (piece.is_bracketed or piece.follows("&")) and any(
        not is_filler(word) for word in words_in(piece.words)[:1]
    )
    is_subject = forms.are_names(tokens) and not is_reason
    is_subject |= restricts(f"{piece.words} {later_words}")
    is_mentioned = (piece.words or later_words) and not (
        divides or is_subject or _is_quantifier(piece)
    )
    return Role.REMARK if is_mentioned else Role.CONDITION
