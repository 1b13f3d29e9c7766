"""Whether a line that is no identity holds at the solutions of equations stated before it."""

from collections.abc import Sequence
from dataclasses import replace

from derivify.functions.vocabulary import unfold
from derivify.language.claims import Claim, Domain
from derivify.language.results import Verdict
from derivify.language.terms import ONE, Term, Variable, substitute
from derivify.search.counterexamples import glance

# What a text takes for granted of these letters, where they stand in one line.
CUSTOMARY = (
    (Variable("p") + Variable("q"), ONE),
    (Variable("i") ** 2, -ONE),
    (Variable("j") ** 2, -ONE),
)


def holds_under_ties(claim: Claim, ties: Sequence[tuple[Term, Term]]) -> bool:
    """SymPy's solutions can only withhold a refutation. If it finds none, this may raise."""
    import sympy

    from derivify.functions.symbolic.reading import read_expression
    from derivify.functions.symbolic.writing import as_expression

    names = list(claim.domain.kinds)
    symbols = [sympy.Symbol(name) for name in names]
    gaps = [as_expression(unfold(a - b), names)(*symbols) for a, b in ties]
    gaps = [gap for gap in gaps if sympy.simplify(gap) != 0]
    for system in [*([gap] for gap in gaps), *[gaps] * (len(gaps) > 1)]:
        for solution in sympy.solve(system, dict=True):
            values = {symbol.name: read_expression(value) for symbol, value in solution.items()}
            kept = tuple(c for c in claim.domain.conditions if c.free.isdisjoint(values))
            domain = Domain({n: k for n, k in claim.domain.kinds.items() if n not in values}, kept)
            left, right = (substitute(side, values) for side in (claim.left, claim.right))
            if (
                glance(replace(claim, left=left, right=right, domain=domain)).verdict
                is not Verdict.REFUTED
            ):
                return True
    return False
