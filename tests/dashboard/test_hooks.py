"""A library that has changed under a hook stops the server at once, with the way out."""

import os
import subprocess
import sys
import tomllib
from importlib.util import find_spec
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tailscope_dashboard.hooks.checks import VERSIONS


def copy_with_renaming(file, name, folder):
    """A library in which one file has another word for `name`. All else links to the installed one."""
    library, *steps = file.split("/")
    source, copy = Path(find_spec(library).origin).parent, folder / library
    for step in steps:
        copy.mkdir()
        for each in source.iterdir():
            if each.name not in (step, "__pycache__"):
                (copy / each.name).symlink_to(each)
        source, copy = source / step, copy / step
    copy.write_bytes(source.read_bytes().replace(name.encode(), f"{name}_2".encode()))


@pytest.mark.skipif(sys.platform == "win32", reason="Links need an administrator there.")
@pytest.mark.parametrize(
    ("file", "name", "hook"),
    [
        ("panel/reactive.py", "_priority_changes", "LiveSlider"),
        ("bokeh/server/static/js/bokeh-widgets.min.js", "markup_el", "rewrite"),
    ],
)
def test_a_renamed_private_name_stops_the_server_at_start_up(tmp_path, file, name, hook):
    copy_with_renaming(file, name, tmp_path)
    path = os.pathsep.join([str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])])
    command = [sys.executable, "-m", "tailscope_dashboard", "--no-browser", "--port", "0"]
    ended = subprocess.run(
        command, env={**os.environ, "PYTHONPATH": path}, capture_output=True, text=True, timeout=120
    )
    assert (ended.returncode, ended.stdout) == (1, "")
    assert all(part in ended.stderr for part in (name, hook, file, "pip install", *VERSIONS))
    assert "Traceback" not in ended.stderr


def test_the_versions_that_it_advises_are_allowed():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))
    allowed = {each.name: each.specifier for each in map(Requirement, project["project"]["dependencies"])}
    for name, version in (each.split("==") for each in VERSIONS):
        assert version in allowed[name]
