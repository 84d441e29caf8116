"""Show the code: a script that gives a tab's numbers through the public interface."""

import re
from pathlib import Path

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
        call = f"ts.simulate({simulation.family!r}, {keywords(options)})"
        return f"simulation = {call}\ntable = simulation.frame"
    if name != FILE:
        return f"table = ts.Table(tailscope_data.load({name!r}), tailscope_data.EXAMPLES[{name!r}].units)"
    paired = len(source.table.frame.columns) > len(source.parts[0].frame.columns)
    reads = [_read(file) for file in analysis.files[: 1 + paired]]
    daily = analysis.get(Data).daily or None
    table = f"ts.pair_tables({', '.join(reads)}, daily={daily!r})" if paired else reads[0]
    return f"# Run this in the folder that holds the data.\ntable = {table}"


def _read(file: DataFile) -> str:
    source = repr(file.run_names or Path(file.name).name)
    return f"ts.read_table({', '.join(filter(None, [source, keywords(file.options)]))})"
