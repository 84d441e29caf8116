"""Show the code: a script that gives a tab's numbers through the public interface."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tailscope import InputError
from tailscope.records.selection import Selection
from tailscope_dashboard.state.data_settings import FAMILY_SETTINGS, FILE, SIMULATION, Data, Simulation
from tailscope_dashboard.state.files import DataFile
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs.code import ENDING
from tailscope_dashboard.tabs.common import keywords
from tailscope_dashboard.tabs.drawing import draw
from tailscope_dashboard.tabs.tab import Tab

IMPORTS = {
    "np": "import numpy as np",
    "ts": "import tailscope as ts",
    "tailscope_data": "import tailscope_data",
    "diagnostics": "from tailscope import diagnostics",
}


def write_script(kind: type[Tab], scene: Scene) -> str:
    """Names from users' files appear only through `repr`, so they cannot become code."""
    if problem := draw(kind, Scene(scene.analysis, scene.library)).problem:
        raise InputError(f"There is no result to reproduce. {problem}")
    usual = vars(Selection())
    chosen = {name: value for name, value in vars(scene.dataset.selection).items() if value != usual[name]}
    own = scene.analysis.get(kind).script(scene)
    body = f"{_table(scene)}\nrecord = ts.select(table, {keywords(chosen)})\n\n{own}\n"
    body += "" if own.endswith(ENDING) else "print(numbers)\n"
    imports = [line for name, line in IMPORTS.items() if re.search(rf"\b{name}\.", body)]
    return "\n".join([f"# The {kind.title} tab of Tailscope.", *imports, "", body])


def _table(scene: Scene) -> str:
    analysis, source = scene.analysis, scene.dataset.source
    name = analysis.get(Data).source
    if name == SIMULATION:
        simulation = analysis.get(Simulation)
        parameters = FAMILY_SETTINGS[simulation.family].among(analysis.values)
        options = {"size": int(simulation.size), "seed": int(simulation.seed), **parameters}
        return f"simulation = {_call('simulate', repr(simulation.family), options)}\ntable = simulation.frame"
    if name != FILE:
        return f"table = ts.Table(tailscope_data.load({name!r}), tailscope_data.EXAMPLES[{name!r}].units)"
    table = _read(analysis.files[0])
    if source.pairing is not None:
        table = _call("pair_tables", f"{table}, {_read(analysis.files[1])}", source.pairing)
    return f"# Run this in the folder that holds the data.\ntable = {table}"


def _read(file: DataFile) -> str:
    return _call("read_table", repr(file.run_names or Path(file.name).name), file.options)


def _call(function: str, arguments: str, options: Mapping[str, Any]) -> str:
    return f"ts.{function}({', '.join(filter(None, [arguments, keywords(options)]))})"
