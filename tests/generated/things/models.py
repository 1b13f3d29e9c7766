"""Seeded models that meet a claim's hypotheses, and the model that a counterexample shows."""

import re
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from random import Random

from derivify.authoring.one_claim import read_claim
from derivify.language.errors import InputError
from derivify.language.terms import Apply, Variable, quantified
from generated.reference import NoValue, Unsure
from generated.things import reference
from generated.things.arithmetic import grid, identity, is_matrix, matrix, tabulated
from generated.things.reference import Chance, Model

_NUMBERS = list(map(Fraction, "1 -1 2 -2 3 1/2 -1/2 1/3 -3/2 5/2".split()))
_WHOLE = list(map(Fraction, [-2, -1, 0, 0, 1, 1, 2, 2, 2, 3, 3, 4]))
_LOADED = [Fraction(1, 6), Fraction(1, 3), Fraction(1, 2)]
_REPAIRS = 60


class _Drawing:
    """Things that are general, and things that are special in the ways that hypotheses ask for."""

    def __init__(self, domain, random):
        self.domain, self.random = domain, random
        self.dependence = random.choice(["one coin", "own coins", "parities"])

    def number(self):
        return self.random.choice([*_NUMBERS, Fraction(0), Fraction(0)])

    def of(self, name, model):
        kind = self.domain.kinds[name]
        if kind == "matrix":
            return self.matrix(*(min(max(model.whole(n), 1), 4) for n in self.domain.sizes[name]))
        if kind in ("random", "random sequence"):
            return Chance(self.chance(name), ((),) if kind == "random" else ((1,), (2,), (3,)))
        if kind in ("function", "sequence"):
            return getattr(self, kind)()
        if kind in ("even", "odd"):
            return self.random.choice(_WHOLE) * 2 + (kind == "odd")
        return self.random.choice(_WHOLE) if kind == "integer" else self.number()

    def function(self):
        a, b, c, d = self.random.choices(_NUMBERS, k=4)
        special = [(a, 0, c), (0, b, 0, d), (abs(a), 0, abs(c)), (0, b), (self.number(),)]
        powers = self.random.choice([(a, b, c, d)] * 5 + special)

        def at(t, *others):
            total = Fraction(0)
            for coefficient in reversed(powers):
                total = total * t + coefficient
            return sum((s * (t * a + s * t * b + c) for s in others), total)

        return at

    def sequence(self):
        seed, a, b = self.random.random(), self.number(), self.random.choice(_NUMBERS)

        @cache
        def member(*index):
            return Random(f"{seed}{[i % 7 for i in index]}").choice([*_NUMBERS, Fraction(0)])

        special = [
            lambda *index: abs(member(*index)) + 1,
            lambda *index: member(*index) or b,
            lambda *index: member(*sorted(i % 7 for i in index)),
            lambda *index: a + b * sum(index),
            lambda *index: a * b ** sum(index),
        ]
        return self.random.choice([member] * 4 + special)

    def chance(self, name):
        random = self.random
        table = random.choice([random.sample([*_NUMBERS, Fraction(0)], 3)] * 4 + [[0, 1, 1]])
        table = [abs(Fraction(z)) for z in table] if random.random() < 0.2 else table
        dependence = random.choice([self.dependence] * 6 + ["own coins", "one coin"])
        drift, place = random.choice([0, 0, 1]), sorted(self.domain.things).index(name) + 1

        def at(toss, *index):
            if dependence == "one coin":
                face = toss("shared", _LOADED)
            elif dependence == "own coins":
                face = toss((name, index), [Fraction(1, 3), Fraction(2, 3)])
            else:  # each two are independent, but the first two fix the third
                code = (sum(index) - 1) % 31 + 1 if index else place
                face = sum(toss(j, [Fraction(1, 2)] * 2) for j in range(5) if code >> j & 1) % 2
            return Fraction(table[face]) * (1 + drift * sum(index) ** 2)

        return at

    def matrix(self, m, n):
        random, order = self.random, self.random.sample(range(max(m, n)), max(m, n))
        general = grid(tabulated((m, n), lambda i, j: self.number()))
        signs = random.choices([1, -1], k=m)
        special = [
            general * 0,
            general[:, :1] @ general[:1],
            tabulated((m, n), lambda i, j: Fraction(signs[i] * (order[j] == i))),
            tabulated((m, n), lambda i, j: general[i, j] * (i == j)),
            tabulated((m, n), lambda i, j: general[i, j] if i == 0 < j else Fraction(i == j == 0)),
        ]
        if m == n:
            special += [general + general.T, general - general.T, general @ general.T + identity(n)]
        return matrix(grid(random.choice([general] * 6 + special)))

    def repaired(self, model, condition):
        """With a new choice for a name in the condition; if it can be, one that solves it."""
        name, body = self.random.choice(sorted(condition.names)), quantified(condition)[1]
        if body.head == "=" and self.random.random() < 0.7:
            with suppress(NoValue, Unsure, ZeroDivisionError):
                if (solved := self._solved(model, name, condition)) is not None:
                    return model.where(name, solved)
        return model.where(name, self.of(name, model))

    def _solved(self, model, name, condition):
        (bound, body), kind = quantified(condition), self.domain.kinds[name]
        left, right = body.args
        if kind == "real" and not bound:
            at_0, at_1 = (model.where(name, Fraction(z)).law(_first(left - right)) for z in (0, 1))
            root = min(at_0) / (min(at_0) - min(at_1))  # if the equation is linear in it
            return root if model.where(name, root).surely(condition) else None
        if left.names - bound.keys() != {name} or name in right.names:
            return None
        if kind == "matrix" and isinstance(left, Variable):
            return model.value(right)
        if kind == "random" and isinstance(left, Variable):
            return Chance(lambda toss: replace(model, toss=toss).value(right))
        if kind in ("sequence", "function") and isinstance(left, Apply) and len(bound) == 1:
            (index,) = bound
            if left.args == (Variable(index),):
                return lambda i: model.where(index, i + Fraction(0)).value(right)
        return None

    def model(self):
        model, sizes = Model({}), self.domain.sizes
        for name in sorted(self.domain.kinds, key=sizes.__contains__):
            model = model.where(name, self.of(name, model))
        conditions = reference.fixed_conditions(self.domain)
        conditions.sort(key=lambda own: own.head != "shape")
        for _ in range(_REPAIRS):
            unmet = next((own for own in conditions if not model.surely(own)), None)
            if unmet is None or not unmet.names:
                return None if unmet else model
            model = self.repaired(model, unmet)
        return None


