"""The commands of physics, commath, esdiff, derivative and braket, as the LaTeX they stand for.

Each takes its arguments from a cursor. One that finds them not in its form gives None, and has
taken nothing: the name may be an author's own, from a file that is not at hand.
"""

import re
from collections.abc import Callable
from functools import partial

from derivify.readers.latex.relations import levels, split
from derivify.readers.latex.tokens import Cursor, Token, Tokens, written

Parts = list[str | Tokens]  # LaTeX of ours, and tokens of the author's
Command = Callable[[Cursor], Parts | None]

_D = r"\mathrm{d}"
_CLOSERS = {"(": ")", "[": "]", "|": "|"}
_MATRICES = {"(": "pmatrix", "[": "bmatrix", "|": "vmatrix", "{": "matrix"}


def _groups(cursor: Cursor, most: int) -> list[list[Token]]:
    found: list[list[Token]] = []
    while len(found) < most and cursor.peek() == "{":
        found.append(cursor.argument())
    return found


def _fenced(cursor: Cursor, closing: str = "") -> list[Token]:
    """What the next bracket holds, be it of any kind."""
    opening = cursor.peek()
    if opening not in _CLOSERS:
        return cursor.argument()
    cursor.accept(opening)
    found, level, closing = list[Token](), 0, closing or _CLOSERS[opening]
    while cursor.peek() not in ("", r"\par", "$") and (level or not cursor.accept(closing)):
        found.append(cursor.take())
        level += (found[-1].text in ("(", "[", "{")) - (found[-1].text in (")", "]", "}"))
    return found


def _unsized(cursor: Cursor) -> None:
    cursor.accept("*")
    if re.match(r"\[(\d|\\[bB]igg?)\]", cursor.ahead(3)):
        cursor.optional()
    elif re.fullmatch(r"\\[bB]igg?", cursor.peek()):
        cursor.argument()


def _template(latex: str, cursor: Cursor) -> Parts | None:
    count = max(map(int, re.findall(r"#(\d)", latex)), default=0)
    if count:
        if cursor.peek() not in ("{", "*", "[") and not cursor.peek().lstrip("\\").isalpha():
            return None
        _unsized(cursor)
    arguments = [cursor.argument() for _ in range(count)]
    parts = re.split(r"#(\d)", latex)
    return [arguments[int(part) - 1] if n % 2 else part for n, part in enumerate(parts)]


def _braced(latex: str, cursor: Cursor) -> Parts | None:
    """For a name that authors also give to a plain symbol, such as \\del."""
    return _template(latex, cursor) if re.match(r"(\[\d\])?\{", cursor.ahead(5)) else None


def _as_factor(tokens: Tokens) -> Parts:
    is_sum = any(token.text in ("+", "-") and not level for token, level in levels(tokens))
    return ["(", tokens, ")"] if is_sum else [tokens]


def _power(order: str) -> str:
    return "" if order in ("", "1") else f"^{{{order}}}"


def _differential(cursor: Cursor) -> Parts:
    order = written(cursor.optional() or ()).removeprefix("order=")
    return [_D + _power(order), *(p for own in _groups(cursor, 1) for p in _as_factor(own))]


def _derivative(sign: str, most: int, cursor: Cursor) -> Parts | None:
    """With one argument it is the operator alone. If `most` is 3, two may be variables."""
    if cursor.peek() not in ("{", "[", "*"):
        return None
    cursor.accept("*")
    orders = re.sub(r"^ord(?:er)? ?=|[{} ]", "", written(cursor.optional() or ())).split(",")
    *above, below = _groups(cursor, 2) or [[]]
    variables = [v for own in (below, *_groups(cursor, most - 2)) for v in _variables(own)]
    if len(variables) > 1 and len(orders) == 1 and not orders[0].isdecimal():
        orders = []
    orders = [own or "1" for own in (orders + ["1"] * len(variables))[: len(variables)]]
    is_number = all(own.isdecimal() and len(own) < 4 for own in orders)
    total = str(sum(map(int, orders))) if is_number else "+".join(orders)
    parts: Parts = [
        rf"\frac{{{sign}{_power(total)}",
        *(_as_factor(above[0]) if above else ()),
        "}{",
    ]
    for variable, order in zip(variables, orders, strict=True):
        parts += [sign, variable, _power(order)]
    return [*parts, "}"]


def _variables(tokens: Tokens) -> list[list[Token]]:
    """They are listed with commas, or each in its braces."""
    cursor = Cursor(tokens)
    listed = _groups(cursor, 9)
    return listed if len(listed) > 1 and not cursor.peek() else split(tokens, ",")


def _with_two_groups(command: Command, cursor: Cursor) -> Parts | None:
    form = r"(\[[^]]*\])?\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}\{"
    return command(cursor) if re.match(form, cursor.ahead(200)) else None


def _quantity(cursor: Cursor) -> Parts | None:
    if re.match(r"\{[-\d.e]+\}\{", cursor.ahead(24)):  # siunitx has a number and its unit
        return None
    _unsized(cursor)
    if cursor.peek() == "|":
        return [r"\left|", _fenced(cursor), r"\right|"]
    return [r"\{", cursor.argument(), r"\}"] if cursor.peek() == "{" else []


