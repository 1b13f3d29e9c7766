"""The way to write a derivation: a `with` block of definitions and steps."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from threading import get_ident
from types import FrameType, TracebackType
from typing import TYPE_CHECKING

import sympy

from derivify.authoring import notebooks
from derivify.authoring.report import Report
from derivify.functions.recurrences import define_recurrence
from derivify.functions.symbolic.holding import held, released
from derivify.functions.symbolic.notation import Expression, UnknownFunction, defined_symbol
from derivify.functions.symbolic.reading import read_expression
from derivify.language.claims import Claim, Domain
from derivify.language.defaults import DEFAULT_TIMEOUT, MADE_HERE
from derivify.language.errors import InputError, Place
from derivify.language.forms import require_number
from derivify.language.naming import function_name
from derivify.language.printing import show
from derivify.language.steps import Chain, Line
from derivify.language.terms import Named, Recurrence, Term
from derivify.readers.expressions import assumed_domain, read_sides, read_where

if TYPE_CHECKING:
    from derivify.compiler.formula import Formula

Label = int | str


def _calling_frame() -> FrameType:
    frame: FrameType = sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__") in (__name__, "contextlib"):
        frame = frame.f_back
    return frame


@contextmanager
def _reading() -> Iterator[Place]:
    """Read what the author passed, and blame the author's line for what is wrong with it."""
    frame = _calling_frame()
    place = Place(frame.f_code.co_filename, frame.f_lineno)
    try:
        with released():
            yield place
    except InputError as error:
        raise InputError(error.cause, error.place or place) from None


class Derivation:
    """A titled chain of steps. Inside its `with` block, SymPy leaves expressions as they are typed.

    `where` declares the symbols and the conditions that all of its steps share.
    """

    def __init__(self, title: str, where: Expression = "") -> None:
        self._chain = Chain(str(title), [])
        self._defined: dict[str, Term] = {}
        self._block: ExitStack | None = None
        with _reading():
            self._domain = read_where(where, Domain(), {})
        # A name such as `d` may be used twice, and the first derivation must not be lost.
        _calling_frame().f_globals.setdefault(MADE_HERE, []).append(self._chain)

    def _repr_markdown_(self) -> str:
        return notebooks.of_chain(self._chain)

    def __enter__(self) -> Derivation:
        self._block, self._thread = ExitStack(), get_ident()
        self._block.enter_context(held())
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        assert self._block is not None
        self._block.close()
        self._block = None

    def step(
        self,
        label: Label,
        left: Expression,
        relation: str,
        right: Expression,
        *,
        where: Expression = "",
        uses: Steps = (),
        given: Steps = (),
        follows_if: tuple[Expression, str, Expression] | None = None,
        note: str = "",
    ) -> Step:
        """Claim that `left` stands in `relation` to `right`, wherever `where` holds as well.

        `uses` are the steps that this one cites. Where putting them in is not how it follows
        from them, `follows_if` states the claim that it follows by. `given` are other steps and
        laws that a proof may cite.
        """
        with _reading() as place:
            scope = self._narrowed(self._domain, where, left, right)
            claim = Claim.make(read_expression(left), relation, read_expression(right), scope)
            return self._add(label, claim, scope, place, note, uses, given, follows_if)

    def law(
        self,
        label: Label,
        left: Expression,
        relation: str,
        right: Expression,
        *,
        where: Expression = "",
        note: str = "",
    ) -> Step:
        """Assume an equation about an oracle, as the model. It is held to the oracle's values,
        and every proof that cites it lists it as an assumption."""
        with _reading() as place:
            scope = self._narrowed(self._domain, where, left, right)
            claim = Claim.make(read_expression(left), relation, read_expression(right), scope)
            if relation != "=" or claim.domain.formal or not claim.is_modelled:
                raise InputError("a law is an equation between numbers that mentions an oracle")
            step = self._add(label, claim, scope, place, note)
            step._line.is_law = True
            return step

    def define(self, label: Label, name: str, meaning: Expression, *, note: str = "") -> Expression:
        """A new symbol that prints as `name` and stands for `meaning`."""
        with _reading() as place:
            term = read_expression(meaning)
            require_number(term)
            (self._domain & assumed_domain(meaning)).require_declared(term.free)
            statement, named = f"{name} = {show(term)}", Named(name, term)
            self._append(Line(str(label), statement, place=place, note=str(note), defines=named))
            symbol = defined_symbol(name, meaning)
            self._defined[name] = read_expression(symbol)
            return symbol

    def assume(self, label: Label, statement: str) -> None:
        """Record, in words, a line that sets up the model and claims nothing."""
        with _reading() as place:
            self._append(Line(str(label), str(statement), place=place))

    def recurrence(
        self,
        name: str,
        variables: Expression | Sequence[Expression],
        rule: Callable[[UnknownFunction], Expression],
        *,
        start: Mapping[int, Expression],
    ) -> UnknownFunction:
        """The sequence f with f(*variables) = rule(f), from the values in `start` on.

        The last variable is the index, and `start` gives f at its first consecutive values.
        """
        symbols = list(variables) if isinstance(variables, list | tuple) else [variables]
        with _reading():
            if not symbols or not all(isinstance(symbol, sympy.Symbol) for symbol in symbols):
                raise InputError(f"the variables of {name} must be symbols")
            names = tuple(next(iter(read_expression(symbol).free)) for symbol in symbols)
        sequence = Recurrence(function_name(name), names)
        function = UnknownFunction.of(sequence, len(names))
        later = rule(function)
        with _reading():
            values = {n: read_expression(value) for n, value in start.items()}
            define_recurrence(sequence, values, read_expression(later))
        return function

    def check(self, *, timeout: float = DEFAULT_TIMEOUT, jobs: int | None = None) -> Report:
        """Verify every step, as `derivify check` does."""
        from derivify.running.runner import run

        with released():
            return Report(run([self._chain], timeout, jobs)[0])

    def _narrowed(self, outer: Domain, where: Expression, *sides: Expression) -> Domain:
        return read_where(where, outer & assumed_domain(*sides), self._defined)

    def _append(self, line: Line) -> None:
        self._require_open()
        self._chain.lines.append(line)

    def _require_open(self) -> None:
        if self._block is None or self._thread != get_ident():
            raise InputError(
                "write steps inside `with Derivation(...) as d:`, and in its thread, "
                "where SymPy does not simplify them first"
            )

    def _add(
        self,
        label: Label,
        claim: Claim,
        scope: Domain,
        place: Place,
        note: str,
        uses: Steps = (),
        given: Steps = (),
        follows_if: tuple[Expression, str, Expression] | None = None,
    ) -> Step:
        line = Line(str(label), str(claim), claim, place, str(note), scope=scope)
        line.uses, line.given = _lines(uses, "uses"), _lines(given, "given")
        if follows_if is not None:
            left, relation, right = read_sides(follows_if)
            line.argument = read_expression(left), relation, read_expression(right)
        self._append(line)
        return Step(self, line, claim)


