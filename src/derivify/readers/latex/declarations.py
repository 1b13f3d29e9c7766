"""What the letters of a formula are declared as, and what its formulas together say of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from derivify.language.claims import Domain, Kind
from derivify.language.terms import ONE, Apply, Arbitrary, Binder, Term, Variable
from derivify.readers.latex import Unread
from derivify.readers.latex.grammar import Factor, words_of
from derivify.readers.latex.spellings import plain


@dataclass
class Declarations:
    """Formulas are read twice. The first time only finds the `uses` of the things in them."""

    domain: Domain
    uses: list[Term] | None = None
    totals: set[str] = field(default_factory=set)  # the variables of derivatives with a plain d

    def kind(self, name: str) -> Kind | None:
        return self.domain.kinds.get(name)

    def has(self, *kinds: Kind) -> bool:
        return bool(self.domain.named(*kinds))

    def named(self, spelling: str) -> str | None:
        """x_{1} is the x1 of a domain, and \\bar{x} is its xbar or x_bar."""
        if spelling in self.domain.kinds:
            return spelling
        alike = [name for name in self.domain.kinds if _spelt(name) == _spelt(spelling)]
        if len(alike) > 1:
            raise Unread(f"{spelling} may be {' or '.join(alike)}")
        return alike[0] if alike else None

    def resolved(self, letter: Factor) -> tuple[str, Factor] | None:
        """The longest declared name that it spells, and what is left of it."""
        below = letter.script("_")
        stems = [(letter.text, letter)]
        if below is not None and (words := words_of(below)):
            stems.insert(0, (f"{letter.text}_{''.join(words)}", letter.without("_")))
        primes = "'" * [mark for mark, _ in letter.postfix].count("'")
        for stem, rest in stems:
            if primes and (name := self.named(stem + primes)):
                return name, rest.without("'")
            if name := self.named(stem):
                return name, rest
        return None

    def _calls(self, name: str) -> list[tuple[Term, ...]]:
        parts = (
            part for term in (*self.domain.conditions, *(self.uses or ())) for part in term.walk()
        )
        return [p.args for p in parts if isinstance(p, Apply) and p.unknown.name == name and p.args]

    def count_of_indices(self, name: str) -> int | None:
        """If the matrix's size, or a use that is beyond doubt, tells."""
        if size := self.domain.sizes.get(name):
            return 1 if ONE in size else 2
        return next(map(len, self._calls(name)), None)

    def variables_of(self, name: str) -> tuple[Term, ...]:
        """The arguments of a function that is written with none.

        They are those that it has elsewhere; or else all that anything is differentiated or
        integrated by.
        """
        if self.uses is None:
            return ()
        varied = self._varied()
        usual = [own for own in "xt" if self.kind(own) is Kind.REAL]
        calls = self._calls(name)
        stated = {args for args in calls if self._are_variables(args, varied or usual[:1])}
        if len(stated) == 1:
            return stated.pop()
        names = varied or usual
        is_open = len(names) > 1 and (not varied or bool(self.totals))
        if stated or not names or is_open or any(len(args) != len(names) for args in calls):
            raise Unread(f"what {name} is a function of is not clear; write it as in {name}(x)")
        return tuple(map(Variable, names))

    def _varied(self) -> list[str]:
        """The variables of integrals, limits and derivatives, in the order of their declaration."""
        binders = (p for term in self.uses or () for p in term.walk() if isinstance(p, Binder))
        names = {
            own.variable
            for own in binders
            if own.head in ("Integral", "Limit")
            or (own.head == "Derivative" and own.args[1] == Variable(own.variable))
        } - self.domain.things
        return [own for own in dict.fromkeys([*self.domain.kinds, *sorted(names)]) if own in names]

    def _are_variables(self, args: Sequence[Term], needed: list[str]) -> bool:
        """Whether they are distinct declared variables, with all that are needed among them."""
        names = {arg.name for arg in args if isinstance(arg, Variable)} & self.domain.kinds.keys()
        return len(names) == len(args) and names.issuperset(needed)

    def applied(self, name: str, args: Sequence[Term]) -> Term:
        sort = "function" if self.kind(name) is Kind.FUNCTION else "sequence"
        return Apply(Arbitrary(name, sort), tuple(args))


def _spelt(name: str) -> str:
    """A name that ends in an underscore is typeset with a prime."""
    stem = name.rstrip("'_")
    return plain(stem) + "'" * (len(name) - len(stem))
