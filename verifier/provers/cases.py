"""Split into cases, on residues and on signs, until the kernel's normal form settles each."""

from collections.abc import Iterator

from derivify.claims import Claim
from derivify.kernel.linear import Linear
from derivify.kernel.obstacles import NeedsResidues, NeedsSign, Obstacle
from derivify.kernel.rules import Goal, Proof, apply
from derivify.terms import Binder

MAX_GOALS = 150
_MAX_DEPTH = 12


def find_proof(claim: Claim) -> Proof:
    """Raises Obstacle, with the reason, if no proof is found."""
    return _prove(Goal.of(claim), iter(range(MAX_GOALS)), 0)


def _prove(goal: Goal, budget: Iterator[int], depth: int) -> Proof:
    if next(budget, None) is None or depth > _MAX_DEPTH:
        raise Obstacle("the claim splits into too many cases")
    node: Proof = {"rule": "normalise"}
    try:
        apply(goal, node, set())
    except Obstacle as obstacle:
        node, goals = _split(goal, obstacle)
        return {**node, "cases": [_prove(case, budget, depth + 1) for case in goals]}
    return node


def _split(goal: Goal, obstacle: Obstacle) -> tuple[Proof, list[Goal]]:
    normaliser, unused = goal.normaliser()
    advice = [*unused, obstacle]
    if any(isinstance(part, Binder) for part in goal.statement.walk()):
        node: Proof = {"rule": "termwise"}
        try:
            return node, apply(goal, node, set())
        except Obstacle as another:
            advice.append(another)
    # An inequality that can only hold with equality, as in 0 <= n <= 0, fixes a variable.
    algebra = normaliser.algebra
    pinned = (i.form for i in algebra.inequalities if algebra.linear_signs(i.form) == {0})
    advice += [NeedsSign(form, "") for form in pinned if _fixes_variable(form, goal)]
    for piece in advice:
        if isinstance(piece, NeedsResidues):
            node = {"rule": "residues", "variable": piece.variable, "modulus": piece.modulus}
        elif isinstance(piece, NeedsSign):
            slopes = {name: str(slope) for name, slope in piece.form.slopes}
            node = {"rule": "sign", "slopes": slopes, "constant": str(piece.form.constant)}
        else:
            continue
        return node, apply(goal, node, set())
    raise obstacle


def _fixes_variable(form: Linear, goal: Goal) -> bool:
    return any(name in goal.reals or abs(slope) == form.content for name, slope in form.slopes)
