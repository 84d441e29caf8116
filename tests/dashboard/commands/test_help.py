"""Help needs none of the large libraries, and so repeats a few names, which are checked here."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import tailscope as ts
from tailscope.assessment.models import MODELS, USUAL
from tailscope.records.daily import DAILY
from tailscope.timing.years import KINDS
from tailscope_dashboard.cli import COMMANDS
from tailscope_dashboard.commands import batch

PROGRAM = """
import sys
from tailscope_dashboard.cli import main
try:
    main()
finally:
    print(*{"numpy", "pandas", "scipy", "param", "tornado"} & set(sys.modules), end="", file=sys.stderr)
"""


@pytest.mark.parametrize("arguments", ["--version", "--help", *(f"{name} --help" for name in COMMANDS)])
def test_help_imports_no_large_library(arguments):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, *arguments.split()], capture_output=True, check=True
    )
    assert done.stdout
    assert done.stderr == b""


def test_the_help_of_a_batch_names_what_the_core_offers():
    assert set(batch.OTHER_METHODS) <= set(MODELS) - set(USUAL)
    assert (USUAL, tuple(DAILY), tuple(KINDS)) == (batch.USUAL_METHODS, batch.DAILY, batch.KINDS)


def test_editors_and_programs_see_the_same_public_names():
    tree = ast.parse(Path(ts.__file__).read_text(encoding="utf-8"))
    typed = [node.asname for node in ast.walk(tree) if isinstance(node, ast.alias) and node.asname]
    assert sorted(typed) == sorted(ts.__all__)
    assert all(getattr(ts, name).__name__ == name and name in dir(ts) for name in ts.__all__)
    assert not hasattr(ts, "fit_nothing")
