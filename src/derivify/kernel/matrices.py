"""The normal form of a matrix term, and of its trace, its determinant and its entries.

An explicit matrix is a combination of products of unit columns and rows.
"""

from __future__ import annotations

from functools import cache, reduce

from derivify.kernel import signs as sign
from derivify.kernel.forms import Forms
from derivify.kernel.obstacles import Obstacle
from derivify.kernel.ratios import ONE, ZERO, Ratio, monomial
from derivify.kernel.signs import NONNEGATIVE, NONZERO, POSITIVE, REAL, Signs
from derivify.kernel.things import at
from derivify.kernel.words import Letter, Polynomial, Symbol, Words
from derivify.language import matrices as typed
from derivify.language.errors import InputError
from derivify.language.linear import shape
from derivify.language.matrices import Size, agree, times
from derivify.language.terms import Apply, Binder, Call, Term, as_term, call, head_of, spliced

MAX_EXPLICIT, _MAX_POWER = 8, 64
Rows = list[list[Ratio]]


def size_of(term: Term) -> Size:
    try:
        return typed.size_of(term)
    except InputError as error:
        raise Obstacle(str(error)) from None


def order_of(term: Term) -> Term:
    """The number of rows of a square matrix."""
    return size_of(call("Inverse", term))[0]


def entry(matrix: Term, i: Term, j: Term) -> Term:
    rows, columns = size_of(matrix)
    return call("Trace", times(matrix, typed.single_entry((columns, rows), j, i)))


