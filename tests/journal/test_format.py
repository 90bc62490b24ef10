"""The bytes that docs/journal.md promises, and the commands that read them."""

import hashlib
import json
import struct
import zlib

import pytest

from beryl.journal.machines import hash_of
from beryl.v1.journal_pb2 import Record
from beryl.v1.snapshot_pb2 import ShardSnapshot
from tests.journal.writing import NAME, flip, new_store, segments, snapshots, stopping, trade
from tests.support.commands import beryl, beryl_json


@pytest.fixture
def store(tmp_path):
    with stopping(new_store(tmp_path / "data" / NAME)) as store:
        trade(store, [1, 2])
    return store


def test_the_files_can_be_read_without_beryl(tmp_path, store):
    data = segments(tmp_path / "data" / NAME)[0].read_bytes()
    header = b"BERYLJNL\1\0\0\0" + b"shard-0".ljust(32, b"\0") + bytes(48)
    assert data[:96] == header + struct.pack("<I", zlib.crc32(header))
    data, chains, steps = data[96:], [bytes(32)], []
    while data:
        magic, crc, length, record, _, chain = struct.unpack_from("<4sIIQQ32s", data)
        frame, data = data[: 60 + length], data[60 + length :]
        assert (magic.hex(), crc, record) == ("be71f2a3", zlib.crc32(frame[8:]), len(chains))
        assert chain == hashlib.sha256(chains[-1] + frame[8:28] + frame[60:]).digest()
        chains.append(chain)
        steps.append(len(Record.FromString(frame[60:]).steps))
    assert steps == [6, 1, 1, 0]
    data = snapshots(tmp_path / "data" / NAME)[0].read_bytes()
    fields = (b"BERYLSNP", 1, 4, store.position.sequence, chains[4])
    assert struct.unpack_from("<8sIQQ32s", data) == fields
    assert hashlib.sha256(data[:-32]).digest() == data[-32:]
    assert ShardSnapshot.FromString(data[60:-32]).sequence == store.position.sequence


def test_verify_and_dump(tmp_path, store):
    report = beryl_json("journal", "verify", tmp_path)
    assert (report["ok"], report["records"]) == (True, 4)
    assert report["journals"][0]["state_hash"] == hash_of(store.machine)
    steps = [json.loads(line) for line in beryl("journal", "dump", tmp_path).stdout.splitlines()]
    assert [(step["source"], step["record"]) for step in steps[-2:]] == [(NAME, 2), (NAME, 3)]
    assert [each["trade"]["size"] for each in steps[-1]["events"] if "trade" in each] == ["2"]


def test_damage_gives_status_1_and_the_dump_up_to_it(tmp_path, store):
    [path] = segments(tmp_path / "data" / NAME)
    flip(path, -70)
    report = beryl_json("journal", "verify", tmp_path, status=1)
    assert not report["ok"]
    assert report["journals"][0]["error"].startswith(f"{path} is damaged at offset")
    dump = beryl_json("journal", "dump", tmp_path, status=1)
    assert (dump["ok"], dump["records"], len(dump["steps"])) == (False, 2, 7)


def test_a_folder_without_a_journal_is_bad_input(tmp_path):
    done = beryl("journal", "verify", tmp_path, status=2)
    assert done.stderr == f"beryl: {tmp_path} holds no journal\n"
