"""Generates code from the protos and compiles the core, where a C compiler is at hand."""

import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from setuptools import setup

sys.path.insert(0, str(Path(__file__).parent))

from codegen.build import generate

# The hot path. It is one shared library, so that calls between these modules are plain C calls.
COMPILED = [
    "model/ids.py",
    "model/message.py",
    "model/messages.py",
    "model/prices.py",
    "model/rejections.py",
    "model/symbols.py",
    "model/ticks.py",
    "model/topics.py",
    "engine/*.py",
    "directory/routing.py",
    "ops/bench/steps.py",
    "vocabulary/answers.py",
    "vocabulary/naming.py",
    "wire/codec.py",
    "wire/primitives.py",
]
# Without these, the functions of a shared library are neither inlined nor called directly.
_DIRECT_CALLS = ["-fno-semantic-interposition", "-fno-plt"]


def can_compile() -> bool:
    """Whether a C file that uses Python's headers compiles here."""
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "probe.c").write_text("#include <Python.h>\n")
        command = [*compiler, f"-I{sysconfig.get_path('include')}", "-c", "probe.c"]
        try:
            return (
                subprocess.run(command, cwd=scratch, capture_output=True, check=False).returncode
                == 0
            )
        except OSError:
            return False


def extensions() -> list[Any]:
    if os.environ.get("BERYL_INTERPRETED") == "1" or not can_compile():
        print("beryl: building without the compiled core", file=sys.stderr)
        return []
    from mypyc.build import mypycify

    package = Path("services", "beryl")
    paths = (path for pattern in COMPILED for path in sorted(package.glob(pattern)))
    sources = [str(path) for path in paths if path.stem != "__init__"]
    # The build environment lacks the libraries that the uncompiled modules import.
    options = ["--config-file=", "--follow-imports=silent", "--cache-dir=build/mypy"]
    built = mypycify([*options, *sources], group_name="beryl._core", opt_level="3", debug_level="0")
    for extension in built:
        extension.extra_compile_args = [*extension.extra_compile_args, *_DIRECT_CALLS]
    return built


generate()
setup(ext_modules=extensions())