class Matrices:
    def __init__(self, normaliser: Forms) -> None:
        self._normaliser, self._algebra = normaliser, normaliser.algebra
        self.words = Words(normaliser, lambda matrix: self._definite(matrix) & REAL)
        self._known: dict[Term, Polynomial] = {}

    def forget(self) -> None:
        self._known.clear()

    def of(self, term: Term) -> Polynomial:
        if (known := self._known.get(term)) is None:
            for size in size_of(term):
                count = self._normaliser.integer(size)
                self._algebra.require(count, POSITIVE, "the size of a matrix may be below 1")
            known = self._known[term] = self._of(term)
        return known

    def _of(self, term: Term) -> Polynomial:
        words, form = self.words, self._normaliser.form
        match term:
            case Apply() | Call("direction"):
                symmetric = self._is_said(term, "symmetric", "positive_definite")
                return self._word(words.letter(shape(term), Symbol(term, symmetric)))
            case Call("unit", (i, n)):
                index = self._normaliser.integer(i)
                for room in (index, form(n) - index - 1):
                    self._algebra.require(room, NONNEGATIVE, "an index may be outside its matrix")
                if agree((n,), (as_term(1),)):
                    return {(): ONE}
                return self._word(words.letter((index.key, shape(n)), Symbol(term, False)))
            case Call("Identity"):
                return {(): ONE}
            case Call("ZeroMatrix"):
                return {}
            case Call("Matrix", (rows,)):
                values = [list(map(form, row.children)) for row in rows.children]
                return self._from_rows(values, size_of(term))
            case Call("plus", parts):
                return words.plus(*map(self.of, parts))
            case Call("times", parts):
                return reduce(words.times, map(self.of, parts))
            case Call("scaled", (number, inner)):
                return words.scaled(form(number), self.of(inner))
            case Call("Transpose", (inner,)):
                return words.transposed(self.of(inner))
            case Call("Inverse", (inner,)):
                self._algebra.require(self.determinant(inner), NONZERO, "a matrix may be singular")
                return reduce(words.times, map(self._inverse, reversed(_square_runs(inner))))
            case Call("power", (inner, exponent)):
                if (k := form(exponent).integer) is not None and abs(k) <= _MAX_POWER:
                    base = self.of(call("Inverse", inner) if k < 0 else inner)
                    return reduce(words.times, [base] * abs(k), self.of(_identity(inner)))
            case Binder("MatrixDerivative"):
                return self.of(self._normaliser.differentiated(term))
            case Binder("Gradient"):
                return self._gradient(term)
        raise Obstacle("the kernel has no rule for a sum or a power of matrices of any length")

    def _word(self, letter: Letter) -> Polynomial:
        return dict([self.words.joined((letter,), ())])

    def _is_said(self, term: Term, *properties: str) -> bool:
        return any(call(head, term) in self._algebra.context.hypotheses for head in properties)

    def trace(self, term: Term) -> Ratio:
        n = order_of(term)
        parts = ([c, self.words.trace(word, n)] for word, c in self.of(term).items())
        total = self._algebra.total([self._algebra.product(part) for part in parts])
        return total.hinted(cache(lambda: self._definite(term) & self._algebra.signs(total)))

    def is_zero(self, term: Term) -> bool:
        polynomial = self.of(term)
        rows = self._rows(term, polynomial, any_words=True) if polynomial else []
        return rows is not None and all(value.is_zero for row in rows for value in row)

    def _rows(self, term: Term, polynomial: Polynomial, any_words: bool = False) -> Rows | None:
        """The entries of a small matrix whose letters are all unit columns."""
        m, n = (self._normaliser.form(size).integer for size in size_of(term))
        letters = (self.words.symbols[own.symbol].term for word in polynomial for own in word)
        is_explicit = any_words or all(head_of(own) == "unit" for own in letters)
        if m is None or n is None or max(m, n) > MAX_EXPLICIT or not is_explicit:
            return None
        values = [[entry(term, as_term(i), as_term(j)) for j in range(n)] for i in range(m)]
        return [list(map(self._normaliser.form, row)) for row in values]

    def _from_rows(self, rows: Rows, size: Size) -> Polynomial:
        return self.words.plus(*(
            self.words.scaled(value, self.of(typed.single_entry(size, as_term(i), as_term(j))))
            for i, row in enumerate(rows)
            for j, value in enumerate(row)
        ))  # fmt: skip

    def determinant(self, term: Term) -> Ratio:
        value = self._algebra.product(list(map(self._determinant, _square_runs(term))))
        if (signs := self._definite(term)) <= NONNEGATIVE:
            self._algebra.assume("<" if signs <= POSITIVE else "<=", value)
        return value

    def _determinant(self, term: Term) -> Ratio:
        algebra, polynomial = self._algebra, self.of(term)
        if not polynomial:
            return ZERO
        if (rows := self._rows(term, polynomial)) is not None:
            return self._laplace(rows)
        number, letters = self._factored(term, polynomial)
        parts = [self._normaliser.exponentials.power(number, self._normaliser.form(order_of(term)))]
        for letter in letters:
            own = call("Determinant", self.words.symbols[letter.symbol].term)
            atom = algebra.atom(("Determinant", letter.symbol), signs=REAL, term=own)
            parts.append(algebra.power(atom, -1 if letter.inverted else 1))
        return algebra.product(parts)

    def _inverse(self, term: Term) -> Polynomial:
        """Of a matrix that is known to have one; so each of its square factors has one too."""
        words, polynomial = self.words, self.of(term)
        if (rows := self._rows(term, polynomial)) is not None:
            places, scale = range(len(rows)), self._algebra.power(self._laplace(rows), -1)
            adjugate = [
                [self._laplace(_minor(rows, j, i)) * (-1) ** (i + j) for j in places]
                for i in places
            ]
            return words.scaled(scale, self._from_rows(adjugate, size_of(term)))
        number, letters = self._factored(term, polynomial)
        result: Polynomial = {(): self._algebra.power(number, -1)}
        for letter in letters:
            own: Polynomial = {(letter._replace(inverted=not letter.inverted),): ONE}
            if letter.inverted and (meaning := words.symbols[letter.symbol].meaning):
                own = words.transposed(meaning) if letter.transposed else meaning
            result = words.times(own, result)
        return result

    def _factored(self, term: Term, polynomial: Polynomial) -> tuple[Ratio, list[Letter]]:
        """A square matrix as a number times square letters. It may have to become a symbol."""
        words, algebra = self.words, self._algebra
        if len(polynomial) == 1:
            ((word, number),) = polynomial.items()
            if all(agree(words.size(own), size_of(term)) for own in word):
                return number, list(word)
        if not polynomial or not self._is_real(polynomial):
            raise Obstacle("a matrix that is inverted may be 0, or not real")
        flipped = words.transposed(polynomial)
        for place, symbol in enumerate(words.symbols):
            for own in (polynomial, flipped) if agree(size_of(symbol.term), size_of(term)) else ():
                if symbol.meaning and own.keys() == symbol.meaning.keys():
                    first, *others = (own[word] / c for word, c in symbol.meaning.items())
                    if algebra.is_regular(first) and all(c.key == first.key for c in others):
                        return first, [Letter(place, transposed=own is flipped)]
        symmetric = not words.plus(flipped, words.scaled(-ONE, polynomial))
        return ONE, [words.letter(len(words.symbols), Symbol(term, symmetric, polynomial))]

    def _laplace(self, rows: Rows) -> Ratio:
        algebra = self._algebra

        @cache
        def minor(columns: tuple[int, ...]) -> Ratio:
            parts = [
                algebra.product([value, minor(columns[:j] + columns[j + 1 :])]) * (-1) ** j
                for j, column in enumerate(columns)
                if not (value := rows[-len(columns)][column]).is_zero
            ]
            return algebra.total(parts) if columns else ONE

        return minor(tuple(range(len(rows))))

    def _is_real(self, polynomial: Polynomial) -> bool:
        return all(self._algebra.signs(c) <= REAL for c in polynomial.values())

    def _definite(self, term: Term) -> Signs:
        """The signs of its eigenvalues, if its form shows it to be symmetric and semidefinite."""
        found = sign.ANY
        match term:
            case _ if self._is_said(term, "positive_definite"):
                return POSITIVE
            case Call("Identity"):
                return POSITIVE
            case Call("Inverse" | "Transpose", (inner,)):
                return self._definite(inner)
            case Call("plus", parts):
                found = reduce(sign.of_sum, map(self._definite, parts))
            case Call("scaled", (number, inner)):
                signs = self._algebra.signs(self._normaliser.form(number))
                found = sign.of_product(signs, self._definite(inner))
            case Call("times", (first, *middle, last)) if agree(
                size_of(first)[::-1], size_of(last)
            ):
                gap = typed.minus(call("Transpose", first), last)
                if self._is_real(self.of(last)) and not self.of(gap):
                    found = self._definite(times(*middle)) if middle else POSITIVE
                    found |= Signs() if self._is_nonzero_column(last) else sign.NOUGHT
        return found if found <= NONNEGATIVE else sign.ANY

    def _is_nonzero_column(self, term: Term) -> bool:
        is_zero = call("alike", term, call("ZeroMatrix", size_of(term)[0], 1))
        return call("Not", is_zero) in self._algebra.context.hypotheses

    def _gradient(self, term: Binder) -> Polynomial:
        """The G for which the slope in each direction D is the trace of G'D."""
        algebra, words = self._algebra, self.words
        name = algebra.context.fresh(term.variable, term)
        direction = call("direction", name, *term.args)
        slope = self._normaliser.form(at(term, name))
        self.of(direction)
        symbol, parts = words.places[shape(direction)], []

        def moves(index: int) -> bool:
            atom = algebra.atoms[index]  # the value of a function may be spelt with 0*D in it
            if atom.term is None or isinstance(atom.term, Apply):
                return any(moves(own) for arg in atom.args for own in arg.atoms)
            return name.name in atom.term.free

        moving = set(filter(moves, slope.atoms))
        for powers, c in slope.terms().items():
            own = [pair for pair in powers if pair[0] in moving]
            word = words.traces.get(own[0][0], ()) if len(own) == 1 == own[0][1] else ()
            if any(letter.symbol == symbol and letter.transposed for letter in word):
                word = words.reverse(word)
            bound = [j for j, letter in enumerate(word) if name.name in words.term((letter,)).free]
            if [word[j] for j in bound] != [Letter(symbol)] or moving & slope.denominator.atoms:
                raise Obstacle("a gradient is not a combination of traces")
            rest, number = words.joined(word[bound[0] + 1 :], word[: bound[0]])
            weight = monomial(pair for pair in powers if pair not in own) * c / slope.denominator
            parts.append((words.reverse(rest), algebra.product([weight, number])))
        return words.collected(parts)


def _identity(like: Term) -> Term:
    return call("Identity", order_of(like))


def _minor(rows: Rows, i: int, j: int) -> Rows:
    return [row[:j] + row[j + 1 :] for row in rows[:i] + rows[i + 1 :]]


def _square_runs(term: Term) -> list[Term]:
    """A square product, cut into as many square ones as it can be."""
    n, runs, run = order_of(term), list[Term](), list[Term]()
    for factor in spliced(term, "times"):
        run.append(factor)
        if agree(size_of(factor)[1:], (n,)):
            runs, run = [*runs, times(*run)], []
    return runs
