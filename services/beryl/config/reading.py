"""Reads the config file, and says plainly what is wrong with it."""

import re
import tomllib
import typing
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from beryl.config.schema import Config, Section
from beryl.model.errors import InputError, unknown
from beryl.textfile import read_text

CONFIG_FILE = "beryl.toml"
# Each of its tables replaces the config's own.
LOCAL_FILE = "site.toml"
MAX_FILE_MIB = 16


def read_config(folder: Path) -> Config:
    path = folder / CONFIG_FILE
    if not path.is_file():
        raise InputError(f"there is no {path}; beryl init writes one")
    local = _parse(folder / LOCAL_FILE) if (folder / LOCAL_FILE).is_file() else {}
    try:
        return Config.model_validate(_parse(path) | local)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the cause.
        fault = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        path = folder / LOCAL_FILE if fault["loc"][0] in local else path
        raise InputError(f"{path}: {_explain(fault)}") from None


def _parse(path: Path) -> dict[str, Any]:
    text = read_text(path, MAX_FILE_MIB)
    if not text.strip():
        # A failed save leaves this, and applying it would revoke every port.
        raise InputError(f"{path} is empty; beryl init writes one")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: arrays or tables are nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}{_advice(text, str(error))}") from None


def _advice(text: str, error: str) -> str:
    """For the two mistakes that the parser's own words do not explain."""
    found = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(found[1]) - 1] if found else ""
    if re.search("[\u2018\u2019\u201c\u201d]", line):
        return "; use straight quotation marks"
    return "; put text with backslashes in 'single quotes'" if "\\" in line else ""


def _explain(fault: Mapping[str, Any]) -> str:
    *above, key = fault["loc"]
    if fault["type"] == "extra_forbidden":
        problem = unknown("key", str(key), _section_at(above).model_fields)
        return f"{_place(above)}: {problem}" if above else str(problem)
    if fault["type"] == "missing":
        return f"{_place(fault['loc'])} is missing"
    return f"{_place(fault['loc'])}: {fault['msg'].lower()}, not {fault['input']!r:.60}"


def _place(steps: list[str | int]) -> str:
    return "".join(f"[{s + 1}]" if isinstance(s, int) else f".{s}" for s in steps).lstrip(".")


def _section_at(steps: list[str | int]) -> type[Section]:
    section: Any = Config
    for name in (step for step in steps if isinstance(step, str)):
        annotation = section.model_fields[name].annotation
        section = next(iter(typing.get_args(annotation)), annotation)
    return typing.cast(type[Section], section)
