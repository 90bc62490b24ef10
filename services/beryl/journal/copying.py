"""Copies a journal's files to a folder that no other copy knows of."""

import contextlib
import shutil
from pathlib import Path

from beryl.journal.archive import POINTER_FILE
from beryl.journal.disk import REAL_DISK
from beryl.journal.folder import SEGMENT_SUFFIX, SNAPSHOT_SUFFIX, files, make_folder, sync_path
from beryl.journal.frames import JournalError
from beryl.journal.label import Label, read_label, write_label


def copy_journal(source: Path, target: Path, shares_archive: bool) -> None:
    """The source may be running. Snapshots go first, so that the segments reach at least as far."""
    if not files(source, SEGMENT_SUFFIX):
        raise JournalError(f"{source} holds no journal; if it is on another node, mount it here")
    label = read_label(source)
    if label.partial:
        raise JournalError(f"{source} is still being filled; try again once it has caught up")
    make_folder(target)
    write_label(target, Label(partial=True), REAL_DISK)
    for path in (*files(source, SNAPSHOT_SUFFIX), *[source / POINTER_FILE] * shares_archive):
        with contextlib.suppress(FileNotFoundError):  # A later snapshot may have displaced it.
            sync_path(shutil.copyfile(path, target / path.name))
    for path in files(source, SEGMENT_SUFFIX):
        sync_path(shutil.copyfile(path, target / path.name))
    # Its end may have been read as it was written.
    write_label(target, Label(led=label.led, grouped=True), REAL_DISK)
