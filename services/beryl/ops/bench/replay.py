"""How fast journals replay, against how fast they were written."""

import time
from pathlib import Path

from beryl.journal.machines import build_machine
from beryl.journal.replay import replay_record
from beryl.journal.scan import Scan
from beryl.model.dates import SECOND

# Two stamps.
Span = tuple[int, int]


def replay_speedups(folders: list[Path], spans: dict[str, Span]) -> dict[str, float]:
    """Each span's length, over the time that one process takes to replay it in every journal."""
    seconds, end = dict.fromkeys(spans, 0.0), max(last for _, last in spans.values())
    for folder in folders:
        scan = Scan(folder)
        machine, before = build_machine(scan.name, None), time.perf_counter()
        for entry in scan:
            replay_record(machine, entry.body)
            now = time.perf_counter()
            for name, (first, last) in spans.items():
                seconds[name] += (now - before) * (first <= machine.stamp <= last)
            before = now
            if machine.stamp > end:
                break
    return {
        name: round((last - first) / SECOND / seconds[name], 2)
        for name, (first, last) in spans.items()
    }