class Step:
    """A step that has been stated. It can be continued, corrected, cited and compiled."""

    def __init__(self, derivation: Derivation, line: Line, claim: Claim) -> None:
        self._derivation, self._line, self._claim = derivation, line, claim

    def __repr__(self) -> str:
        return f"<Step {self._line.label}: {self._claim}>"

    def _repr_markdown_(self) -> str:
        return notebooks.of_line(self._line)

    def then(
        self,
        label: Label,
        relation: str,
        right: Expression,
        *,
        where: Expression = "",
        uses: Steps = (),
        given: Steps = (),
        follows_if: tuple[Expression, str, Expression] | None = None,
        note: str = "",
    ) -> Step:
        """The next line of a chain. It is true if the chain's first side is so related to `right`,
        and it follows if this line's right side is."""
        with _reading() as place:
            scope = self._derivation._narrowed(self._line.scope, where, right)
            overall = _composed(self._claim.relation, relation)
            claim = Claim.make(self._claim.left, overall, read_expression(right), scope)
            step = self._derivation._add(label, claim, scope, place, note, uses, given, follows_if)
            step._line.previous, step._line.link = self._line, relation
            return step

    def correct(
        self, right: Expression = None, *, why: str, left: Expression = None, where: Expression = ""
    ) -> Step:
        """Offer another right side, left side or narrower domain, in case this step is refuted."""
        with _reading():
            self._derivation._require_open()
            line, claim = self._line, self._claim
            if line.correction is not None:
                raise InputError(f"step {line.label} has a correction already")
            given = [side for side in (left, right) if side is not None]
            line.correction = Claim.make(
                claim.left if left is None else read_expression(left),
                claim.relation,
                claim.right if right is None else read_expression(right),
                self._derivation._narrowed(line.scope, where, *given),
            )
            line.why = str(why)
        return self

    def conclude(self, title: str) -> Step:
        """Name this step as a main result, of which a report says whether it survives."""
        self._line.conclusion = str(title)
        return self

    def compile(self, *, corrected: bool = False, timeout: float = DEFAULT_TIMEOUT) -> Formula:
        """Verify this step, or its correction, and return its right side as a function.

        Raises NotVerified unless it is proved or checked.
        """
        from derivify.compiler.formula import Formula, verified

        with released():
            return Formula(verified(self._line, corrected, timeout))


Steps = Step | Iterable[Step]


def _lines(steps: Steps, argument: str) -> tuple[Line, ...]:
    listed = list(steps) if isinstance(steps, Iterable) else [steps]
    if not all(isinstance(step, Step) for step in listed):
        raise InputError(f"`{argument}` takes steps, as `step`, `then` and `law` return them")
    return tuple(step._line for step in listed)


def _composed(first: str, second: str) -> str:
    """The relation of a to c, given a `first` b and b `second` c."""
    if "=" in (first, second):
        return second if first == "=" else first
    for alike in (("~",), ("<", "<="), (">", ">=")):
        if first in alike and second in alike:
            return min(first, second, key=len)
    raise InputError(f"a chain cannot join {first!r} and {second!r}")
