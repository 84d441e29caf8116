"""Faults planted in real records are named and mended, and true extremes pass."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailscope as ts
import tailscope_data
from tailscope.records.record import FAULTS

FILES = Path(__file__).parent / "unsound"
RAIN = tailscope_data.load("rain")["Indiana"].rename("rain (mm)")
FLOW = tailscope_data.load("delaware")["Flat Brook"].rename("flow (m3/s)")
HEAT = tailscope_data.load("colorado")["Day temperature"].rename("tmax (°C)")
STAGE = (2 + FLOW**0.4).round(2).rename("stage (m)")
PEAKS = FLOW.resample("YS").max()


def table_of(data):
    return data.to_frame() if isinstance(data, pd.Series) else data


def found(data, **options):
    return [note for note in ts.select(table_of(data), **options).notes if note.kind in FAULTS]


def mended(data, kind, remedy=0, **options):
    """The one note on the data, and the record after its remedy, which must leave none."""
    (note,) = found(data, **options)
    assert (note.kind, note.severity) == (kind, "serious")
    options |= note.remedies[remedy].options
    assert not found(data, **options)
    return note, ts.select(table_of(data), **options)


def changed(series, dates, change):
    series = series.copy()
    series.loc[dates] = change(series.loc[dates])
    return series


def figures(record):
    return record.rows - record.missing_x, np.nanmax(record.x), round(np.nansum(record.x), 2)


def test_the_file_with_years_of_zeros():
    note, record = mended(ts.read_table(FILES / "false_zero_years.csv"), "false_zeros")
    assert note.spans == (("2003-01-01", "2004-12-31"),)
    assert "2003-01-01 to 2004-12-31" in note
    assert figures(record) == (1460, 61.5, 3539.2)


def test_the_file_with_a_total_that_starts_again_each_day():
    table = ts.read_table(FILES / "running_total_daily_reset.csv")
    assert figures(mended(table, "running_total")[1]) == (1200, 15.5, 312.1)
    assert np.nanmax(mended(table, "running_total", daily="sum")[1].x) == pytest.approx(27.6)


def test_the_file_with_nine_spikes():
    note, record = mended(ts.read_table(FILES / "nine_spikes.csv"), "outliers")
    assert (len(note.spans), *figures(record)) == (9, 1817, 1.89, 1998.39)


def test_the_file_with_a_new_datum():
    table = ts.read_table(FILES / "datum_change.csv")
    note, record = mended(table, "jump")
    assert "2012-10" in note
    # The two years on the new datum are too few for a fit.
    assert record.times[-1] == pd.Timestamp("2012-09-01")
    assert np.nanmin(mended(table, "jump", remedy=2)[1].x) > 50
    assert figures(ts.select(table)) == (360, 67.69, 3919.02)
    assert not any(each.kind == "trend" for each in ts.select(table).warnings)


def test_the_file_with_a_rate():
    record = ts.select(ts.read_table(FILES / "rain_rate_10min.csv"), duration="1h")
    assert (np.nanmax(record.x), record.x_axis.unit) == (pytest.approx(17.1, abs=0.05), "mm")


@pytest.mark.parametrize("name", tailscope_data.EXAMPLES)
def test_the_examples_pass_with_their_floods_and_deserts(name):
    frame = tailscope_data.load(name)
    for column in frame:
        assert not found(frame, x=column)
        assert not found(frame[column].resample("YS").max())


def test_a_storm_like_harvey_passes():
    storm = changed(
        RAIN, slice("1990-08-26", "1990-08-29"), lambda _: RAIN.max() * np.array([1.6, 2.2, 1.5, 0.5])
    )
    assert not found(storm)
    assert not found(changed(RAIN, "1990-08-26", lambda _: 2.2 * RAIN.max()))


def test_a_deserts_dry_year_passes():
    random, days = np.random.default_rng(0), pd.date_range("1960", "2019-12-31")
    rain = pd.Series(random.exponential(6, len(days)) * (random.random(len(days)) < 0.03), days, name="rain")
    assert not found(changed(rain.round(1), "1990", lambda _: 0.0))


def test_a_rainy_season_that_fails_passes_but_a_year_of_zeros_does_not():
    random, days = np.random.default_rng(0), pd.date_range("1970", "2019-12-31")
    wet = random.random(len(days)) < np.where(days.month <= 5, 0.35, 0.01)
    rain = pd.Series(random.exponential(14, len(days)) * wet, days, name="rain").round(1)
    assert not found(changed(rain, slice("2012-02-15", "2012-12"), lambda _: 0.0))
    assert found(changed(rain, "2012", lambda _: 0.0))


def test_a_hurricanes_surge_passes():
    years = pd.date_range("1975", "2019", freq="YS")
    surges = pd.Series(np.linspace(0.5, 1.05, len(years)), name="sea level (m)").sample(
        frac=1, random_state=0
    )
    assert not found(changed(surges.set_axis(years), "2008", lambda _: 4.0))
    assert found(changed(surges.set_axis(years), "2008", lambda _: 10.0))


@pytest.mark.parametrize("name", ["swe (mm)", "value"])
def test_a_snowpack_passes(name):
    melt = np.maximum(HEAT - 8, 0).fillna(0).to_numpy()
    falls, pack = np.where(melt > 0, 0, RAIN.fillna(0).to_numpy()), [0.0]
    for gain in falls - 2 * melt:
        pack.append(max(0, pack[-1] + gain))
    assert not found(pd.Series(pack[1:], HEAT.index, name=name).round())


def test_a_high_lake_that_fills_fast_and_drains_slowly_passes():
    assert not found((1500 + FLOW.ewm(halflife=60).mean()).round(3).rename("value"))


@pytest.mark.parametrize("shape", [-0.2, 0.2, 0.5, 1.0])
def test_heavy_tails_pass(shape):
    random = np.random.default_rng(1)
    samples = [stats.genpareto.rvs(shape, size=size, random_state=random) for size in [60, 2000] * 40]
    assert sum(bool(found(pd.DataFrame({"loss": each}), per_year=len(each) / 60)) for each in samples) <= 2


@pytest.mark.parametrize(
    ("series", "value"), [(RAIN, 0.0), (FLOW, 0.0), (FLOW, 7.5), (HEAT, 0.0), (HEAT, 21.1), (PEAKS, 0.0)]
)
def test_years_of_one_value_are_left_out(series, value):
    dates = slice("1980", "1984")
    _, record = mended(changed(series, dates, lambda _: value), "false_zeros")
    np.testing.assert_array_equal(record.x, changed(series, dates, lambda _: np.nan))


def test_scattered_zeros_in_a_river_bear_on_its_low_flows_alone():
    dates = FLOW.index[100::250]
    faulty = changed(FLOW, dates, lambda _: 0.0)
    _, record = mended(faulty, "false_zeros", low_x=True)
    np.testing.assert_array_equal(-record.x, changed(FLOW, dates, lambda _: np.nan))
    assert found(changed(FLOW, dates[:5], lambda _: 0.0))[0].severity == "info"


@pytest.mark.parametrize("name", ["rain (mm)", "value"])
@pytest.mark.parametrize("period", ["W", "M", "Y", "Y-SEP", None])
def test_differences_undo_a_running_total(period, name):
    totals = (RAIN.groupby(RAIN.index.to_period(period)) if period else RAIN).cumsum().rename(name)
    _, record = mended(totals, "running_total")
    known = ~np.isnan(record.x)
    np.testing.assert_allclose(record.x[known], RAIN[known], atol=1e-3)
    assert known.sum() >= (RAIN.notna() & RAIN.shift().notna()).sum()


def test_a_gauge_that_is_emptied_by_hand_and_dips_a_little():
    random, rain = np.random.default_rng(0), RAIN.fillna(0)
    totals = rain.groupby(np.cumsum(random.random(len(rain)) < 0.005)).cumsum()
    dips = (random.random(len(rain)) < 0.1) & (totals > 5) & (rain == 0)
    _, record = mended(totals - 0.2 * dips, "running_total")
    assert np.nanmax(record.x) == pytest.approx(rain.max())
    assert np.nansum(record.x) == pytest.approx(rain.sum(), rel=0.005)


def test_differences_of_what_is_no_total_are_doubted():
    notes = ts.select(RAIN.to_frame(), differences=True).notes
    assert any(note.kind == "differences" and note.severity == "serious" for note in notes)


@pytest.mark.parametrize("times", [100, 1e6])
def test_one_flow_typed_too_large(times):
    day = (FLOW - 3).abs().idxmin()
    note, record = mended(changed(FLOW, day, lambda value: times * value), "outliers")
    assert note.spans == ((f"{day:%Y-%m-%d}",) * 2,)
    sound = ts.best_estimate(FLOW).return_level(100)
    assert ts.best_estimate(record).return_level(100) == pytest.approx(sound, rel=0.001)


@pytest.mark.parametrize("count", [1, 20, 2000])
@pytest.mark.parametrize("series", [RAIN, STAGE, HEAT])
def test_spikes_however_many(series, count):
    random = np.random.default_rng(count)
    dates = random.choice(series.index, count, replace=False)
    faulty = changed(series, dates, lambda _: series.max() * random.uniform(20, 200, count))
    _, record = mended(faulty, "outliers")
    np.testing.assert_array_equal(record.x, changed(series, dates, lambda _: np.nan))


def test_a_spike_in_hourly_data_costs_only_its_hour():
    hours = STAGE.set_axis(pd.date_range("2000", periods=len(STAGE), freq="h"))
    _, record = mended(changed(hours, "2001-03-01 00:00", lambda _: 500.0), "outliers")
    assert record.missing_x == STAGE.isna().sum() + 1


def test_spikes_without_dates_are_left_out_by_their_value():
    faulty = changed(FLOW, "1990-05-05", lambda _: 1e5).reset_index(drop=True)
    note, record = mended(faulty, "outliers", per_year=365.25)
    assert f"row {faulty.idxmax() + 1:,}" in note
    assert np.nanmax(record.x) == FLOW.max()


@pytest.mark.parametrize(
    ("series", "change"),
    [
        (RAIN, lambda values: values / 25.4),
        (FLOW, lambda values: values * 35.3147),
        (PEAKS, lambda values: values * 35.3147),
        (HEAT, lambda values: values * 1.8 + 32),
        (STAGE, lambda values: values * 3.28084),
        (STAGE, lambda values: values - 4.4),
    ],
)
@pytest.mark.parametrize("dates", [slice(None, "1970"), slice("1975", "1995")])
def test_a_jump_is_dated_and_undone(series, change, dates):
    note, record = mended(changed(series, dates, change), "jump", remedy=1)
    assert note.spans[0][1][:4] == dates.stop
    np.testing.assert_allclose(record.x, series, atol=0.15)


def test_a_jump_in_the_middle_of_a_month_and_the_later_part_scaled():
    faulty = changed(FLOW, slice("2001-06-17", None), lambda values: values * 35.3147)
    np.testing.assert_allclose(mended(faulty, "jump", remedy=2)[1].x, FLOW)
    assert mended(faulty, "jump")[1].times[0] == pd.Timestamp("2001-06-17")


@pytest.mark.parametrize("years", [[*range(1955, 1965), *range(1980, 1991)], range(1950, 2013, 3)])
def test_scattered_years_in_inches(years):
    faulty = RAIN.mask(RAIN.index.year.isin(years), RAIN / 25.4)
    np.testing.assert_allclose(mended(faulty, "jump", remedy=1)[1].x, RAIN)
    np.testing.assert_allclose(mended(faulty, "jump", remedy=2)[1].x, RAIN / 25.4)


def test_a_running_total_in_some_years_is_not_taken_for_another_unit():
    years = RAIN.index.year
    _, record = mended(
        RAIN.mask((years > 1990) & (years < 1996), RAIN.groupby(years).cumsum()), "running_total"
    )
    assert np.nanmax(record.x) <= RAIN.max()


@pytest.mark.parametrize("name", ["rain (mm)", "value"])
@pytest.mark.parametrize("period", ["M", "Y"])
@pytest.mark.parametrize("dates", [slice("1955", None), slice("2005", None), slice(None, "1970")])
def test_a_running_total_in_a_part_is_dated_and_left_out(dates, period, name):
    rain = RAIN.rename(name)
    faulty = changed(rain, dates, lambda part: part.groupby(part.index.to_period(period)).cumsum())
    note, record = mended(faulty, "running_total")
    assert len(note.remedies) == len(note.spans) == 1
    kept = ~np.isnan(record.x)
    np.testing.assert_allclose(record.x[kept], rain[kept])
    assert kept.sum() > rain.count() - rain[dates].count() - 20
    notes = ts.select(faulty.to_frame(), differences=True).notes
    assert any("Only a part" in each and each.severity == "serious" for each in notes)


def test_a_short_end_in_fahrenheit_is_cut_off_or_converted():
    heat = changed(HEAT[:"2010"], slice("2009", None), lambda values: values + 2.5)
    faulty = changed(heat, slice("2009", None), lambda values: values * 1.8 + 32)
    note, record = mended(faulty, "jump")
    assert [each.label for each in note.remedies] == ["End in 2008-12", "Convert the later part"]
    assert record.times[-1] == pd.Timestamp("2008-12-31")
    np.testing.assert_allclose(mended(faulty, "jump", remedy=1)[1].x, heat, atol=1e-9)


@pytest.mark.parametrize("sign", [1, -1])
def test_scattered_zeros_beyond_all_temperatures_are_all_left_out(sign):
    heat, dates = sign * (HEAT - HEAT.min() + 15), HEAT.index[100::1500]
    _, record = mended(changed(heat, dates, lambda _: 0.0), "false_zeros", low_x=sign > 0)
    np.testing.assert_array_equal(record.x_axis.real(record.x), changed(heat, dates, lambda _: np.nan))
    assert not found((heat - sign * 15).round(1))


@pytest.mark.parametrize("name", ["sea level (m)", "value"])
@pytest.mark.parametrize("dates", ["1940", slice("1940", "1943"), slice(None, None, 9)])
def test_zeroed_years_of_sea_levels_are_no_datum(dates, name):
    levels = np.random.default_rng(0).gumbel(3.9, 0.2, 65).round(2)
    sea = pd.Series(levels, pd.date_range("1923", periods=65, freq="YS"), name=name)
    _, record = mended(changed(sea, dates, lambda _: 0.0), "false_zeros")
    np.testing.assert_array_equal(record.x, changed(sea, dates, lambda _: np.nan))


@pytest.mark.parametrize("dates", [slice("1940", "1943"), slice("1984", None)])
def test_a_few_years_held_at_a_far_value_are_no_datum(dates):
    levels = np.random.default_rng(0).gumbel(3.9, 0.2, 65).round(1)
    sea = pd.Series(levels, pd.date_range("1923", periods=65, freq="YS"), name="sea level (m)")
    _, record = mended(changed(sea, dates, lambda _: 1.0), "false_zeros")
    np.testing.assert_array_equal(record.x, changed(sea, dates, lambda _: np.nan))


@pytest.mark.parametrize(("name", "year"), [("flow (m3/s)", "1990"), ("value", "2010")])
def test_a_late_running_total_of_flows_is_no_other_unit(name, year):
    faulty = changed(
        FLOW.rename(name), slice(year, None), lambda part: part.groupby(part.index.year).cumsum()
    )
    (note,) = found(faulty)
    assert note.kind == "running_total"
    # A river that was rising anyway hides the very day, but none of the total may stay in.
    assert 0 <= (pd.Timestamp(year) - pd.Timestamp(note.spans[0][0])).days <= 31


def test_a_weighing_gauge_that_trembles():
    random, hours = np.random.default_rng(0), pd.date_range("2000", "2004", freq="h")
    rain = pd.Series(random.exponential(2, len(hours)) * (random.random(len(hours)) < 0.02), hours)
    weighed = (50 + rain.cumsum() + random.normal(0, 0.03, len(hours))).round(2).rename("precipitation")
    _, record = mended(weighed, "running_total")
    np.testing.assert_allclose(record.x[1:], rain[1:], atol=0.25)


def test_a_new_datum_that_is_small_beside_the_tide():
    hours, random = pd.date_range("2000", "2012", freq="h"), np.random.default_rng(0)
    surge = pd.Series(random.normal(0, 2, len(hours)), hours, name="sea level (ft)").ewm(halflife=20).mean()
    tide = surge + 2 * np.sin(np.arange(len(hours)) * 2 * np.pi / 12.42)
    _, record = mended(tide + 0.8 * (hours < "2005-03-01"), "jump", remedy=1)
    assert np.mean(np.abs(record.x - tide) < 0.1) > 0.99


def test_a_steep_trend_is_no_jump():
    assert not found(STAGE + np.linspace(0, 20, len(STAGE)))


@pytest.mark.parametrize("convert", [lambda c: c * 1.8 + 32, lambda c: c + 273.15])
def test_verdicts_do_not_depend_on_the_unit(convert):
    faults = [
        changed(HEAT, "1990-05-05", lambda _: 250.0),
        changed(HEAT, slice("1980", "1981"), lambda _: 0.0),
        changed(HEAT, slice(None, "1980"), lambda values: values + 12),
    ]
    for faulty in faults:
        plain, other = (
            [(n.kind, n.spans) for n in found(each.rename("tmax"))] for each in (faulty, convert(faulty))
        )
        assert plain == other != []


def test_a_note_stands_beside_the_answer_only_if_it_bears_on_it():
    faulty = changed(HEAT, "1990-05-05", lambda _: -250.0).to_frame().assign(other=HEAT)
    assert ts.select(faulty, low_x=True).faults()
    assert not ts.select(faulty).faults()
    assert found(faulty)[0].severity == "info"
    assert not found(faulty, low_x=True, start="1991")
    assert not found(faulty, low_x=True, months=(12, 1, 2))
    pair = ts.select(faulty, x="other", y=HEAT.name, low_y=True)
    assert (len(pair.faults("x")), len(pair.faults("y"))) == (0, 1)


def test_a_frame_that_was_edited_is_checked_afresh():
    frame = FLOW.to_frame().copy()
    assert not found(frame)
    frame.iloc[5000] = 1e5
    assert found(frame)


def test_batch_tells_of_a_fault_and_takes_its_remedy(tmp_path):
    RAIN.groupby(RAIN.index.year).cumsum().to_csv(path := tmp_path / "totals.csv")
    faulty, sound = (
        ts.run_batch(path, selection=ts.Selection(differences=differences), methods=["gev"]).frame.iloc[0]
        for differences in (False, True)
    )
    assert "looks like a running total" in faulty["notes"]
    assert "looks like a running total" not in sound["notes"]


def test_odd_columns_are_checked_without_an_error():
    random, notes = np.random.default_rng(0), 0
    for _ in range(120):
        size = random.choice([10, 13, 40, 400, 3000])
        pool = random.choice([0, 0, 1, -1, 2.5, 1e-12, 1e90, -999, np.nan], random.integers(2, 6))
        values = np.repeat(random.choice(pool, size), random.choice([1, 7, 200]))[:size]
        values = values + random.choice([0, 1]) * random.pareto(2, size).round(random.integers(3))
        values = np.nancumsum(values) if random.random() < 0.2 else values
        steps = random.choice([1, 3600, 86_400, 86_400 * 31, 86_400 * 366]) * random.choice(
            [1, 1, 1, 0, 9], size
        )
        times = pd.DatetimeIndex(np.cumsum(steps)[:size].clip(max=2e11).astype(int).astype("M8[s]"))
        frame = pd.DataFrame({random.choice(["rain", "flow", "temp", "v"]): values}, times)
        frame = frame.reset_index(drop=True) if random.random() < 0.2 else frame
        for note in found(frame) if frame.notna().any(axis=None) else ():
            notes += 1
            for remedy in note.remedies:
                ts.Selection(**remedy.options)
    assert notes > 10


@pytest.mark.parametrize(
    "options",
    [
        {"adjust": ("1950", "1960", 2)},
        {"adjust": [("1950", "1960", 0)]},
        {"adjust": [("1960", "1950", 2)]},
        {"adjust": [("1950", "1960", 1, np.nan)]},
        {"valid": [(5, 1)]},
        {"valid": [(None, None)]},
        {"differences": 3},
    ],
)
def test_a_correction_that_makes_no_sense_is_refused(options):
    with pytest.raises(ts.InputError, match=r"Give|Swap"):
        ts.Selection(**options)


def test_daily_mean_flows_say_that_peaks_are_higher():
    def says(series, **options):
        return any(note.kind == "daily_mean" for note in ts.select(series.to_frame(), **options).notes)

    assert says(FLOW)
    assert not any([says(FLOW, low_x=True), says(FLOW, duration="3D"), says(PEAKS), says(RAIN)])
    assert not says(FLOW.rename("daily max flow (m3/s)"))


@pytest.mark.parametrize("function", [ts.select, ts.depth_duration_frequency])
def test_a_record_is_refused_where_a_table_is_needed(function):
    with pytest.raises(ts.InputError, match="takes a table, and was given a record"):
        function(ts.select(RAIN.to_frame()))


@pytest.mark.parametrize("low", [False, True])
@pytest.mark.parametrize("by", ["min", "max"])
def test_a_level_held_on_every_day_of_a_window(by, low):
    heat = HEAT.dropna().drop(pd.Timestamp("1990-07-04"))
    record = ts.select(heat.to_frame(), duration="3D", duration_by=by, low_x=low)
    expected = heat.asfreq("D").rolling(3).agg(by)[heat.index]
    np.testing.assert_array_equal(record.x_axis.real(record.x), expected)
    table = ts.depth_duration_frequency(heat["1980":].to_frame(), duration_by=by, low_x=low).table([10])["10"]
    assert table.is_monotonic_decreasing if by == "min" else table.is_monotonic_increasing
    alone = ts.best_estimate(ts.select(heat["1980":].to_frame(), duration="3D", duration_by=by, low_x=low))
    assert table["3 days"] == pytest.approx(alone.return_level(10), abs=0.3)
