"""A program written against a release keeps working. Each JSON file here lists one: never regenerate it."""

import json
import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RELEASES = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in HERE.glob("*.json")}


@pytest.fixture(scope="module")
def today():
    return runpy.run_path(str(HERE / "surface.py"))["surface"]()


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_flag_and_argument_is_still_there(today, release):
    lost = [
        (owner, name)
        for owner, names in RELEASES[release]["names"].items()
        for name, parameters in names.items()
        if name not in today["names"][owner]
        or any(today["names"][owner][name].get(key) != each for key, each in parameters.items())
    ]
    assert lost == []


@pytest.mark.parametrize("release", RELEASES)
def test_unrounded_data_gives_what_it_gave(today, release):
    assert today["answers"] == pytest.approx(RELEASES[release]["answers"], rel=1e-6)
