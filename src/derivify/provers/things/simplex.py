"""The first phase of the simplex method, in exact fractions, with Bland's rule against cycles."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from flint import fmpq

Column = Mapping[Any, fmpq]
_MAX_PIVOTS = 400


def nonnegative_solution(columns: Sequence[Column], target: Column) -> list[fmpq] | None:
    """Weights >= 0 under which the columns add up to the target, whose entries are >= 0."""
    last, rows = len(columns), dict[Hashable, dict[int, fmpq]]()
    for place, column in enumerate((*columns, target)):
        for key, entry in column.items():
            rows.setdefault(key, {}).update({place: entry} if entry else {})
    tableau = list(rows.values())
    basis = [last + 1 + place for place in range(len(tableau))]  # artificial, to be driven out
    cost: dict[int, fmpq] = {}
    for row in tableau:
        _subtract(cost, row, fmpq(-1))
    for _ in range(_MAX_PIVOTS):
        if not cost.get(last):
            weights = {
                place: row.get(last, fmpq(0)) for place, row in zip(basis, tableau, strict=True)
            }
            return [weights.get(place, fmpq(0)) for place in range(last)]
        entering = min((j for j, c in cost.items() if c > 0 and j != last), default=None)
        if entering is None:
            break
        _, _, leaving = min(
            (row.get(last, fmpq(0)) / row[entering], basis[place], place)
            for place, row in enumerate(tableau)
            if row.get(entering, 0) > 0
        )
        pivot = tableau[leaving] = {
            j: c / tableau[leaving][entering] for j, c in tableau[leaving].items()
        }
        basis[leaving] = entering
        for row in (*tableau, cost):
            if row is not pivot and entering in row:
                _subtract(row, pivot, row[entering])
    return None


def _subtract(row: dict[int, fmpq], other: Mapping[int, fmpq], times: fmpq) -> None:
    for place, entry in other.items():
        if value := row.pop(place, fmpq(0)) - times * entry:
            row[place] = value
