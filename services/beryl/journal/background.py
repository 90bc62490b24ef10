"""Writes a snapshot from a forked copy of the process, while the machine carries on.

gRPC's fork support must be off in the process (GRPC_ENABLE_FORK_SUPPORT=0). With it, gRPC starts
threads in the child, which abort when their files are closed.
"""

import contextlib
import gc
import logging
import os
import signal
import warnings
from pathlib import Path
from typing import NoReturn

from beryl.journal.frames import Position
from beryl.journal.machines import Machine
from beryl.journal.snapshots import adopt_draft, remove_drafts, write_draft
from beryl.wire import encode

_LONGEST_SECONDS = 600
_NICENESS = 10

log = logging.getLogger(__name__)


class BackgroundSnapshot:
    """The child only writes a draft, so one that outlives its parent cannot harm the journal."""

    def __init__(self, folder: Path, at: Position, machine: Machine) -> None:
        self._folder = folder
        self._at = at
        with warnings.catch_warnings():
            # The warning is of locks that other threads hold, and the child takes none.
            warnings.simplefilter("ignore", DeprecationWarning)
            self._child = os.fork()
        if self._child == 0:
            self._write(machine)

    def collect(self, wait: bool) -> bool | None:
        """Whether it was written, or None while the child is still at work."""
        try:
            ended, status = os.waitpid(self._child, 0 if wait else os.WNOHANG)
        except ChildProcessError:  # The process ignores SIGCHLD, so the outcome is unknown.
            ended, status = self._child, os.EX_OSERR
        if not ended:
            return None
        if status == 0:
            adopt_draft(self._folder, self._at)
        else:
            log.error("the snapshot at record %d was not written", self._at.record)
            remove_drafts(self._folder)
        return status == 0

    def cancel(self) -> None:
        if self.collect(wait=False) is None:
            os.kill(self._child, signal.SIGKILL)
            with contextlib.suppress(ChildProcessError):
                os.waitpid(self._child, 0)
            remove_drafts(self._folder)

    def _write(self, machine: Machine) -> NoReturn:
        status = os.EX_IOERR
        try:
            # It must not keep the folder's lock, or a link, open after its parent has died.
            os.closerange(0, os.sysconf("SC_OPEN_MAX"))
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(_LONGEST_SECONDS)
            os.nice(_NICENESS)
            gc.disable()
            write_draft(self._folder, self._at, encode(machine.snapshot()))
            status = os.EX_OK
        finally:
            os._exit(status)
