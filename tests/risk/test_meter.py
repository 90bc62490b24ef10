import random

import pytest

from beryl.model import messages as m
from beryl.model.dates import MILLISECOND, SECOND
from beryl.risk.meter import EXACT_ENTRIES, SLICES, Meter


def meter(window, since=0):
    return Meter(m.MeterSnapshot(m.RpmSetting(window=window), since))


@pytest.mark.parametrize("seed", range(5))
def test_a_few_entries_are_counted_exactly_even_out_of_order(seed):
    pick, counted, added, latest = random.Random(seed), meter(SECOND), [], 0
    for index in range(500):
        stamp = (100 + 10 * index - pick.randrange(50)) * MILLISECOND
        added.append((stamp, pick.randint(1, 9)))
        counted.add(*added[-1])
        latest = max(latest, stamp)
        for now in (latest, latest + 300 * MILLISECOND):
            assert counted.used(now) == sum(n for at, n in added if at > now - SECOND)


def test_a_whole_day_of_orders_takes_bounded_memory_and_is_never_undercounted():
    window, step = 24_300 * SECOND, 500 * MILLISECOND
    counted = meter(window)
    for index in range(1, 120_000):
        counted.add(index * step, 1)
        if index % 997 == 0:
            exact = min(index, window // step)
            assert exact <= counted.used(index * step) <= exact + window // SLICES // step + 1
            assert len(counted.snapshot().stamps) <= EXACT_ENTRIES + SLICES + 1


def test_what_came_before_a_reset_is_not_counted_when_it_arrives_late():
    counted = meter(SECOND, since=100)
    counted.add(99, 5)
    counted.add(100, 1)
    assert counted.used(100) == 1
