"""The password login. Every address it gives is relative, so a proxy may put it under any path."""

import codecs
import json
import logging
from hmac import compare_digest
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

from panel.auth import BasicLoginHandler, LogoutHandler
from tornado.httputil import HTTPHeaders, HTTPServerRequest
from tornado.template import Template
from tornado.web import Application, OutputTransform

from tailscope.errors import InputError

# Panel's own form fetches its logo from an outside host.
FORM = Path(__file__).parents[1] / "page" / "login.html"
EXAMPLE = '{"name": "password"}'
PROBLEMS = {
    "password": "The name or the password is wrong.",
    "users": "The list of users cannot be read. Tell whoever runs this server.",
}


def read_users(path: Path) -> dict[str, str] | str:
    """Passwords by name or, as Panel allows, one password for every name."""
    try:
        content = path.read_bytes()
        try:
            # This tells UTF-8 from UTF-16, with or without a mark.
            users = json.loads(content, parse_int=str, parse_float=str)
        except UnicodeDecodeError:
            # What Notepad calls ANSI.
            users = json.loads(codecs.decode(content, "cp1252", "replace"), parse_int=str, parse_float=str)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Write one such as {EXAMPLE}.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}. Check --basic-auth.") from None
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path} is not JSON at line {error.lineno}, column {error.colno}. "
            f"Write it as {EXAMPLE}, with straight double quotes and commas between users."
        ) from None
    if users and isinstance(users, str):
        return users
    if not (users and isinstance(users, dict) and all(isinstance(each, str) for each in users.values())):
        raise InputError(f"{path} must give each user's name and password, as in {EXAMPLE}.")
    return users


def add_login(application: Application, users: Path) -> None:
    application.add_handlers(r".*", [("/login", _Login, {"users": users}), ("/logout", _Logout)])


class _Login(BasicLoginHandler):
    """The link waits in the form's own address, where neither a slip nor another window can replace it."""

    def initialize(self, users: Path) -> None:
        self._users = users

    def get(self) -> None:
        form = Template(FORM.read_text(encoding="utf-8"))
        self.write(form.generate(problem=PROBLEMS.get(self.get_argument("error", ""), "")))

    def post(self) -> None:
        # Only the settings are taken, so the link cannot lead anywhere else.
        query = quote(self.get_argument("next", "").partition("?")[2], safe="%&=+/:,;?@!$'()*")
        page = f"/?{query}" if query else "/"
        if problem := self._problem():
            self.redirect(f"/login?{urlencode({'next': page, 'error': problem})}")
        else:
            self.set_current_user(self.get_argument("username"))  # type: ignore[no-untyped-call]
            self.redirect(page)

    def _problem(self) -> str:
        name, password = self.get_argument("username", ""), self.get_argument("password", "", strip=False)
        try:
            # Read each time, so that users can be added while the server runs.
            users = read_users(self._users)
        except InputError as error:
            logging.getLogger("tailscope").warning("%s", error)
            return "users"
        wanted = users if isinstance(users, str) else users.get(name)
        right = name and wanted is not None and compare_digest(wanted.encode(), password.encode())
        return "" if right else "password"


class _Logout(LogoutHandler):
    def get(self) -> None:
        super().get()  # type: ignore[no-untyped-call]
        self._write_buffer.clear()
        self.redirect("/login")


class RelativeRedirects(OutputTransform):
    """Makes `/login` into `./login`, also for Panel's OAuth, since the browser's root may not be ours."""

    def __init__(self, request: HTTPServerRequest) -> None:
        self._root = "../" * (request.path.count("/") - 1) or "./"

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, Any]:
        if headers.get("Location", "").startswith("/"):
            headers["Location"] = self._root + headers["Location"][1:]
        return status_code, headers, chunk
