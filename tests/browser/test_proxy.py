"""Logging in behind a real nginx on loopback, set up as docs/serving.md says."""

import contextlib
import json
import re
import socket
import subprocess
import time
from pathlib import Path

import pytest
from install_programs import find_nginx
from servers import watched_server

MANUAL = Path(__file__).parents[2] / "docs" / "serving.md"
CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {{}}
http {{
    access_log off;
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
    server {{ listen 127.0.0.1:{port}; {location} }}
}}
"""


@contextlib.contextmanager
def nginx(folder, port, upstream):
    location = re.search(r"```nginx\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)[1]
    location = location.replace(":5006", f":{upstream}")
    (folder / "nginx.conf").write_text(CONFIGURATION.format(port=port, location=location))
    with subprocess.Popen([find_nginx(), "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            while not (folder / "nginx.pid").exists():
                assert process.poll() is None
                time.sleep(0.05)
            yield
        finally:
            process.kill()


@pytest.mark.skipif(not find_nginx(), reason="nginx is not installed")
def test_a_link_survives_a_wrong_password_under_a_path_prefix(visit, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    home, users = f"http://127.0.0.1:{port}/tailscope/", tmp_path / "users.json"
    users.write_text(json.dumps({"Zoë": "Überschwemmung"}, ensure_ascii=False), encoding="utf-16")
    with (
        watched_server("--basic-auth", users, "--allow-origin", home) as server,
        nginx(tmp_path, port, server.port),
    ):
        assert server.url == home
        window = visit(url=f"{home}?v=1&page.tab=isolines&data.start=1971&summary.label=50%25+%26+%C3%A9")
        window.log_in("Zoë", "a guess")
        window.sees("The name or the password is wrong")
        window.log_in("Zoë", "Überschwemmung")
        window.ready()
        assert window.page.url.startswith(f"{home}?")
        assert "summary.label=50%25+%26+%C3%A9" in window.page.url
        assert window.page.get_by_role("tab", selected=True).inner_text().lower() == "isolines"
        window.upload("flow.csv", "flow\n" + "".join(f"{day**1.5}\n" for day in range(500)))
        window.sees("500 rows. Without dates")
        window.page.goto(f"{home}logout")
        window.page.goto(home)
        assert window.page.url.startswith(f"{home}login")
        assert not server.errors()
