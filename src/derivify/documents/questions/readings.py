"""The readings of one relation sign: with and without each definition, under each convention."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from flint import fmpq

from derivify.documents.questions.context import Context
from derivify.documents.questions.declarations import Declarations
from derivify.documents.questions.definitions import Definition, Key, Standing, by_key, put_in
from derivify.documents.questions.domains import Inferred
from derivify.documents.questions.force import MARKS_OF_AN_IDENTITY, force_of
from derivify.documents.questions.question import Force, Link, Question, Reading
from derivify.documents.questions.ties import CUSTOMARY
from derivify.documents.source.prose import Setting
from derivify.language.claims import Domain
from derivify.language.errors import InputError
from derivify.language.printing import show
from derivify.language.results import Verdict
from derivify.language.terms import (
    Apply,
    Binder,
    Call,
    Number,
    Term,
    Variable,
    as_term,
    call,
    substitute,
)
from derivify.readers.latex.antiderivatives import differentiated, is_integral
from derivify.readers.latex.relations import EQUALITIES, RELATIONS
from derivify.readers.latex.symbols import Symbols


def question_of(
    question: Question,
    link: Link,
    context: Context,
    setting: Setting,
    declared: Declarations,
    earlier: Mapping[str, Term],
) -> Question:
    label, left, right = question.label, link.left[""], link.right[""]
    remarks: tuple[str, ...] = ()
    if (directive := declared.follows(label)) is not None and link.index == 1:
        if directive.argument not in earlier:
            cause = f"({directive.argument}) was not read before ({label})"
            raise InputError(cause, directive.place)
        left, remarks = earlier[directive.argument], (f"against ({directive.argument})",)
    statement = f"{show(left)} {RELATIONS[link.sign]} {show(right)}"
    question = replace(question, verdict=Verdict.DEFINITION, statement=statement)
    if declared.says("assume", label):
        return replace(question, reason="it is assumed")

    builder = _Builder(link, context, declared.domain(label), list(declared.definitions(label)))
    insisted = declared.says("identity", label) or declared.follows(label) is not None
    opening = link.index == 1 and isinstance(left, Apply | Variable) and link.sign in EQUALITIES
    opening = opening and not is_integral(left)
    covered = declared.says("where", label) and builder.covers(left, right)
    builder.stated = Domain() if covered else link.stated
    readings = builder.readings(left, right, remarks)
    main = readings[0]
    force, reason = force_of(main, link, context, setting)
    if opening and not insisted:
        defines = link.sign != "=" or setting.defines
        readings = [] if defines else readings
        if left in context.values and context.values[left][1] != right:
            number, value = context.values[left]
            against = f"({number})" if number else f"the last value of {show(left)}"
            readings += builder.readings(value, right, (f"against {against}",))
        if defines or not main.definitions or isinstance(main.inferred.sides[0], Apply | Variable):
            force = Force.ASSUMED
            reason = f"it {'defines' if defines else 'gives a value to'} a symbol"
    if insisted and not main.is_definite:  # then any definition that the text gives will do
        main = next((own for own in readings if own.is_definite), main)
        force, reason = Force.DOUBTED, "it has an unknown function, which `define` can give"
    named = opening and not insisted and force is Force.ASSUMED
    if (insisted or declared.says("where", label)) and not named and main.is_definite:
        guessed = main.inferred.open_names and not builder.covers(left, right)
        force, reason, readings = Force.IDENTITY if guessed else Force.STATED, "", [main]
        force = Force.DOUBTED if link.sign == r"\approx" else force
        reason = "it is an approximation" * (force is Force.DOUBTED)
    if force is Force.ASSUMED:
        readings = [own for own in readings if own.may_be_an_identity]
    names = frozenset(main.inferred.names)
    known = (*CUSTOMARY, *context.ties)
    ties = [t for t in known if (t[0] - t[1]).free <= names and set(t) != {left, right}]
    distinct = {own.inferred.sides: own for own in reversed(readings)}
    kept = tuple(own for own in readings if distinct[own.inferred.sides] is own)
    return replace(question, reason=reason, readings=kept, force=force, ties=tuple(ties[-3:]))


class _Builder:
    def __init__(
        self, link: Link, context: Context, directed: Domain, declared: list[Definition]
    ) -> None:
        self._link, self._context = link, context
        self._directed, self._declared = directed, declared
        self.stated = link.stated

    def covers(self, left: Term, right: Term) -> bool:
        """Whether directives declare every variable."""
        sides = self._reading(left, right, self._known(Standing.FIRM, left, right)).inferred.sides
        return (sides[0] - sides[1]).free <= self._directed.kinds.keys()

    def readings(self, left: Term, right: Term, remarks: tuple[str, ...]) -> list[Reading]:
        """The first is the main one, with the firm definitions. Only it can be refuted."""
        link, every = self._link, self._available(Standing.IMPLIED)
        passing = [
            own
            for own in reversed(self._context.passing)
            if own.key in (left - right).free and own.left != left
        ]
        choices = (
            self._known(Standing.FIRM, left, right),
            self._declared,
            self._known(Standing.IMPLIED, left, right),
            *([own, *self._declared] for own in passing[:3]),
            [*every, *reversed(passing)],
        )
        found = [self._reading(left, right, definitions, remarks) for definitions in choices]
        for convention in filter(
            None, {**link.left, **link.right} if left == link.left[""] else ()
        ):
            sides = link.left.get(convention, left), link.right.get(convention, right)
            found.append(
                self._reading(
                    *sides, self._known(Standing.FIRM, *sides), (*remarks, f"with {convention}")
                )
            )
        return [*found, *_rounded(found[0], link.last_place)]

    def _available(self, least: Standing) -> list[Definition]:
        """A line is no evidence for itself."""
        own_sides = self._link.left[""], self._link.right[""]
        known = (own for own in self._context.definitions.values() if own.standing >= least)
        kept = [
            d for d in known if d.key not in self._directed.kinds and (d.left, d.right) != own_sides
        ]
        return kept + self._declared

    def _known(self, least: Standing, left: Term, right: Term) -> list[Definition]:
        """N = t/dt is put in only if t or dt is there too: otherwise N is as free as they are."""
        known = by_key(self._available(least))
        functions = by_key(own for own in known.values() if not isinstance(own.key, str))
        names = put_in(left - right, functions, []).free

        def reach(start: frozenset[str], barred: str = "") -> frozenset[str]:
            more = (known[name].right.free for name in start if name in known and name != barred)
            wider = start.union(*more)
            return start if wider == start else reach(wider, barred)

        def matters(own: Definition) -> bool:
            if not isinstance(own.key, str) or own.standing is Standing.DECLARED:
                return True
            parts, others = reach(own.right.free), reach(names - {own.key}, own.key)
            return not put_in(own.left, known, []).free or not parts.isdisjoint(others)

        return [own for own in known.values() if matters(own)]

    def _reading(
        self, left: Term, right: Term, definitions: list[Definition], remarks: tuple[str, ...] = ()
    ) -> Reading:
        known, used, link = by_key(definitions), list[Definition](), self._link
        symbols = self._context.symbols
        functions = by_key(own for own in definitions if not isinstance(own.key, str))
        settled = (
            _settled(put_in(side, known, used), symbols, functions) for side in (left, right)
        )
        left, right = (_put_in_late(side, functions, used) for side in settled)
        stated = self.stated & self._directed
        stated = replace(
            stated, conditions=tuple(put_in(c, known, used) for c in stated.conditions)
        )
        declares_i = "i" in stated.kinds or any("i" in c.free for c in stated.conditions)
        if _is_imaginary(left - right) and not declares_i:
            left, right = (substitute(side, {"i": call("I")}) for side in (left, right))
            remarks += ("with i as the imaginary unit",)
        if (slopes := differentiated(left, right)) is not None and link.sign == "=":
            left, right, remarks = *slopes[:2], (*remarks, f"after differentiating in {slopes[2]}")
        relation = RELATIONS[link.sign]
        inferred = Inferred((left, right), stated, self._context.hints((left - right).free))
        return Reading(inferred, relation, remarks, tuple(dict.fromkeys(used)))


def _rounded(exact: Reading, unit: fmpq | None) -> Iterator[Reading]:
    """A decimal may be the true value rounded, or cut off."""
    left, right = exact.inferred.sides
    if unit is not None and exact.relation in ("=", "~") and not (left - right).free:
        near = call("Abs", left - right), Number(unit / 2)
        cut = (
            call("floor", call("Abs", side) / unit) * call("sign", side) for side in (left, right)
        )
        for sides, relation, remark in (
            (near, "<=", "as rounded"),
            (tuple(cut), "=", "as cut off"),
        ):
            inferred = replace(exact.inferred, sides=(sides[0], sides[1]))
            yield Reading(inferred, relation, (*exact.remarks, remark), exact.definitions)


def _settled(term: Term, symbols: Symbols, functions: Mapping[Key, Definition]) -> Term:
    """In dy/dx, y is a function of x. And f' is the derivative of an f that is defined."""
    term = term.map(lambda child: _settled(child, symbols, functions))
    match term:
        case Binder("Derivative", name, body) if name not in body.free:
            x = Variable(name)
            return replace(term, body=substitute(body, {n: symbols.apply(n, x) for n in body.free}))
        case Apply(unknown, (point,)) if unknown.name.endswith("'"):
            stem = unknown.name.rstrip("'")
            for own in functions.values():
                if isinstance(own.left, Apply) and (own.left.unknown.name, len(own.left.args)) == (
                    stem,
                    1,
                ):
                    (name,), order = own.left.free, as_term(len(unknown.name) - len(stem))
                    return Binder("Derivative", name, own.left, (order, point))
    return term


def _put_in_late(term: Term, functions: Mapping[Key, Definition], used: list[Definition]) -> Term:
    """The functions that only `_settled` has brought to light."""
    if isinstance(term, Binder) and term.head == "Derivative":
        return put_in(term, functions, used)
    return term.map(lambda child: _put_in_late(child, functions, used))


def _is_imaginary(term: Term) -> bool:
    """Whether a free i counts nothing, and stands in an exponential or beside a sine or a root."""
    heads = {getattr(part, "head", "") for part in term.walk()}
    if "i" not in term.free or any(
        _counts_with_i(part) for part in term.walk() if "i" in part.free
    ):
        return False
    return bool(heads & {"exp", "sin", "cos", "sqrt"}) or term.free == {"i"}


def _counts_with_i(part: Term) -> bool:
    match part:
        case Binder(args=args):
            return any("i" in arg.free for arg in args)
        case Call("pow", (_, exponent)):
            return "i" in exponent.free
    return isinstance(part, Apply) or getattr(part, "head", "") in MARKS_OF_AN_IDENTITY
