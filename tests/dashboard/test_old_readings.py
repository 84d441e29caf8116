"""Analyses of format 1 on files that are now read otherwise. Names and maxima are those of that release."""

import io
import json
import zipfile
from pathlib import Path

import pytest

from tailscope_dashboard.state.data_settings import FILE
from tailscope_dashboard.state.datasets import Library
from tailscope_dashboard.storage.saved import read_analysis

MISREAD = Path(__file__).parents[1] / "formats" / "misread"
SITES = "".join(
    f"agency_cd\tsite_no\tdatetime\t{site}_00060_00003\n5s\t15s\t20d\t14n\n"
    + "".join(f"USGS\t0100000{site}\t2020-01-{day:02}\t{site * day}\n" for day in range(1, 14 * site))
    for site in (1, 2)
)
TENTHS = "STATION,DATE,PRCP\n" + "".join(f"USC00999902,2020-01-{d:02},{d * 7}\n" for d in range(1, 21))


@pytest.mark.parametrize(
    ("file", "x", "highest"),
    [
        ("usgs_peak_codes.txt", "peak_va", 98000),
        ("winfap_rejected.AM", "Column 2", 212.5),
        ("winfap_pot.PT", "Column 3", 1.607),
        ("watstore_peaks.txt", "Column 4", 16.5),
        ("camels_forcing.txt", "Column 3", 25.1),
        ("kartverket_hourly.txt", "nullpunkt", 53.2),
        ("hidroweb_chuvas.csv", "Maxima", 84.1),
        pytest.param(SITES, "1_00060_00003", 13, id="several sites"),
        pytest.param(TENTHS, "PRCP", 14, id="tenths"),
    ],
)
def test_opens_on_the_values_that_it_had(file, x, highest):
    index = {
        "format": "tailscope-analysis",
        "version": 1,
        "settings": {"data.source": FILE, "data.x": x, "data.y": "(none)"},
        "pinned": {"data.source": FILE, "data.x": x},
        "files": [{"name": "record", "member": "data/0", "options": {}}],
        "results": None,
    }
    with zipfile.ZipFile(stored := io.BytesIO(), "w") as archive:
        archive.writestr("analysis.json", json.dumps(index))
        archive.writestr("data/0", file if "\n" in file else (MISREAD / file).read_bytes())
    analysis, problems = read_analysis("old.tailscope", stored.getvalue())
    assert problems == []
    for values in (analysis.values, analysis.pinned):
        assert Library().dataset(values, analysis.files).data.ordered()[-1] == highest
