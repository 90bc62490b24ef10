"""The commands under beryl dr, for an exchange with two sites."""

import asyncio
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from beryl.cli.admin import done, site_table
from beryl.cli.exchange import PORT, Runner, runner
from beryl.cli.options import supplied_by
from beryl.cli.output import Json, emit, table
from beryl.directory.calendar import to_time
from beryl.model import messages as m
from beryl.model.message import Message
from beryl.vocabulary.site_views import promotion_of, site_of

M = TypeVar("M", bound=Message)

app = typer.Typer(help="Run a disaster-recovery site.", no_args_is_help=True)

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The site's folder.")]
NewFolder = Annotated[Path, typer.Argument(metavar="NEW_DIR", help="The folder to write.")]


@app.command()
def init(
    folder: Folder,
    second: NewFolder,
    primary: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="Where DIR's site listens for the other.")
    ] = "",
    follower: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="Where the new site listens for the other.")
    ] = "",
    port: Annotated[int | None, PORT] = None,
    synchronous: Annotated[
        bool, typer.Option("--synchronous", help="Acknowledge only what both sites hold.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write the folder of a second site for the exchange in DIR, and certificates for both."""
    from beryl.ops.second_site import add_site

    add_site(folder, second, primary, follower, port, synchronous)
    emit(
        as_json,
        {"folder": second, "synchronous": synchronous},
        f"Wrote {second}, and added [dr] to the config in {folder}.",
        f"Start or restart the first site with: beryl up {folder}",
        f"Start the second with: beryl dr follow {second}",
    )


@app.command()
@supplied_by(runner)
def follow(run: Runner, folder: Folder) -> None:
    """Run the site in a folder as the follower, and as the primary once it is promoted."""
    from beryl.cluster.site_roles import as_follower

    run(folder, as_follower, False)


@app.command()
def status(folder: Folder, as_json: Json = False) -> None:
    """Show a running site's role, and how far each journal lags behind the other site's."""
    site = site_of(_ask(folder, m.AskSite(), m.SiteStatus))
    other = site["other"]
    lines = [f"This site: {site['role']}, in term {site['term']}"]
    lines.append(f"The other: {other['role']}" if other else "The other: not heard")
    if site["role"] == "follower":
        lag = "unknown" if site["lag_seconds"] is None else f"{site['lag_seconds']:.3f} s"
        lines.append(f"Lag: {lag}" if site["paired"] else "It has yet to catch up.")
    emit(as_json, site, *lines, "", *site_table(site))


@app.command()
def promote(
    folder: Folder,
    force: Annotated[
        bool, typer.Option("--force", help="Fence the other site even though it still answers.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Make the running follower the primary, and print where each journal ends."""
    result = promotion_of(_ask(folder, m.AskPromote(force), m.Promotion))
    rows = []
    for end in result["ends"]:
        last, chain = to_time(end["stamp"]) if end["stamp"] else "-", end["chain"][:16]
        rows.append((end["source"], end["record"], end["sequence"], last, end["cut"], chain))
    loss = "Whatever the old site acknowledged after these ends is lost. See that it stays down."
    if result["drained"]:
        loss = "Nothing that was acknowledged is lost: the old site gave up all that it had."
    elif result["synchronous"]:
        loss = (
            "The old site was last heard to be synchronous, so nothing that it acknowledged is "
            "lost, unless it has since been released or started with --without-dr."
        )
    ends = table(("journal", "record", "sequence", "last command", "cut", "chain"), rows)
    emit(as_json, result, f"This site is the primary, in term {result['term']}.", *ends, loss)


@app.command()
def release(folder: Folder, as_json: Json = False) -> None:
    """Let a synchronous primary go on alone, until the other site has caught up again."""
    _ask(folder, m.AskRelease(), m.SiteStatus)
    done(as_json, "This site acknowledges without waiting for the other.")


@app.command()
def copy(
    folder: Folder,
    target: NewFolder,
    port: Annotated[int | None, PORT] = None,
    as_json: Json = False,
) -> None:
    """Copy a follower's state into an exchange of its own, for members to test against."""
    from beryl.ops.second_site import copy_site

    records = copy_site(folder, target, port)
    emit(
        as_json,
        {"folder": target, "records": records},
        f"Wrote {target}, with {sum(records.values()):,} records.",
        f"Start it with: beryl up {target}",
    )


def _ask(folder: Path, question: m.Question, answer: type[M]) -> M:
    from beryl.cluster.control import ask_site
    from beryl.config.reading import read_config

    return asyncio.run(ask_site(folder / read_config(folder).cluster.data, question, answer))
