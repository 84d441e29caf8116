"""The core against the R packages and pyextremes, from raw arrays with nothing cached."""

import json
import shutil
import subprocess
from importlib.util import find_spec

import pandas as pd
from common import NO_SHARED, ROOT, SHARED, seconds, table

import tailscope as ts

KS = {"plugin_2d": "Hpi", "scv_2d": "Hscv", "ucv_2d": "Hlscv"}
THRESHOLD = 35.306


def yardstick() -> int:
    s = 0
    for i in range(3_000_000):
        s += i * i
    return s


def time_ks(selector: str) -> float | None:
    """The selector on the same log scale as ours, if R and ks are installed."""
    script = (
        "suppressMessages(library(ks)); x <- as.matrix(read.csv(commandArgs(TRUE)[1]));"
        "x <- apply(x, 2, function(v) log(v - min(v) + 0.05 * diff(range(v))));"
        f"cat(system.time(suppressWarnings({selector}(x)))[['elapsed']])"
    )
    if not shutil.which("Rscript"):
        return None
    command = ["Rscript", "-e", script, str(SHARED / "data" / "newlyn_wave_surge.csv")]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return None if done.returncode else float(done.stdout)


def time_pyextremes(rain: pd.Series) -> float | None:
    if not find_spec("pyextremes"):
        return None
    from pyextremes import EVA

    def job() -> None:
        model = EVA(rain)
        model.get_extremes("POT", threshold=THRESHOLD, r="1h")
        model.fit_model(distribution="genpareto")
        model.get_return_value(100, alpha=0.95, n_samples=1000)

    return seconds(job, 1)


def run() -> str:
    if not SHARED.exists():
        return NO_SHARED
    frames = {path.stem: ts.read_table(path).frame for path in (SHARED / "data").glob("*.csv")}
    air, heat, sea = (
        frames[name].to_numpy().T[:2] for name in ("marylebone_air", "karachi", "newlyn_wave_surge")
    )
    rain = frames["houston_hobby"].loc[:"2016"].iloc[:, 0].dropna()
    values, p = rain.to_numpy(), 10 / 1427
    jobs = {
        "return_curve_hill": ("Return curve, Hill", lambda: ts.fit_return_curves(*air).curve(p)),
        "return_curve_composite": (
            "Return curve, composite likelihood",
            lambda: ts.fit_return_curves(*air, method="composite").curve(p),
        ),
        "return_curve_band": (
            "Return-curve band, 250 refits",
            lambda: ts.fit_return_curves(*air).band(p, block=10),
        ),
        "isolines": (
            "Isolines",
            lambda: ts.fit_isolines(*heat, dependence="independent", beta=200).curve(1e-4),
        ),
        "plugin_2d": ("2-D plug-in", lambda: ts.fit_tail_density(*sea).bandwidth),
        "scv_2d": (
            "2-D smoothed cross-validation",
            lambda: ts.fit_tail_density(*sea, selector="scv").bandwidth,
        ),
        "ucv_2d": (
            "2-D unbiased cross-validation",
            lambda: ts.fit_tail_density(*sea, selector="ucv").bandwidth,
        ),
        "gpd_interval": (
            "GPD fit with 1,000 resamples",
            lambda: ts.fit_gpd(values, threshold=THRESHOLD, per_year=365.25).interval(100),
        ),
    }
    reference = json.loads((ROOT / "tests" / "reference" / "peer_timings.json").read_text())
    rows = []
    for key, (name, job) in jobs.items():
        # A shared machine changes speed, so the yardstick is timed beside each job.
        measure, ours, peer = seconds(yardstick, 5), seconds(job, 9), reference["jobs"][key]
        timed = time_ks(KS[key]) if key in KS else time_pyextremes(rain) if key == "gpd_interval" else None
        theirs = timed or peer["seconds"] * measure / reference["yardstick"]["seconds"]
        who = "authors' code" if key == "isolines" else peer["peer"].split()[0]
        rows.append(
            (
                name,
                f"{1000 * ours:.1f}",
                f"{1000 * theirs:,.0f}",
                f"{who}, {'timed' if timed else 'scaled'}",
                f"{theirs / ours:.0f}×",
            )
        )
    measure = seconds(yardstick, 5)
    ours = seconds(lambda: ts.fit_log_histospline(values, per_year=365.25).return_level(100), 9)
    rows.append(
        (
            "Log-histospline, automatic λ",
            f"{1000 * ours:.1f}",
            f"{1000 * measure:.0f}",
            "the yardstick, timed",
            f"{measure / ours:.0f}×",
        )
    )
    return table(("Job", "Ours (ms)", "Peer (ms)", "Peer", "Speed-up"), rows)
