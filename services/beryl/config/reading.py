"""Reads the config file, and says plainly what is wrong with it."""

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
MAX_FILE_MIB = 16


def read_config(folder: Path) -> Config:
    path = folder / CONFIG_FILE
    if not path.is_file():
        raise InputError(f"there is no {path}; beryl init writes one")
    try:
        return Config.model_validate(tomllib.loads(read_text(path, MAX_FILE_MIB)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {error}") from None
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the cause.
        fault = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        raise InputError(f"{path}: {_explain(fault)}") from None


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
