"""beryl pod"""

from pathlib import Path
from typing import Annotated

import typer

from beryl.cli.output import stop_on_signal


def pod(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The exchange's folder.")],
    part: Annotated[str, typer.Argument(help="head, gateway, bridge, or a copy such as shard-0.b")],
    insecure: Annotated[
        bool, typer.Option("--insecure", help="Allow listening beyond loopback without TLS.")
    ] = False,
    follow: Annotated[
        bool, typer.Option("--follow", help="A site that is new or fenced becomes the follower.")
    ] = False,
    without_dr: Annotated[
        bool, typer.Option("--without-dr", help="Start though the other site does not answer.")
    ] = False,
) -> None:
    """Run one part of an exchange in a pod of the Helm chart, until SIGTERM."""
    from beryl.ops.pods import Orders, run_pod

    with stop_on_signal() as stop:
        run_pod(folder, part, Orders(insecure, follow, without_dr), stop)
