"""`tailscope [FILE]`: serve the dashboard."""

import argparse
import asyncio
import errno
import gc
import ipaddress
import os
import secrets
import sys
import threading
import webbrowser
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tornado.websocket import WebSocketClosedError

from tailscope import InputError
from tailscope_dashboard.commands.hosts import refuse_other_hosts
from tailscope_dashboard.commands.inspect import add_read_options, read_options

if TYPE_CHECKING:
    from tailscope_dashboard.storage.opening import Start

LOOPBACK = "127.0.0.1"
# Panel's own form fetches its logo from an outside host.
LOGIN = Path(__file__).parents[1] / "page" / "login.html"
PORTS = range(5006, 5026)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        metavar="FILE",
        help="a record (and a second one to pair with it), a saved analysis, or a batch result and its "
        "inputs",
    )
    parser.add_argument("--port", type=int, help=f"default: the first free one from {PORTS[0]}")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    group = parser.add_argument_group("serving a group")
    group.add_argument("--address", default=LOOPBACK, help="listen here, and not only on this computer")
    group.add_argument(
        "--allow-origin",
        action="append",
        default=[],
        metavar="HOST:PORT",
        help="a name by which browsers reach the server; may be repeated",
    )
    group.add_argument(
        "--basic-auth", type=Path, metavar="FILE", help="a JSON file of user names and passwords"
    )
    add_read_options(parser)


def run(args: argparse.Namespace) -> int:
    access = _access(args)
    from tailscope_dashboard.storage.opening import open_paths

    server = _listen(open_paths(args.files, read_options(args)), args, access)
    address = f"http://{_names(args, server.port)[0]}/"
    print(f"Tailscope is running at {address} (Ctrl+C stops it).", flush=True)
    if not args.no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    # A slider's message should not wait the usual 5 ms each time a fit holds the interpreter.
    sys.setswitchinterval(0.001)
    # The libraries' own objects never die, and searching them would stall every window at each collection.
    gc.freeze()
    server.io_loop.asyncio_loop.set_exception_handler(_ignore_closed_windows)
    server.start()
    server.io_loop.start()
    return 0


def _ignore_closed_windows(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """Closing a window while a plot is on its way is no fault."""
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


def _access(args: argparse.Namespace) -> dict[str, Any]:
    """Panel's options for logging in. Beyond this computer, they and the allowed origins are required."""
    oauth = os.environ.get("PANEL_OAUTH_PROVIDER")
    if not _is_loopback(args.address) and not (args.allow_origin and (args.basic_auth or oauth)):
        raise InputError(
            f"Listening on {args.address} lets others reach this server. Name it with --allow-origin "
            "HOST:PORT, and require a login with --basic-auth FILE or Panel's PANEL_OAUTH_* variables."
        )
    if args.port is not None and not 0 <= args.port <= 65535:
        raise InputError(f"--port is {args.port}. Give a number from 1 to 65535, or 0 for any free port.")
    secret = {"cookie_secret": os.environ.get("PANEL_COOKIE_SECRET") or secrets.token_urlsafe(32)}
    if args.basic_auth:
        # Panel would take a path that does not exist as the password itself.
        if not args.basic_auth.is_file():
            raise InputError(f'There is no file {args.basic_auth}. Write one such as {{"name": "password"}}.')
        return {"basic_auth": str(args.basic_auth), "login_template": str(LOGIN), **secret}
    return {"oauth_provider": oauth, **secret} if oauth else {}


def _is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"


def _names(args: argparse.Namespace, port: int) -> list[str]:
    """What browsers may call the server, with the name to show first."""
    own = args.address if _is_loopback(args.address) and ":" not in args.address else LOOPBACK
    return [*args.allow_origin, *(f"{name}:{port}" for name in dict.fromkeys([own, LOOPBACK, "localhost"]))]


def _listen(start: "Start", args: argparse.Namespace, access: dict[str, Any]) -> Any:
    from bokeh.server.util import bind_sockets
    from panel.io.server import get_server

    from tailscope_dashboard.page.app import page_builder

    for wanted in PORTS if args.port is None else [args.port]:
        try:
            sockets, port = bind_sockets(args.address, wanted)
        except OSError as error:
            if error.errno not in (errno.EADDRINUSE, errno.EACCES):
                raise InputError(
                    f"Cannot listen on {args.address}: {error.strerror}. Check --address."
                ) from None
            continue
        for socket in sockets:
            socket.close()
        server = get_server(
            {"/": page_builder(start)},
            address=args.address,
            port=port,
            websocket_origin=_names(args, port),
            title="Tailscope",
            location=False,
            check_unused_sessions_milliseconds=5_000,
            unused_session_lifetime_milliseconds=30_000,
            **access,
        )
        refuse_other_hosts(server._tornado, [*_names(args, port), "[::1]"])
        return server
    raise InputError(f"Port {wanted} is in use or reserved. Choose another with --port.")
