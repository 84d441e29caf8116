"""How often the checks flag a sound record, how many planted faults they catch, and what they cost.

python benchmarks/checks.py FOLDER [FOLDER ...] [--half even|odd] [--planted 12] [--list]

A folder holds Parquet files with a column for each station, on dates or on years. A file's name says what it
measures, as in rain_france.parquet. The limits of the checks were set on the even columns of each file.
"""

import argparse
import tempfile
import time
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from common import seconds, table

import tailscope as ts
from tailscope.notes import Note
from tailscope.records.checks.faults import find_faults
from tailscope.records.checks.readings import Readings
from tailscope.records.record import FAULTS, Record

QUANTITIES = {
    **{word: word for word in ("rain", "flow", "snow", "wind")},
    **dict.fromkeys(("tmax", "tmin", "hot", "cold"), "temperature"),
    "gust": "wind",
    "sea": "sea level",
}
UNITS = {
    "rain": (25.4, 10),
    "snow": (25.4, 10),
    "flow": (35.31, 1000),
    "wind": (1.944, 3.6),
    "sea level": (3.281, 100),
}
Random = np.random.Generator


class Station(NamedTuple):
    collection: str
    series: pd.Series
    quantity: str
    low: bool

    @property
    def annual(self) -> bool:
        return len(self.series) < 400

    def record(self, values: np.ndarray | None = None) -> Record:
        frame = pd.DataFrame({"value": self.series if values is None else values}, self.series.index)
        return ts.select(frame, quantity_x=self.quantity, low_x=self.low)


def stations(path: Path, half: str) -> Iterator[Station]:
    frame, word = pd.read_parquet(path).astype(float), path.stem.split("_")[0]
    if frame.index.dtype.kind == "i":
        frame.index = pd.to_datetime(frame.index.astype(str))
    for name in frame.columns[int(half == "odd") :: 2]:
        series = frame[name].loc[frame[name].first_valid_index() : frame[name].last_valid_index()]
        yield Station(path.stem, series, QUANTITIES.get(word, "other"), word in ("tmin", "cold"))


