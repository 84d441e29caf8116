"""Odd workers and wrong addresses. Each cluster is the test's own, on loopback."""

import contextlib
import shutil
import socket
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import tailscope
from tailscope import InputError
from tailscope.batch import cluster, run_batch, workers

OPTIONS = {"chunk": 1, "methods": ["gpd"]}
WORKER = """
import asyncio, sys
from distributed import Worker
{prelude}
async def work():
    async with Worker(sys.argv[1], name="odd", nthreads=1, host="127.0.0.1", local_directory=".") as worker:
        await worker.finished()
asyncio.run(work())
"""
WITHOUT_TAILSCOPE = """
class Absent:
    def find_spec(name, *rest):
        if name == "tailscope":
            raise ModuleNotFoundError("No module named 'tailscope'", name=name)
sys.meta_path.insert(0, Absent)
"""


@pytest.fixture
def client(tmp_path):
    """A scheduler with no workers yet."""
    with (
        LocalCluster(
            n_workers=0,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as scheduler,
        Client(scheduler, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def join(client, tmp_path):
    """Starts a worker in `tmp_path`, which comes first on its path, and returns its address."""
    with contextlib.ExitStack() as stack:

        def start(prelude=""):
            command = [sys.executable, "-c", WORKER.format(prelude=prelude), client.scheduler.address]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
            stack.callback(process.kill)
            client.wait_for_workers(1, timeout=120)
            return next(iter(client.nthreads()))

        yield start


def test_a_worker_without_tailscope_is_named_before_anything_is_fitted(client, join, wide):
    address = join(WITHOUT_TAILSCOPE)
    with pytest.raises(InputError, match=f"worker odd at {address} has no Tailscope"):
        run_batch(wide, scheduler=client.scheduler.address, **OPTIONS)


def test_a_worker_with_other_code_that_joins_after_the_check_returns_no_numbers(
    client, join, tmp_path, caplog
):
    shutil.copytree(Path(tailscope.__file__).parent, tmp_path / "tailscope")
    with (tmp_path / "tailscope" / "distributions" / "gpd.py").open("a") as source:
        source.write("CHANGED = True\n")

    def tasks():
        join()
        yield "first", partial(abs, -1)

    with pytest.raises(InputError, match=r"worker odd at \S+ has another version of Tailscope's code"):
        next(workers.run_on_cluster(tasks(), client.scheduler.address))
    assert "Waiting for a worker" in caplog.text


def test_a_worker_with_another_release_is_named_with_it(client, join, tmp_path, wide):
    (tmp_path / "tailscope-0.0.7.dist-info").mkdir()
    (tmp_path / "tailscope-0.0.7.dist-info" / "METADATA").write_text("Name: tailscope\nVersion: 0.0.7\n")
    join()
    with pytest.raises(InputError, match=r"has Tailscope 0\.0\.7, and this run uses"):
        run_batch(wide, scheduler=client.scheduler.address, **OPTIONS)


@pytest.fixture
def without_dask(monkeypatch):
    monkeypatch.setattr("distributed.Client", lambda *given, **options: pytest.fail("Dask would wait"))


@pytest.mark.parametrize(
    "address",
    ["", "127.0.0.1", "tcp://127.0.0.1:port", "127.0.0.1:87860", "tpc://127.0.0.1:1", "http://127.0.0.1:1"],
)
def test_a_malformed_address_is_refused(wide, address, without_dask):
    with pytest.raises(InputError, match=r"No Dask scheduler answers .* such as tcp://name:8786"):
        run_batch(wide, scheduler=address)


@pytest.mark.parametrize("listening", [False, True])
def test_a_port_that_is_closed_or_silent_is_refused(wide, listening, monkeypatch, without_dask):
    monkeypatch.setattr(cluster, "_START_SECONDS", 0)
    monkeypatch.setattr(cluster, "_ANSWER_SECONDS", 0.2)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listening:
            port.listen()
        address = f"127.0.0.1:{port.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"):
            run_batch(wide, scheduler=address)
