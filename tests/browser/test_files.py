"""Bringing data to the page."""

import re

import numpy as np
import pandas as pd
import xarray as xr
from playwright.sync_api import expect
from servers import watched_server
from shared_window import NO_BANDS

import tailscope as ts

DATA = "page.tab=record"
MARKUP = "<img src=x onerror=alert(1)>"


def test_an_upload_is_analysed_and_a_bad_one_changes_nothing(show, flood_record):
    window = show(DATA)
    window.upload("river.csv", flood_record.to_csv(sep=";", decimal=",")).says("river.csv: 10,957 rows")
    window.says("highest value of flow is 1,500, on 4 Jul 2019").sees("How river.csv was read")
    window.choose("X", "rain").says("highest value of rain is 250")
    before = window.sentence
    window.upload("notes.csv", "just some words\nand no numbers\n").sees("Nothing was changed.")
    assert window.sentence == before
    window.press("Low extremes and time step").switch("Low extremes of X").says("lowest value of rain")


def test_files_are_joined_listed_paired_and_removed(show, flood_record):
    def drop(*years):
        texts = {f"flow_{year}.csv": flood_record.loc[year, ["flow"]].to_csv() for year in years}
        files = [{"name": name, "mimeType": "", "buffer": text.encode()} for name, text in texts.items()]
        window.page.locator("input[type=file]").first.set_input_files(files)

    window = show(DATA)
    drop("2018", "2017")
    window.says("730 rows").sees("Joined 2 files in time")
    drop("2019")
    window.says("365 rows").press("Join flow_2017.csv to flow_2018.csv").says("1,095 rows")
    window.upload("old.csv", flood_record.loc["1990"].to_csv()).says("old.csv")
    window.press("Pair flow_2017.csv").sees("no time in common").lacks("Y is now")
    window.press("Remove old.csv").says("flow_2017.csv to flow_2019.csv: 1,095 rows").lacks("old.csv")


def test_the_upload_button_works_by_keyboard(show):
    window = show(DATA)
    with window.page.expect_file_chooser() as chooser:
        window.button("Upload a file").press("Enter")
    assert chooser.value.is_multiple()


def test_an_upload_larger_than_one_message_arrives_whole(show, tmp_path):
    values = np.random.default_rng(0).random(1_000_000)
    content = "level\n" + "\n".join(map(repr, values.tolist()))
    assert len(content) > 2**24
    (tmp_path / "long.csv").write_text(content)
    window = show(DATA)
    window.page.locator("input[type=file]").first.set_input_files(tmp_path / "long.csv")
    window.says("1,000,000 rows, 0 missing")


def test_one_column_works_alone_and_the_pair_tabs_say_what_to_do(visit, flood_record, tmp_path):
    flood_record[["flow"]].to_csv(tmp_path / "flow.csv")
    with watched_server(tmp_path / "flow.csv") as server:
        window = visit(url=f"{server.url}?{NO_BANDS}").ready().says("100-year level of flow").sees("flow.csv")
        window.tab("Log-histospline").says("flow is above").tab("Isolines").sees("Choose a Y in the sidebar")
        window.upload("rain.csv", (5 * flood_record[["rain"]]).to_csv(), second=True).says("rain is above")
        window.tab("Tail density").choose("Compare the tail with", "Other columns").sees(
            "Distance from the observed tail"
        )
        expect(window.page.get_by_role("cell", name="rain", exact=True)).to_be_visible()
        assert server.errors() == ""
    window.sees("The connection to Tailscope is lost")
    window.faults.clear()


def test_an_ambiguous_date_order_is_said_and_can_be_overridden(show):
    rows = [f"{day:02}/{month:02}/2001,{day * month}" for month in range(1, 13) for day in range(1, 13)]
    content = "date,level\n" + "\n".join(sorted(rows, key=lambda row: row[::-1]))
    window = show().upload("days.csv", content)
    window.says("days.csv").sees("Check the choices beside the plot.")
    doubt = next(choice for choice in ts.read_table(content.encode()).choices if choice.uncertain)
    assert doubt.option == "date_order"
    other = next(label for value, label in doubt.alternatives.items() if value != doubt.value)
    window.press("Dismiss").choose(doubt.label, other)
    expect(window.page.get_by_role("cell", name=other, exact=True)).to_be_visible()


def write_grid(path):
    days = pd.date_range("1990", "2009-12-31")
    rain = np.random.default_rng(0).pareto(6, (len(days), 2, 3)) * [30, 60, 90]
    coordinates = {"time": days, "lat": [40.0, 41.0], "lon": [-80.0, -79.0, -78.0]}
    xr.Dataset({"pr": (tuple(coordinates), rain, {"units": "mm"})}, coordinates).to_netcdf(path)


def test_a_netcdf_file_opens_with_a_choice_of_location(show, tmp_path):
    write_grid(tmp_path / "grid.nc")
    with xr.open_dataset(tmp_path / "grid.nc") as grid:
        highest = float(grid["pr"].sel(lat=41, lon=-78).max())
    window = show(DATA).upload("grid.nc", (tmp_path / "grid.nc").read_bytes()).says("grid.nc")
    window.type("Location", "lat=41, lon=-78").says(f"is {highest:.4g} mm")


def test_a_batch_map_loads_the_clicked_cell(visit, tmp_path):
    write_grid(tmp_path / "grid.nc")
    frame = ts.run_batch([tmp_path / "grid.nc"], tmp_path / "levels.nc", workers=1, quantile=0.9).frame
    level = frame.query("lat == 41 and lon == -79")["gpd_level_100"].item()
    with watched_server(tmp_path / "levels.nc") as server:
        window = visit(url=f"{server.url}?{NO_BANDS}").ready().says("6 of 6 series").settled()
        window.page.mouse.click(*window.pixel(-79, 41))
        window.sees("All tabs now show pr at lat=41.0, lon=-79.0").tab("Log-histospline")
        window.says(f"the GPD gives {level:.0f} mm")
        assert server.errors() == ""


def test_an_uploaded_batch_table_sorts_and_never_opens_a_path_it_names(show, flood_record, tmp_path):
    wide = tmp_path / "wide.csv"
    flood_record.set_axis(["flow", MARKUP], axis=1).to_csv(wide)
    ts.run_batch([wide], tmp_path / "levels.csv", workers=1)
    results = (tmp_path / "levels.csv").read_text(encoding="utf-8").replace("wide.csv", wide.as_posix())
    window = show(DATA).upload("levels.csv", results).says("2 of 2 series")
    rows = window.page.locator(".tabulator-row")
    expect(rows.first).to_contain_text("flow")
    window.page.locator(".tabulator-col-title", has_text="100-year level, GPD").click()
    expect(rows.first).to_contain_text(MARKUP)
    rows.first.get_by_text(MARKUP).click()
    window.sees("Upload that file, and it will be loaded.").sees("Delaware basin river flow")
    window.upload("wide.csv", wide.read_bytes()).sees(re.compile("All tabs now show <img")).sees(
        "File: wide.csv"
    )
    window.tab("Data").says(f"highest value of {MARKUP} is 250")
