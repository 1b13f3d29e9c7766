"""An exact table of a step, from each of its two sides."""

import time
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import islice

from derivify.language.claims import Claim
from derivify.language.errors import NotVerified

MAX_ROWS = 100_000
MAX_SECONDS = 600


def tabulated(
    claim: Claim, steps: Iterable[int], sides: Callable[[int], tuple[Fraction, Fraction]]
) -> dict[int, Fraction]:
    """The largest row is taken first, so that a table that is too large is refused at once."""
    if claim.relation != "=":
        raise ValueError(f"only an equality has an exact table, and this step has {claim.relation}")
    listed = list(islice(steps, MAX_ROWS + 1))
    if len(listed) > MAX_ROWS:
        raise ValueError(f"this table is too large: the limit is {MAX_ROWS} rows")
    rows = dict.fromkeys(listed, Fraction())
    for position, N in enumerate(sorted(rows, key=abs, reverse=True)):
        started = time.process_time()
        left, rows[N] = sides(N)
        if left != rows[N]:
            raise NotVerified(f"the two sides differ in the row for {N}", refuted=True)
        # Not by the first row, which may fill an oracle's cache for all the others.
        if position == 1 and (time.process_time() - started) * len(rows) / 2 > MAX_SECONDS:
            raise ValueError(f"this table is too large: it would pass the limit of {MAX_SECONDS} s")
    return rows
