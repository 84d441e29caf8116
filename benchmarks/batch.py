"""Batch runs on 10,000 series of 50 years of daily rain: speed, a second worker, memory, and pyextremes.

It needs the extras `dev` and `peers`, and 1 GB of temporary disk space.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import psutil
from common import seconds

from tailscope import fit_gpd
from tailscope.batch import read_results

SERIES = 10_000
DAYS = pd.date_range("1970", "2019-12-31")
COLUMNS = 50
PEER_SERIES = 200
YEARS = [10, 50, 100]
COMMAND = "import sys; from tailscope_dashboard.cli import main; sys.exit(main())"


@dataclass(frozen=True)
class Timing:
    frame: pd.DataFrame
    seconds: float
    largest_process: float

    @property
    def rate(self) -> float:
        return len(self.frame) / self.seconds


def write_rain(path: Path, rows: int) -> Path:
    """Generalised Pareto rain on four days in ten, stored in chunks of one row of cells."""
    with netCDF4.Dataset(path, "w") as file:
        for name, size in (("time", len(DAYS)), ("lat", rows), ("lon", COLUMNS)):
            file.createDimension(name, size)
            file.createVariable(name, "f8", (name,))[:] = np.arange(size) / (1 if name == "time" else 4)
        file["time"].units = "days since 1970-01-01"
        rain = file.createVariable("pr", "f4", ("time", "lat", "lon"), chunksizes=(len(DAYS), 1, COLUMNS))
        for row in range(rows):
            random, shape = np.random.default_rng(row), (len(DAYS), COLUMNS)
            amounts = 60 * np.expm1(0.12 * random.exponential(size=shape))
            rain[:, row] = amounts * (random.random(shape) < 0.4)
    return path


def timed(path: Path, workers: int, methods: str) -> Timing:
    """The whole command, from the start of Python to the written output."""
    output = path.with_suffix(".parquet")
    options = ["-o", str(output), "--workers", str(workers), "--methods", methods, "--quiet"]
    largest, start = 0, time.perf_counter()
    with psutil.Popen(
        [sys.executable, "-c", COMMAND, "batch", str(path), *options], stdout=subprocess.DEVNULL
    ) as job:
        while job.poll() is None:
            with suppress(psutil.Error):
                largest = max(largest, *(process.memory_info().rss for process in [job, *job.children()]))
            time.sleep(0.1)
        took = time.perf_counter() - start
        if job.returncode:
            raise RuntimeError("The batch run failed.")
    return Timing(read_results(output).frame, took, largest / 1e6)


def read_records(path: Path, count: int) -> list[pd.Series]:
    with netCDF4.Dataset(path) as file:
        block = np.asarray(file["pr"][:, : -(-count // COLUMNS)], dtype=float).reshape(len(DAYS), -1)
    return [pd.Series(column, DAYS) for column in block.T[:count]]


def bare_rate(records: list[pd.Series]) -> float:
    """Series a second of a `fit_gpd` loop in memory."""
    return len(records) / seconds(lambda: [fit_gpd(record).return_level(YEARS) for record in records], 5)


def gpd_rates() -> tuple[float, float]:
    """Series a second of the command with one worker, and of a bare loop."""
    with tempfile.TemporaryDirectory() as folder:
        path = write_rain(Path(folder, "rain.nc"), SERIES // COLUMNS)
        records = read_records(path, 5 * PEER_SERIES)
        # A shared machine changes speed, so the loop is timed on both sides of the command.
        before, whole, after = bare_rate(records), timed(path, 1, "gpd").rate, bare_rate(records)
    return whole, (before + after) / 2


def peer_loop(path: Path, count: int) -> tuple[float, float, np.ndarray]:
    """Series a second of a pyextremes loop and a `fit_gpd` loop in memory, and the peer's levels."""
    from pyextremes import EVA

    records = read_records(path, count)
    levels, start = [], time.perf_counter()
    for record in records:
        model = EVA(record)
        # A run shorter than a step keeps every exceedance, as our fit does.
        model.get_extremes("POT", threshold=record.quantile(0.95), r="12h")
        model.fit_model("MLE", distribution="genpareto")
        levels.append(model.get_return_value(YEARS, return_period_size="365.25D")[0][-1])
    return count / (time.perf_counter() - start), bare_rate(records), np.array(levels)


def run(scale: float = 1.0) -> str:
    rows = max(2, round(scale * SERIES / COLUMNS))
    everything = "gpd,gev,log-histospline"
    with tempfile.TemporaryDirectory() as folder:
        full = write_rain(Path(folder, "full.nc"), rows)
        tenth = write_rain(Path(folder, "tenth.nc"), max(2, rows // 10))
        plan = [
            (full, everything, 1),
            (full, everything, 2),
            (full, "gpd", 1),
            (full, "gpd", 2),
            (tenth, "gpd", 1),
        ]
        timings = [timed(path, workers, methods) for path, methods, workers in plan]
        sizes = [path.stat().st_size / 1e6 for path, _, _ in plan]
        count = min(PEER_SERIES, rows * COLUMNS)
        peer = peer_loop(full, count) if find_spec("pyextremes") else None
    lines = [
        "| Methods | Series | Input, MB | Workers | Seconds | Series a second | Largest process, MB |",
        "|---|--:|--:|--:|--:|--:|--:|",
    ]
    for (_, methods, workers), size, timing in zip(plan, sizes, timings, strict=True):
        lines.append(
            f"| {'GPD' if methods == 'gpd' else 'All three'} | {len(timing.frame):,} | {size:,.0f} | "
            f"{workers} | {timing.seconds:.1f} | {timing.rate:.0f} | {timing.largest_process:.0f} |"
        )
    all_one, all_two, gpd_one, gpd_two, _ = timings
    same = all_one.frame.equals(all_two.frame) and gpd_one.frame.equals(gpd_two.frame)
    lines += [
        "",
        f"On {os.cpu_count()} cores, two workers are {all_two.rate / all_one.rate:.2f} times as fast as one "
        f"with all methods, and {gpd_two.rate / gpd_one.rate:.2f} times with the GPD alone. "
        f"Their results are {'identical' if same else 'NOT identical'}; "
        f"{(all_one.frame['status'] != 'ok').sum()} series had a failed fit.",
        "",
    ]
    if peer is None:
        return "\n".join([*lines, "pyextremes is not installed, so it was not timed."])
    peer_rate, own_rate, levels = peer
    difference = np.abs(gpd_one.frame["gpd_level_100"][:count] / levels - 1).max()
    rates = {
        f"pyextremes loop, {count} series in memory": peer_rate,
        "`fit_gpd` loop, the same series": own_rate,
        "`tailscope batch`, one worker, with reading and checks": gpd_one.rate,
        "`tailscope batch`, two workers": gpd_two.rate,
    }
    lines += ["| The same GPD fits | Series a second | Times pyextremes |", "|---|--:|--:|"]
    lines += [f"| {name} | {rate:.0f} | {rate / peer_rate:.1f} |" for name, rate in rates.items()]
    return "\n".join(
        [*lines, "", f"The 100-year levels differ from pyextremes' by at most {difference:.3%}."]
    )
