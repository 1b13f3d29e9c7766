"""Arrays and braces that only arrange equations, as the rows that they are."""

from itertools import accumulate

from derivify.readers.latex.commands import SYNONYMS
from derivify.readers.latex.layout import MAX_NESTING
from derivify.readers.latex.relations import ARROW, RELATIONS
from derivify.readers.latex.tokens import Cursor, Token, Tokens

_ARRAYS = ("array", "cases", "dcases", "rcases", "aligned", "gathered", "split")
_BRACES = ([r"\left", r"\{"], [r"\left", "."], [r"\right", "."], [r"\right", r"\}"])
_BLANKS = (" ", "&", r"\quad", r"\,", r"\;", "\\ ", "~", r"\displaystyle", r"\par")


def with_systems_as_rows(tokens: Tokens) -> list[Token]:
    """One that starts a display or follows an arrow is a system. After "= {" it holds cases."""
    changes = (t.text.startswith(r"\begin{") - t.text.startswith(r"\end{") for t in tokens)
    if max(accumulate(changes), default=0) > MAX_NESTING:
        return list(tokens)  # each depth would cost a pass
    found, cursor = list[Token](), Cursor(tokens)
    while cursor:
        token = cursor.take()
        name = token.text.removeprefix(r"\begin{").removesuffix("}")
        if name not in _ARRAYS or name == token.text:
            found.append(token)
            continue
        seen = _seen(found)
        fence = seen[-2:] if [_sign(found[n]) for n in seen[-2:]] in _BRACES else []
        before = _sign(found[seen[-len(fence) - 1]]) if len(seen) > len(fence) else ""
        inside, is_braced = _inside(cursor, name), bool(fence) and _sign(found[fence[1]]) == r"\{"
        rest = Cursor(inside)
        if name == "array":
            rest.optional(), rest.argument()
        rows = rest.until("\0")
        is_plain = name in ("aligned", "gathered", "split") and not fence
        if before in ("", ARROW) and not is_plain and _is_system(rows, cursor):
            del found[fence[0] if fence else len(found) :]
            if fence and cursor.accept(r"\right"):
                cursor.argument()
            found += _environment(token, "aligned", rows)
        elif is_braced and name != "array":
            found += _environment(token, "matrix", rows)
        else:  # what it holds is looked at in its turn
            begin, *others = _environment(token, name, inside)
            found.append(begin)
            cursor.put_back(others)
    return found


def _sign(token: Token) -> str:
    return SYNONYMS.get(token.text, token.text)


def _seen(tokens: Tokens) -> list[int]:
    """Where the last few stand, but for spaces and a label."""
    seen = [
        n for n in range(max(len(tokens) - 200, 0), len(tokens)) if _sign(tokens[n]) not in _BLANKS
    ]
    texts = [tokens[n].text for n in seen]
    return seen[texts.index("}") + 1 :] if texts[:1] == [r"\label"] and "}" in texts else seen


def _inside(cursor: Cursor, name: str) -> list[Token]:
    found, level = list[Token](), 1
    while cursor:
        token = cursor.take()
        level += (token.text == rf"\begin{{{name}}}") - (token.text == rf"\end{{{name}}}")
        if not level:
            break
        found.append(token)
    return found


def _is_system(rows: Tokens, after: Cursor) -> bool:
    """Not a matrix, nor cases on the left of a relation."""
    is_left_side = after.ahead(4).removeprefix(r"\right.").startswith("=")
    return not is_left_side and any(_sign(token) in RELATIONS for token in rows)


def _environment(like: Token, name: str, inside: Tokens) -> list[Token]:
    last = inside[-1] if inside else like
    begin, end = like._replace(text=rf"\begin{{{name}}}"), last._replace(text=rf"\end{{{name}}}")
    return [begin, *inside, end]
