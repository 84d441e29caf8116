"""`tailscope [FILE]`: serve the dashboard."""

import argparse
import errno
import gc
import ipaddress
import os
import secrets
import sys
import threading
import webbrowser
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tailscope.errors import InputError
from tailscope_dashboard.commands.inspect import add_read_options, read_options
from tailscope_dashboard.commands.origins import Origin, read_origin
from tailscope_dashboard.hooks.checks import check_hooks

if TYPE_CHECKING:
    import asyncio

    from tailscope_dashboard.storage.opening import Start

LOOPBACK = "127.0.0.1"
PORTS = range(5006, 5026)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        metavar="FILE",
        help="a record, which may be split over files such as tide_*.csv (and a second one to pair with it), "
        "a saved analysis, or a batch result and its inputs",
    )
    parser.add_argument("--port", type=int, help=f"default: the first free one from {PORTS[0]}")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    group = parser.add_argument_group("serving a group")
    group.add_argument("--address", default=LOOPBACK, help="listen here, and not only on this computer")
    group.add_argument(
        "--allow-origin",
        action="append",
        default=[],
        metavar="ADDRESS",
        help="how browsers reach the server, such as laptop:5006 or https://example.org; may be repeated",
    )
    group.add_argument(
        "--basic-auth", type=Path, metavar="FILE", help="a JSON file of user names and passwords"
    )
    group.add_argument(
        "--upload-limit",
        type=float,
        default=4000,
        metavar="MB",
        help="for all windows together, of which each may use a quarter (default: %(default)s)",
    )
    add_read_options(parser)


def run(args: argparse.Namespace) -> int:
    check_hooks()
    access = _access(args)
    from tailscope_dashboard.page.files.allowance import Account
    from tailscope_dashboard.storage.opening import open_paths

    Account.server_limit = args.upload_limit * 1e6
    server = _listen(open_paths(args.files, read_options(args), on_page=True), args, access)
    address = next(origin.url for origin in _origins(args, server.port) if "*" not in origin.url)
    print(f"Tailscope is running at {address} (Ctrl+C stops it).", flush=True)
    if not args.no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    # The core imports this and `scipy.optimize` when they are first needed, which would hold up a drag.
    import_module("scipy.interpolate")
    # A slider's message should not wait the usual 5 ms each time a fit holds the interpreter.
    sys.setswitchinterval(0.001)
    # The libraries' own objects never die, and searching them would stall every window at each collection.
    gc.freeze()
    server.io_loop.asyncio_loop.set_exception_handler(_ignore_closed_windows)
    server.start()
    server.io_loop.start()
    return 0


def _ignore_closed_windows(loop: "asyncio.AbstractEventLoop", context: dict[str, Any]) -> None:
    """Closing a window while a plot is on its way is no fault."""
    from tornado.websocket import WebSocketClosedError

    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


def _access(args: argparse.Namespace) -> dict[str, Any]:
    """Panel's options for logging in. Beyond this computer, they and the allowed origins are required."""
    oauth = os.environ.get("PANEL_OAUTH_PROVIDER")
    if not _is_loopback(args.address) and not (args.allow_origin and (args.basic_auth or oauth)):
        raise InputError(
            f"Listening on {args.address} lets others reach this server. Name it with --allow-origin "
            "ADDRESS, and require a login with --basic-auth FILE or Panel's PANEL_OAUTH_* variables."
        )
    if args.port is not None and not 0 <= args.port <= 65535:
        raise InputError(f"--port is {args.port}. Give a number from 1 to 65535, or 0 for any free port.")
    if not 1 <= args.upload_limit <= 1e9:
        raise InputError(f"--upload-limit is {args.upload_limit:g}. Give a number of megabytes, 1 or more.")
    for origin in args.allow_origin:
        read_origin(origin)
    secret = {"cookie_secret": os.environ.get("PANEL_COOKIE_SECRET") or secrets.token_urlsafe(32)}
    if args.basic_auth:
        from tailscope_dashboard.commands.login import read_users

        read_users(args.basic_auth)
        # Panel guards the page. Our form takes the place of its own, whose password nobody is told.
        return {"basic_auth": secrets.token_urlsafe(32), **secret}
    return {"oauth_provider": oauth, **secret} if oauth else {}


def _is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"


def _origins(args: argparse.Namespace, port: int) -> list[Origin]:
    """What browsers may call the server, with the name to show first."""
    own = args.address if _is_loopback(args.address) and ":" not in args.address else LOOPBACK
    local = [f"{name}:{port}" for name in dict.fromkeys([own, LOOPBACK, "localhost"])]
    return [read_origin(text) for text in [*args.allow_origin, *local]]


def _listen(start: "Start", args: argparse.Namespace, access: dict[str, Any]) -> Any:
    from bokeh.server.util import bind_sockets
    from panel.io.server import get_server

    from tailscope_dashboard.commands.hosts import refuse_other_hosts
    from tailscope_dashboard.commands.login import RelativeRedirects, add_login
    from tailscope_dashboard.hooks.early_page import ScriptsFetched
    from tailscope_dashboard.hooks.session import application_of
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
        hosts = [host for origin in _origins(args, port) for host in origin.hosts]
        server = get_server(
            {"/": page_builder(start)},
            address=args.address,
            port=port,
            websocket_origin=hosts,
            title="Tailscope",
            location=False,
            check_unused_sessions_milliseconds=5_000,
            unused_session_lifetime_milliseconds=30_000,
            **access,
        )
        application = application_of(server)
        # Routes are tried in the order in which they are added, so the refusal comes first.
        refuse_other_hosts(application, [*hosts, "[::1]"])
        if args.basic_auth:
            add_login(application, args.basic_auth)
        application.add_handlers(".*", [("/fetched.js", ScriptsFetched)])
        application.add_transform(RelativeRedirects)
        return server
    raise InputError(f"Port {wanted} is in use or reserved. Choose another with --port.")
