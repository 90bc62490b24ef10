"""Runs the scenarios with extreme numbers in their messages. As a module, it prints the outcome."""

import contextlib
import hashlib
import random

from beryl import Exchange, InputError
from beryl.model import messages as m
from beryl.model.limits import MAX_PRICE, MAX_SIZE
from beryl.model.message import Message
from beryl.sandbox.scenarios import runner
from beryl.sandbox.scenarios.script import Words, find_files, read_scenarios
from beryl.sandbox.scenarios.stage import Stage
from beryl.sandbox.scenarios.venue import EmbeddedVenue
from beryl.wire import decode, encode
from tests.support.mangling import EFFORT
from tests.support.needs import SCENARIOS

EXTREMES = [0, 1, -1, (1 << 31) - 1, 1 << 32, 1 << 62, (1 << 63) - 1, -(1 << 63), 10**12]
LIMITS = "order-size", "cross-size", "complex-order-size", "complex-cross-size"


def distort(pick, message, is_vast):
    """A vast run keeps the numbers valid, and as high as they may be."""

    def other(name, value):
        if isinstance(value, list):
            return [other(name, each) for each in value]
        if isinstance(value, Message):
            distort(pick, value, is_vast)
        if type(value) is not int or name == "number":
            return value
        if is_vast and value and "size" in name:
            return MAX_SIZE - value % 1000
        if is_vast and value > 0 and any(each in name for each in ("price", "bid", "offer")):
            return min(value + MAX_PRICE // 200_0000 * 200_0000, MAX_PRICE)
        return pick.choice(EXTREMES) if not is_vast and pick.random() < 0.03 else value

    for name, value in message.fields().items():
        setattr(message, name, other(name, value))


def outcome(scenario, seed):
    """The hash of the last state, and the most that any order has traded."""
    pick, venue, is_vast, values = random.Random(seed), EmbeddedVenue(), seed % 2, [0]
    machinery = venue.operator._machinery
    submit, call, deliver = machinery.submit, machinery.call, machinery.on_reports
    for name in LIMITS:
        venue.operator.set_setting(name, MAX_SIZE)

    def distorted(message):
        distort(pick, message, is_vast)
        return decode(type(message), encode(message))

    def check(source, reports):
        for each in reports:
            if isinstance(each, m.OrderReport) and each.trade_id:
                assert 0 < each.last_size <= 100 * 20 * MAX_SIZE and each.leaves >= 0, each
                values.append(each.value)
        deliver(source, reports)

    machinery.submit = lambda mpid, name, all_: submit(mpid, name, list(map(distorted, all_)))
    machinery.call = lambda mpid, message: call(mpid, distorted(message))
    machinery.on_reports = check
    stage = Stage(venue, None)
    for statement in scenario.statements:
        if statement.words[0] != "expect":
            with contextlib.suppress(InputError):
                runner._run(stage, Words(statement))
    snapshot = venue.operator.snapshot()
    assert Exchange.restore(snapshot).snapshot() == snapshot
    return hashlib.sha256(snapshot).hexdigest(), max(values)


def outcomes():
    scenarios = [each for path in find_files([SCENARIOS]) for each in read_scenarios(path)]
    return [outcome(each, seed) for seed, each in enumerate(scenarios * EFFORT)]


if __name__ == "__main__":
    print(outcomes())
