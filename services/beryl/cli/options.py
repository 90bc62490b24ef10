"""Groups of options that several commands share."""

import contextlib
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from beryl.cli.output import warn
from beryl.listings.chain import Chain
from beryl.listings.generating import generate_chain
from beryl.listings.reading import read_chains
from beryl.listings.rows import hints_of
from beryl.model.dates import date_number, to_date
from beryl.model.errors import InputError

if TYPE_CHECKING:
    from beryl.client import Client

Command = Callable[..., None]
ChainLoader = Callable[[list[Path]], Chain]
ChainFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--chain", metavar="FILE...", help="Option chains to list. Default: a made-up one."
    ),
]
MoreChainFiles = Annotated[list[Path] | None, typer.Argument(hidden=True, metavar="")]


def supplied_by(provider: Callable[..., Any], **defaults: object) -> Callable[[Command], Command]:
    """Gives a command the provider's options, and what it makes as the first argument."""
    own = inspect.signature(provider).parameters
    extra = [
        each.replace(kind=each.KEYWORD_ONLY, default=defaults.get(name, each.default))
        for name, each in own.items()
    ]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            with contextlib.ExitStack() as stack:
                made = provider(**{name: arguments.pop(name) for name in own})
                if isinstance(made, contextlib.AbstractContextManager):
                    stack.enter_context(made)
                command(made, **arguments)

        parameters = [*list(inspect.signature(command).parameters.values())[1:], *extra]
        run.__dict__["__signature__"] = inspect.Signature(parameters)
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        return run

    return decorate


def chain_loader(
    date: Annotated[
        str | None, typer.Option(help="Trade as of this date, not the chain's.")
    ] = None,
    underlying: Annotated[str, typer.Option(help="For a chain that does not name its own.")] = "",
    date_order: Annotated[
        Literal["mdy", "dmy"] | None, typer.Option(help="How the chain means 01/02/2024.")
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, typer.Option(help="The chain's decimal mark.")
    ] = None,
) -> ChainLoader:
    hints = hints_of(underlying, date_order, decimal)

    def load(paths: list[Path]) -> Chain:
        if paths:
            return read_chains(paths, date, hints)
        return generate_chain(to_date(date_number(date)) if date else None)

    return load


def load_and_explain(load: ChainLoader, first: list[Path] | None, more: list[Path] | None) -> Chain:
    """`--chain A B` reaches us as one option and one stray argument."""
    if more and not first:
        raise InputError(f'unexpected argument "{more[0]}"; chain files follow --chain')
    return explained(load([*(first or []), *(more or [])]))


def explained(chain: Chain) -> Chain:
    for line in (*chain.notes, *chain.explain_skipped()):
        warn(line)
    return chain


def connect(
    folder: Annotated[
        Path, typer.Option("--dir", envvar="BERYL_DIR", help="The folder of a local exchange.")
    ] = Path(),
    port: Annotated[
        str, typer.Option("--as", envvar="BERYL_AS", help="The port whose token in DIR to use.")
    ] = "alpha",
    address: Annotated[
        str,
        typer.Option(envvar="BERYL_ADDRESS", help="Gateways, as HOST:PORT,... in place of DIR's."),
    ] = "",
    token: Annotated[
        str, typer.Option(envvar="BERYL_TOKEN", help="A token in place of one from DIR.")
    ] = "",
    tls: Annotated[
        bool, typer.Option("--tls", help="Use TLS with the public authorities.")
    ] = False,
    ca: Annotated[Path | None, typer.Option(help="Use TLS with this authority.")] = None,
    certificate: Annotated[Path | None, typer.Option(help="For mutual TLS.")] = None,
    key: Annotated[Path | None, typer.Option(help="For mutual TLS.")] = None,
) -> "Client":
    from beryl.client import Client, Tls
    from beryl.client.folder import read_endpoints, read_token

    token = token or read_token(folder, port)
    addresses = address.split(",")
    if not address:
        endpoints = read_endpoints(folder)
        addresses = endpoints.addresses
        ca = ca or (Path(endpoints.certificate) if endpoints.certificate else None)
    secure = tls or ca or certificate or key
    return Client(addresses, token, tls=Tls(ca, certificate, key) if secure else None, patience=10)
