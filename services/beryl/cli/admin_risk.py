"""The operator's risk commands under beryl admin."""

from typing import TYPE_CHECKING, Annotated

import typer

from beryl.cli.admin import as_operator, done
from beryl.cli.output import Json
from beryl.cli.protecting import Block, Firm, Kinds, Underlying, Window
from beryl.model.errors import InputError
from beryl.model.settings import parse_setting

if TYPE_CHECKING:
    from beryl.client import Client

Subject = Annotated[str, typer.Argument(help="An MPID or an RPM group.")]
Metric = Annotated[str, typer.Argument(help="orders or contracts")]


@as_operator
def set_rpm(
    client: "Client",
    subject: Subject,
    metric: Metric,
    limit: int,
    window: Window,
    action: Annotated[str, typer.Option(help="block, cancel or notify.")] = "block",
    warn: Annotated[int, typer.Option(metavar="PERCENT", help="Warn at this share.")] = 0,
    name: Annotated[str, typer.Option(help='"mandatory", or by default ACTION-WINDOW.')] = "",
    as_json: Json = False,
) -> None:
    """Add an RPM setting, or replace the one of the same metric and name."""
    client.admin.set_rpm(subject, metric, limit, window, action=action, warn=warn, name=name)
    done(as_json, f"{subject}: {action} above {limit} {metric} in {window}.")


@as_operator
def remove_rpm(
    client: "Client", subject: Subject, metric: Metric, name: str, as_json: Json = False
) -> None:
    """Remove an RPM setting. A mandatory one goes back to the exchange's default."""
    client.admin.remove_rpm(subject, metric, name)
    done(as_json, f"{name} is removed.")


@as_operator
def reset_rpm(client: "Client", subject: Subject, as_json: Json = False) -> None:
    """Let an MPID or a group send orders again, and clear its counts."""
    client.admin.reset_rpm(subject)
    done(as_json, f"RPM is reset for {subject}.")


@as_operator
def set_group(
    client: "Client",
    name: str,
    mpids: Annotated[list[str], typer.Argument(metavar="MPID...")],
    owner: Annotated[str, typer.Option(help="Default: the first MPID.")] = "",
    clearing: Annotated[
        bool, typer.Option("--clearing", help="The owner clears for them.")
    ] = False,
    controller: Annotated[str, typer.Option(help="Lets a clearing firm's group block.")] = "",
    as_json: Json = False,
) -> None:
    """Make or change an RPM group."""
    client.admin.set_group(name, mpids, owner=owner, clearing=clearing, controller=controller)
    done(as_json, f"Group {name} has {', '.join(mpids)}.")


@as_operator
def remove_group(client: "Client", name: str, as_json: Json = False) -> None:
    """Remove an RPM group, with its settings and its engagement."""
    client.admin.remove_group(name)
    done(as_json, f"{name} is removed.")


@as_operator
def set_limits(
    client: "Client",
    firm: str,
    limits: Annotated[list[str], typer.Argument(metavar="NAME=VALUE...")],
    underlying: Underlying = "",
    as_json: Json = False,
) -> None:
    """Change a firm's limits, such as open-orders=500. Zero goes back to the default."""
    values = {}
    for limit in limits:
        name, equals, value = limit.partition("=")
        if not equals:
            raise InputError(f'"{limit}" is not NAME=VALUE, such as open-orders=500')
        setting = parse_setting(name, value)
        values[setting.name] = setting.value
    client.admin.set_limits(firm, underlying, **values)
    done(as_json, f"{firm}: {', '.join(limits)}.")


@as_operator
def set_arm(
    client: "Client",
    mpid: str,
    percent: int,
    window: Window,
    underlying: Underlying = "",
    reset_on_quote: bool = True,
    as_json: Json = False,
) -> None:
    """Set a maker's ARM. A percentage of zero removes the setting."""
    client.admin.set_arm(mpid, underlying, percent, window, reset_on_quote=reset_on_quote)
    done(as_json, f"ARM is set for {mpid}.")


@as_operator
def set_arm2(
    client: "Client",
    mpid: str,
    count: int,
    window: Window,
    underlying: Underlying = "",
    as_json: Json = False,
) -> None:
    """Set a maker's ARM2 class protection. A count of zero removes the setting."""
    client.admin.set_arm2(mpid, underlying, count, window)
    done(as_json, f"ARM2 is set for {mpid}.")


@as_operator
def reset_arm2(
    client: "Client", mpid: str, underlying: Underlying = "", as_json: Json = False
) -> None:
    """Let a maker re-enter after ARM2 class protection."""
    client.admin.reset_arm2(mpid, underlying)
    done(as_json, f"ARM2 is reset for {mpid}.")


@as_operator
def set_arm2_firm(
    client: "Client", firm: str, classes: int, window: Window, as_json: Json = False
) -> None:
    """Set a firm's ARM2 protection. Zero classes turns it off."""
    client.admin.set_arm2_firm(firm, classes, window)
    done(as_json, f"ARM2 is set for firm {firm}.")


@as_operator
def reset_arm2_firm(client: "Client", firm: str, as_json: Json = False) -> None:
    """Let a firm's makers re-enter after ARM2 firm protection."""
    client.admin.reset_arm2_firm(firm)
    done(as_json, f"ARM2 is reset for firm {firm}.")


@as_operator
def mass_cancel(
    client: "Client",
    mpid: str,
    underlying: Underlying = "",
    kinds: Kinds = "",
    firm: Firm = False,
    block: Block = False,
    as_json: Json = False,
) -> None:
    """Cancel a member's orders and quotes. The member cannot lift this block."""
    client.admin.mass_cancel(mpid, underlying, kinds=kinds, firm=firm, block=block)
    done(as_json, "Cancelled and blocked." if block else "Cancelled.")


@as_operator
def unblock(
    client: "Client",
    mpid: str,
    underlying: Underlying = "",
    kinds: Kinds = "",
    firm: Firm = False,
    as_json: Json = False,
) -> None:
    """Lift a member's blocks, whoever placed them."""
    client.admin.unblock(mpid, underlying, kinds=kinds, firm=firm)
    done(as_json, "Unblocked.")


COMMANDS = (
    *(set_rpm, remove_rpm, reset_rpm, set_group, remove_group, set_limits),
    *(set_arm, set_arm2, reset_arm2, set_arm2_firm, reset_arm2_firm, mass_cancel, unblock),
)
