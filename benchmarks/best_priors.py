"""Derive the best estimate's table of tail shapes from a folder of stations, and print it as Markdown.

python benchmarks/best_priors.py FOLDER "rain=rain*.parquet" flow=flow.csv temperature:low=tmin.parquet

Each file is one region, as Parquet or CSV, with a column for each station, and dates or years in its index or
first column. The model is in docs/methods/best-estimate.md.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from common import table

import tailscope as ts
from tailscope.assessment.best import tuned

FEWEST_YEARS = 25
# Further stations share the same storms, and give their region no more weight.
FULL_REGION = 30
DEVIATIONS = np.arange(0.03, 0.3, 0.005)


def stations(path, most):
    frame = pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path, index_col=0)
    if pd.api.types.is_integer_dtype(frame.index):
        frame.index = [f"{year}-07-01" for year in frame.index]
    frame = frame.set_axis(pd.to_datetime(frame.index)).astype(float).round(3)
    chosen = np.unique(np.linspace(0, frame.shape[1] - 1, most).round().astype(int))
    return [frame[name].dropna().to_frame() for name in frame.columns[chosen]]


def likelihoods(frames, kind, low):
    """For each station that is long enough, shapes and their weights without a prior."""
    for frame in frames:
        try:
            best = ts.best_estimate(ts.select(frame, low_x=low, quantity_x=kind), prior=False)
        except (ts.FitError, ts.InputError):
            continue
        if best.record_years >= FEWEST_YEARS and not best._chances.years_at_bound:
            yield best._chances.posterior.shapes, best._chances.posterior.weights


def region(found):
    """The stations, their mean shape, and the deviation about it under which their records are likeliest."""
    shapes, weights = np.moveaxis(found, 1, 0)
    mean = (shapes * weights).sum(axis=1).mean()
    fits = [
        np.log((weights * np.exp(-0.5 * ((shapes - mean) / each) ** 2) / each).sum(axis=1) + 1e-3).sum()
        for each in DEVIATIONS
    ]
    return len(shapes), mean, DEVIATIONS[np.argmax(fits)]


def priors(regions):
    """Each kind's mean over its regions, and the deviation of a station in a new region from that mean.

    A kind with a single region borrows the variance between regions from the other kinds. Its mean is
    halved, towards Gumbel's shape of 0, and the half that is taken off adds to its deviation.
    """
    kinds, found = regions.groupby("kind", sort=False), {}
    between = kinds["mean"].var()
    between = between.fillna(np.nan_to_num(between.mean())) * (1 + 1 / kinds.size())
    for kind, each in kinds:
        weights = np.minimum(each["stations"], FULL_REGION)
        mean, within = np.average([each["mean"], each["deviation"] ** 2], axis=1, weights=weights)
        doubted = mean / 2 if len(each) == 1 else 0
        found[kind] = mean - doubted, np.sqrt(within + between[kind] + doubted**2)
    return found


def worded(found, kind):
    return "{:.2f} ± {:.2f}".format(*found[kind]) if kind in found else "-"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("files", nargs="+", metavar="KIND[:low]=PATTERN", help=", ".join(tuned.TAILS))
    parser.add_argument("--most", type=int, default=400, help="stations to take from each file")
    args, measured = parser.parse_args(), []
    for given in args.files:
        label, _, pattern = given.partition("=")
        kind, _, end = label.partition(":")
        if kind not in tuned.TAILS or not (paths := sorted(args.folder.glob(pattern or "?"))):
            parser.error(f"{given} must name a kind, and files in {args.folder}")
        for path in paths:
            if not (found := list(likelihoods(stations(path, args.most), kind, end == "low"))):
                parser.error(f"{path} has no station with {FEWEST_YEARS} years and a fit")
            measured.append((f"{path.stem} {end}".strip(), kind, *region(found)))
    regions = pd.DataFrame(measured, columns=["name", "kind", "stations", "mean", "deviation"])
    rows = [
        [name, kind, count, f"{mean:.2f} ± {deviation:.2f}", worded(priors(regions.drop(row)), kind)]
        for row, name, kind, count, mean, deviation in regions.itertuples()
    ]
    print(table(["Region", "Kind", "Stations", "Shape", "Its kind's prior without it"], rows), end="\n\n")
    found = priors(regions)
    rows = [[kind, worded(found, kind), "{} ± {}".format(*tuned.TAILS[kind])] for kind in found]
    print(table(["Kind", "Prior", "In use"], rows))


if __name__ == "__main__":
    main()
