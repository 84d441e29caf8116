import json
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The core's many short files go last, so that no worker is left alone with a long one."""
    core = Path(__file__).parent / "core"
    items.sort(key=lambda item: core in item.path.parents)


@pytest.fixture(scope="session")
def paper_file():
    """The path of one of the papers' data sets, which may not be kept in this repository."""

    def find(name):
        path = SHARED / "data" / f"{name}.csv"
        if not path.exists():
            pytest.skip(f"the papers' data set {name}.csv is not in ../shared/data")
        return path

    return find


@pytest.fixture(scope="session")
def paper_data(paper_file):
    """One of the papers' data sets as a plain DataFrame, read without Tailscope."""
    return lambda name: pd.read_csv(paper_file(name))


@pytest.fixture(scope="session")
def reference():
    """Figures from the R packages, by file name."""
    return lambda name: json.loads((Path(__file__).parent / "reference" / f"{name}.json").read_text())
