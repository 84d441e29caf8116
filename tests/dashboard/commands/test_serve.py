"""The command line, and who may reach the server."""

import asyncio
import json
import subprocess
import sys
import urllib.request
from pathlib import Path

import pandas as pd
import psutil
import pytest
from servers import watched_server
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

import tailscope as ts
import tailscope_data
from tailscope_dashboard.cli import main

SAVED = Path(__file__).parents[1] / "stored" / "version-1.tailscope"
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.csv"], "There is no file absent.csv"),
        (["--address", "0.0.0.0"], "--allow-origin"),
        (["--address", "0.0.0.0", "--allow-origin", "classroom:5006"], "--basic-auth"),
        (["--basic-auth", "absent.json"], "There is no file absent.json"),
        (["--allow-origin", "https://"], "such as teacher-laptop:5006"),
        (["--upload-limit", "0"], "1 or more"),
        (["--port", "70000"], "1 to 65535"),
        (["report", str(SAVED), "-o", str(SAVED)], "would overwrite"),
        (["report", str(SAVED), "--set", "isolines.p=3"], "isolines.p was given as 3"),
        (["report", str(SAVED), "-x", "snow"], "snow"),
    ],
)
def test_a_mistake_gets_one_line_with_the_next_step(arguments, words, capsys):
    assert main(arguments) == 1
    assert words in capsys.readouterr().err


def test_it_listens_on_loopback_only_and_refuses_other_origins(capsys):
    with watched_server(SAVED) as server:
        listening = [
            each.laddr
            for each in psutil.Process(server.process.pid).net_connections()
            if each.status == "LISTEN"
        ]
        assert [address.ip for address in listening] == ["127.0.0.1"]

        async def connect():
            socket = HTTPRequest(
                f"{server.url.replace('http', 'ws')}ws", headers={"Origin": "http://elsewhere.invalid"}
            )
            await websocket_connect(socket)

        with pytest.raises(HTTPClientError, match="403"):
            asyncio.run(connect())
        assert main(["--no-browser", "--port", str(listening[0].port)]) == 1
        assert "is in use" in capsys.readouterr().err


def test_a_login_stands_before_the_page(tmp_path):
    (tmp_path / "users.json").write_text(json.dumps({"student": "a long password"}))
    with (
        watched_server("--basic-auth", tmp_path / "users.json") as server,
        DIRECT.open(server.url) as response,
    ):
        assert "/login" in response.url
        page = response.read().decode()
    assert 'type="password"' in page
    assert 'src="http' not in page
    assert 'href="http' not in page


def test_a_batch_run_follows_a_saved_analysis(tmp_path):
    rain = tailscope_data.load("rain")[["Arizona"]]
    rain.to_csv(tmp_path / "rain.csv", date_format="%d/%m/%Y")
    arguments = [
        tmp_path / "rain.csv",
        "-o",
        tmp_path / "levels.csv",
        "--analysis",
        SAVED,
        "--workers",
        1,
        "--quiet",
    ]
    assert main(["batch", *map(str, arguments)]) == 0
    expected = ts.fit_gpd(rain.loc[:"2008", "Arizona"], quantile=0.9).return_level(100)
    assert pd.read_csv(tmp_path / "levels.csv")["gpd_level_100"].item() == pytest.approx(expected)


def test_the_core_knows_nothing_of_the_page():
    check = (
        "import sys; from tailscope import *; "
        "sys.exit(bool({'panel', 'bokeh', 'holoviews', 'param'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0


def test_a_reader_that_stops_early_gets_no_traceback():
    record = Path(__file__).parents[2] / "formats" / "nrfa_99915_gdf.csv"
    command = [sys.executable, "-m", "tailscope_dashboard", "inspect", record]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
