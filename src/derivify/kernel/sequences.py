"""Classical sequences, each through its recurrence and the first index of its class to be met."""

from collections.abc import Hashable

from derivify.functions.record import Function
from derivify.functions.text import read_term
from derivify.functions.vocabulary import unfold
from derivify.kernel.algebra import Algebra
from derivify.kernel.gammas import MAX_SHIFT, Gammas, class_of
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.ratios import ZERO, Ratio, constant, product, total
from derivify.kernel.signs import ANY, NONNEGATIVE, REAL
from derivify.language.terms import Call, Number, Term, Variable


def _at(texts: tuple[str, str], n: Ratio, z: Ratio) -> list[Ratio]:
    """Two rational functions of a record, whose divisors have no zero where n >= 0."""

    def value(term: Term) -> Ratio:
        match term:
            case Number(number):
                return constant(number)
            case Variable(name):
                return n if name == "n" else z
            case Call("pow", (base, Number(power))):
                return value(base) ** int(power)
        assert isinstance(term, Call)
        return (total if term.head == "add" else product)(map(value, term.args))

    return [value(unfold(read_term(text))) for text in texts]


class Sequences:
    def __init__(self, algebra: Algebra, gammas: Gammas) -> None:
        self._algebra, self._gammas = algebra, gammas
        self._bases: dict[Hashable, Ratio] = {}

    def from_base(self, kind: Hashable, index: Ratio) -> tuple[Ratio, int]:
        """The base of the index's class, which for integers is 0, and the distance from it."""
        first = ZERO if index.integer is not None else index
        base = self._bases.setdefault((kind, class_of(index)), first)
        distance = (index - base).integer
        if distance is None or abs(distance) > MAX_SHIFT:
            raise Obstacle(f"two indices of a sequence are more than {MAX_SHIFT} apart")
        return base, distance

    def _require_index(self, head: str, n: Ratio, signed: bool) -> None:
        if not self._algebra.is_integer(n):
            raise Obstacle(f"the index of {head} may not be an integer")
        self._algebra.require(
            n, REAL if signed else NONNEGATIVE, f"the index of {head} may be negative"
        )

    def member(self, record: Function, n: Ratio, *argument: Ratio) -> Ratio:
        head, family, x = record.name, record.three_terms, argument[0] if argument else ZERO
        assert family is not None
        algebra = self._algebra
        self._require_index(head, n, family.signed)
        algebra.lemmas.add(family.lemma)
        base, distance = self.from_base((head, x.key), n)
        signs = REAL if algebra.signs(x) <= REAL else ANY
        if base.is_zero:
            here, above = _at(family.first, ZERO, x)
        else:
            here, above = (algebra.atom(head, base + j, *argument, signs=signs) for j in (0, 1))
        for j in range(distance):
            a, b = _at(family.step, base + j + 1, x)
            here, above = above, algebra.reduced(a * above + b * here)
        for j in range(0, distance, -1):
            a, b = _at(family.step, base + j, x)
            here, above = algebra.reduced((above - a * here) / b), here
        return here.hinted(lambda: signs)

    def harmonic(self, n: Ratio, order: Ratio) -> Ratio:
        m = order.integer
        if m is None or m < 1:
            raise Obstacle("the order of a harmonic number is not a positive integer")
        self._require_index("harmonic", n, signed=False)
        base, distance = self.from_base(("harmonic", m), n)
        start = ZERO if base.is_zero else self._algebra.atom("harmonic", base, order, signs=REAL)
        return (start + self._reciprocals(base + 1, distance, m)).hinted(lambda: NONNEGATIVE)

    def digamma(self, z: Ratio) -> Ratio:
        if not self._gammas.is_off_poles(z):
            raise Obstacle("the argument of digamma may be a pole")
        self._algebra.lemmas.add("gamma-recurrence")
        base, distance = self.from_base("digamma", z - 1)
        signs = REAL if self._algebra.signs(z) <= REAL else ANY
        start = self._algebra.atom("digamma", base + 1, signs=signs)
        return start + self._reciprocals(base + 1, distance, 1)

    @staticmethod
    def _reciprocals(first: Ratio, count: int, power: int) -> Ratio:
        """The sum of `count` values of 1/j**power from j = first, which may run backwards."""
        terms = ((first + j) ** -power for j in range(min(count, 0), max(count, 0)))
        return total(terms) * constant(-1 if count < 0 else 1)
