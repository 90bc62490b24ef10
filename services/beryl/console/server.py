"""Serves the console from a thread of its own, on the gateways' host and with their TLS."""

import contextlib
import socket
import ssl
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

import uvicorn
import uvloop

from beryl.console.exchange import Exchange
from beryl.console.routes import Routes
from beryl.gateway.backend import Backend
from beryl.gateway.options import GatewayOptions, local_address
from beryl.model.errors import InputError

_MOST_CONNECTIONS = 1000
_STOP_SECONDS = 1


@contextlib.contextmanager
def serving_console(
    options: GatewayOptions, port: int, connect: Callable[[str], Backend], folders: list[Path]
) -> Iterator[str]:
    """Gives its URL. `connect` makes a backend of the name that it is given."""
    family = socket.AF_INET6 if ":" in options.host else socket.AF_INET
    try:
        listener = socket.create_server((options.host, port), family=family)
    except (OSError, OverflowError) as error:
        raise InputError(
            f"cannot listen on {options.host}:{port}: {error}; set console.port"
        ) from None
    routes, tls = Routes(lambda: Exchange(connect, options.allow), folders), options.tls
    config = uvicorn.Config(
        routes.app,
        lifespan="off",
        ws="none",
        log_config=None,
        log_level="error",
        proxy_headers=False,  # An allow-list must see the real address.
        server_header=False,
        limit_concurrency=_MOST_CONNECTIONS,
        timeout_graceful_shutdown=_STOP_SECONDS,
        ssl_certfile=tls.certificate if tls else None,
        ssl_keyfile=tls.key if tls else None,
        ssl_ca_certs=str(tls.client_ca) if tls and tls.client_ca else None,
        ssl_cert_reqs=ssl.CERT_REQUIRED if tls and tls.client_ca else ssl.CERT_NONE,
    )
    server = uvicorn.Server(config)

    async def serve() -> None:
        await server.serve([listener])
        if routes.exchange is not None:
            routes.exchange.close()

    thread = threading.Thread(target=lambda: uvloop.run(serve()), name="console", daemon=True)
    address = local_address(options.host, listener.getsockname()[1])
    thread.start()
    try:
        yield f"{'https' if tls else 'http'}://{address}/"
    finally:
        server.should_exit = True
        thread.join(5 * _STOP_SECONDS)
