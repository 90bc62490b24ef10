"""Logs as JSON Lines, with anything that looks like a token taken out."""

import datetime
import json
import logging
import logging.handlers
import re
from pathlib import Path

_FILE_BYTES = 16 << 20
# A token of ours, and whatever stands where gRPC or FIX would have one.
_SECRET = re.compile(r"beryl_[\w-]{20,}|(?<=[Bb]earer )[^\s\"']{8,}|(?<=\x01554=)[^\x01]+")


class JsonLines(logging.Formatter):
    def __init__(self, part: str) -> None:
        super().__init__()
        self._part = part

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.datetime.fromtimestamp(record.created, datetime.UTC)
        line = {
            "time": time.isoformat(timespec="microseconds"),
            "level": record.levelname.lower(),
            "part": self._part,
            "logger": record.name,
            "message": record.getMessage(),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps({key: _SECRET.sub("[token]", text) for key, text in line.items()})


def log_to(path: Path, part: str) -> None:
    """A file is rotated. Anything else, such as a pipe, is only written to."""
    path.parent.mkdir(parents=True, exist_ok=True)
    limit = 0 if path.is_symlink() else _FILE_BYTES
    handler = logging.handlers.RotatingFileHandler(path, "a", limit, 2, "utf-8")
    handler.setFormatter(JsonLines(part))
    logging.getLogger().addHandler(handler)
    logging.getLogger("beryl").setLevel(logging.INFO)
