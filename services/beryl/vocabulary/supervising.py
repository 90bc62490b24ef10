"""The operator's verbs for risk. The config file is built from the same ones."""

from collections.abc import Iterable

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.words import number_of
from beryl.vocabulary import protecting
from beryl.vocabulary.action import Action
from beryl.vocabulary.operating import applying
from beryl.vocabulary.results import ControlResult
from beryl.vocabulary.terms import Duration, class_name, listed, short, span, whole


def set_rpm(
    subject: str,
    metric: str,
    limit: int,
    window: Duration,
    *,
    action: str = "block",
    warn: int = 0,
    name: str = "",
) -> Action[None]:
    """Limits the "orders" or "contracts" of an MPID or a group: "block", "cancel" or "notify".

    It replaces the setting of the same metric and name. The name "mandatory" is the one that every
    MPID has; by default a name is made from the action and the window, such as "block-1s".
    """
    setting = m.RpmSetting(
        short(subject, "subject"),
        number_of(metric, e.METRIC_WORDS, "metric"),
        short(name, "name"),
        whole(limit, "limit"),
        span(window),
        number_of(action, e.RPM_ACTION_WORDS, "RPM action"),
        whole(warn, "warn"),
    )
    return applying([m.SetRpm(setting)], None)


def remove_rpm(subject: str, metric: str, name: str) -> Action[None]:
    """Removes an RPM setting. A mandatory one goes back to the exchange's default."""
    number = number_of(metric, e.METRIC_WORDS, "metric")
    return applying([m.RemoveRpm(short(subject, "subject"), number, short(name, "name"))], None)


def reset_rpm(subject: str) -> Action[None]:
    """Lets an MPID or a group send orders again, and clears its counts."""
    return applying([m.ResetRpm(short(subject, "subject"))], None)


def set_group(
    name: str,
    mpids: Iterable[str] | str,
    *,
    owner: str = "",
    clearing: bool = False,
    controller: str = "",
) -> Action[None]:
    """Makes or changes an RPM group, owned by its first MPID unless another is named."""
    names = short(name, "group"), short(owner, "owner"), listed(mpids)
    group = m.RpmGroup(*names, bool(clearing), short(controller, "controller"))
    return applying([m.SetGroup(group)], None)


def remove_group(name: str) -> Action[None]:
    """Removes an RPM group, with its settings and its engagement."""
    return applying([m.RemoveGroup(short(name, "group"))], None)


def set_limits(firm: str, underlying: str = "", **limits: int) -> Action[None]:
    """Changes a firm's limits, such as open_orders=500. Zero goes back to the default."""
    settings = [
        m.Setting(name.lower().replace("_", "-"), whole(value, name))
        for name, value in limits.items()
    ]
    return applying([m.SetLimits(short(firm, "firm"), class_name(underlying), settings)], None)


def set_arm2_firm(firm: str, classes: int, window: Duration = "1s") -> Action[None]:
    """Pulls all of a firm's quotes once ARM engages in that many classes. Zero turns it off."""
    change = m.SetArm2Firm(short(firm, "firm"), whole(classes, "classes"), span(window))
    return applying([change], None)


def reset_arm2_firm(firm: str) -> Action[None]:
    """Lets the firm's makers re-enter."""
    return applying([m.ResetArm2Firm(short(firm, "firm"))], None)


def reset_arm2(mpid: str, underlying: str = "") -> Action[None]:
    """Lets a maker re-enter a class, or all, after ARM² class protection."""
    return applying([m.ResetArm2Class(short(mpid, "MPID"), class_name(underlying))], None)


def mass_cancel(
    mpid: str,
    underlying: str = "",
    *,
    kinds: Iterable[str] | str = (),
    firm: bool = False,
    block: bool = False,
) -> Action[None]:
    """Cancels for a member, or for its whole firm. The member cannot lift this block."""
    return _for(mpid, protecting.mass_cancel(underlying, kinds=kinds, firm=firm, block=block))


def unblock(
    mpid: str, underlying: str = "", *, kinds: Iterable[str] | str = (), firm: bool = False
) -> Action[None]:
    """Lifts blocks, whoever placed them."""
    return _for(mpid, protecting.unblock(underlying, kinds=kinds, firm=firm))


def set_arm(
    mpid: str,
    underlying: str,
    percent: int,
    window: Duration = "1s",
    *,
    reset_on_quote: bool = True,
) -> Action[None]:
    """Sets ARM for a maker."""
    return _for(
        mpid, protecting.set_arm(underlying, percent, window, reset_on_quote=reset_on_quote)
    )


def set_arm2(mpid: str, underlying: str, count: int, window: Duration = "1s") -> Action[None]:
    """Sets ARM² class protection for a maker."""
    return _for(mpid, protecting.set_arm2(underlying, count, window))


def _for(mpid: str, action: Action[ControlResult]) -> Action[None]:
    [control] = action.messages
    assert isinstance(control, m.Control)
    return applying([m.ActFor(short(mpid, "MPID"), control.instruction)], None)
