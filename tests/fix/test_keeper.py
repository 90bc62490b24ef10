"""The keeper's index stays small, and never points past a message that is wanted."""

import random

from beryl.fix.keeper import Keeper
from beryl.journal.machines import build_machine, hash_of
from beryl.model import messages as m
from beryl.wire import encode


def filing(session, *numbers, reset=False):
    return m.FixFiling(m.FixState(session), [m.FixSent(each, b"x") for each in numbers], reset)


def test_a_search_starts_before_its_message_and_not_long_before():
    pick, keeper, places = random.Random(1), Keeper(), {}
    for number in range(1, 6_000_000, 1200):
        for _ in range(pick.choice((0, 0, 3))):
            keeper.apply(0, filing("other"))
        [filed] = keeper.apply(0, filing("busy", number, number + 1))
        places[number + 1] = filed.sequence
    assert len(keeper.sessions["busy"].numbers) <= 2048
    restored = build_machine("fix-0", encode(keeper.snapshot()))
    assert hash_of(restored) == hash_of(keeper)
    assert all(0 < at - restored.search_after("busy", each) < 100 for each, at in places.items())


def test_nothing_is_found_beyond_the_last_message_or_before_a_reset():
    keeper = Keeper()
    keeper.apply(0, filing("s", 2, 3))
    assert [keeper.search_after("s", each) for each in (1, 3, 4)] == [0, 0, None]
    keeper.apply(0, filing("s", reset=True))
    assert keeper.search_after("s", 2) is None
    keeper.apply(0, filing("s", 5))
    assert keeper.search_after("s", 2) == 2
