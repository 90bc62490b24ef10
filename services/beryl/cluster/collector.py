"""The garbage collector's settings in a process that holds books."""

import gc


def tune_collector() -> None:
    """The hot path leaves no cycles, and a full collection of a large book is a long pause."""
    gc.set_threshold(100_000, 100, 10_000)
