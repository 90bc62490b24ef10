"""The examples in the README and the manual run, and print what the pages say."""

import json
import shlex
import subprocess
import sys
from itertools import pairwise

import pytest

from tests.docs.pages import PAGES, README, blocks
from tests.support.commands import BERYL, beryl


def examples(*languages):
    """Each block in one of the languages, with the block after it, which shows its output."""
    return [
        pytest.param(text, output, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, ((language, text), (_, output)) in enumerate(
            pairwise([*blocks(page), ("", "")]), 1
        )
        if language in languages
    ]


@pytest.fixture(scope="module")
def beside_venue(tmp_path_factory):
    """A folder in which the README's two commands have been run, but on a free port."""
    folder = tmp_path_factory.mktemp("readme")
    beryl("init", "venue", cwd=folder)
    command = [*BERYL, "up", "venue", "--port", "0", "--json"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as up:
        try:
            ready = up.stdout.readline()
            assert ready, "beryl up ended before it was ready"
            assert json.loads(ready)["addresses"]
            yield folder
        finally:
            up.terminate()
    assert up.returncode == 0


def test_a_first_trade_takes_at_most_ten_lines():
    connected, embedded = (text for language, text in blocks(README) if language == "python")
    assert "Client" in connected and "Exchange" in embedded
    assert len(connected.splitlines()) <= 10
    assert len(embedded.splitlines()) <= 10


@pytest.mark.parametrize(("code", "output"), examples("python"))
def test_python_prints_what_the_page_shows(beside_venue, code, output):
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=beside_venue, capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stdout) == (0, output), done.stderr


@pytest.mark.parametrize(("content", "console"), examples("csv", "scn"))
def test_a_sample_file_gives_what_the_page_shows(tmp_path, content, console):
    command, _, output = console.partition("\n")
    arguments = shlex.split(command.removeprefix("$ beryl "))
    (tmp_path / arguments[-1]).write_text(content, encoding="utf-8")
    assert beryl(*arguments, cwd=tmp_path).stdout == output
