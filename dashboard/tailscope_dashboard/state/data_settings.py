"""The settings that hold for all tabs: the source, the selection, a simulation, and resampling."""

import calendar
from collections.abc import Callable
from typing import Any

import param

from tailscope import wording
from tailscope.distributions.families import FAMILIES, Family
from tailscope.records.corrections import Adjustment, ValidRange
from tailscope.records.quantity import QUANTITIES
from tailscope.records.selection import Selection
from tailscope.records.settings import Exclusion
from tailscope.timing.warming import latest_year
from tailscope.timing.years import KINDS
from tailscope_dashboard.state.settings import (
    Settings,
    amount,
    choice,
    even_steps,
    log_steps,
    name_from_data,
    several,
    slider,
    switch,
    text,
)
from tailscope_data import EXAMPLES

SIMULATION, FILE = "simulation", "file"
NO_COLUMN = "(none)"
MONTHS = {calendar.month_abbr[number]: number for number in range(1, 13)}
DAILY = {"Daily maximum": "max", "Daily minimum": "min", "Daily mean": "mean", "Daily sum": "sum"}
MOST_DRAWS = 8
CORRECTIONS = ("differences", "adjust", "valid")
OF_QUANTITY = {column: (f"quantity_{column}", f"name_{column}", f"unit_{column}") for column in "xy"}


def _quantity_settings(column: str) -> tuple[Any, Any, Any]:
    kinds = {"Automatic": "", **{words: kind for kind, words in QUANTITIES.items()}}
    why = "It decides what is assumed of the tail, how values move with the climate, and whether they add up."
    return (
        choice(kinds, label=f"{column} measures", doc=why),
        text(label=f"Name of {column}", doc="What plots and reports call it. Empty for the column's name."),
        text(label=f"Unit of {column}", doc="The unit that the values are in. They are not converted."),
    )


_ENTRIES: dict[str, Callable[[Any], object]] = {
    "exclude": Exclusion.of,
    "differences": "{} taken as a running total".format,
    "adjust": Adjustment.of,
    "valid": ValidRange.of,
}


class Entries(param.List[Any]):
    """The entries of the `Selection` option of the same name."""

    def worded(self, entry: object) -> str:
        return str(_ENTRIES[self.name or ""](entry))

    def _validate(self, val: Any) -> None:
        super()._validate(val)  # type: ignore[no-untyped-call]
        if self.name:
            Selection(**{self.name: val})


