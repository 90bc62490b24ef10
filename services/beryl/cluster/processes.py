"""Ends processes that Beryl has started."""

import contextlib
import time
from collections.abc import Iterable

import psutil

_EXIT_SECONDS = 5


def family_of(pid: int) -> list[psutil.Process]:
    """A process that we have started, and all that it started in turn."""
    found: set[psutil.Process] = set()
    with contextlib.suppress(psutil.NoSuchProcess):
        leader = psutil.Process(pid)
        found |= {leader, *leader.children(recursive=True)}
    return list(found)


def kill_all(processes: Iterable[psutil.Process]) -> None:
    """As in a power cut, none lives to react to the death of another."""
    processes = list(processes)
    for end in (psutil.Process.suspend, psutil.Process.kill):
        for process in processes:
            with contextlib.suppress(psutil.NoSuchProcess):
                end(process)
    deadline = time.monotonic() + _EXIT_SECONDS
    while any(map(is_running, processes)) and time.monotonic() < deadline:
        time.sleep(0.01)


def is_running(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
