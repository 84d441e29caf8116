"""The names by which browsers reach the server, in whichever way the user wrote them."""

import re
from typing import NamedTuple

from tailscope.errors import InputError

_ADDRESS = re.compile(
    r"(?:(?P<scheme>https?)://)?(?P<name>[\w*.-]+)(?::(?P<port>[0-9]+))?(?P<path>/[^?#\s]*)?([?#].*)?",
    re.IGNORECASE,
)


class Origin(NamedTuple):
    url: str
    """What to type into a browser."""
    hosts: tuple[str, ...]
    """The same, as Bokeh lists it."""


def read_origin(text: str) -> Origin:
    """Takes `name`, `name:port`, or an address copied from a browser."""
    parts = _ADDRESS.fullmatch(text.strip())
    try:
        name = parts["name"].lower().encode("idna").decode() if parts else ""
    except UnicodeError:
        name = ""
    if not (parts and name and 0 < int(parts["port"] or 80) <= 65535):
        raise InputError(
            f"--allow-origin is {text!r}. Give the address that browsers will use, with a name or an IPv4 "
            "number, such as teacher-laptop:5006 or https://example.org."
        )
    port = parts["port"] and int(parts["port"])
    scheme = (parts["scheme"] or ("https" if port == 443 else "http")).lower()
    host = f"{name}:{port}" if port else name
    # Browsers leave out the usual port of HTTPS, and Bokeh takes a missing port for 80.
    hosts = (host, name) if (scheme, port) == ("https", 443) else (host,)
    return Origin(f"{scheme}://{host}{(parts['path'] or '').rstrip('/')}/", hosts)