def stretch(station: Station, random: Random, shortest: float, longest: float) -> slice:
    """So many years, anywhere in the record."""
    years, count = np.exp(random.uniform(np.log(shortest), np.log(longest))), len(station.series)
    rows = int(np.clip(years * (1 if station.annual else 365), 1, count // 3))
    return slice(first := random.integers(count - rows + 1), first + rows)


def earlier_part(values: np.ndarray, random: Random) -> slice:
    return slice(random.choice(np.flatnonzero(~np.isnan(values))[3:-3]))


def zeros(station: Station, values: np.ndarray, random: Random) -> None:
    values[stretch(station, random, 0.5, 10)] = 0


def stuck(station: Station, values: np.ndarray, random: Random) -> None:
    rows = stretch(station, random, 0.25, 10)
    values[rows] = values[rows.start]


def running_total(station: Station, values: np.ndarray, random: Random) -> None:
    if station.quantity == "rain" and not station.annual:
        dates, by_hand = station.series.index, np.cumsum(random.random(len(values)) < 0.01)
        periods = (dates.year * 12 + dates.month, dates.year, by_hand)[random.integers(3)]
        values[:] = pd.Series(values).groupby(np.asarray(periods)).cumsum()


def one_spike(station: Station, values: np.ndarray, random: Random) -> None:
    values[random.choice(np.flatnonzero(np.abs(values) > 0))] *= random.choice([10, 100])


def many_spikes(station: Station, values: np.ndarray, random: Random) -> None:
    count = random.integers(2, 5 if station.annual else 50)
    values[random.choice(np.flatnonzero(np.abs(values) > 0), count)] *= random.choice([10, 100])


def unit(station: Station, values: np.ndarray, random: Random) -> None:
    rows = earlier_part(values, random) if random.random() < 0.6 else stretch(station, random, 3, 25)
    if station.quantity == "temperature":
        values[rows] = values[rows] * 1.8 + 32
    else:
        values[rows] *= random.choice(UNITS.get(station.quantity, (10,))) ** random.choice([-1.0, 1.0])


def datum(station: Station, values: np.ndarray, random: Random) -> None:
    if station.quantity in ("sea level", "other"):
        shift = random.choice([-1, 1]) * random.uniform(0.3, 1.5) * np.nanmax(values)
        values[earlier_part(values, random)] += shift


PLANTS: dict[str, Callable[[Station, np.ndarray, Random], None]] = {
    "Zeros for half a year to 10 years": zeros,
    "Stuck for 3 months to 10 years": stuck,
    "A running total": running_total,
    "One value 10 or 100 times too large": one_spike,
    "Up to 50 such values": many_spikes,
    "A part in another unit": unit,
    "A part on another datum": datum,
}


def level(station: Station, values: np.ndarray | None = None) -> float:
    try:
        return float(ts.best_estimate(station.record(values)).return_level(100))
    except (ts.FitError, ts.InputError):
        return np.nan


def harmful_faults(station: Station) -> Iterator[tuple[str, Station, np.ndarray]]:
    """The planted faults that move the 100-year level by a tenth or more."""
    random = np.random.default_rng(zlib.crc32(f"{station.collection} {station.series.name}".encode()))
    cases = [(station, list(PLANTS))]
    if station.quantity == "flow":
        # Few of the records have a datum, so a usual rating curve makes each river a record of stages.
        stages = station._replace(series=station.series.clip(lower=0) ** 0.4, quantity="other")
        cases.append((stages, list(PLANTS)[-1:]))
    for sound, faults in cases:
        true = level(sound)
        # A tenth of a level near 0 °C would be nothing.
        tenth = 0.1 * max(abs(true), abs(true - sound.series.median()))
        for fault in faults:
            values = sound.series.to_numpy(copy=True)
            PLANTS[fault](sound, values, random)
            changed = not np.array_equal(values, sound.series, equal_nan=True)
            if changed and abs(level(sound, values) - true) >= tenth:
                yield fault, sound, values


def alarms(station: Station, values: np.ndarray | None = None) -> list[Note]:
    return [note for note in station.record(values).notes if note.kind in FAULTS]


def share(count: int, total: int) -> str:
    return f"{count:,} of {total:,} ({count / max(total, 1):.1%})"


def rates(files: list[Path], half: str, planted: int, listed: bool) -> str:
    rows, harmful, caught, everyone = [], Counter[str](), Counter[str](), np.zeros(3, int)
    for path in files:
        counts = np.zeros(3, int)
        for place, station in enumerate(stations(path, half)):
            notes = alarms(station)
            counts += [1, bool(notes), any(note.severity != "info" for note in notes)]
            for note in notes if listed else ():
                print(f"{path.stem}, {station.series.name}, {note.severity}: {note}")
            for fault, sound, values in harmful_faults(station) if place < planted and not notes else ():
                harmful[fault] += 1
                caught[fault] += any(note.severity != "info" for note in alarms(sound, values))
        rows.append([path.stem, *counts])
        everyone += counts
    rows.append(["All", everyone[0], *(share(count, everyone[0]) for count in everyone[1:])])
    found = [[fault, share(caught[fault], harmful[fault])] for fault in PLANTS]
    found.append(["All", share(caught.total(), harmful.total())])
    flagged = table(["Records as they are", "Stations", "With a note", "Beside the answer"], rows)
    return f"{flagged}\n\n{table(['Planted fault that moves the 100-year level', 'Caught'], found)}"


def cost(station: Station) -> list[str]:
    """The checks' time, against reading the station from CSV and selecting it with the verdict remembered."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "station.csv"
        station.series.rename(station.quantity).to_csv(path)
        record = ts.select(ts.read_table(path))
        others = seconds(lambda: ts.select(ts.read_table(path)), 7, time.process_time)
    column = record.x, record.series.stamps, record.x_axis.quantity
    own = seconds(lambda: find_faults(Readings.of(*column)), 7, time.process_time)
    times = f"{1000 * others:.1f}", f"{1000 * own:.2f}", f"{own / others:.0%}"
    return [station.collection, f"{record.rows:,}", *times]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--half", choices=("even", "odd"), default="odd", help="which columns of each file")
    parser.add_argument("--planted", type=int, default=12, help="stations of each file to plant faults in")
    parser.add_argument("--list", action="store_true", help="print the notes on the records as they are")
    args = parser.parse_args()
    if not (files := [path for folder in args.folders for path in sorted(folder.glob("*.parquet"))]):
        parser.error("these folders hold no Parquet files")
    print(rates(files, args.half, args.planted, args.list), end="\n\n")
    headings = ["First station of", "Rows", "Reading and selecting (ms)", "Checks (ms)", "Added"]
    print(table(headings, (cost(next(stations(path, "even"))) for path in files)))


if __name__ == "__main__":
    main()
