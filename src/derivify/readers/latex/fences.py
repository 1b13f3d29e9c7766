"""Brackets and arrays that mean more than their signs say."""

from derivify.readers.latex.relations import levels
from derivify.readers.latex.tokens import Token, Tokens

_SIDED = {
    "|": (r"\lvert", r"\rvert"),
    r"\|": (r"\lVert", r"\rVert"),
    "<": (r"\langle", r"\langle"),
    ">": (r"\rangle", r"\rangle"),
}


def fence(size: str, sign: str) -> str:
    """What a sign is after \\left, \\bigr and the like."""
    if size in (r"\left", r"\right") or size[-1] in "lr" or sign in ("<", ">"):
        return _SIDED.get(sign, (sign, sign))[size == r"\right" or size[-1] == "r"]
    return sign


def with_arrays_named(tokens: Tokens) -> list[Token]:
    """An array after a brace that has no partner holds cases. Any other is a matrix."""
    found, opened = list[Token](), list[int]()
    for position, token in enumerate(tokens):
        if token.text in (r"\begin{array}", r"\begin{matrix}"):
            opened.append(len(found))
        found.append(token)
        if token.text in (r"\end{array}", r"\end{matrix}") and opened:
            start = opened.pop()
            before = next((n for n in reversed(range(start)) if found[n].text != " "), start)
            after = next((t.text for t in tokens[position + 1 : position + 4] if t.text != " "), "")
            name = "cases" if found[before].text == r"\{" and after != r"\}" else "matrix"
            found[-1] = token._replace(text=rf"\end{{{name}}}")
            found[before if name == "cases" else start : start + 1] = [
                found[start]._replace(text=rf"\begin{{{name}}}")
            ]
    return found


def with_round_ends(tokens: Tokens) -> list[Token]:
    """The open interval ]0, 1[ as (0, 1)."""
    found = list(tokens)
    for position in (n for n, token in enumerate(tokens) if token.text in (r"\in", r"\notin")):
        ahead = [n for n in range(position + 1, len(found))[:80] if found[n].text != " "]
        if not ahead or found[ahead[0]].text not in ("[", "]"):
            continue
        inside = zip(ahead[1:], levels([found[n] for n in ahead[1:]]), strict=True)
        end = next((n for n, (t, level) in inside if not level and t.text in ("[", "]")), None)
        if end is not None and any(t.text in (",", ";") for t in found[ahead[0] : end]):
            for n, outward, sign in ((ahead[0], "]", "("), (end, "[", ")")):
                found[n] = found[n]._replace(text=sign) if found[n].text == outward else found[n]
    return found
