"""The files of one machine's data folder, and the lock that makes one process their owner."""

import fcntl
import os
import time
from pathlib import Path

from beryl.journal.frames import JournalError
from beryl.model.errors import InputError

SEGMENT_SUFFIX = ".journal"
SNAPSHOT_SUFFIX = ".snapshot"


def numbered(folder: Path, record: int, suffix: str) -> Path:
    return folder / f"{record:020d}{suffix}"


def files(folder: Path, suffix: str) -> list[Path]:
    """Oldest first."""
    return sorted(path for path in folder.glob(f"*{suffix}") if path.stem.isdigit())


def find_journals(root: Path) -> list[Path]:
    """The folders that hold a journal: `root` itself, or those of an exchange or data folder."""
    if not root.is_dir():
        raise InputError(f"{root} is not a folder")
    folders = [root, *sorted(root.glob("*/")), *sorted(root.glob("*/*/"))]
    found = [
        each for each in folders if files(each, SEGMENT_SUFFIX) or files(each, SNAPSHOT_SUFFIX)
    ]
    if not found:
        raise InputError(f"{root} holds no journal")
    return found


def make_folder(folder: Path) -> None:
    """Makes the folder and its parents, so that they too survive a power cut."""
    if not folder.is_dir():
        if folder.is_file():
            raise InputError(f"{folder} is not a folder")
        make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        sync_path(folder.parent)


def write_atomically(path: Path, *parts: bytes) -> None:
    """After a crash the file is either whole or absent."""
    draft = path.with_name("draft.tmp")
    write_durably(draft, *parts)
    draft.replace(path)
    sync_path(path.parent)


def write_durably(path: Path, *parts: bytes) -> None:
    with path.open("wb") as file:
        file.writelines(parts)
        file.flush()
        os.fsync(file.fileno())


def sync_path(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class FolderLock:
    """The kernel drops it when its holder dies. `patience` lets a dying holder finish dying."""

    def __init__(self, folder: Path, patience: float = 0.0) -> None:
        make_folder(folder)
        self._descriptor = os.open(folder / "lock", os.O_RDWR | os.O_CREAT, 0o644)
        deadline = time.monotonic() + patience
        while not self._try_lock():
            if time.monotonic() >= deadline:
                holder = os.read(self._descriptor, 32).decode(errors="replace").strip()
                self.release()
                raise JournalError(f"{folder} is in use by process {holder or 'unknown'}")
            time.sleep(0.02)
        os.ftruncate(self._descriptor, 0)
        os.write(self._descriptor, f"{os.getpid()}\n".encode())

    def release(self) -> None:
        os.close(self._descriptor)

    def _try_lock(self) -> bool:
        try:
            fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True
