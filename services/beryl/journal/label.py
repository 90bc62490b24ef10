"""The small file that tells one copy of a journal from another, and says what it is in the
middle of."""

import dataclasses
import json
from dataclasses import dataclass
from pathlib import Path

from beryl.journal.disk import Disk
from beryl.journal.folder import write_atomically
from beryl.journal.frames import damage

LABEL_FILE = "copy.json"


@dataclass(frozen=True)
class Label:
    # Leases name it. A folder that is emptied or replaced gets a new one.
    identity: str = ""
    # The last epoch in which this copy was the primary.
    led: int = 0
    # It is being filled from another copy, and has no snapshot yet to replay from.
    partial: bool = False
    # Several records are being written for each sync, so a crash may spoil more than the last.
    grouped: bool = False


def read_label(folder: Path) -> Label:
    path = folder / LABEL_FILE
    try:
        return Label(**json.loads(path.read_bytes()))
    except FileNotFoundError:
        return Label()
    except (ValueError, TypeError):
        raise damage(path, 0, "it is not the label of a journal") from None


def write_label(folder: Path, label: Label, disk: Disk) -> None:
    text = json.dumps(dataclasses.asdict(label)) + "\n"
    write_atomically(folder / LABEL_FILE, text.encode(), disk=disk)
