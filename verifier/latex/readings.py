"""The readings of one relation sign, and whether a failure of them all would be an error."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum

from flint import fmpq

from derivify.claims import Domain
from derivify.errors import InputError, Place
from derivify.latex.context import Context
from derivify.latex.declarations import Declarations
from derivify.latex.definitions import Definition, Standing, by_key, put_in
from derivify.latex.domains import Inferred
from derivify.latex.prose import Setting
from derivify.latex.statements import RELATIONS
from derivify.latex.symbols import Symbols
from derivify.printing import show
from derivify.results import Verdict
from derivify.terms import Apply, Binder, Call, Named, Term, Variable, call, substitute, unknowns

_OPERATOR_LETTERS = frozenset({"D", "E", "Delta", "nabla"})
_DEPENDENT_LETTERS = frozenset("yuvwfg")
_MARKS_OF_AN_IDENTITY = ("binomial", "factorial", "gamma", "rf", "hyper")


class Force(Enum):
    """What it means if no reading holds."""

    STATED = "an error, on the domain that a directive gives"
    IDENTITY = "an error, if it fails wherever it is tried"
    LIKELY = "an error, if one slip of the pen also explains it"
    DOUBTED = "undecided"
    ASSUMED = "a definition or a hypothesis"


@dataclass(frozen=True)
class Reading:
    """`remarks` say how it differs from the bare text: which definitions, which conventions."""

    inferred: Inferred
    relation: str
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Question:
    """With no `readings`, its `verdict` stands. `reason` goes with that, or with its `force`."""

    label: str
    place: Place
    source: str
    verdict: Verdict
    reason: str
    statement: str = ""
    readings: tuple[Reading, ...] = ()
    force: Force = Force.ASSUMED
    ties: tuple[tuple[Term, Term], ...] = ()


@dataclass(frozen=True)
class Link:
    """Two neighbouring sides, by convention. It is number `index` of the `length` in its chain."""

    left: Mapping[str, Term]
    sign: str
    right: Mapping[str, Term]
    stated: Domain
    doubts: tuple[str, ...]
    index: int
    length: int
    decimals: int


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
            raise InputError(
                f"({directive.argument}) was not read before ({label})", directive.place
            )
        left, remarks = earlier[directive.argument], (f"against ({directive.argument})",)
    relation = RELATIONS[link.sign]
    question = replace(
        question, verdict=Verdict.DEFINITION, statement=f"{show(left)} {relation} {show(right)}"
    )
    insisted = any(declared.says(verb, label) for verb in ("identity", "follows"))
    opening = (
        link.index == 1 and isinstance(left, Apply | Variable) and relation == "=" and not insisted
    )
    if declared.says("assume", label) or (opening and (link.sign != "=" or setting.defines)):
        return replace(
            question,
            reason="it is assumed" if declared.says("assume", label) else "it defines a symbol",
        )

    builder = _Builder(link, context, declared.domain(label), list(declared.definitions(label)))
    if declared.says("where", label):
        builder.stated = Domain() if builder.covers(left, right) else link.stated
    main, used = builder.reading(left, right, builder.firm(left, right), remarks)
    readings = [main, *builder.others(left, right, remarks)]
    force, reason = _force(main, link, context, setting, used)
    if (
        (insisted or declared.says("where", label))
        and not unknowns(*main.inferred.sides)
        and not (opening and force is Force.ASSUMED and not used)
    ):
        if link.sign != r"\approx":
            force, reason = (
                Force.IDENTITY
                if main.inferred.open_names and not builder.covers(left, right)
                else Force.STATED,
                "",
            )
            readings = readings[:1]
    elif opening:
        if left in context.values and context.values[left][1] != right:
            against, value = context.values[left]
            remark = (
                f"against ({against})" if against else f"against the last value of {show(left)}",
            )
            readings += [
                builder.reading(value, right, builder.firm(value, right), remark)[0],
                *builder.others(value, right, remark),
            ]
        if not any(
            own.left == left or (isinstance(left, Apply) and own.key is left.unknown)
            for own in used
        ):
            force, reason = Force.ASSUMED, "it gives a value to a symbol"
    distinct = {
        own.inferred.sides: own
        for own in reversed(readings)
        if own.inferred.sides[0] != own.inferred.sides[1] or own is main
    }
    names = frozenset(main.inferred.names)
    ties = tuple(
        tie for tie in context.ties if (tie[0] - tie[1]).free <= names and set(tie) != {left, right}
    )
    return replace(
        question,
        reason=reason,
        readings=tuple(own for own in readings if distinct.get(own.inferred.sides) is own),
        force=force,
        ties=ties[-3:],
    )


class _Builder:
    def __init__(
        self, link: Link, context: Context, directed: Domain, declared: list[Definition]
    ) -> None:
        self._link, self._context, self._directed, self._declared = (
            link,
            context,
            directed,
            declared,
        )
        self.stated = link.stated

    def covers(self, left: Term, right: Term) -> bool:
        """Whether directives declare every variable."""
        sides = self.reading(left, right, self.firm(left, right), ())[0].inferred.sides
        return (sides[0] - sides[1]).free <= self._directed.kinds.keys()

    def _available(self, least: Standing) -> list[Definition]:
        known = [own for own in self._context.definitions.values() if own.standing >= least]
        return [own for own in known if own.key not in self._directed.kinds] + self._declared

    def firm(self, left: Term, right: Term) -> list[Definition]:
        """N = t/dt is put in only if t or dt is there too: otherwise N is as free as they are."""
        known, names = by_key(self._available(Standing.FIRM)), (left - right).free
        roots = {name: put_in(Variable(name), known, []).free for name in names}

        def matters(own: Definition) -> bool:
            if not isinstance(own.key, str) or own.standing is Standing.DECLARED:
                return True
            root = put_in(own.left, known, []).free
            return not root or any(not root.isdisjoint(roots[name]) for name in names - {own.key})

        return [own for own in known.values() if matters(own)]

    def others(self, left: Term, right: Term, remarks: tuple[str, ...]) -> Iterator[Reading]:
        every = self._available(Standing.IMPLIED)
        passing = [own for own in reversed(self._context.passing) if own.key in (left - right).free]
        for definitions in (
            self._declared,
            every,
            *([own, *self._declared] for own in passing[:3]),
            [*every, *reversed(passing)],
        ):
            yield self.reading(left, right, definitions, remarks)[0]
        link = self._link
        for convention in (
            filter(None, {**link.left, **link.right}) if left == link.left[""] else ()
        ):
            sides = link.left.get(convention, left), link.right.get(convention, right)
            yield self.reading(*sides, self.firm(*sides), (*remarks, convention))[0]

    def reading(
        self, left: Term, right: Term, definitions: list[Definition], remarks: tuple[str, ...]
    ) -> tuple[Reading, list[Definition]]:
        known, used, link = by_key(definitions), list[Definition](), self._link
        left, right = (
            _settled(put_in(side, known, used), self._context.symbols) for side in (left, right)
        )
        stated = self.stated & self._directed
        stated = replace(
            stated, conditions=tuple(put_in(c, known, used) for c in stated.conditions)
        )
        if (
            _is_imaginary(left - right)
            and "i" not in stated.kinds
            and not any("i" in c.free for c in stated.conditions)
        ):
            left, right = (substitute(side, {"i": call("I")}) for side in (left, right))
            remarks += ("i as the imaginary unit",)
        relation, used = RELATIONS[link.sign], list(dict.fromkeys(used))
        if link.decimals and relation in ("=", "~") and not (left - right).free:
            left, relation, right = (
                call("Abs", left - right),
                "<",
                call("mul", fmpq(1, 10**link.decimals)),
            )
            remarks += ("to the decimals that it gives",)
        inferred = Inferred((left, right), stated, self._context.hints((left - right).free))
        return Reading(inferred, relation, (*remarks, *map(str, used))), used


def _settled(term: Term, symbols: Symbols) -> Term:
    """In dy/dx, y is a function of x."""
    term = term.map(lambda child: _settled(child, symbols))
    if (
        isinstance(term, Binder)
        and term.head == "Derivative"
        and term.variable not in term.body.free
    ):
        x = Variable(term.variable)
        return replace(
            term, body=substitute(term.body, {n: symbols.apply(n, x) for n in term.body.free})
        )
    return term


def _is_imaginary(term: Term) -> bool:
    """Whether a free i counts nothing, and stands in an exponential or beside a sine or a root."""
    parts = [part for part in term.walk() if "i" in part.free and "i" in term.free]
    counts = (
        p
        for p in parts
        if isinstance(p, Apply)
        or getattr(p, "head", "") in _MARKS_OF_AN_IDENTITY
        or (isinstance(p, Binder) and any("i" in a.free for a in p.args))
        or (isinstance(p, Call) and p.head == "pow" and "i" in p.args[1].free)
    )
    heads = {getattr(part, "head", "") for part in term.walk()}
    return (
        bool(parts)
        and next(counts, None) is None
        and (bool(heads & {"exp", "sin", "cos", "sqrt"}) or term.free == {"i"})
    )


def _force(
    main: Reading, link: Link, context: Context, setting: Setting, used: list[Definition]
) -> tuple[Force, str]:
    (left, right), relation = main.inferred.sides, RELATIONS[link.sign]
    names, parts = (left - right).free, list((left - right).walk())
    if missing := sorted({unknown.name for unknown in unknowns(left, right)}):
        return Force.ASSUMED, f"it is a relation among unknown quantities ({', '.join(missing)})"
    if relation == "~" or setting.approximates or link.decimals:
        return Force.DOUBTED, "it is an approximation"
    if relation != "=" and names:
        return Force.DOUBTED, "an inequality may rest on hypotheses"
    worked = any(
        isinstance(p, Binder) or getattr(p, "head", "") in _MARKS_OF_AN_IDENTITY for p in parts
    )
    quantified = setting.quantifies or bool(link.stated.conditions or link.stated.kinds)
    if left.free != right.free and not (worked and quantified and not (left.free and right.free)):
        if link.length > 1 and left.free and right.free:
            return Force.DOUBTED, f"only one side has {', '.join(sorted(left.free ^ right.free))}"
        return Force.ASSUMED, "it is an equation in its variables, and not an identity"
    if (
        setting.supposes
        and names
        and (link.index == 1 and link.length == 1)
        and not (worked and quantified)
    ):
        return Force.ASSUMED, "the text supposes it, or solves it"
    doubts = [
        *link.doubts,
        *["the text may deny it, or mean another kind of number"] * setting.denies,
    ]
    doubts += [
        f"the text gives {name} a meaning in words" for name in sorted(names & context.special)
    ]
    doubts += [
        f"{name} may be an operator, a vector or a matrix"
        for name in sorted(names)
        if name in _OPERATOR_LETTERS
        or name.endswith(("_bf", "_vec", "_cal", "_bb", "_bar", "_hat"))
    ]
    for part in parts:
        if isinstance(part, Binder) and part.head == "Derivative":
            doubts += [
                f"{name} may depend on {part.variable}"
                for name in sorted(part.body.free & _DEPENDENT_LETTERS - {part.variable})
            ]
    if doubts:
        return Force.DOUBTED, doubts[0]
    if (
        not names
        or worked
        or link.index > 1
        or (link.length > 1 and not setting.supposes)
        or (setting.quantifies and not setting.names_an_equation)
    ):
        return Force.IDENTITY, ""
    if setting.names_an_equation:
        return Force.ASSUMED, "the text calls it an equation"
    return Force.LIKELY, "it is an equation in its variables, and not an identity"
