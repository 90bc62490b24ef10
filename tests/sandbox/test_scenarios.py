"""The conformance scenarios pass, and the runner fails those that should fail."""

import json

import pytest

from beryl import Exchange
from beryl.sandbox.scenarios.runner import run_scenario
from beryl.sandbox.scenarios.script import find_files, read_scenarios
from beryl.sandbox.scenarios.venue import EmbeddedVenue
from tests.support.commands import beryl
from tests.support.needs import SCENARIOS

EVERY_SCENARIO = pytest.mark.parametrize(
    "scenario",
    [each for path in find_files([SCENARIOS]) for each in read_scenarios(path)],
    ids=lambda each: f"{each.path.stem}: {each.title}",
)

SET_UP = """\
class XYZ
series C XYZ 2027-08-20 call 50
member A B
member M role=rmm
open
scenario under test
order s1 A sell 10 C @1.10
"""
FIRST_LINE = SET_UP.count("\n") + 1
BUY = "order b1 B buy 4 C @1.10"
TRADE = "expect trade C b1 s1 4@1.10"


class RestoringVenue(EmbeddedVenue):
    """After each statement, carries on with a new exchange made from a snapshot."""

    def __init__(self):
        super().__init__()
        self._held = {}

    def member(self, mpid):
        return HeldDesk(self.operator.member(mpid), self._held.setdefault(mpid, []))

    def settle(self):
        for mpid, held in self._held.items():
            held += self.operator.member(mpid).take_reports()
        snapshot = self.operator.snapshot()
        self.operator = Exchange.restore(snapshot)
        assert self.operator.snapshot() == snapshot
        for mpid in self._held:
            self.operator.member(mpid)  # A desk keeps reports from its first use on.


class HeldDesk:
    """A desk that also hands over the reports of the exchanges before its own."""

    def __init__(self, desk, held):
        self._desk, self._held = desk, held

    def __getattr__(self, name):
        return getattr(self._desk, name)

    def take_reports(self):
        reports = self._held + self._desk.take_reports()
        self._held.clear()
        return reports


@pytest.fixture
def script(tmp_path):
    def write(*lines, name="test.scn"):
        path = tmp_path / name
        path.write_text(SET_UP + "\n".join(lines))
        return path

    return write


def failure_of(path):
    (scenario,) = read_scenarios(path)
    return run_scenario(scenario, EmbeddedVenue())


@EVERY_SCENARIO
def test_it_passes_embedded(scenario):
    assert run_scenario(scenario, EmbeddedVenue()) is None


@EVERY_SCENARIO
def test_it_goes_the_same_way_with_a_restore_after_each_statement(scenario):
    plain, restored = [], []
    run_scenario(scenario, EmbeddedVenue(), plain.append)
    assert run_scenario(scenario, RestoringVenue(), restored.append) is None
    assert restored == plain


@pytest.mark.parametrize(
    ("lines", "got"),
    [
        ([BUY, "expect trade C b1 s1 3@1.10"], "trade C b1 s1 4@1.10"),
        ([BUY, "expect trade C b1 s1 4@1.11"], "trade C b1 s1 4@1.10"),
        ([BUY, "expect trade C s1 b1 4@1.10"], "trade C b1 s1 4@1.10"),
        ([BUY, TRADE, TRADE], "no such trade"),
        (["expect rejected s1"], "no such rejection"),
        (["order b1 B buy 0 C @1.00", "expect rejected b1 bad-price"], "rejected b1 bad-size"),
        (["cancel s1", "expect cancelled s1 9"], "cancelled s1 10"),
        (["cancel s1", "wait 1s", "expect cancelled s1 10"], "cancelled s1 0"),
        (["expect resting s1 0"], "resting s1 10 book=1.10 display=1.10"),
        (["expect resting s1 10 book=1.11"], "resting s1 10 book=1.10 display=1.10"),
        (["expect resting s1 10 display=1.11"], "resting s1 10 book=1.10 display=1.10"),
        (["expect resting M.C.bid 10"], "resting M.C.bid 0"),
        (["expect bbo C 10@1.10 -"], "bbo C - 10@1.10"),
        (["expect state C closed"], "state C open"),
    ],
)
def test_a_wrong_expectation_fails_with_what_happened(script, lines, got):
    path = script(*lines)
    failure = failure_of(path)
    wanted = lines[-1].removeprefix("expect ")
    assert (
        str(failure) == f"{path} line {FIRST_LINE + len(lines) - 1}: expected {wanted}, got {got}"
    )
    assert not failure.malformed


