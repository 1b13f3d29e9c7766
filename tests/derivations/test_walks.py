from fractions import Fraction
from itertools import accumulate, islice, product
from math import comb

import pytest

from derivify import OutOfReach
from derivify.derivations.walks import enumeration, transfer


def test_half_line_counts_agree_with_the_list_of_paths():
    for start, steps in product(range(6), range(12)):
        assert transfer.half_line_survival(start, steps) == enumeration.half_line_survival(
            start, steps
        )


def test_interval_counts_agree_with_the_list_of_paths():
    for width, steps in product(range(1, 8), range(11)):
        for start in range(width + 1):
            listed = enumeration.interval_survival(width, start, steps)
            assert transfer.interval_survival(width, start, steps) == listed


@pytest.mark.parametrize(
    "absorb", [Fraction(0), Fraction(2, 7), Fraction(1), (Fraction(1, 3), Fraction(3, 4))]
)
@pytest.mark.parametrize("quantity", ["lattice_survival", "lattice_incidence"])
def test_lattice_counts_agree_with_the_list_of_paths(quantity, absorb):
    for nodes, steps in product(range(1, 6), range(9)):
        for start in [None, *range(nodes)]:
            counted, listed = (
                getattr(m, quantity)(nodes, absorb, start, steps) for m in (transfer, enumeration)
            )
            assert counted == listed


def test_ballot_share_is_a_share_of_the_orders():
    for away, towards in product(range(6), repeat=2):
        orders = [p for p in enumeration.paths(away + towards) if p.count(1) == towards]
        safe = [p for p in orders if max(accumulate(p, initial=0)) < 1]
        assert transfer.ballot_share(away, towards) == Fraction(len(safe), len(orders))


def test_long_walks_match_the_central_binomial():
    assert transfer.half_line_survival(1, 2000) == Fraction(comb(2000, 1000), 4**1000)


def test_mean_steps_are_the_sum_of_the_survival():
    absorb = Fraction(1, 2)
    partial = sum(transfer.lattice_survival(3, absorb, None, n) for n in range(400))
    assert 0 < transfer.lattice_mean_steps(3, absorb) - partial < 1e-20


def test_work_past_the_limits_is_refused():
    with pytest.raises(OutOfReach):
        transfer.half_line_survival(1, 10**9)
    with pytest.raises(OutOfReach):
        enumeration.half_line_survival(1, 40)


@pytest.mark.parametrize("nodes", [1, 2, 7])
@pytest.mark.parametrize("walls", [(Fraction(1), Fraction(1)), (Fraction(1, 3), Fraction(0))])
def test_a_leap_to_a_late_step_agrees_with_stepping(nodes, walls):
    late = transfer.LEAP_FROM + 37
    counts = next(islice(transfer.lattice_counts(nodes, walls, 0), late, None))
    unit = 2 * (2 * transfer.common_denominator(walls)) ** late
    shares = (transfer.lattice_survival, transfer.lattice_incidence, transfer.right_incidence)
    assert [share(nodes, walls, 0, late) * unit for share in shares] == list(counts)
