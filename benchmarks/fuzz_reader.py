"""Damage the sample files at random: the reader must give a table or an InputError, and soon.

python benchmarks/fuzz_reader.py [SECONDS] [FIRST_SEED]
"""

import faulthandler
import itertools
import random
import re
import sys
import time
import traceback
import warnings
from collections import Counter
from functools import cache
from pathlib import Path

from tailscope import InputError, read_table
from tailscope.reading import read_series_table
from tailscope.reading.providers import PROVIDERS

FORMATS = Path(__file__).parents[1] / "tests" / "formats"
HANG_SECONDS = 20
TOKENS = [
    *[
        b"",
        b" ",
        b"\n",
        b"\n\n",
        b"\r",
        b"\t",
        b",",
        b";",
        b"|",
        b'"',
        b"#",
        b":",
        b"/",
        b"[",
        b"\x00",
        b"\xff",
    ],
    *[b"0", b"00", b"-1", b"24", b"99", b"-999", b"1921", b"9999", b"1e308", b"-1e308", b"1e-320", b"9" * 25],
    *[b"nan", b"inf", b"NA", b"T", b"<5", b">5", b"1,5", b"1.234,5", b"(1)", b"date", b"year", b"station"],
    *[b"24:00", b"2001-02-30", b"0001-01-01", b"9999-12-31", b"31/12/99", "٣²é−年".encode(), b" " * 3000],
]
OPTIONS = {
    "separator": ["comma", "semicolon", "tab", "space", "none"],
    "decimal": ["comma"],
    "header_row": ["none", "1", "3"],
    "provider": ["none", *PROVIDERS],
    "dates": ["none", "Column 1", "DATE"],
    "date_order": ["dmy", "mdy", "ymd"],
    "spread": ["keep", "stack"],
    "station": ["all"],
    "repeats": ["sum", "keep"],
    "tenths": ["convert"],
    "flagged": ["keep", "missing"],
    "peaks": ["keep"],
    "outliers": ["aside"],
}


@cache
def samples() -> list[list[bytes]]:
    binary = (".json", ".md", ".nc", ".rda", ".rds", ".xls")
    paths = sorted(path for path in FORMATS.rglob("*.*") if path.suffix not in binary)
    return [path.read_bytes().split(b"\n")[:130] for path in paths]


def damage(lines: list[bytes], rng: random.Random) -> list[bytes]:
    at = min(rng.randrange(len(lines)), rng.randrange(len(lines)))
    pieces = re.split(rb"([\s,;]+)", lines[at])
    place, token = rng.randrange(len(pieces)), rng.choice(TOKENS)

    def with_token(line: bytes) -> bytes:
        parts = re.split(rb"([\s,;]+)", line)
        return b"".join([*parts[:place], token, *parts[place + 1 :]])

    edits = [
        lambda: [*lines[:at], with_token(lines[at]), *lines[at + 1 :]],
        lambda: [*lines[:at], *map(with_token, lines[at:])],
        lambda: [*lines[:at], b"".join(pieces[:place]), *lines[at + 1 :]],
        lambda: [*lines[:at], lines[at][: rng.randrange(80)]],
        lambda: lines[at:],
        lambda: lines[:at] + lines[at + rng.randrange(1, 40) :],
        lambda: lines[: at + rng.randrange(1, 40)] + lines[at:],
        lambda: lines[:at] + rng.sample(lines[at:], len(lines) - at),
        lambda: lines[:at] + rng.choice(samples())[rng.randrange(20) :],
        lambda: [line.replace(pieces[place] or b",", token[:30]) for line in lines],
    ]
    return rng.choice(edits)() or [b""]


def case(seed: int) -> tuple[bytes, dict[str, str]]:
    rng = random.Random(seed)
    lines = rng.choice(samples())
    for _ in range(rng.randint(1, 4)):
        lines = damage(lines, rng)
    options = {name: rng.choice(values) for name, values in OPTIONS.items() if rng.random() < 0.05}
    return b"\n".join(lines), options


def outcome(seed: int) -> str:
    """'table' or 'refused'. Anything else, even a warning of overflow, is raised."""
    data, options = case(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            table = (read_table if seed % 4 else read_series_table)(data, **options)
        except InputError:
            return "refused"
        table.describe()
        table.notes_on(table.default_column)
    return "table"


def main(seconds: float = 180, first_seed: float = 0) -> None:
    outcomes: Counter[str] = Counter()
    slowest = (0.0, 0)
    for seed in itertools.count(int(first_seed)):
        if (start := time.process_time()) > seconds:
            break
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        try:
            outcomes[outcome(seed)] += 1
        except Exception as error:
            frame = [
                each for each in traceback.extract_tb(error.__traceback__) if "tailscope" in each.filename
            ][-1]
            fault = f"{type(error).__name__} in {Path(frame.filename).name}:{frame.lineno}"
            if fault not in outcomes:
                print(f"Seed {seed}: {fault}: {error}", flush=True)
            outcomes[fault] += 1
        slowest = max(slowest, (time.process_time() - start, seed))
    faulthandler.cancel_dump_traceback_later()
    print(dict(outcomes), "The slowest took {:.2f} s (seed {}).".format(*slowest))
    sys.exit(bool(outcomes.keys() - {"table", "refused"}))


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
