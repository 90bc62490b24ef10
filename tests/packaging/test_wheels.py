"""Wheels work away from the checkout, with and without a compiler.

Nothing is downloaded: scratch environments borrow the dependencies of the one that runs the tests.
"""

import json
import os
import shutil
import subprocess
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support.needs import ROOT, SCENARIOS, missing, tool
from tests.support.programs import Program

# Compiling takes minutes on a small machine.
pytestmark = pytest.mark.timeout(1800)

ENV = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "BERYL_INTERPRETED")}
OFFLINE = "--no-deps", "--no-index", "--disable-pip-version-check"
IMPORT_EVERYTHING = """
import beryl, sys
assert "ray" not in sys.modules
from beryl.v1 import admin_pb2_grpc, market_data_pb2_grpc, reference_pb2_grpc, trading_pb2_grpc
print(beryl.__path__[0])
"""


def run(*command, cwd, **variables):
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=ENV | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def borrow_dependencies(environment):
    [packages] = environment.glob("lib/*/site-packages")
    ours = {sysconfig.get_path(kind) for kind in ("purelib", "platlib")}
    (packages / "borrowed.pth").write_text("\n".join(ours) + "\n")


def build_and_install(source, scratch, **variables):
    """Returns the `bin` folder of a new environment that holds a wheel of the source."""
    builder, target = scratch / "builder", scratch / "target"
    for environment in (builder, target):
        venv.create(environment, symlinks=True)
    borrow_dependencies(builder)
    pip = builder / "bin" / "python", "-m", "pip"
    run(*pip, "wheel", *OFFLINE, "--no-build-isolation", source, cwd=scratch, **variables)
    [wheel] = scratch.glob("*.whl")
    run(*pip, "--python", target / "bin" / "python", "install", *OFFLINE, wheel, cwd=scratch)
    borrow_dependencies(target)

    package = Path(run(target / "bin" / "python", "-c", IMPORT_EVERYTHING, cwd=scratch).strip())
    assert package.is_relative_to(target)
    assert (package / "py.typed").exists() and (package / "v1" / "trading_pb2.pyi").exists()
    return target / "bin"


@pytest.fixture
def git():
    if not (ROOT / ".git").exists():
        missing("this is not a git checkout")
    return tool("git")


def test_a_wheel_built_with_no_compiler_runs_interpreted(git, tmp_path):
    listed = run(git, "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    checkout = tmp_path / "checkout"
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (checkout / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, checkout / name)

    beryl = build_and_install(checkout, tmp_path, CC=str(tmp_path / "no-compiler")) / "beryl"
    shutil.rmtree(checkout)

    assert json.loads(run(beryl, "version", "--json", cwd=tmp_path))["compiled"] is False
    assert "interpreted" in run(beryl, "version", cwd=tmp_path)
    run(beryl, "scenario", SCENARIOS, cwd=tmp_path)


@pytest.mark.long
def test_an_install_from_git_runs_a_demo_on_the_compiled_core(git, tmp_path):
    """It builds the last commit, and not the working files."""
    tool(sysconfig.get_config_var("CC").split()[0])
    beryl = build_and_install(f"git+{ROOT.as_uri()}", tmp_path, BERYL_UNOPTIMIZED="1") / "beryl"

    assert json.loads(run(beryl, "version", "--json", cwd=tmp_path))["compiled"] is True
    run(beryl, "scenario", SCENARIOS, cwd=tmp_path)
    with Program(beryl, "demo", "--seconds", 2, "--json", cwd=tmp_path, env=ENV) as demo:
        demo.wait()
        result = json.loads(demo.stdout)
        demo.assert_nothing_is_left()
    assert result["compiled"] and result["replay_matches"] and result["trades"] > 0
