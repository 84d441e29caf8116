"""`tailscope report FILE -o report.html`."""

import argparse
import gc
import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path

from tailscope import InputError
from tailscope_dashboard.commands.inspect import add_read_options, read_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="a record (and a second to pair), or a saved analysis",
    )
    parser.add_argument("-o", "--output", type=Path, default=Path("report.html"), help="default: report.html")
    parser.add_argument("-x", "--x", metavar="COLUMN", help="default: the first measurement column")
    parser.add_argument("-y", "--y", metavar="COLUMN", help="default: the second; give '' for X alone")
    parser.add_argument("--title", metavar="TEXT", help="the heading; default: the columns' names")
    parser.add_argument("--remarks", metavar="TEXT", help="your own words, under the title")
    parser.add_argument(
        "--appendix",
        choices=("used", "all", "none"),
        help="what was used (the default), every method, or none",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="any setting, named as in the page's address: data.end=2016, summary.when=2017-08-26",
    )
    add_read_options(parser)


def run(args: argparse.Namespace) -> int:
    usual = gc.get_threshold()
    # Nearly all that a report makes lives to its end, so a search for garbage finds little.
    gc.set_threshold(100_000)
    try:
        return _write(args)
    finally:
        gc.set_threshold(*usual)


def _write(args: argparse.Namespace) -> int:
    from tailscope_dashboard.report import reading_doubts, write_report
    from tailscope_dashboard.state.data_settings import NO_COLUMN
    from tailscope_dashboard.state.datasets import Library
    from tailscope_dashboard.state.scene import Scene
    from tailscope_dashboard.storage.links import read_fields
    from tailscope_dashboard.storage.opening import open_paths

    output: Path = args.output
    if not output.parent.is_dir() or output.is_dir():
        raise InputError(f"{output} is a folder, or its folder does not exist. Give -o the name of a file.")
    if any(output.resolve() == path.resolve() for path in args.files):
        raise InputError(f"The report would overwrite {output}. Give -o another name.")
    fields = dict(setting.partition("=")[::2] for setting in args.set)
    if args.x is not None:
        fields["data.x"] = args.x
    if args.y is not None:
        fields["data.y"] = args.y or NO_COLUMN
    for name in ("title", "remarks", "appendix"):
        if getattr(args, name) is not None:
            fields[f"report.{name}"] = getattr(args, name)
    problems: list[str] = []
    values = read_fields(fields, problems)
    if problems:
        raise InputError(" ".join(problems))
    start = open_paths(args.files, read_options(args))
    for problem in start.problems:
        print(problem, file=sys.stderr)
    scene = Scene(replace(start.analysis, values={**start.analysis.values, **values}), Library())
    for doubt in reading_doubts(scene.dataset):
        print(doubt, file=sys.stderr)
    if values.get("summary.when") and scene.data.record.times is None:
        raise InputError("The data has no dates. Give the value itself, with --set summary.x=VALUE.")
    report = write_report(scene.analysis, scene.library)
    try:
        _replace(output, report.encode(errors="replace"))
    except OSError as error:
        raise InputError(f"{output} cannot be written: {error.strerror}. Give -o another place.") from None
    print(f"Wrote {output}")
    return 0


def _replace(path: Path, content: bytes) -> None:
    """A write that fails, as on a full disk, leaves an earlier file whole."""
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        # A pipe cannot be replaced, and a file that is read-only should refuse.
        path.write_bytes(content)
        return
    path = path.resolve()
    unfinished = path.with_name(f".tailscope-{os.getpid()}.part")
    try:
        unfinished.write_bytes(content)
        if path.exists():
            shutil.copymode(path, unfinished)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
