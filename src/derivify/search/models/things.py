"""The things of one design, as terms in slots. Each is made when it is first asked for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from random import Random

from derivify.functions.failures import Undefined
from derivify.language.claims import Kind
from derivify.language.terms import Apply, Binder, Number, Term, Variable, call
from derivify.search.models import templates
from derivify.search.models.arithmetic import put, whole
from derivify.search.models.chance import Index, Space
from derivify.search.models.definitions import members, places
from derivify.search.models.grids import Grid
from derivify.search.models.setting import Design, Setting, is_universal


class Things:
    """`slots` has the owner of each. `seen` has the members that were asked for.

    A table is 0 where nothing asks for it. But under a condition for every index it repeats the
    `window` that the claim looks at, so that the condition can be checked in full.
    """

    def __init__(self, setting: Setting, design: Design) -> None:
        self.setting, self.design = setting, design
        self.slots: dict[str, str] = {}
        self.space = Space(setting, design.style, self.slot)
        self.formulas: dict[str, Term] = {}
        self.matrices: dict[str, Grid] = {}
        self.seen: dict[str, dict[Index, Term]] = defaultdict(dict)
        self.shown: dict[str, dict[Index, Term]] = {}  # those that were seen by the claim itself
        self.window: range | None = None

    def slot(self, owner: str, name: str) -> Term:
        self.slots.setdefault(name, owner)
        return Variable(name)

    def form(self, name: str) -> str:
        return self.design.style.forms.get(name, "table")

    def close(self) -> range:
        """Fix the window. A law that links neighbours gets room to come round in."""
        if self.window is None:
            laws = call("list", *filter(is_universal, self.setting.conditions))
            linked = any(place.children for _, own in members(laws) for place in places(own))
            tables = (own for name, own in self.seen.items() if name in self.setting.universal)
            used = [i for own in tables for index in own for i in index] or [1]
            self.window = range(min(used), max(used) + 1 + 2 * linked)
        return self.window

    def parameters(self, name: str) -> list[str]:
        return [f"(place {j})" for j in range(self.setting.arities[name])]

    def applied(self, member: Apply, name: str, args: Sequence[Term]) -> Term:
        """A member of a table stays as it is while its index is not a number."""
        kind = self.setting.kinds[name]
        if kind is Kind.FUNCTION:
            return self._formula(name, args)
        for arg in args:
            if isinstance(arg, Number) and whole(arg) is None:
                raise Undefined(f"the index {arg.value} of {name} is not whole")
        index = tuple(i for i in map(whole, args) if i is not None)
        if kind is Kind.SEQUENCE and self.form(name) != "table":
            value = self._formula(name, args)
        elif len(index) < len(args):
            return Apply(member.unknown, (*member.args[: len(member.args) - len(args)], *args))
        else:
            window = self.window if name in self.setting.universal else None
            is_free = name in self.design.style.forms  # and not the start of a recurrence
            residue = index
            if window and is_free:
                residue = tuple(window[(i - window.start) % len(window)] for i in index)
            if kind is Kind.SEQUENCE:
                value = self.slot(name, f"{name}{[*residue]}")
            else:
                value = self.space.member(name, index, residue)
        if len(index) == len(args):
            self.seen[name][index] = value
        return value

    def _formula(self, name: str, args: Sequence[Term]) -> Term:
        parameters = self.parameters(name)
        if name not in self.formulas:
            self.formulas[name] = templates.formula(
                self.form(name),
                [*map(Variable, parameters)],
                self.design.style.degree or self._degree(name),
                partial(self._part, name),
                Random(name),
            )
        return put(self.formulas[name], dict(zip(parameters, args, strict=True)))

    def _part(self, name: str, label: str) -> Term:
        owner = "(rates)" if templates.SHARED in label else name
        return self.slot(owner, f"{owner}<{label}>")

    def _degree(self, name: str) -> int:
        """Enough to outlast every derivative, with coefficients to spare for the hypotheses."""
        largest = max((abs(int(v.floor())) for v in self.design.point.values()), default=0)

        def order(term: Term) -> int:
            if name not in term.things:
                return 0
            own = 0
            if isinstance(term, Binder) and term.head in ("Derivative", "MatrixDerivative"):
                own = whole(term.args[0]) or largest
            return own + max(map(order, term.children), default=0)

        terms = (*self.setting.sides, *self.setting.conditions)
        hypotheses = sum(name in own.things for own in self.setting.conditions)
        return max(4, max(map(order, terms)) + 2, hypotheses + 2)

    def matrix(self, name: str, rows: int, columns: int) -> Grid:
        if name not in self.matrices:
            form, slot = self.form(name), partial(self._part, name)
            if form == "spectral" and columns in (1, rows):
                basis = templates.orthogonal(rows, partial(self._part, f"(basis {rows})"), 0)
                place = sum(len(own[0]) == 1 for own in self.matrices.values())
                self.matrices[name] = templates.spectral(basis, columns, place, slot)
            else:
                symmetric, variant = name in self.setting.symmetric, self.design.style.variant
                self.matrices[name] = templates.matrix(
                    form, rows, columns, symmetric, slot, variant
                )
        return self.matrices[name]
