"""The server answers only to its own names.

Anyone can point a name of theirs at 127.0.0.1, and their page then has the same origin as ours. So a check
of the Origin cannot keep it out, and the Host of every request and socket is checked instead.
"""

from collections.abc import Iterable
from typing import Any

from tornado.httputil import HTTPServerRequest, split_host_and_port
from tornado.routing import Matcher, Rule
from tornado.web import Application, RequestHandler

REFUSAL = "Tailscope does not answer to this name. Use the address that it printed, or add --allow-origin."


def refuse_other_hosts(application: Application, allowed: Iterable[str]) -> None:
    """Put a refusal ahead of every route, those for sockets, logins and static files included."""
    application.add_handlers(r".*", [Rule(_OtherHost(allowed), _Refusal)])


class _OtherHost(Matcher):
    """Ports are not compared: a proxy or a tunnel changes them, and it is the name that a stranger owns."""

    def __init__(self, allowed: Iterable[str]) -> None:
        self._names = [_labels(host) for host in allowed]

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        asked = _labels(request.host)
        return None if any(_fits(asked, name) for name in self._names) else {}


def _labels(host: str) -> list[str]:
    return split_host_and_port(host.lower())[0].split(".")


def _fits(asked: list[str], name: list[str]) -> bool:
    """A star stands for one label or, alone, for any name, as in Bokeh's list of origins."""
    if len(asked) != len(name):
        return name == ["*"]
    return all(wanted in (label, "*") for label, wanted in zip(asked, name, strict=True))


class _Refusal(RequestHandler):
    def check_xsrf_cookie(self) -> None:
        """The answer is the same with or without one."""

    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(REFUSAL)
