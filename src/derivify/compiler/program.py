"""A lowered term as Python functions in bounded arithmetic.

A `Formula` runs this text, exported Python holds it, and exported C is its translation.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count

from derivify.language.terms import Apply, Binder, Call, Number, Term, Variable

_OPERATORS = {"add": "+", "sub": "-", "mul": "*", "div": "/"}
_LONGEST_OPERAND = 36


class Program:
    """`kind` is "Rounded" or "Wide". `operation` names the function that computes a head."""

    def __init__(self, kind: str, operation: Callable[[str], str | None]) -> None:
        self.definitions: list[str] = []
        self._kind, self._operation = kind, operation
        self._bits = ["bits"] * (kind == "Wide")
        self._serial = count(1)
        self._bodies: dict[tuple[Term, str, tuple[Term, ...]], str] = {}

    def define(self, name: str, term: Term, given: Sequence[Term], index: str | None = None) -> str:
        """A function of the values of `given`; and before them, of an index."""
        kind = self._kind
        parameters = [f"given: Sequence[{kind}]", *(f"{bits}: int" for bits in self._bits)]
        known = {part: f"given[{position}]" for position, part in enumerate(given)}
        if index is not None:
            parameters.insert(0, f"k: {kind}")
            known[Variable(index)] = "k"
        uses, lines = _uses(term, known), list[str]()

        def written(part: Term) -> str:
            if part in known:
                return known[part]
            text = self._text(name, part, written, known)
            listed = isinstance(part, Call) and part.head == "list"
            shared = uses[part] != 1 and not isinstance(part, Number)
            if part == term or listed or not (shared or len(text) > _LONGEST_OPERAND):
                return text
            known[part] = f"v{len(lines) + 1}"
            lines.append(f"{known[part]} = {_bare(text)}")
            return known[part]

        lines.append(f"return {_bare(written(term))}")
        head = f"def {name}({', '.join(parameters)}) -> {kind}:"
        self.definitions.append("\n    ".join([head, *lines]))
        return name

    def _call(self, head: str, args: Callable[[], Iterable[str]]) -> str:
        if (function := self._operation(head)) is None:
            return self._call("unknown", lambda: ())
        return f"{function}({', '.join(map(_bare, args())) or ''.join(self._bits)})"

    def _text(
        self, name: str, part: Term, written: Callable[[Term], str], known: Mapping[Term, str]
    ) -> str:
        def loop(bodies: Sequence[Binder], ends: Sequence[Term]) -> list[str]:
            given = tuple(dict.fromkeys(x for body in bodies for x in _invariants(body)))
            functions = [self._body(name, body, given) for body in bodies]
            return [*functions, written(Call("list", given)), *map(written, ends)]

        match part:
            case Number(value):
                return self._call("of", lambda: [str(value), *self._bits])
            case Call(head, (a, b)) if head in _OPERATORS:
                return f"({written(a)} {_OPERATORS[head]} {written(b)})"
            case Call("neg", (x,)):
                return f"(-{written(x)})"
            case Call("list", items):
                return f"[{', '.join(_bare(written(item)) for item in items)}]"
            case Call("series", (Binder() as terms, Binder() as tail)):
                return self._call("series", lambda: loop([terms, tail], terms.args[:1]))
            case Call("better", (a, b)) if self._bits:  # balls are slow, so b waits until needed
                first = written(a)
                given = tuple(x for x in _uses(b, known) if x in known)
                other = self.define(f"_part{next(self._serial)}{name}", b, given)
                second = f"{other}({written(Call('list', given))}, bits)"
                return f"({first} if is_sharp({first}) else wide_better({first}, {second}))"
            case Call(head, args):
                return self._call(head, lambda: map(written, args))
            case Binder("Sum" | "Product" as head):
                return self._call(head.lower(), lambda: loop([part], part.args))
        assert isinstance(part, Binder | Apply)
        return self._call(part.head if isinstance(part, Binder) else part.unknown.name + "()", list)

    def _body(self, name: str, binder: Binder, given: tuple[Term, ...]) -> str:
        key = binder.body, binder.variable, given
        if key not in self._bodies:
            own = f"_part{next(self._serial)}{name}"
            self._bodies[key] = self.define(own, binder.body, given, binder.variable)
        return self._bodies[key]


def _bare(text: str) -> str:
    return text[1:-1] if text.startswith("(") else text


def _operands(part: Term) -> list[Term]:
    """What must be computed before it."""
    match part:
        case Call("series", (Binder() as terms, Binder() as tail)):
            return [*_invariants(terms), *_invariants(tail), terms.args[0]]
        case Binder():
            return [*_invariants(part), *part.args]
    return list(part.children)


def _uses(term: Term, known: Mapping[Term, str]) -> Counter[Term]:
    uses, pending = Counter[Term](), [term]
    while pending:
        uses[part := pending.pop()] += 1
        if uses[part] == 1 and part not in known:
            pending += _operands(part)
            if isinstance(part, Call) and part.head == "better":
                pending.append(part.args[0])  # it is tested before it is used
    return uses


def _invariants(binder: Binder) -> list[Term]:
    """The largest parts of its body that can be computed before the loop."""
    found: list[Term] = []
    seen, pending = set[Term](), [binder.body]
    while pending:
        if (part := pending.pop()) in seen or isinstance(part, Number):
            continue
        seen.add(part)
        if binder.variable in part.free or (isinstance(part, Call) and part.head == "list"):
            pending += _operands(part)
        else:
            found.append(part)
    return found
