"""Servers on loopback: the command itself, or a copy that starts at once and tells when it rests."""

import asyncio
import contextlib
import json
import multiprocessing
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import psutil
from tornado.httpclient import HTTPRequest
from tornado.websocket import websocket_connect

PATIENCE_SECONDS = 120


class Server:
    def __init__(self, process, first_line, log):
        found = re.search(r"http\S+", first_line)
        assert found, log.read()
        self.process, self.url, self._log = process, found[0], log

    @property
    def port(self):
        sockets = psutil.Process(self.process.pid).net_connections()
        return next(each.laddr.port for each in sockets if each.status == "LISTEN")

    def errors(self):
        """What the server has logged since it was last asked, if that holds an error."""
        text = self._log.read()
        return text if re.search("Traceback|ERROR", text) else ""


@contextlib.contextmanager
def _empty_log():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "log").touch()
        with Path(folder, "log").open(encoding="utf-8", errors="replace") as log:
            yield log


def _flags(arguments, port):
    return [*map(str, arguments), "--no-browser", "--port", str(port)]


@contextlib.contextmanager
def serving(*arguments, port=0):
    """The command as a user starts it, which spends seconds on imports."""
    command = [sys.executable, "-m", "tailscope_dashboard", *_flags(arguments, port)]
    with (
        _empty_log() as log,
        Path(log.name).open("w") as written,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=written, text=True) as process,
    ):
        try:
            yield Server(process, process.stdout.readline(), log)
        finally:
            process.kill()


@contextlib.contextmanager
def watched_server(*arguments, port=0, ahead=False):
    """The same, forked from a process that has done the imports, and with what `Window.settled` needs.

    Only with `ahead` does it make hidden tabs ready, which for every test would take minutes.
    """
    context = multiprocessing.get_context("spawn" if os.name == "nt" else "forkserver")
    context.set_forkserver_preload(["idle_watch"])
    heard, said = context.Pipe(duplex=False)
    with _empty_log() as log, heard:
        process = context.Process(target=_serve, args=(_flags(arguments, port), ahead, said, log.name))
        with said, _on_import_path(Path(__file__).parent):
            process.start()
        try:
            try:
                first_line = heard.recv()
            except EOFError:
                first_line = ""
            yield Server(process, first_line, log)
        finally:
            process.kill()
            process.join()


@contextlib.contextmanager
def _on_import_path(folder):
    """Some Pythons do not pass their own path on to the process that preloads."""
    path = os.pathsep.join([str(folder), *filter(None, [os.environ.get("PYTHONPATH")])])
    with mock.patch.dict(os.environ, PYTHONPATH=path):
        yield


def _serve(flags, ahead, said, log):
    with Path(log).open("w") as written:
        os.dup2(written.fileno(), 2)
    sys.stdout = SimpleNamespace(write=said.send, flush=lambda: None)
    import idle_watch

    idle_watch.serve(flags, ahead)


def page_content(url, html, cookies=()):
    """The whole document that a browser would ask for after this page, as JSON."""

    async def pull():
        token = re.search(r'"token":"([^"]+)"', html.decode())[1]
        headers = {"Cookie": "; ".join(f"{each.name}={each.value}" for each in cookies)}
        request = HTTPRequest(f"{url.replace('http', 'ws', 1)}ws", headers=headers)
        socket = await websocket_connect(request, subprotocols=["bokeh", token])

        async def received():
            header, _, content = [await socket.read_message() for _ in range(3)]
            return json.loads(header)["msgtype"], content

        assert (await received())[0] == "ACK"
        for part in ('{"msgid": "1", "msgtype": "PULL-DOC-REQ"}', "{}", "{}"):
            await socket.write_message(part)
        kind, content = await received()
        socket.close()
        assert kind == "PULL-DOC-REPLY"
        return content

    return asyncio.run(asyncio.wait_for(pull(), PATIENCE_SECONDS))