def _first(term):
    return lambda model: grid(model.value(term))[0, 0]


def failure(claim, random, count=12):
    """A model in which the claim fails, or None; and whether it was seen to hold in one."""
    seen = False
    for _ in range(count):
        with suppress(Unsure):
            if model := _Drawing(claim.domain, random).model():
                if not reference.holds(claim, model):
                    return model, seen
                seen = True
    return None, seen


def require_true(claim, random):
    """Whether it was seen to hold anywhere."""
    model, seen = failure(claim, random)
    assert model is None, f"{claim.in_full} fails at {model.values}"
    return seen


def _term(text, names=()):
    """A formula, a list or a matrix, as a counterexample writes it."""
    if text.startswith("["):
        text = f"Matrix({text})" if text.startswith("[[") else f"Matrix([{text}])"
    try:
        return read_claim(f"{text} = 0", f"real {', '.join(names)}" * bool(names)).left
    except InputError:  # an enclosure
        raise Unsure from None


def _formula(model, text, names):
    term = _term(text, names)

    def at(*args):
        values = {name: z + Fraction(0) for name, z in zip(names, args, strict=True)}
        return Model(values, shared=model.shared).value(term)

    return at


def _listed(members, reason, name):
    def at(*index):
        if "each list repeats" in reason:
            spans = [(min(own), max(own) - min(own) + 1) for own in zip(*members, strict=True)]
            index = tuple(low + (i - low) % n for i, (low, n) in zip(index, spans, strict=True))
        if index not in members and f"the other members of {name} are 0" not in reason:
            raise Unsure
        return members.get(index, Fraction(0))

    return at


def _tabled(members):
    """`members` has a coin, its weights and a value for each face; under None, for every member."""

    def at(toss, *index):
        if index not in members and None not in members:
            raise Unsure
        coin, weights, faces = members.get(index) or members[None]
        return faces[toss((coin, index not in members and index), weights)]

    return Chance(at, ((1,), (2,), (3,)) if None in members else tuple(members))


def shown_by(witness, domain):
    """What a reader who checks the counterexample by hand would take it to say."""
    model, members, coins = Model({}), {}, {}
    kinds = {name: kind for name, kind in domain.kinds.items() if name != domain.growing}

    def row(text):
        return list(grid(model.value(_term(str(text)))).flat)

    for key, text in witness.at.items():
        if key.startswith("P(") and kinds.get("P") != "function":
            weights = row(text)
            assert sum(weights) == 1, f"{key} does not add up to 1"
            assert min(weights) >= 0, f"{key} is negative"
            coins |= dict.fromkeys(re.findall(r"\w+(?:\[.*?\])?", key[2:]), (key, weights))
    for key, text in witness.at.items():
        name, *places = re.findall(r"[\w.-]+", key)
        is_general = bool(places) and places[0][0].isalpha()
        if name not in kinds or (key.startswith("P(") and kinds[name] != "function"):
            continue
        if kinds[name] in ("random", "random sequence"):
            index = None if is_general else tuple(map(int, places))
            members.setdefault(name, {})[index] = (*coins.get(key, (key, [1])), row(text))
        elif is_general:
            model = model.where(name, _formula(model, text, places))
        elif places:
            first = [int(place.split("..")[0]) for place in places]
            rows = grid(model.value(_term(str(text))))
            for i, own in enumerate(rows):
                for j, value in enumerate(own):
                    steps = (i, j) if len(first) == 2 else (j, *[0] * (len(first) - 1))
                    index = tuple(a + b for a, b in zip(first, steps, strict=True))
                    members.setdefault(name, {})[index] = value
        else:
            model = model.where(name, model.value(_term(str(text))))
    for name, own in members.items():
        is_data = kinds[name] == "sequence"
        model = model.where(name, _listed(own, witness.reason, name) if is_data else _tabled(own))
    return model


def require_shown(model, side, text):
    """The value that a counterexample gives for a side is that side's, at some outcome."""
    with suppress(Unsure):
        try:
            found = model.law(lambda own: tuple(grid(own.value(side)).flat))
        except NoValue:
            return
        assert text != "undefined", f"a side is {list(found)}, and not undefined"
        shown = model.value(_term(text))
        if is_matrix(shown) or len(next(iter(found))) == 1:
            gaps = (abs(grid(shown).ravel() - own).max() for own in found)
            assert min(gaps) < 1e-40, f"a side is {list(found)}, and not {text}"
