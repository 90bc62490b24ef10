"""Writes snapshots from a forked copy of the process, while the machine carries on.

gRPC's fork support must be off in the process (GRPC_ENABLE_FORK_SUPPORT=0). With it, gRPC starts
threads in the child, which abort when their files are closed.
"""

import contextlib
import gc
import logging
import mmap
import os
import signal
import time
import warnings
from pathlib import Path
from typing import NoReturn

from beryl.journal.disk import Disk
from beryl.journal.frames import Position
from beryl.journal.machines import Machine, state_hash
from beryl.journal.snapshots import adopt_draft, remove_drafts, write_draft
from beryl.model import messages as m
from beryl.wire import encode

_START_SECONDS = 10.0
_LONGEST_SECONDS = 600
_NICENESS = 10
_HASH_LENGTH = 64

log = logging.getLogger(__name__)


class Snapshotter:
    """Takes one snapshot at a time."""

    def __init__(self, folder: Path, disk: Disk) -> None:
        # Whether they are written in the background. A failure ends that, or two hangs in a row.
        self.forks = False
        # Of the last snapshot that it has put in place.
        self.latest: m.Digest | None = None
        self._folder = folder
        self._disk = disk
        self._child: _Child | None = None
        self._has_hung = False

    def is_busy(self, wait: bool = False) -> bool:
        """Puts the snapshot in its place, if it has been written by now."""
        if self._child is not None and self._child.is_stuck:
            log.error("the snapshot at record %d did not begin", self._child.at.record)
            self.cancel()
            self.forks, self._has_hung = not self._has_hung, True
        child = self._child
        if child is None or (status := child.status(wait)) is None:
            return child is not None
        self._child = None
        if status == os.EX_OK:
            self._has_hung = False
            self._adopt(child.at, child.state_hash)
        else:
            log.error("the snapshot at record %d was not written", child.at.record)
            remove_drafts(self._folder)
            self.forks = False
        return False

    def start(self, at: Position, machine: Machine) -> None:
        """Does nothing while the last one is still being written."""
        if self.is_busy():
            return
        if self.forks:
            with contextlib.suppress(OSError):  # There may be no room for a second process.
                self._child = _Child(self._folder, at, machine, self._disk)
                return
        self.write(at, encode(machine.snapshot()))

    def write(self, at: Position, state: bytes) -> None:
        self.cancel()
        write_draft(self._folder, at, state, self._disk)
        self._adopt(at, state_hash(state))

    def cancel(self) -> None:
        child, self._child = self._child, None
        if child is not None:
            child.kill()
            remove_drafts(self._folder)

    def _adopt(self, at: Position, hash: str) -> None:
        adopt_draft(self._folder, at, self._disk)
        self.latest = m.Digest(at.record, hash)


class _Child:
    """It only writes a draft, so one that outlives its parent cannot harm the journal."""

    def __init__(self, folder: Path, at: Position, machine: Machine, disk: Disk) -> None:
        self.at = at
        self._shared = mmap.mmap(-1, _HASH_LENGTH)
        self._deadline = time.monotonic() + _START_SECONDS
        with warnings.catch_warnings():
            # The warning is of locks that other threads hold, which `is_stuck` allows for.
            warnings.simplefilter("ignore", DeprecationWarning)
            self._pid = os.fork()
        if self._pid == 0:
            self._write(folder, machine, disk)

    @property
    def state_hash(self) -> str:
        return self._shared[:].decode()

    @property
    def is_stuck(self) -> bool:
        """Python's own hooks run in it first, and may wait for a lock that another thread held."""
        return not self._shared[0] and time.monotonic() > self._deadline

    def status(self, wait: bool) -> int | None:
        """None while it is still at work."""
        try:
            ended, status = os.waitpid(self._pid, 0 if wait else os.WNOHANG)
        except ChildProcessError:  # The process ignores SIGCHLD, so the outcome is unknown.
            return os.EX_OSERR
        return status if ended else None

    def kill(self) -> None:
        if self.status(wait=False) is None:
            os.kill(self._pid, signal.SIGKILL)
            self.status(wait=True)

    def _write(self, folder: Path, machine: Machine, disk: Disk) -> NoReturn:
        status = os.EX_IOERR
        try:
            # It must not keep a link open after its parent has died.
            os.closerange(0, os.sysconf("SC_OPEN_MAX"))
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(_LONGEST_SECONDS)
            os.nice(_NICENESS)
            gc.disable()
            self._shared[:] = state_hash(b"").encode()  # It has begun, and can hash.
            state = encode(machine.snapshot())
            write_draft(folder, self.at, state, disk)
            self._shared[:] = state_hash(state).encode()
            status = os.EX_OK
        finally:
            os._exit(status)