def _evaluated(cursor: Cursor) -> Parts:
    _unsized(cursor)
    return [r"\left.", _fenced(cursor, "|"), r"\right|"]


def _matrix(cursor: Cursor) -> Parts:
    cursor.accept("*")
    name = _MATRICES.get(cursor.peek(), "matrix")
    return [rf"\begin{{{name}}}", _fenced(cursor), rf"\end{{{name}}}"]


def _order(cursor: Cursor) -> Parts:
    cursor.accept("*")
    return [r"\mathcal{O}(", _fenced(cursor), ")"]


def _bra(cursor: Cursor) -> Parts:
    cursor.accept("*")
    state = cursor.argument()
    if cursor.accept(r"\ket"):
        cursor.accept("*")
        return [r"\langle", state, "|", cursor.argument(), r"\rangle"]
    return [r"\langle", state, "|"]


def _angles(alone: str, paired: str, cursor: Cursor) -> Parts:
    """`alone` and `paired` give the order of its arguments between the bars."""
    cursor.accept("*"), cursor.accept("*")
    groups = [cursor.argument(), *_groups(cursor, 1)]
    has_bar = any(token.text in ("|", r"\vert", r"\mid") for token in groups[0])
    order = paired if groups[1:] else "0" if has_bar else alone
    inside: Parts = [part for n in order for part in ("|", groups[int(n)])]
    return [r"\langle", *inside[1:], r"\rangle"]


def _with_power(name: str, cursor: Cursor) -> Parts | None:
    """In physics, \\sin[2](x) is a square."""
    if not re.match(r"\[-?\w\]\(", cursor.ahead(6)):
        return None
    return [name + "^{", cursor.optional() or [], "}"]


def _named(table: dict[str, Command]) -> dict[str, Command]:
    return {"\\" + name: command for names, command in table.items() for name in names.split()}


_TEMPLATES = {
    "abs absolutevalue envert vqty": r"\left|#1\right|",
    "norm enVert": r"\left\|#1\right\|",
    "pqty": "(#1)",
    "bqty": "[#1]",
    "Bqty": r"\{#1\}",
    "floor": r"\lfloor#1\rfloor",
    "ceil": r"\lceil#1\rceil",
    "vb vectorbold": r"\mathbf{#1}",
    "va vectorarrow": r"\vec{#1}",
    "vu vectorunit": r"\hat{\mathbf{#1}}",
    "pmqty spmqty": r"\begin{pmatrix}#1\end{pmatrix}",
    "bmqty sbmqty": r"\begin{bmatrix}#1\end{bmatrix}",
    "vmqty mdet": r"\begin{vmatrix}#1\end{vmatrix}",
    "ket Ket": r"|#1\rangle",
    "ketbra": r"|#1\rangle\langle#2|",
    "mel matrixel matrixelement": r"\langle#1|#2|#3\rangle",
    "comm commutator": "[#1,#2]",
    "acomm anticommutator": r"\{#1,#2\}",
    "flatfrac": "(#1)/(#2)",
    "qq qqtext": r"\quad\text{#1}\quad",
    "qc qcomma": r",\quad",
    "dif": _D,
    "vdot dotproduct": r"\cdot",
    "laplacian": r"\nabla^2",
    **{name: rf"\operatorname{{{name}}}" for name in ("tr", "Tr", "rank", "Res")},
    **{
        f"q{word}": rf"\quad\text{{{word}}}\quad"
        for word in "if then else otherwise unless given using assume since let for all even odd"
        " integer and or as in".split()
    },
}
_IF_BRACED = {"del": "(#1)", "sbr": "[#1]", "cbr": r"\{#1\}"}
COMMANDS = _named(
    {
        **{names: partial(_template, latex) for names, latex in _TEMPLATES.items()},
        **{names: partial(_braced, latex) for names, latex in _IF_BRACED.items()},
        "dd differential odif": _differential,
        "dv derivative odv": partial(_derivative, _D, 2),
        "pdv partialderivative": partial(_derivative, r"\partial", 3),
        "fdv functionalderivative": partial(_derivative, r"\delta", 2),
        "od dod tod diff": partial(_with_two_groups, partial(_derivative, _D, 2)),
        "pd dpd tpd diffp": partial(_with_two_groups, partial(_derivative, r"\partial", 2)),
        "qty quantity": _quantity,
        "eval evaluated": _evaluated,
        "mqty smqty matrixquantity": _matrix,
        "order": _order,
        "bra Bra": _bra,
        "braket Braket": partial(_angles, "0", "01"),
        "expval expectationvalue": partial(_angles, "0", "101"),
    }
)
# Without the package, these have other meanings.
PHYSICS = _named(
    {
        "braket ip innerproduct": partial(_angles, "00", "01"),
        "ev": partial(_angles, "0", "101"),
        "grad gradient": partial(_template, r"\nabla"),
        "div divergence": partial(_template, r"\operatorname{div}"),
        "curl": partial(_template, r"\operatorname{curl}"),
        **{
            name: partial(_with_power, "\\" + name)
            for name in "sin cos tan cot sec csc sinh cosh tanh log ln".split()
        },
    }
)