class Data(Settings):
    key = "data"
    source = choice(
        {**{example.title: key for key, example in EXAMPLES.items()}, "Simulation": SIMULATION, "File": FILE},
        label="Data",
        doc="An example record, a simulation whose truth is known, or your own file.",
    )
    x = name_from_data(label="X", doc="The column that every tab analyses.")
    y = name_from_data(label="Y", doc="A second column, for the tabs that look at pairs of extremes.")
    quantity_x, name_x, unit_x = _quantity_settings("X")
    quantity_y, name_y, unit_y = _quantity_settings("Y")
    start = text(label="From", doc="The first date to fit, such as 1985 or 1985-06-30. Empty for all.")
    end = text(label="To", doc="The last date to fit, such as 2016. Later events can still be asked about.")
    months = param.ListSelector(
        default=[], objects=MONTHS, label="Months", doc="Keep only these months. Empty for the whole year."
    )
    exclude = Entries(default=[], label="Left out", doc="Dates that every fit takes as missing.")
    differences = Entries(default=[], label="Differences", doc="Running totals, taken step by step.")
    adjust = Entries(default=[], label="Adjusted", doc="Dates whose values get another unit or datum.")
    valid = Entries(default=[], label="Valid range", doc="Values beyond it are taken as missing.")
    within = name_from_data(
        label="Together means",
        doc="How far apart extremes of X and Y may be and still do their harm together. It changes the "
        "joint answers, and neither column's own levels.",
    )
    low_x = switch(
        False, label="Low extremes of X", doc="Study the smallest values of X, as for drought or frost."
    )
    low_y = switch(False, label="Low extremes of Y", doc="Study the smallest values of Y, as for dry air.")
    daily = choice(
        {"As recorded": "", **DAILY}, label="Time step", doc="Turn hourly or finer data into one value a day."
    )
    daily_y = choice(
        {"Same as X": "", **DAILY},
        label="Time step of Y",
        doc="Make Y's daily value in another way than X's.",
    )
    duration = text(
        label="Duration",
        doc="Study totals or means over this long, such as 3 days or 6 hours. Empty for single values.",
    )
    duration_by = choice(
        {
            "Automatic": "auto",
            "Total, as for rain": "sum",
            "Mean, as for flow or heat": "mean",
            "Minimum, as for a heatwave": "min",
            "Maximum, as for a cold spell": "max",
        },
        label="Over the duration, take the",
        doc="Add up the values of each window, average them, or take the level that all of them reach. "
        "A window with a gap is missing.",
    )
    remove_cycle = switch(
        False,
        label="Remove the annual cycle",
        doc="Measure each value against the usual level and spread for its time of year.",
    )
    decluster = switch(
        False,
        label="Count events (decluster)",
        doc="Keep one peak per event, so a five-day flood counts once. Always so with a duration.",
    )
    run_length = amount(
        label="Quiet steps between events",
        doc="An event ends after this many time steps below its threshold. Empty for about three days.",
        low=0,
    )
    decluster_quantile = choice(
        {wording.percent(quantile): quantile for quantile in (0.95, 0.8, 0.9, 0.98, 0.99)},
        label="Event threshold",
        doc="The quantile above which neighbouring values belong to one event.",
    )
    per_year = amount(
        label="Observations per year",
        doc="How many a complete year holds: 365.25 for daily data. Empty to find it from the dates.",
        low=0,
    )
    kind = choice(
        {"From the dates": "", **{label[:1].upper() + label[1:]: kind for kind, label in KINDS.items()}},
        label="Kind of record",
        doc="Whether absent rows are gaps or quiet times, or each row is a year's maximum.",
    )
    year_start = choice(
        {"Automatic": 0, **MONTHS},
        label="Year starts in",
        doc="The first month of the year for annual maxima, such as October for a water year.",
    )
    by_position = switch(
        False,
        label="First columns",
        doc="Where X or Y is not named, take the file's first columns, even if they are no measurements.",
    )
    reading = several(label="Read as", doc="In a pin, how its files were read, if that has changed since.")
    climate = amount(
        label="Climate of the year",
        doc=f"Move every value along the record's trend to this year's climate, such as {latest_year()} for "
        "today's. Empty for the values as recorded.",
        low=0,
    )
    warming = amount(
        label="Or global warming (°C)",
        doc="Move them to a world this much warmer than 1880-1900 instead, such as 2.",
    )
    covariate = name_from_data(
        label="The trend follows",
        doc="Global warming, the year, or the yearly mean of a column such as an ocean index or sea level.",
    )
    trend = choice(
        {"Automatic": "", "Shift": "shift", "Scale": "scale"},
        label="Kind of trend",
        doc="Values shift by an amount, as temperatures do, or scale in proportion, as rain does.",
    )
    trend_prior = switch(
        True,
        label="Steady the slope (prior)",
        doc="Lean the slope towards what such records usually show. One record says little about it.",
    )
    neighbours = several(
        label="Neighbours", doc="Other stations, nearest first, that inform X's best estimate."
    )

    def selection(self, **defaults: Any) -> Selection:
        """`defaults` stand in for settings that are empty."""
        values = {
            name: getattr(self, name) or defaults.get(name)
            for name in self.names()
            if name not in ("source", "by_position", "reading")
        }
        # Neither 0 nor False is empty here, and the warming wins over the year.
        values.update(warming=self.warming, trend_prior=self.trend_prior)
        if self.warming is not None:
            values["climate"] = None
        if values["y"] == NO_COLUMN:
            values.update({name: None for name in values if name in ("y", "within") or name.endswith("_y")})
        if self.run_length is not None and self.run_length == int(self.run_length):
            values["run_length"] = int(self.run_length)
        return Selection(**{name: value for name, value in values.items() if value is not None}).for_fits()


class Simulation(Settings):
    key = "simulation"
    family = choice(
        {family.title: key for key, family in FAMILIES.items()},
        label="Family",
        doc="The distribution to draw from. Those with two variables work on every tab.",
    )
    size = slider(
        10_000,
        steps=log_steps(100, 1e6),
        label="Sample size n",
        doc="The number of draws, taken as one a day.",
    )
    seed = slider(0, steps=range(100), label="Seed", doc="Another seed gives another sample.")
    draws = slider(0, steps=range(MOST_DRAWS + 1), label="Other samples", doc="Further samples to overlay.")


def _family_settings(key: str, family: Family) -> type[Settings]:
    sliders = {
        each.name: slider(
            each.default, steps=even_steps(each.low, each.high, each.step), label=each.label, doc=each.help
        )
        for each in family.parameters
    }
    return type(key, (Settings,), {"key": f"sim_{key}", **sliders})


FAMILY_SETTINGS = {key: _family_settings(key, family) for key, family in FAMILIES.items()}


class Resampling(Settings):
    key = "resampling"
    level = choice(
        {wording.percent(level): level for level in (0.95, 0.9, 0.8, 0.99)},
        label="Confidence level",
        doc="How often a band or interval should hold the truth. It applies to all tabs.",
    )
    resamples = choice(
        {f"{count:,}": count for count in (250, 100, 500, 1000, 2000)},
        label="Refits",
        doc="How many resampled records are fitted afresh. More give steadier limits.",
    )
    block = slider(
        None,
        steps=sorted({round(step) for step in log_steps(1, 2000)}),
        label="Block length",
        doc="Resample this many neighbouring rows together, because one day resembles the next.",
        reading=lambda value, scene: wording.counted(round(value), "row"),
    )
    seed = choice(
        {str(seed): seed for seed in range(10)},
        label="Resampling seed",
        doc="Try another to see how much of a band is resampling noise.",
    )
