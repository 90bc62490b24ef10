"""Runs the beryl command as a user would."""

import json
import os
import subprocess
import sys
from pathlib import Path

BERYL = [sys.executable, "-m", "beryl"]


def mutated(name):
    """An environment in which Beryl has one of the faults of mutants/sitecustomize.py."""
    paths = Path(__file__).with_name("mutants"), os.environ.get("PYTHONPATH")
    path = os.pathsep.join(str(Path(each).resolve()) for each in paths if each)
    return os.environ | {"PYTHONPATH": path, "BERYL_TEST_MUTANT": name}


def beryl(*arguments, status=0, **options):
    done = subprocess.run(
        [*BERYL, *map(str, arguments)], capture_output=True, text=True, check=False, **options
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def beryl_json(*arguments, **options):
    return json.loads(beryl(*arguments, "--json", **options).stdout)
