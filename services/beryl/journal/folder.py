"""The files of one machine's data folder, and the lock that makes one process their owner."""

import contextlib
import fcntl
import os
import time
from pathlib import Path
from typing import ClassVar

from beryl.journal.disk import REAL_DISK, Disk
from beryl.journal.frames import JournalError
from beryl.model.errors import InputError

SEGMENT_SUFFIX = ".journal"
SNAPSHOT_SUFFIX = ".snapshot"
DROPPED_FOLDER = "dropped"


def numbered(folder: Path, record: int, suffix: str) -> Path:
    return folder / f"{record:020d}{suffix}"


def files(folder: Path, suffix: str) -> list[Path]:
    """Oldest first."""
    try:
        names = os.listdir(folder)  # noqa: PTH208 (Making a Path of every entry is far slower.)
    except (FileNotFoundError, NotADirectoryError):
        return []
    wanted = (name for name in names if name.endswith(suffix) and name[: -len(suffix)].isdigit())
    return [folder / name for name in sorted(wanted)]


def find_journals(root: Path) -> list[Path]:
    """The folders that hold a journal: `root` itself, or those of an exchange or data folder."""
    if not root.is_dir():
        raise InputError(f"{root} is not a folder")
    folders = [root, *sorted(root.glob("*/")), *sorted(root.glob("*/*/"))]
    folders[1:] = [each for each in folders[1:] if each.parent.name != DROPPED_FOLDER]
    found = [
        each for each in folders if files(each, SEGMENT_SUFFIX) or files(each, SNAPSHOT_SUFFIX)
    ]
    if not found:
        raise InputError(f"{root} holds no journal")
    return found


def make_folder(folder: Path, disk: Disk = REAL_DISK) -> None:
    """Makes the folder and its parents, so that they too survive a power cut."""
    if not folder.is_dir():
        if folder.is_file():
            raise InputError(f"{folder} is not a folder")
        make_folder(folder.parent, disk)
        folder.mkdir(exist_ok=True)
        sync_path(folder.parent, disk)


def write_atomically(
    path: Path, *parts: bytes, disk: Disk = REAL_DISK, draft: str = "draft.tmp"
) -> None:
    """After a crash the file is either whole or as it was."""
    write_durably(path.with_name(draft), *parts, disk=disk)
    path.with_name(draft).replace(path)
    sync_path(path.parent, disk)


def write_durably(path: Path, *parts: bytes, disk: Disk = REAL_DISK) -> None:
    with path.open("wb", buffering=0) as file:
        offset = 0
        for part in parts:
            disk.write(file.fileno(), part, offset)
            offset += len(part)
        disk.sync(file.fileno())


def write_privately(path: Path, data: bytes) -> None:
    """A file that only its owner can read."""
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        file.write(data)


def sync_path(path: Path, disk: Disk = REAL_DISK) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        disk.sync(descriptor)
    finally:
        os.close(descriptor)


class FolderLock:
    """The kernel drops it when its holder dies. `patience` lets a dying holder finish dying.

    It is a POSIX lock, so that a forked child which hangs does not keep it. Such a lock does not
    bar its own process, and ends if that closes the file anywhere; `_held` sees to both.
    """

    _held: ClassVar[dict[Path, "FolderLock"]] = {}

    def __init__(self, folder: Path, patience: float = 0.0, disk: Disk = REAL_DISK) -> None:
        make_folder(folder, disk)
        self._path, self._descriptor = folder.resolve() / "lock", -1
        deadline = time.monotonic() + patience
        while holder := self._try_lock():
            if time.monotonic() >= deadline:
                raise JournalError(f"{folder} is in use by process {holder}")
            time.sleep(0.02)
        os.ftruncate(self._descriptor, 0)
        with contextlib.suppress(OSError):  # A full disk has no room even for this.
            os.write(self._descriptor, f"{os.getpid()}\n".encode())

    def release(self) -> None:
        descriptor, self._descriptor = self._descriptor, -1
        if descriptor >= 0:
            os.close(descriptor)
        if self._held.get(self._path) is self:
            del self._held[self._path]

    def _try_lock(self) -> str:
        """Returns the id of the process that is in the way, if one is."""
        if self._held.setdefault(self._path, self) is not self:
            return str(os.getpid())
        try:
            self._descriptor = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o644)
            fcntl.lockf(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            holder = os.read(self._descriptor, 32).decode(errors="replace").strip()
            self.release()
            return holder or "unknown"
        except OSError:
            self.release()
            raise
        return ""
