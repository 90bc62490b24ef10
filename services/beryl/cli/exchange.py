"""beryl init, beryl up and beryl fix-dictionary"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from beryl.cli.options import (
    ChainFiles,
    ChainLoader,
    MoreChainFiles,
    chain_loader,
    explained,
    load_and_explain,
    supplied_by,
)
from beryl.cli.output import Json, emit, stop_on_signal, warn
from beryl.listings.reading import read_chains
from beryl.model.limits import MAX_SHARDS

if TYPE_CHECKING:
    from beryl.client.folder import Endpoints
    from beryl.cluster.spec import ClusterSpec

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The exchange's folder.")]
Runner = Callable[[Path, "Callable[[ClusterSpec], None]", bool], None]
PORT = typer.Option(min=0, max=65535, help="The first gateway's port; 0 picks a free one.")


@supplied_by(chain_loader)
def init(
    load: ChainLoader,
    folder: Folder,
    more_files: MoreChainFiles = None,
    files: ChainFiles = None,
    shards: Annotated[int, typer.Option(min=1, max=MAX_SHARDS)] = 2,
    port: Annotated[int | None, PORT] = None,
    standby: Annotated[
        bool, typer.Option("--standby", help="Add a standby of everything, and a second gateway.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write a config with listings, members and tokens."""
    from beryl.config.creating import PORTS, create_exchange
    from beryl.config.schema import DEFAULT_PORT

    chain = load_and_explain(load, files, more_files)
    create_exchange(folder, chain, shards, DEFAULT_PORT if port is None else port, standby)
    series = len(chain.listings())
    emit(
        as_json,
        {
            "folder": folder,
            "series": series,
            "underlyings": len(chain.classes),
            "ports": list(PORTS),
        },
        f"Wrote {folder}: {series:,} series on {', '.join(list(chain.classes)[:8])}.",
        f"Tokens for the ports {', '.join(PORTS)} are in {folder / 'tokens'}.",
        f"Start it with: beryl up {folder}",
    )


def fix_dictionary() -> None:
    """Print the FIX dialect as a data dictionary for QuickFIX."""
    from beryl.fix.dialect import as_xml, dialect

    print(as_xml(dialect()))


def runner(
    host: Annotated[str | None, typer.Option(help="The address to listen on.")] = None,
    port: Annotated[int | None, PORT] = None,
    ray_address: Annotated[str | None, typer.Option(help="Join this Ray cluster.")] = None,
    insecure: Annotated[
        bool, typer.Option("--insecure", help="Allow listening beyond loopback without TLS.")
    ] = False,
    as_json: Json = False,
) -> Runner:
    from beryl.config.reading import read_config
    from beryl.config.schema import Section
    from beryl.ops.serving import serve

    def overridden(section: Section, **values: object) -> Section:
        return section.model_copy(update={k: v for k, v in values.items() if v is not None})

    def run(folder: Path, take_role: "Callable[[ClusterSpec], None]", simulate: bool) -> None:
        has_printed = False

        def on_ready(at: "Endpoints", is_serving: bool) -> None:
            nonlocal has_printed
            state = "Ready: listening" if is_serving else "Following. Once promoted, it listens"
            line = f"{state} on {', '.join(at.addresses)}"
            line += f", and for FIX on {', '.join(at.fix)}" if at.fix else ""
            if has_printed and as_json:
                warn(line)
            else:
                places = {k: getattr(at, k) for k in ("addresses", "fix", "metrics", "console")}
                urls = (f"{k.title()}: {places[k]}" for k in ("console", "metrics") if places[k])
                emit(as_json, places, *urls, line)
            has_printed = True

        config = read_config(folder)
        gateway = overridden(config.gateway, host=host, port=port)
        cluster = overridden(config.cluster, ray_address=ray_address)
        config = config.model_copy(update={"gateway": gateway, "cluster": cluster})
        paths = [folder / name for name in config.chains]
        chain = explained(read_chains(paths, config.trading_date)) if paths else None
        with stop_on_signal() as stop:
            serve(
                folder,
                config,
                chain,
                insecure=insecure,
                simulate=simulate,
                take_role=take_role,
                stop=stop,
                on_ready=on_ready,
                say=warn,
            )
        warn("Stopped.")

    return run


@supplied_by(runner)
def up(
    run: Runner,
    folder: Folder,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Add simulated market makers and order flow.")
    ] = False,
    without_dr: Annotated[
        bool,
        typer.Option("--without-dr", help="Start though the other site does not answer."),
    ] = False,
    salvage: Annotated[
        bool,
        typer.Option("--salvage", help="Go on from the journals that are left, at a loss."),
    ] = False,
) -> None:
    """Run the exchange in a folder until Ctrl-C or SIGTERM."""
    from beryl.cluster.salvage import as_salvaged
    from beryl.cluster.site_roles import as_lone_primary, as_primary

    role = as_salvaged if salvage else as_lone_primary if without_dr else as_primary
    run(folder, role, simulate)
