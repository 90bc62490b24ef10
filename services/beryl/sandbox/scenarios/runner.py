"""Runs one scenario, strictly: every trade and rejection must be claimed."""

from collections.abc import Callable
from dataclasses import dataclass

from beryl.model.errors import InputError
from beryl.sandbox.scenarios import (
    correction_statements,
    feed_statements,
    member_statements,
    operator_statements,
    risk_statements,
)
from beryl.sandbox.scenarios.effects import Effects
from beryl.sandbox.scenarios.expectations import EXPECTATIONS
from beryl.sandbox.scenarios.script import Scenario, Statement, Words
from beryl.sandbox.scenarios.stage import Stage
from beryl.sandbox.scenarios.venue import Venue

_STATEMENTS = (
    operator_statements.STATEMENTS
    | member_statements.STATEMENTS
    | risk_statements.STATEMENTS
    | feed_statements.STATEMENTS
    | correction_statements.STATEMENTS
)
_EXPECTATIONS = EXPECTATIONS | correction_statements.EXPECTATIONS


@dataclass(frozen=True)
class Failure:
    """`malformed` means that the script is at fault, and says nothing about the exchange."""

    where: str
    problem: str
    malformed: bool = False

    def __str__(self) -> str:
        return f"{self.where}: {self.problem}"


def run_scenario(
    scenario: Scenario, venue: Venue, trace: Callable[[str], None] | None = None
) -> Failure | None:
    """Returns the first failure, or None if the scenario passes."""
    stage = Stage(venue, trace)
    cause = Statement(scenario.line, ())

    def failure(statement: Statement, problem: str, malformed: bool = False) -> Failure:
        return Failure(f"{scenario.path} line {statement.line}", problem, malformed)

    def unclaimed() -> Failure | None:
        left = "; ".join(stage.effects.unclaimed())
        return failure(cause, f'expected no more of "{cause}", got {left}') if left else None

    for statement in scenario.statements:
        is_expectation = statement.words[0].lower() == "expect"
        if not is_expectation:
            if found := unclaimed():
                return found
            stage.effects, cause = Effects(), statement
        if trace is not None:
            trace(f"{statement.line:>4}  {statement}")
        try:
            happened = _run(stage, Words(statement))
        except InputError as error:
            return failure(statement, str(error), malformed=True)
        if happened is not None:
            return failure(statement, f"expected {' '.join(statement.words[1:])}, got {happened}")
    for plmm in stage.awaited:
        return failure(cause, f'the PLMM "{plmm}" is never declared as a member', malformed=True)
    return unclaimed()


def _run(stage: Stage, words: Words) -> str | None:
    verb = words.keyword("statement", [*_STATEMENTS, "expect"])
    if verb == "expect":
        happened = _EXPECTATIONS[words.keyword("expectation", _EXPECTATIONS)](stage, words)
        words.end()
        return happened
    _STATEMENTS[verb](stage, words)
    words.end()
    stage.collect()
    return None