@pytest.mark.parametrize("after", [[], ["expect state C open"], ["wait 1s", TRADE]])
@pytest.mark.parametrize(
    ("line", "got"),
    [
        (BUY, "trade C b1 s1 4@1.10"),
        ("order b1 B buy 4 C @3.01", "rejected b1 bad-price"),
        ("quote M C 1@1.00 -", "rejected M bad-size"),
    ],
)
def test_an_unclaimed_trade_or_rejection_fails_at_its_cause(script, line, got, after):
    failure = failure_of(script(line, *after))
    assert failure.where.endswith(f"line {FIRST_LINE}")
    assert failure.problem.endswith(f"got {got}")
    assert not failure.malformed


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("ordre b1 B buy 4 C @1.00", 'unknown statement "ordre"; did you mean "order"?'),
        ("order b1 B buy 4 C @1.00 soon", 'unknown option "soon"'),
        ("order b1 B buy 4 C @1.00 ioc gtc", '"ioc" and "gtc" exclude each other'),
        ("order b1 B hold 4 C @1.00", 'unknown side "hold"'),
        ("order b1 Z buy 4 C @1.00", 'unknown member "Z"'),
        ("order b1 B buy 4 K @1.00", 'unknown series or strategy "K"'),
        ("order b1 B buy four C @1.00", 'size "four" is not a whole number'),
        ("order b1 B buy 4 C 1.00", '"1.00" is not a price'),
        ("order b1 B buy 4 C", "the price is missing"),
        ("cancel s2", 'unknown order "s2"'),
        ("close now", 'unknown word "now"'),
        ("wait 5", '"5" is not a duration'),
        ("wait 999999999h", "the clock cannot"),
        ("class ABC tick=penny", 'unknown option "tick=penny"'),
        ("class ABC plmm=Z", 'the PLMM "Z" is never declared'),
        ("expect luck", 'unknown expectation "luck"'),
        ("expect state C open wide", 'unknown word "wide"'),
        ("expect rejected s1 rudeness", 'unknown reason "rudeness"'),
        ("expect resting s2 0", 'unknown order "s2"'),
        ("expect cancelled s2 0", 'unknown order "s2"'),
    ],
)
def test_a_word_that_is_not_understood_is_an_error(script, line, problem):
    failure = failure_of(script(line))
    assert failure.malformed
    assert failure.where.endswith(f"line {FIRST_LINE}")
    assert problem in failure.problem


def test_the_command_passes_a_folder_and_traces_every_event(script):
    folder = script(f"{BUY}  # a comment", TRADE).parent
    lines = [line.strip() for line in beryl("scenario", "--trace", folder).stdout.splitlines()]
    assert lines[-7:] == [
        f"{FIRST_LINE}  {BUY}",
        "B accepted b1 buy C 4@1.10 leaves 4",
        "A fill s1 sell C 4@1.10 leaves 6",
        "B fill b1 buy C 4@1.10",
        f"{FIRST_LINE + 1}  {TRADE}",
        "ok    test.scn: under test",
        "1 passed, 0 failed",
    ]


def test_the_command_carries_on_after_a_failure_and_exits_1(script):
    bad, good = script(BUY, name="bad.scn"), script(BUY, TRADE, name="good.scn")
    output = beryl("scenario", bad, good, status=1).stdout
    assert f"bad.scn line {FIRST_LINE}" in output
    assert output.endswith("ok    good.scn: under test\n1 passed, 1 failed\n")


def test_the_command_exits_2_if_a_script_is_not_understood(script):
    paths = script("ordre", name="a.scn"), script(BUY, name="b.scn")
    result = json.loads(beryl("scenario", "--json", *paths, status=2).stdout)
    assert (result["passed"], result["failed"]) == (0, 2)


def test_the_command_does_not_pass_when_nothing_ran(tmp_path):
    assert "no .scn file" in beryl("scenario", tmp_path, status=2).stderr
    (tmp_path / "empty.scn").write_text("class XYZ\n")
    assert "has no line that starts" in beryl("scenario", tmp_path, status=2).stderr
