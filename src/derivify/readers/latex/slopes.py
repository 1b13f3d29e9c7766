"""Derivatives of and by declared things: f'(x), \\dot q, u_{xx}, and fractions with \\partial."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, takewhile

from derivify.functions.calls import build_call
from derivify.language.claims import Kind
from derivify.language.terms import (
    ONE,
    Apply,
    Binder,
    Number,
    Term,
    Variable,
    as_term,
    call,
    fresh_name,
    spliced,
    substitute,
)
from derivify.readers.latex import Grouping, Unread
from derivify.readers.latex.declarations import Declarations
from derivify.readers.latex.grammar import Factor, Product, words_of
from derivify.readers.latex.reading import Reader
from derivify.readers.latex.shapes import has_matrix
from derivify.readers.latex.spellings import TRANSPOSED
from derivify.readers.latex.symbols import is_argument_list, is_no_factor

DOTS = {"_dot": 1, "_ddot": 2}
_MARKS = ("d", "partial")
Step = tuple[Term, Term]  # what a derivative is by, and its order


@dataclass(frozen=True)
class Slopes:
    reader: Reader
    declared: Declarations

    def function(
        self, name: str, letter: Factor, dots: int, factors: deque[Factor]
    ) -> tuple[Term, list[Factor]]:
        """Its value or derivative; and the factors whose postfixes are still to be applied."""
        order: Term = as_term(dots + [mark for mark, _ in letter.postfix].count("'"))
        rest, raised = letter.without("'", "_"), letter.script("^")
        if raised and (tag := raised.alone) and tag.text == "(" and not tag.postfix:
            if order != as_term(0):
                raise Unread(f"{name} has both primes and an order")
            order, rest = self.reader.one(tag.parts[0]), rest.without("^")
        is_called = bool(factors) and is_argument_list(factors[0])
        if is_called and rest.postfix:
            raise Unread(f"a power between {name} and its bracket may be an iterate; put it after")
        if rest.postfix and (power := rest.script("^")) and self.reader.one(power) == -ONE:
            raise Unread(f"{name}^{{-1}} may be an inverse or a reciprocal")
        bracket = factors.popleft() if is_called else None
        args = self._arguments(bracket) if bracket else self.declared.variables_of(name)
        runs = groupby(self._subscripts(name, letter))
        steps: list[Step] = [(Variable(own), as_term(len(list(run)))) for own, run in runs]
        if not args:  # on the first reading, it is a function of something
            term = call("list", self.declared.applied(name, ()), Variable("(argument)"))
            steps += [(Variable("t"), order)] * bool(dots)
            term = _derivative(term, steps) if steps else term
        elif order == as_term(0):
            term = self._at(name, steps, args) if steps else self.declared.applied(name, args)
        elif steps or len(args) > 1:
            time = Variable("t")
            if not dots or time not in args:
                raise Unread(
                    f"{name} has several variables, so a prime does not say which is meant"
                )
            term = self._at(name, [*steps, (time, order)], args)
        else:
            term = self._of_one(name, order, args[0])
        return term, [rest, *filter(None, [bracket])]

    def _arguments(self, bracket: Factor) -> tuple[Term, ...]:
        (inside,) = bracket.parts
        if not set(inside.separators) <= {",", ";"}:
            raise Unread("the arguments of a function are parted by commas")
        return tuple(map(self.reader.sum, inside.items))

    def _subscripts(self, name: str, letter: Factor) -> list[str]:
        if (below := letter.script("_")) is None:
            return []
        names = [self.declared.named(word) or "" for word in words_of(below)]
        if not names or any(self.declared.kind(own) is not Kind.REAL for own in names):
            raise Unread(f"{name} is a function, so its subscript must be of real variables")
        return names

    def _of_one(self, name: str, order: Term, at: Term) -> Term:
        is_number = (
            isinstance(at, Variable) and not (self.declared.kind(at.name) or Kind.REAL).is_thing
        )
        taken = at.free | order.free | self.declared.domain.kinds.keys()
        x = min(at.free) if is_number and at.free.isdisjoint(order.free) else fresh_name("u", taken)
        return Binder("Derivative", x, self.declared.applied(name, [Variable(x)]), (order, at))

    def _at(self, name: str, steps: list[Step], args: Sequence[Term]) -> Term:
        """A derivative by named variables, at a point. Their names say which argument each is."""
        are_variables = len({arg for arg in args if isinstance(arg, Variable)}) == len(args)
        if are_variables and all(by in args for by, _ in steps):
            return _derivative(self.declared.applied(name, args), steps)
        own = [steps[0][0]] if len(args) == 1 else self.declared.variables_of(name)
        if not own:  # on the first reading
            return _derivative(self.declared.applied(name, args), steps)
        if len(own) != len(args) or not all(
            by in own and isinstance(by, Variable) for by, _ in steps
        ):
            raise Unread(f"which argument of {name} the derivative is by is not clear")
        slope = _derivative(self.declared.applied(name, own), steps)
        return substitute(slope, {min(x.free): arg for x, arg in zip(own, args, strict=True)})

    def primed(self, term: Term, count: int) -> Term:
        """(f g)', in the one variable that its functions have."""
        parts = [part for part in term.walk() if isinstance(part, Apply) and part.things]
        inner = call("list", *(arg for part in parts for arg in part.args)).free & term.free
        names = [n for n in inner if self.declared.kind(n) in (Kind.REAL, None)]
        if self.declared.uses is None:
            return term
        if len(names) != 1:
            raise Unread(r"a prime does not say which variable is meant; write \frac{d}{dx}")
        return _derivative(term, [(Variable(names[0]), as_term(count))])

    def fraction(self, fraction: Factor, factors: deque[Factor]) -> Term | None:
        """None, unless it is a derivative."""
        top, bottom = (part.product for part in fraction.parts)
        mark = top[0].text if top and top[0].kind == "letter" else ""
        if mark not in _MARKS or len(bottom) < 2 or bottom[0].text != mark:
            return None
        if fraction.postfix:
            raise Unread("a power of a derivative needs brackets")
        cuts = [n for n, factor in enumerate(bottom) if factor.text == mark]
        ends = zip(cuts, (*cuts[1:], len(bottom)), strict=True)
        steps = [self.step(bottom[start + 1 : end]) for start, end in ends]
        stated = ONE if (raised := top[0].script("^")) is None else self.reader.one(raised)
        counts = [order.value for _, order in steps if isinstance(order, Number)]
        if len(counts) == len(steps) and stated != as_term(sum(counts)):
            raise Unread("the orders above and below a derivative's bar do not agree")
        if mark == "d":
            self.declared.totals.update(name for by, _ in steps for name in by.free)
        if not top[1:]:
            return self.operator(steps, factors)
        is_letter = len(top) == 2 and top[1].kind == "letter"
        name, rest = (is_letter and self.declared.resolved(top[1])) or ("", top[1])
        is_function = self.declared.kind(name) is Kind.FUNCTION and not rest.postfix
        if is_function and factors and factors[0].text == "(":
            if not is_no_factor(factors[0]) or factors[0].postfix:
                raise Unread(
                    f"the bracket after a derivative of {name} may be a point or a factor;"
                    r" write \cdot before a factor"
                )
            return self._at(name, steps, self._arguments(factors.popleft()))
        return self._taken(top[1:], steps)

    def step(self, by: Product) -> Step:
        if not by or by[0].kind != "letter" or len(by) > 1 + is_argument_list(by[-1]):
            raise Unread("a derivative is by a variable, a member or a matrix")
        order = ONE if (raised := by[-1].script("^")) is None else self.reader.one(raised)
        if (order.free - self.declared.domain.integers) & {"T", TRANSPOSED}:
            raise Unread("a derivative by a transpose has several conventions")
        return self.reader.product((*by[:-1], by[-1].without("^"))), order

    def operator(self, steps: list[Step], factors: deque[Factor]) -> Term:
        """It takes the rest of its product."""
        count = next((n for n, f in enumerate(factors) if f.kind == "at"), len(factors))
        operand = tuple(factors.popleft() for _ in range(count))
        if not operand:
            raise Unread("a derivative has nothing to work on")
        own = takewhile(lambda factor: factor.kind != "operator", operand)
        may_end = any(factor.kind == "times" for factor in own)
        slope = body = self._taken(operand, steps)
        for _ in steps:
            body = body.children[0] if body.children else body
        first, *later = spliced(body, "mul")
        if later and first.things & self.declared.domain.named(Kind.FUNCTION):
            names = frozenset().union(*(by.free for by, _ in steps))
            may_end |= len(operand) > 1 and any(names & factor.free for factor in later)
        if may_end or (
            len(operand) > 1
            and operand[0].kind == "bracket"
            and not has_matrix(first, self.declared.domain)
        ):
            self.reader.doubts.append(Grouping("how far a derivative reaches is a guess"))
        return slope

    def _taken(self, operand: Product, steps: list[Step]) -> Term:
        names = [by.name for by, _ in steps if isinstance(by, Variable)]
        body = self.reader.binding(*names).product(operand)
        bare = {n for p in body.walk() if isinstance(p, Apply) and not p.args for n in p.things}
        for by, _ in steps:
            functions = self.declared.domain.named(Kind.FUNCTION) & by.things
            if functions and (bare & self.declared.domain.named(Kind.FUNCTION)) - functions:
                raise Unread(
                    f"a derivative by the function {min(functions)} needs each other function in"
                    " it written with its arguments"
                )
            if functions and self.declared.uses is None:
                return call("list", body, by)
        return _derivative(body, steps)


def is_operator(factor: Factor) -> bool:
    """Whether it is a fraction such as d/dx."""
    top = factor.parts[0].alone if factor.kind == "frac" else None
    return top is not None and top.text in _MARKS and factor.parts[1].alone is None


def _derivative(body: Term, steps: list[Step]) -> Term:
    return build_call("Derivative", [body, *(call("list", *step) for step in steps)])
