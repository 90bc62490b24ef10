"""How fast journals replay, against how fast they were written."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from beryl.cluster.collector import tune_collector
from beryl.journal.machines import build_machine
from beryl.journal.replay import replay_record
from beryl.journal.scan import Scan
from beryl.model.dates import SECOND

# Two stamps.
Span = tuple[int, int]


def replay_speedups(folders: list[Path], spans: dict[str, Span]) -> dict[str, float]:
    """Each span's length over that of its slowest replay. As in recovery, all replay at once."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(len(folders), context, tune_collector) as pool:
        taken = list(pool.map(_replay_seconds, folders, [spans] * len(folders)))
    return {
        name: round((last - first) / SECOND / max(each[name] for each in taken), 2)
        for name, (first, last) in spans.items()
    }


def _replay_seconds(folder: Path, spans: dict[str, Span]) -> dict[str, float]:
    seconds, end = dict.fromkeys(spans, 0.0), max(last for _, last in spans.values())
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
    return seconds
