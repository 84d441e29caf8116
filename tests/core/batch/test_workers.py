import os
from functools import partial

import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

from tailscope import InputError
from tailscope.batch import run, run_batch
from tailscope.batch.chunks import TableChunk, fit_chunk
from tailscope.batch.journal import Journal
from tailscope.batch.settings import Settings
from tailscope.batch.workers import run_on_processes

OPTIONS = {"chunk": 1, "methods": ["gpd", "gev"], "intervals": True, "resamples": 20}


def test_local_processes_give_the_serial_results(grid, wide):
    serial, parallel = (run_batch([grid, wide], workers=workers, **OPTIONS).frame for workers in (1, 2))
    pd.testing.assert_frame_equal(parallel, serial, check_exact=True)


def test_only_the_task_that_kills_its_process_is_given_up(monkeypatch):
    # These tasks need nothing of Tailscope, which each new process would take a second to import.
    monkeypatch.setattr("tailscope.batch.workers._start_worker", id)
    tasks = [("a", partial(abs, -1)), ("fatal", partial(os._exit, 1)), ("b", partial(abs, -2))]
    assert sorted(run_on_processes(iter(tasks), 2)) == [("a", 1), ("b", 2), ("fatal", None)]


def test_a_chunk_that_was_given_up_is_tried_again_by_the_next_run(tmp_path, wide, monkeypatch):
    def lose_the_first(tasks, workers):
        return ((key, work() if number else None) for number, (key, work) in enumerate(tasks))

    with monkeypatch.context() as patch:
        patch.setattr(run, "run_on_processes", lose_the_first)
        first = run_batch(wide, tmp_path / "levels.csv", **OPTIONS)
    assert first.frame["status"].tolist() == ["failed", "ok", "ok"]
    second = run_batch(wide, tmp_path / "levels.csv", workers=1, **OPTIONS)
    assert (second.resumed, second.frame["status"].tolist()) == (2, ["ok"] * 3)


def test_a_worker_that_cannot_see_the_input_stops_the_run(tmp_path):
    with pytest.raises(InputError, match="same path"):
        fit_chunk(TableChunk(tmp_path / "elsewhere.csv"), Settings(), None)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path_factory.mktemp("dask"),
    ) as cluster:
        yield cluster


def test_a_cluster_gives_the_serial_results(cluster, grid, wide, stations):
    options = OPTIONS | {"reference": stations["Ayr"]}
    clustered = run_batch([grid, wide], scheduler=cluster.scheduler_address, **options).frame
    pd.testing.assert_frame_equal(
        clustered, run_batch([grid, wide], workers=1, **options).frame, check_exact=True
    )


def test_a_cluster_that_loses_a_worker_gives_the_serial_results(cluster, grid, monkeypatch):
    serial = run_batch(grid, workers=1, **OPTIONS).frame
    with Client(cluster, set_as_default=False) as client:
        victim = psutil.Process(min(client.run(os.getpid).values()))
    saved, add = [], Journal.add

    def add_and_kill(journal, key, rows):
        add(journal, key, rows)
        saved.append(key)
        if len(saved) == 3:
            victim.kill()

    monkeypatch.setattr(Journal, "add", add_and_kill)
    clustered = run_batch(grid, scheduler=cluster.scheduler_address, **OPTIONS).frame
    assert not psutil.wait_procs([victim], timeout=30)[1]
    assert len(saved) == len(set(saved)) == 12
    pd.testing.assert_frame_equal(clustered, serial, check_exact=True)
