"""Runs the beryl command as a user would."""

import json
import subprocess
import sys

BERYL = [sys.executable, "-m", "beryl"]


def beryl(*arguments, status=0, **options):
    done = subprocess.run(
        [*BERYL, *map(str, arguments)], capture_output=True, text=True, check=False, **options
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def beryl_json(*arguments, **options):
    return json.loads(beryl(*arguments, "--json", **options).stdout)
