"""The statements that set, trip and reset risk protections."""

from collections.abc import Callable
from typing import Any, cast

from beryl.model import enums as e
from beryl.model.errors import InputError
from beryl.model.settings import FIRM_LIMITS
from beryl.sandbox.scenarios.script import Words, number
from beryl.sandbox.scenarios.stage import Stage
from beryl.vocabulary.results import ControlResult
from beryl.vocabulary.terms import Side

_METRICS = tuple(e.METRIC_WORDS.values())


def _group(stage: Stage, words: Words) -> None:
    name, mpids = words.name("group"), words.names()
    options = words.options(("clearer", "controller"))
    clearer, controller = options.get("clearer", ""), options.get("controller", "")
    stage.venue.operator.set_group(
        name, mpids, owner=clearer, clearing=bool(clearer), controller=controller
    )


def _rpm(stage: Stage, words: Words) -> None:
    subject = words.name("MPID or group")
    options = words.options((*_METRICS, "action", "warn"), ("mandatory",))
    metrics = [metric for metric in _METRICS if metric in options]
    if not metrics:
        raise InputError("orders=RATE or contracts=RATE is missing")
    stage.rpm_settings += 1
    for metric in metrics:
        stage.venue.operator.set_rpm(
            subject,
            metric,
            *_rate(options[metric]),
            action=options.get("action", "block"),
            warn=number(options.get("warn", "0").removesuffix("%"), "warn"),
            name="mandatory" if "mandatory" in options else f"extra-{stage.rpm_settings}",
        )


def _limits(stage: Stage, words: Words) -> None:
    firm = words.name("firm")
    options = words.options((*FIRM_LIMITS, "class"))
    underlying = options.pop("class", "")
    limits = {name: number(text, name) for name, text in options.items()}
    stage.venue.operator.set_limits(firm, underlying, **limits)


def _arm(stage: Stage, words: Words) -> None:
    mpid, underlying = words.name("MPID"), words.name("class")
    percent, window = _rate(words.name("PERCENT%/DURATION").replace("%/", "/"))
    resets = not words.skip("no-reset-on-quote")
    _require(stage.member(mpid).set_arm(underlying, percent, window, reset_on_quote=resets))


def _arm2(stage: Stage, words: Words) -> None:
    subject, second = words.name("MPID or firm"), words.name("RATE")
    if words:
        _require(stage.member(subject).set_arm2(second, *_rate(words.name("RATE"))))
    else:
        stage.venue.operator.set_arm2_firm(subject, *_rate(second))


def _reenter(stage: Stage, words: Words) -> None:
    mpid = words.name("MPID")
    _note(stage, mpid, stage.member(mpid).reenter(words.name("class") if words else ""))


def _reset(stage: Stage, words: Words) -> None:
    protection, subject = words.keyword("protection", ("rpm", "arm2", "ssp")), words.name("subject")
    if protection == "rpm":
        stage.venue.operator.reset_rpm(subject)
    elif protection == "ssp":
        symbol = stage.symbol(words.name("series"))
        side = cast(Side, words.keyword("side", e.SIDE_WORDS.values()))
        _note(stage, subject, stage.member(subject).reset_ssp(symbol, side))
    elif words:
        stage.venue.operator.reset_arm2(subject, words.name("class"))
    else:
        stage.venue.operator.reset_arm2_firm(subject)


def _mass_cancel(stage: Stage, words: Words) -> None:
    mpid = words.name("MPID")
    options = words.options(("class", "kinds"), ("block", "firm", "operator"))
    underlying, kinds = options.get("class", ""), options.get("kinds", "")
    firm, block = "firm" in options, "block" in options
    if "operator" in options:
        stage.venue.operator.mass_cancel(mpid, underlying, kinds=kinds, firm=firm, block=block)
    else:
        desk = stage.member(mpid)
        _note(stage, mpid, desk.mass_cancel(underlying, kinds=kinds, firm=firm, block=block))


def _unblock(stage: Stage, words: Words) -> None:
    mpid = words.name("MPID")
    options = words.options(("class", "kinds"), ("firm", "operator"))
    underlying, kinds, firm = options.get("class", ""), options.get("kinds", ""), "firm" in options
    if "operator" in options:
        stage.venue.operator.unblock(mpid, underlying, kinds=kinds, firm=firm)
    else:
        _note(stage, mpid, stage.member(mpid).unblock(underlying, kinds=kinds, firm=firm))


def _purge(stage: Stage, words: Words) -> None:
    mpid = words.name("MPID")
    options = words.options(("class", "segment"), ("standard-only",))
    underlying, standard_only = options.get("class", ""), "standard-only" in options
    segment: Any = options.get("segment")
    result = stage.member(mpid).purge(underlying, standard_only=standard_only, segment=segment)
    _note(stage, mpid, result)


def _disconnect(stage: Stage, words: Words) -> None:
    mpid = words.name("MPID")
    stage.member(mpid)
    stage.venue.disconnect(mpid)


def _rate(word: str) -> tuple[int, str]:
    count, slash, duration = word.partition("/")
    if not slash:
        raise InputError(f'"{word}" is not a rate such as 100/1s')
    return number(count, "count"), duration


def _note(stage: Stage, mpid: str, result: ControlResult) -> None:
    if not result.accepted:
        stage.effects.reject(mpid, result.reason)


def _require(result: ControlResult) -> None:
    """A setting that is refused is a fault in the script, as the operator's settings are."""
    if not result.accepted:
        raise InputError(result.text)


STATEMENTS: dict[str, Callable[[Stage, Words], None]] = {
    "group": _group,
    "rpm": _rpm,
    "limits": _limits,
    "arm": _arm,
    "arm2": _arm2,
    "reenter": _reenter,
    "reset": _reset,
    "mass-cancel": _mass_cancel,
    "unblock": _unblock,
    "purge": _purge,
    "disconnect": _disconnect,
}
