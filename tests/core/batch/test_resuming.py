import os
import subprocess
import sys

import pandas as pd
import psutil
import pytest

from tailscope import InputError
from tailscope.batch import chunks, read_results, run, run_batch
from tailscope.batch.journal import Journal

QUICK = {"workers": 1, "methods": ["gpd"], "chunk": 2}


@pytest.fixture
def fits(monkeypatch):
    """Counts the fits, and presses Ctrl-C once `stop_after` of them are done."""
    real = chunks.fit_series

    def counted(*arguments):
        if counted.count == counted.stop_after:
            counted.count, counted.stop_after = 0, None
            raise KeyboardInterrupt
        counted.count += 1
        return real(*arguments)

    counted.count, counted.stop_after = 0, None
    monkeypatch.setattr(chunks, "fit_series", counted)
    return counted


@pytest.fixture
def interrupted(tmp_path, grid, fits):
    levels = tmp_path / "levels.csv"
    levels.write_text("earlier results")
    fits.stop_after = 8
    with pytest.raises(KeyboardInterrupt):
        run_batch(grid, levels, **QUICK)
    return levels


def test_an_interrupted_run_resumes_without_refitting(grid, interrupted, fits):
    assert interrupted.read_text() == "earlier results"
    results = run_batch(grid, interrupted, **QUICK)
    assert (results.resumed, fits.count) == (8, 4)
    pd.testing.assert_frame_equal(read_results(interrupted).frame, run_batch(grid, **QUICK).frame)
    assert {path.name for path in grid.parent.iterdir()} == {"model.nc", "levels.csv"}


@pytest.mark.parametrize(
    "change", [{"quantile": 0.9}, {"reference": range(1000)}], ids=["quantile", "reference"]
)
def test_other_settings_never_resume(grid, interrupted, fits, change):
    assert (run_batch(grid, interrupted, **change, **QUICK).resumed, fits.count) == (0, 12)


def test_other_code_under_the_same_version_never_resumes(grid, interrupted, fits, monkeypatch):
    monkeypatch.setattr("tailscope.batch.run.SOURCE_DIGEST", "after an update")
    assert (run_batch(grid, interrupted, **QUICK).resumed, fits.count) == (0, 12)


def test_changed_input_never_resumes(grid, model, interrupted):
    before = grid.stat()
    model.copy(data={"pr": 2 * model["pr"].values}).to_netcdf(grid)
    assert grid.stat().st_size == before.st_size
    assert run_batch(grid, interrupted, **QUICK).resumed == 0


def test_input_that_changes_during_a_run_is_noticed(tmp_path, wide, monkeypatch):
    real = chunks.fit_series
    monkeypatch.setattr(chunks, "fit_series", lambda *arguments: os.utime(wide, (1, 1)) or real(*arguments))
    with pytest.raises(InputError, match="changed during the run"):
        run_batch(wide, tmp_path / "levels.csv", **QUICK)


def test_a_full_disk_leaves_no_half_written_output_and_loses_no_fit(tmp_path, grid, monkeypatch):
    def fill_disk(frame, path):
        path.write_text("file,ser")
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("tailscope.batch.results.write_csv", fill_disk)
        with pytest.raises(InputError, match="No space"):
            run_batch(grid, tmp_path / "levels.csv", **QUICK)
    assert {path.name for path in tmp_path.iterdir()} == {"model.nc", "levels.csv.resume"}
    assert run_batch(grid, tmp_path / "levels.csv", **QUICK).resumed == 12


@pytest.mark.parametrize("output", ["levels.csv", "levels.parquet", "levels.nc"])
@pytest.mark.parametrize("full_from", ["Journal", "write_results"])
def test_a_disk_that_fills_up_gives_a_sentence(tmp_path, wide, monkeypatch, output, full_from):
    resource = pytest.importorskip("resource")
    real, limits = getattr(run, full_from), resource.getrlimit(resource.RLIMIT_FSIZE)

    def with_no_room(*arguments):
        resource.setrlimit(resource.RLIMIT_FSIZE, (300, limits[1]))
        try:
            return real(*arguments)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    with monkeypatch.context() as patch:
        patch.setattr(run, full_from, with_no_room)
        with pytest.raises(InputError, match="Free some disk space"):
            run_batch(wide, tmp_path / output, **QUICK)
    assert not (tmp_path / output).exists()
    assert run_batch(wide, tmp_path / output, **QUICK).resumed == 3 * (full_from == "write_results")


def test_a_damaged_resume_file_gives_a_sentence_or_the_right_levels(grid, interrupted):
    resume = interrupted.with_name("levels.csv.resume")
    whole, right, refused = resume.read_bytes(), run_batch(grid, **QUICK).frame, 0
    places = range(50, len(whole), len(whole) // 12)
    overwritten = (whole[:at] + b"7" * 700 + whole[at + 700 :] for at in places)
    for damaged in (b"not a database", whole[: len(whole) // 2], *overwritten):
        resume.write_bytes(damaged)
        try:
            outcome = run_batch(grid, interrupted, **QUICK).frame
        except InputError as error:
            refused += 1
            outcome = str(error)
        assert "Delete it to start afresh" in outcome if isinstance(outcome, str) else outcome.equals(right)
    assert refused >= 4


def test_excel_is_told_the_encoding_of_a_csv_output(tmp_path, stations):
    stations.rename(columns={"Ayr": "Zürich (m³/s)"}).to_csv(tmp_path / "wide.csv")
    run_batch(tmp_path / "wide.csv", tmp_path / "levels.csv", **QUICK)
    assert (tmp_path / "levels.csv").read_bytes().startswith(b"\xef\xbb\xbffile,")
    assert read_results(tmp_path / "levels.csv").frame["series"][0] == "Zürich (m³/s)"


def test_two_runs_cannot_share_an_output(tmp_path, wide):
    first = Journal(tmp_path / "levels.csv.resume")
    with pytest.raises(InputError, match="Another run"):
        run_batch(wide, tmp_path / "levels.csv", **QUICK)
    first.close(finished=True)


SCRIPT = """
import sys, time
from tailscope.batch import run_batch
from tailscope.batch.journal import Journal

add = Journal.add

def add_and_stall(*arguments):
    add(*arguments)
    print("saved", flush=True)
    time.sleep(600)

Journal.add = add_and_stall
run_batch(sys.argv[1], sys.argv[2], workers=2, methods=["gpd"], chunk=2)
"""


def test_a_killed_script_resumes_and_leaves_no_workers_behind(tmp_path, grid):
    # The script has no `if __name__ == "__main__"`, as users' scripts often do not.
    (tmp_path / "script.py").write_text(SCRIPT)
    levels = tmp_path / "levels.parquet"
    with subprocess.Popen(
        [sys.executable, tmp_path / "script.py", grid, levels], stdout=subprocess.PIPE
    ) as script:
        try:
            assert script.stdout.readline().strip() == b"saved"
            workers = psutil.Process(script.pid).children()
        finally:
            script.kill()
        # The pipe closes only when the workers, which share it, have left too.
        script.communicate(timeout=120)
    assert len(workers) >= 2
    assert not levels.exists()
    results = run_batch(grid, levels, **QUICK)
    assert results.resumed == 2
    pd.testing.assert_frame_equal(results.frame, run_batch(grid, **QUICK).frame)
