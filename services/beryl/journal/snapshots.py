"""Snapshot files: a machine's state, the journal position that it reflects, and a hash of both."""

import hashlib
import struct
from dataclasses import dataclass
from pathlib import Path

from beryl.journal.disk import Disk
from beryl.journal.folder import (
    SNAPSHOT_SUFFIX,
    files,
    numbered,
    sync_path,
    write_durably,
)
from beryl.journal.frames import FORMAT_VERSION, Position, check_version, damage

_MAGIC = b"BERYLSNP"
_HEADER = struct.Struct("<8sIQQ32s")
_HASH_SIZE = 32
_KEPT = 2
_DRAFT_SUFFIX = ".draft"


@dataclass(frozen=True)
class Snapshot:
    path: Path
    position: Position
    state: bytes


def write_draft(folder: Path, at: Position, state: bytes, disk: Disk) -> None:
    header = _HEADER.pack(_MAGIC, FORMAT_VERSION, at.record, at.sequence, at.chain)
    digest = hashlib.sha256(header)
    digest.update(state)
    draft = numbered(folder, at.record, _DRAFT_SUFFIX)
    write_durably(draft, header, state, digest.digest(), disk=disk)


def adopt_draft(folder: Path, at: Position, disk: Disk) -> None:
    draft = numbered(folder, at.record, _DRAFT_SUFFIX)
    draft.replace(draft.with_suffix(SNAPSHOT_SUFFIX))
    sync_path(folder, disk)
    for old in files(folder, SNAPSHOT_SUFFIX)[:-_KEPT]:
        old.unlink()


def remove_drafts(folder: Path) -> None:
    for draft in files(folder, _DRAFT_SUFFIX):
        draft.unlink()


def read_snapshot(path: Path) -> Snapshot:
    return parse_snapshot(path, path.read_bytes())


def parse_snapshot(path: Path, data: bytes) -> Snapshot:
    whole = len(data) >= _HEADER.size + _HASH_SIZE and data.startswith(_MAGIC)
    if not whole or hashlib.sha256(memoryview(data)[:-_HASH_SIZE]).digest() != data[-_HASH_SIZE:]:
        raise damage(path, 0, "it fails its checksum; remove it to replay the journal instead")
    _, version, record, sequence, chain = _HEADER.unpack_from(data)
    check_version(path, version)
    return Snapshot(path, Position(record, sequence, chain), data[_HEADER.size : -_HASH_SIZE])
