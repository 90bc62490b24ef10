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
    "model/feeds.py",
    "model/ids.py",
    "model/lanes.py",
    "model/message.py",
    "model/messages.py",
    "model/prices.py",
    "model/rejections.py",
    "model/splitting.py",
    "model/symbols.py",
    "model/tally.py",
    "model/ticks.py",
    "model/topics.py",
    "engine/**/*.py",
    "feeds/line.py",
    "feeds/packets.py",
    "fix/dictionary.py",
    "fix/executions.py",
    "fix/formats.py",
    "fix/framing.py",
    "fix/instruments.py",
    "fix/outgoing.py",
    "fix/reports.py",
    "fix/requests.py",
    "fix/session.py",
    "directory/labels.py",
    "directory/router.py",
    "directory/routing.py",
    "ops/bench/steps.py",
    "risk/gate.py",
    "risk/ledger.py",
    "risk/verdicts.py",
    "vocabulary/answers.py",
    "vocabulary/naming.py",
    "vocabulary/terms.py",
    "wire/codec.py",
    "wire/primitives.py",
]
# Each is used if the compiler takes it. They let the library call and inline its own functions
# directly, despite the error paths that bulk each one out, and they compile it on every core.
_TUNING = [
    "-fno-semantic-interposition",
    "-fno-plt",
    "-flto=auto",
    "-funswitch-loops",
    "--param=max-inline-insns-auto=60",
]


def can_compile(*flags: str) -> bool:
    """Whether a library that uses Python's headers builds here, with no complaint of the flags."""
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    options = [f"-I{sysconfig.get_path('include')}", "-fPIC", "-shared", *flags]
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "probe.c").write_text("#include <Python.h>\nint probe;\n")
        try:
            command = [*compiler, *options, "probe.c"]
            done = subprocess.run(command, cwd=scratch, capture_output=True, check=False)
        except OSError:
            return False
    return done.returncode == 0 and not (flags and done.stderr)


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
    level = "0" if os.environ.get("BERYL_UNOPTIMIZED") == "1" else "2"
    built = mypycify(
        [*options, *sources], group_name="beryl._core", opt_level=level, debug_level="0"
    )
    tuning = [flag for flag in _TUNING if level != "0" and can_compile(flag)]
    for extension in built:
        # Looking for warnings in generated C takes the compiler minutes.
        quiet = ["-w", "-Wno-misleading-indentation"]
        extension.extra_compile_args = [*extension.extra_compile_args, *quiet, *tuning]
        extension.extra_link_args = [f"-O{level}", "-g0", *tuning]
    return built


generate()
setup(ext_modules=extensions(), options={"build_ext": {"parallel": str(os.cpu_count() or 1)}})
