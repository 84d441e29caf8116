"""Every group of settings, under the flat names that links and saved analyses store."""

from collections.abc import Mapping
from typing import Any

from tailscope_dashboard.state.cover import Cover
from tailscope_dashboard.state.data_settings import FAMILY_SETTINGS, Data, Resampling, Simulation
from tailscope_dashboard.state.settings import Settings, choice, switch
from tailscope_dashboard.state.two_files import Pairing
from tailscope_dashboard.tabs import TABS_WITH_RESULTS
from tailscope_dashboard.tabs.levels import ReturnLevels


class Showing(Settings):
    key = "page"
    tab = choice(
        {ReturnLevels.title: ReturnLevels.key} | {tab.title: tab.key for tab in TABS_WITH_RESULTS},
        label="Tab",
        doc="The tab in view.",
    )
    presenting = switch(False, label="Present", doc="Large type, one plot and its main slider.")


_COMMON: tuple[type[Settings], ...] = (
    Showing,
    Data,
    Pairing,
    Simulation,
    *FAMILY_SETTINGS.values(),
    Resampling,
    Cover,
)
GROUPS = {group.key: group for group in _COMMON + TABS_WITH_RESULTS}
DEFAULTS: dict[str, Any] = {
    name: value for group in GROUPS.values() for name, value in group.defaults().items()
}


# Settings that were replaced: the new name, and the new value for each old one.
RENAMED = {f"{tab}.log": (f"{tab}.axes", {True: "log", False: "auto"}) for tab in ("isolines", "curves")}


def is_of_the_window(name: str) -> bool:
    """Whether a setting is a question or a preference, which stays when another record is shown.

    Any other may suit only the record that it was chosen for.
    """
    key, _, short = name.partition(".")
    shared = key.startswith("sim") or key in ("page", "resampling", "batch")
    return short in ("period", "lifetime", "band") or (shared and short not in ("block", "row"))


def is_text(name: str) -> bool:
    return isinstance(DEFAULTS.get(name), str)


def checked(values: Mapping[str, Any], problems: list[str]) -> dict[str, Any]:
    """The values that can be used. Each of the others adds a sentence to `problems`."""
    kept = {}
    for name, value in values.items():
        if name in RENAMED and isinstance(value, bool):
            name, value = RENAMED[name][0], RENAMED[name][1][value]
        key, _, short = name.partition(".")
        if name not in DEFAULTS:
            problems.append(f"There is no setting called {name[:60]}.")
            continue
        try:
            GROUPS[key].check(short, value)
        except ValueError as error:
            problems.append(f"{name} was given as {str(value)[:60]}, but {error}.")
        else:
            kept[name] = value
    return kept
