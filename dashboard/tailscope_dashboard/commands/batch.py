"""Fit many stations or grid cells."""

import ast
import json
import re
import sys
from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import tailscope
from tailscope.errors import InputError
from tailscope_dashboard.commands.inspect import add_read_options, read_options

# These pick one series of a file, and a batch is about all of them.
_ONE_SERIES = ("station", "location")
# The core's own tables would take a second to import, so the help repeats their keys. A test compares them.
USUAL_METHODS = ("gpd", "gev", "log_histospline", "best")
OTHER_METHODS = ("gumbel", "gev_lmoments", "log_pearson3")
DAILY = ("max", "min", "mean", "sum")
KINDS = ("regular", "events", "annual")
# The value and the help of those fields of `Selection` whose own docstring does not suit a command line.
_HELP: dict[str, tuple[str | tuple[str, ...], str]] = {
    "start": ("DATE", "The first year, month or day, such as 1985 or 1985-06-01."),
    "end": ("DATE", "The last year, month or day."),
    "months": ("LIST", "The season, such as 12,1,2."),
    "exclude": ("JSON", 'Dates to leave out, such as [["1955-08-01", "1955-08-31"]].'),
    "differences": ("", "Take what each step added to a running total."),
    "adjust": ("JSON", 'Dates with a factor and a shift, such as [["1950", "1970", 25.4, 0]].'),
    "valid": ("JSON", "The lowest and highest values that are not missing, such as [[0, 500]]."),
    "low_x": ("", "Study low extremes."),
    "daily": (DAILY, "Take daily values of finer data."),
    "duration": ("LENGTH", "Study windows such as 3D or 6h, and count each event once."),
    "duration_by": (("auto", "sum", "mean", "min", "max"), "What to take of each window (by its unit)."),
    "remove_cycle": ("", "Remove the annual cycle in location and scale."),
    "decluster": ("", "Count each event once."),
    "run_length": ("STEPS", "The quiet steps that end an event."),
    "decluster_quantile": ("Q", "The threshold of a cluster (0.95)."),
    "per_year": ("N", "Observations in a year. By default the dates tell."),
    "kind": (KINDS, "What the rows are. By default the dates tell."),
    "year_start": ("MONTH", "The month that starts a year, from 1 to 12."),
    "climate": ("YEAR", "Move each series to the climate of this year, or today."),
    "warming": ("DEGREES", "Or to this global warming, in °C above 1880-1900."),
    "covariate": ("NAME", "What trends follow: warming (the default), year, or a column."),
    "trend": (("auto", "shift", "scale"), "Whether values shift, or scale in proportion."),
    "trend_prior": ("", "Steady each slope by a prior (on)."),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="Tables, NetCDF files or Zarr folders.")
    parser.add_argument("-o", "--output", required=True, help="The results: a .csv, .parquet or .nc file.")
    parser.add_argument(
        "--analysis", metavar="FILE", help="A saved analysis to take settings from. Flags win."
    )
    _add_result_options(parser)
    _add_selection_options(parser)
    _add_spline_options(parser)
    add = parser.add_argument_group("running").add_argument
    add("--workers", type=int, metavar="N", help="Local processes. By default one for each core.")
    add("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
    add("--chunk", type=int, metavar="N", help="The series that a worker reads and fits at a time.")
    add("--quiet", action="store_true", help="Show no progress bar.")
    add_read_options(parser)


def _list(text: str) -> list[str]:
    return text.replace(",", " ").split()


def numbers(text: str) -> list[float]:
    return [float(word) for word in _list(text)]


def months(text: str) -> list[int]:
    return [int(word) for word in _list(text)]


def _add_result_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("results", argument_default=SUPPRESS).add_argument
    usual, others = (", ".join(keys).replace("_", "-") for keys in (USUAL_METHODS, OTHER_METHODS))
    add("--series", action="append", metavar="NAME", help="Fit only this column or station. May be repeated.")
    add("--methods", type=_list, metavar="LIST", help=f"By default {usual}. Others include {others}.")
    add("--years", type=numbers, metavar="LIST", help="Return periods. By default 10,50,100.")
    add("--quantile", type=float, metavar="Q", help="The threshold of the GPD and the tail distance (0.95).")
    add("--prior", action=BooleanOptionalAction, help="Let the best estimate lean on similar records (on).")
    add("--intervals", action="store_true", help="Add confidence limits to each level.")
    add("--level", type=float, help="Their confidence level (0.95).")
    add("--resamples", type=int, metavar="N", help="The refits behind each interval (250).")
    add("--block", type=int, metavar="ROWS", help="The resampled block. By default it suits each series.")
    add("--seed", type=int, help="The seed of the resampling (0).")
    add("--reference", metavar="FILE", default=None, help="Add each tail's distance to that of this record.")
    add("--reference-series", metavar="NAME", default=None, help="The reference's column or location.")


def year(text: str) -> int | str:
    return text if text == "today" else int(text)


# How an option is typed, by its annotation less any None. All others are typed as JSON.
_TYPES: dict[str, Callable[[str], object]] = {
    "str": str,
    "int": int,
    "float": float,
    "int | str": year,
    "tuple[int, ...]": months,
}


def _selection_fields() -> Iterator[tuple[str, str, str]]:
    """Each field's name, annotation and docstring, from the source: importing it would hold up the help."""
    source = Path(tailscope.__file__).with_name("records").joinpath("settings.py").read_text(encoding="utf-8")
    classes = {node.name: node for node in ast.parse(source).body if isinstance(node, ast.ClassDef)}
    for field, below in pairwise([*classes["Selection"].body, None]):
        if isinstance(field, ast.AnnAssign):
            doc = ast.literal_eval(below.value) if isinstance(below, ast.Expr) else ""
            yield ast.unparse(field.target), ast.unparse(field.annotation).removesuffix(" | None"), doc


def _add_selection_options(parser: ArgumentParser) -> None:
    """A flag for each field of `Selection`. Every series is an x in its turn, so low_x is --low."""
    add = parser.add_argument_group("selection", argument_default=SUPPRESS).add_argument
    for name, annotation, doc in _selection_fields():
        if name in ("x", "y", "within") or name.endswith("_y"):
            continue
        word = name.removesuffix("_x")
        flag, own = f"--{word.replace('_', '-')}", re.sub(r"\bx\b", "each series", doc).replace("%", "%%")
        value, text = _HELP.get(name, (word.upper(), own))
        if annotation.startswith("bool"):
            add(flag, dest=name, action=BooleanOptionalAction, help=text)
        elif isinstance(value, tuple):
            add(flag, dest=name, choices=value, help=text)
        else:
            add(flag, dest=name, type=_TYPES.get(annotation, json.loads), metavar=value, help=text)


def _add_spline_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("log-histospline", argument_default=SUPPRESS).add_argument
    add("--smoothing", type=float, help="The smoothing parameter. By default it is chosen for each series.")
    add("--bins", type=int, metavar="N", help="Bins across the data (150).")
    add("--extension", type=float, metavar="SHARE", help="Empty bins added on the right (a third).")
    add("--lower-bound", type=float, metavar="VALUE", help="Fit only the values above this.")
    add("--rounding", action=BooleanOptionalAction, help="Spread rounded values over their interval (on).")
    add("--tail-check", action=BooleanOptionalAction, help="Smooth less until the tail fits (on).")


def batch_settings(args: Namespace) -> dict[str, Any]:
    """The saved analysis's settings, if there is one, overridden by the flags that were given."""
    from tailscope import Selection
    from tailscope.batch.settings import Settings

    saved: dict[str, Any] = {}
    if args.analysis:
        # Imported here because it brings in the page's libraries.
        from tailscope_dashboard.storage.saved import batch_options

        saved = batch_options(Path(args.analysis))

    def given(options: type[Settings] | type[Selection]) -> dict[str, Any]:
        return {field.name: getattr(args, field.name) for field in fields(options) if field.name in args}

    reading = {key: value for key, value in saved.get("read_options", {}).items() if key not in _ONE_SERIES}
    chosen = given(Selection)
    if chosen.keys() & {"climate", "warming"}:
        chosen = {"climate": None, "warming": None} | chosen
    selection = replace(saved.get("selection", Selection()), **chosen)
    if chosen.keys() & {"covariate", "trend", "trend_prior"} and not selection.moves:
        raise InputError(
            "A trend is followed only to move the values to one climate. Add --climate or --warming."
        )
    return saved | given(Settings) | {"selection": selection, "read_options": reading | read_options(args)}


def run(args: Namespace) -> int:
    from tailscope.batch import run_batch

    try:
        results = run_batch(
            args.files,
            args.output,
            reference=args.reference,
            reference_series=args.reference_series,
            workers=args.workers,
            scheduler=args.scheduler,
            chunk=args.chunk,
            progress=not args.quiet,
            **batch_settings(args),
        )
    except KeyboardInterrupt:
        print("Interrupted. Run the same command again to resume.", file=sys.stderr)
        return 130
    resumed = f" {results.resumed:,} were taken from an interrupted run." if results.resumed else ""
    print(f"Wrote {args.output}. {results}.{resumed}")
    for reason in results.commonest_reasons():
        print(f"  {reason}")
    return int((results.frame["status"] == "failed").all())
