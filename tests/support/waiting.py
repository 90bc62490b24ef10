"""Waiting for conditions. The patience only turns a hang into a failure that says what hung."""

import time

PATIENCE = 120


def until(condition, what="the condition"):
    """Returns the first true value that the condition gives."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return value
