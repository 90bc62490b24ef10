"""The table of commands, and the way in which errors become exit statuses."""

import io
import os
import signal
import sys

import typer

from beryl.cli import (
    admin,
    admin_risk,
    bench,
    broker,
    chain,
    correcting,
    demo,
    dr,
    drill,
    exchange,
    feed,
    journal,
    load,
    pod,
    protecting,
    report,
    scenario,
    simulate,
    trading,
    watching,
)
from beryl.cli.output import Json, emit, warn
from beryl.model.errors import AccessError, BerylError, InputError
from beryl.version import COMPILED, __version__

app = typer.Typer(
    help="Beryl, an open US options exchange.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.command()
def version(as_json: Json = False) -> None:
    """Print the version, and whether the core is compiled."""
    core = (
        "compiled core"
        if COMPILED
        else "interpreted core; installing with a C compiler compiles it"
    )
    emit(as_json, {"version": __version__, "compiled": COMPILED}, f"beryl {__version__} ({core})")


_RUNNING = demo.demo, exchange.init, exchange.up, pod.pod, exchange.fix_dictionary, broker.broker
_CHECKING = chain.chain, scenario.scenario, drill.drill, simulate.simulate, load.load, report.report

for command in (*_RUNNING, *_CHECKING):
    app.command()(command)
for remote in (*trading.COMMANDS, *watching.COMMANDS, *protecting.COMMANDS, *correcting.COMMANDS):
    app.command()(remote)
for remote in (*admin_risk.COMMANDS, *correcting.ADMIN_COMMANDS):
    admin.app.command()(remote)
app.command()(admin.status)
app.add_typer(admin.app, name="admin")
app.add_typer(feed.app, name="feed")
app.add_typer(dr.app, name="dr")
app.add_typer(journal.app, name="journal")
app.add_typer(bench.app, name="bench")


def main() -> None:
    # Termination unwinds as Ctrl-C does, so that whatever was started is stopped.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    try:
        app(prog_name="beryl")
    except (BerylError, OSError) as error:
        warn(f"beryl: {error}")
        sys.exit(2 if isinstance(error, InputError | AccessError | OSError) else 1)
