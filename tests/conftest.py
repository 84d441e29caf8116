import json
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

SHARED = Path(__file__).resolve().parents[2] / "shared"
TESTS = Path(__file__).parent
# Their tests start browsers, servers and workers.
SLOW_FOLDERS = [TESTS / "browser", TESTS / "core" / "batch", TESTS / "dashboard" / "commands"]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--quick",
        action="store_true",
        help="leave out the slow folders, tests marked slow, and all but one case of each dashboard test",
    )


def pytest_configure(config):
    if config.getoption("quick"):
        settings.register_profile("quick", settings.get_profile("seeded"), max_examples=10)
        settings.load_profile("quick")


def pytest_ignore_collect(collection_path, config):
    return (config.getoption("quick") and collection_path in SLOW_FOLDERS) or None


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """The core's many short files go last, so that no worker is left alone with a long one."""
    items.sort(key=lambda item: TESTS / "core" in item.path.parents)
    if config.getoption("quick"):
        quick = dict.fromkeys(quick_tests(items))
        config.hook.pytest_deselected(items=[item for item in items if item not in quick])
        items[:] = quick


def quick_tests(items):
    """A case of the dashboard often draws every tab, while those of the core are cheap."""
    cases = Counter()
    for item in items:
        cases[item.function] += TESTS / "dashboard" in item.path.parents
        if cases[item.function] <= 1 and not item.get_closest_marker("slow"):
            yield item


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
    return lambda name: json.loads((TESTS / "reference" / f"{name}.json").read_text())
