"""The file of users, the names of the server, and where a login leads."""

import http.client
import json
from urllib.parse import urlencode

import pytest
from bokeh.server.util import check_allowlist, create_hosts_allowlist
from servers import watched_server

from tailscope import InputError
from tailscope_dashboard.commands.login import read_users
from tailscope_dashboard.commands.origins import read_origin


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16-le", "utf-16-be", "cp1252"])
def test_users_are_read_however_notepad_saved_them(tmp_path, encoding):
    mark = "\ufeff" * encoding.startswith("utf-16")
    (tmp_path / "users.json").write_bytes(f'{mark}{{"Zoë": "crème",\r\n"Bo": 1234}}\r\n'.encode(encoding))
    assert read_users(tmp_path / "users.json") == {"Zoë": "crème", "Bo": "1234"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not JSON"),
        ("{\n“a”: “b”}", "line 2, column 1"),
        ("{}", "each user's name and password"),
        ('["a", "b"]', "each user's name and password"),
        ('{"a": null}', "each user's name and password"),
    ],
)
def test_a_faulty_file_of_users_is_explained(tmp_path, text, words):
    (tmp_path / "users.json").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=words):
        read_users(tmp_path / "users.json")


@pytest.mark.parametrize(
    ("given", "sent", "url"),
    [
        ("lab.invalid:5006", "lab.invalid:5006", "http://lab.invalid:5006/"),
        ("https://lab.invalid", "lab.invalid", "https://lab.invalid/"),
        ("lab.invalid:443", "lab.invalid", "https://lab.invalid:443/"),
        ("HTTPS://Lab.invalid:8443/Floods/?v=1", "lab.invalid:8443", "https://lab.invalid:8443/Floods/"),
        ("http://zürich.invalid/", "xn--zrich-kva.invalid", "http://xn--zrich-kva.invalid/"),
    ],
)
def test_an_origin_admits_what_a_browser_sends_and_no_more(given, sent, url):
    origin = read_origin(given)
    allowed = create_hosts_allowlist(origin.hosts, 5006)
    assert origin.url == url
    assert check_allowlist(sent, allowed)
    assert not check_allowlist("lab.invalid:9", allowed)
    assert not check_allowlist(f"other.{sent}", allowed)


@pytest.mark.parametrize("given", ["", "https://", "lab:port", "lab:70000", "a b", "ftp://lab", "a..b"])
def test_a_malformed_origin_is_explained(given):
    with pytest.raises(InputError, match="such as teacher-laptop:5006"):
        read_origin(given)


def test_only_the_right_password_logs_in_and_only_to_this_page(tmp_path):
    users = tmp_path / "users.json"
    users.write_text(json.dumps({"ann": "right"}))
    with watched_server("--basic-auth", users, "--allow-origin", "https://lab.invalid") as server:

        def ask(path, cookie="", **form):
            connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
            headers = {"Content-Type": "application/x-www-form-urlencoded", "Cookie": cookie}
            connection.request("POST" if form else "GET", path, urlencode(form) or None, headers)
            response = connection.getresponse()
            connection.close()
            cookies = [each.partition(";")[0] for each in response.headers.get_all("Set-Cookie", [])]
            return response.getheader("Location"), "; ".join(cookies)

        assert server.url == "https://lab.invalid/"
        assert ask("/?v=1")[0] == "./login?next=%2F%3Fv%3D1"
        for name, password in [("ann", "wröng"), ("ann", ""), ("bo", "right"), ("", "")]:
            answer = ask("/login?next=%2F%3Fv%3D1", username=name, password=password)
            assert answer == ("./login?next=%2F%3Fv%3D1&error=password", "")
        place, cookie = ask("/login?next=//elsewhere.invalid/?v=1", username="ann", password="right")
        assert (place, ask("/", cookie)[0]) == ("./?v=1", None)
        users.write_text('{"bo": "new"')
        assert ask("/login", username="bo", password="new") == ("./login?next=%2F&error=users", "")
        users.write_text('{"bo": "new"}')
        assert ask("/login", username="bo", password="new")[0] == "./"
        users.write_text('{"bo": " new "}')
        assert ask("/login", username="bo ", password=" new ")[0] == "./"
        assert ask("/login", username="bo", password="new")[1] == ""
        assert not server.errors()
