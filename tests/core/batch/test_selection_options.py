"""A batch's series is selected as the same column is by `select`, with a flag for each option."""

import argparse
from dataclasses import fields

import pandas as pd
import pytest

import tailscope as ts
from tailscope_dashboard.cli import main
from tailscope_dashboard.commands import batch

QUICK = {"workers": 1, "methods": ["gpd"]}


def level(table, **options):
    record = ts.select(table, duration="3D", decluster=True, **options)
    return ts.fit_gpd(record.x, per_year=record.per_year).return_level(10)


def parsed(*flags):
    batch.add_arguments(parser := argparse.ArgumentParser())
    return parser, parser.parse_args(["a.csv", "-o", "b.csv", *flags])


def test_every_option_for_one_column_has_a_flag_with_help():
    helps = {action.dest: action.help for action in parsed()[0]._actions}
    names = [each.name for each in fields(ts.Selection)]
    assert [name for name, *_ in batch._selection_fields()] == names
    assert set(batch._HELP) <= set(names)
    assert all(helps[name] for name in names if name not in ("x", "y", "within") and not name.endswith("_y"))


def test_flags_take_the_types_of_their_fields():
    flags = "--low --months 12,1 --climate today --no-trend-prior --per-year 90.5 --run-length 2 --daily max"
    expected = {"low_x": True, "months": (1, 12), "climate": "today", "trend_prior": False, "per_year": 90.5}
    selection = batch.batch_settings(parsed(*flags.split())[1])["selection"]
    assert selection == ts.Selection(**expected, run_length=2, daily="max")


@pytest.mark.parametrize("variables", [False, True])
@pytest.mark.parametrize(("name", "kind"), [("rain", "rain"), ("discharge", "flow")])
def test_a_station_is_of_the_quantity_that_its_file_names(tmp_path, stations, name, kind, variables):
    named = stations.set_axis(["Snow", "Wind 2", "0113"], axis=1)
    long = named.melt(var_name="station", value_name=name, ignore_index=False)
    if variables:
        long = long.assign(stage=long[name] + 1).melt("station", ignore_index=False)
    long.to_csv(path := tmp_path / "long.csv")
    rows = ts.run_batch(path, selection=ts.Selection(duration="3D"), **QUICK).frame[:3]
    for station, found in zip(named, rows["gpd_level_10"], strict=True):
        alone = ts.read_table(path, station=station)
        assert found == pytest.approx(level(alone, x=name, quantity_x=kind))


def test_the_quantity_and_the_unit_can_be_given(tmp_path, wide, stations):
    stations["Ayr"].rename("gauge (cm)").div(10).to_csv(gauge := tmp_path / "gauge.csv")
    output, found = tmp_path / "out.csv", {}
    for kind in ("rain", "sea level"):
        flags = ["--quantity", kind, "--unit", "mm", "--duration", "3D", "--reference", str(gauge)]
        assert main(["batch", str(wide), "-o", str(output), *flags, "--methods=gpd", "--series=Ayr"]) == 0
        row = pd.read_csv(output).iloc[0]
        assert (row["unit"], row["tail_distance"]) == ("mm", pytest.approx(0, abs=1e-3))
        found[kind] = row["gpd_level_10"]
        assert found[kind] == pytest.approx(level(stations, x="Ayr", quantity_x=kind, unit_x="mm"))
    assert found["rain"] == pytest.approx(3 * found["sea level"])
