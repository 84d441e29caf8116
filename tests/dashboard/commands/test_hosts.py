"""The server answers only to its own names. Every request here goes to the test's own server on loopback."""

import http.client
import json

import pytest
from servers import watched_server

SOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dGFpbHNjb3BlIHRlc3RzIQ==",
}


@pytest.fixture(scope="module")
def port():
    with watched_server() as server:
        yield server.port


def ask(port, host, path="/", method="GET", headers=None):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    try:
        connection.request(
            method, path, headers={"Host": host, "Origin": f"http://{host}", **(headers or {})}
        )
        response = connection.getresponse()
        return response.status, b"" if response.status == 101 else response.read()
    finally:
        connection.close()


@pytest.mark.parametrize("name", ["elsewhere.invalid", "localhost.elsewhere.invalid", "127.0.0.1.invalid"])
@pytest.mark.parametrize(
    ("path", "method", "headers"),
    [
        ("/", "GET", {}),
        ("/", "POST", {}),
        ("/ws", "GET", SOCKET),
        ("/autoload.js", "GET", {}),
        ("/static/js/bokeh.min.js", "GET", {}),
    ],
)
def test_another_name_is_refused_even_when_its_origin_matches(port, name, path, method, headers):
    status, body = ask(port, f"{name}:{port}", path, method, headers)
    assert status == 403
    assert b"--allow-origin" in body


@pytest.mark.parametrize("name", ["127.0.0.1", "localhost", "LocalHost"])
def test_its_own_names_are_answered(port, name):
    assert ask(port, f"{name}:{port}", "/static/js/bokeh.min.js")[0] == 200


def test_allowed_names_reach_the_login_and_others_do_not(tmp_path):
    (tmp_path / "users.json").write_text(json.dumps({"student": "a long password"}))
    allowed = ["--allow-origin", "classroom.invalid:8443", "--allow-origin", "*.school.invalid"]
    with watched_server("--basic-auth", tmp_path / "users.json", *allowed) as server:
        for host, status in {
            "classroom.invalid:8443": 200,
            "classroom.invalid": 200,
            "lab.school.invalid": 200,
            "a.lab.school.invalid": 403,
            "elsewhere.invalid:8443": 403,
        }.items():
            assert ask(server.port, host, "/login")[0] == status, host
