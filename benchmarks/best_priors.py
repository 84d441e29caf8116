"""Measure the best estimate's usual shapes and rises on a folder of stations, and print them as Markdown.

python benchmarks/best_priors.py FOLDER rain=rain.parquet "temperature=t*" temperature:low=tmin.parquet

Each file is Parquet or CSV, with a column for each station, and dates or years in its index or first column.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from common import table

import tailscope as ts
from tailscope.assessment.best import tuned
from tailscope.assessment.best.bulk import Bulk
from tailscope.assessment.best.priors import rises

FEWEST_YEARS = 25


def stations(path, most):
    frame = pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path, index_col=0)
    if pd.api.types.is_integer_dtype(frame.index):
        frame.index = [f"{year}-07-01" for year in frame.index]
    frame = frame.set_axis(pd.to_datetime(frame.index)).astype(float).round(3)
    return [frame[name].dropna().to_frame() for name in frame.columns[:: -(-frame.shape[1] // most)]]


def measure(frame, kind, low):
    """Without a prior: the shape, that shape's variance, the rise, and the skewness of the days."""
    best = ts.best_estimate(ts.select(frame, low_x=low, quantity_x=kind), prior=False)
    if best.record_years < FEWEST_YEARS:
        raise ts.FitError("The record is short.")
    posterior, bulk = best._chances.posterior, Bulk(best._timeline.whole_years())
    shape = posterior.weights @ posterior.shapes
    spread, skewness = bulk.spread_and_skewness
    unit = bulk.top_spread if kind == "rain" else np.sqrt(spread * bulk.top_spread)
    rise = np.exp(posterior.weights @ np.log(rises(posterior))) / unit if bulk.all_year else np.nan
    return shape, posterior.weights @ (posterior.shapes - shape) ** 2, rise, skewness


def summary(kind, measured):
    """The spread between places is what the stations' own errors leave unexplained."""
    shapes, variances, multiples, skewness = np.transpose(measured)
    between = np.sqrt(max(shapes.var() - variances.mean(), 0))
    low, high = tuned.RISE_SKEWNESS
    sides = {"rain": [multiples], "temperature": [multiples[skewness < low], multiples[skewness > high]]}
    rise = [f"{np.nanmedian(each):.2f}" if np.isfinite(each).any() else "-" for each in sides.get(kind, [])]
    usual = tuned.TAILS[kind]
    in_use = {"rain": [tuned.RAIN_RISE], "temperature": tuned.TEMPERATURE_RISES}.get(kind, [])
    return [
        kind,
        len(shapes),
        f"{shapes.mean():.3f} ± {between:.2f}",
        f"{usual.shape} ± {usual.deviation}",
        ", ".join(rise),
        ", ".join(map(str, in_use)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("files", nargs="+", metavar="KIND[:low]=PATTERN", help=", ".join(tuned.TAILS))
    parser.add_argument("--most", type=int, default=1000, help="stations to take from each file")
    args, found, left_out = parser.parse_args(), {}, 0
    for given in args.files:
        label, _, pattern = given.partition("=")
        kind, _, end = label.partition(":")
        if kind not in tuned.TAILS or not (paths := sorted(args.folder.glob(pattern or "?"))):
            parser.error(f"{given} must name a kind, and files in {args.folder}")
        for frame in (frame for path in paths for frame in stations(path, args.most)):
            try:
                measured = measure(frame, kind, end == "low")
            except (ts.FitError, ts.InputError):
                left_out += 1
            else:
                found.setdefault(kind, []).append(measured)
    rows = [summary(kind, measured) for kind, measured in found.items()]
    print(table(["Kind", "Stations", "Shape", "In use", "Rise", "In use"], rows))
    print(f"\n{left_out} stations were left out: under {FEWEST_YEARS} years, or without a fit.")


if __name__ == "__main__":
    main()
