"""The manual's examples print what it says they do, and its links lead somewhere."""

import ast
import doctest
import importlib
import pkgutil
import re
import sys
from collections import defaultdict
from decimal import Decimal
from pathlib import Path

import pytest

import tailscope

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLES = {
    page.relative_to(ROOT).as_posix(): blocks
    for page in PAGES
    if (blocks := re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL))
}


def numbers_in(text):
    found = re.findall(r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?", text)
    return [Decimal(number.replace(",", "")) for number in found]


def shows(printed, promised):
    """Are the promised numbers among the printed ones, in order, and right to their last digit?"""
    remaining = iter(numbers_in(printed))
    return all(
        any(abs(found - number) <= Decimal("0.51").scaleb(number.as_tuple().exponent) for found in remaining)
        for number in numbers_in(promised)
    )


def test_a_wrong_figure_would_be_caught():
    assert shows("level 4794.26 in 1,446 days, 9.29e-05", "4794, 1446, 0.000093")
    assert not any(shows("4794.26 0.246", wrong) for wrong in ("4795", "0.24", "0.25, 4794", "-0.25"))


@pytest.mark.parametrize("page", EXAMPLES)
def test_the_examples_print_what_they_promise(page, tmp_path, monkeypatch):
    """Every `print` has a comment such as `# prints 4794, 0.25`, at its end or on the next line."""
    monkeypatch.chdir(tmp_path)
    source, printed = "\n".join(EXAMPLES[page]), defaultdict(str)

    def record(*values, **_):
        printed[sys._getframe(1).f_lineno] += " ".join(map(str, values)) + " "

    exec(source, {"print": record})
    lines = [*source.splitlines(), ""]
    for call in ast.walk(ast.parse(source)):
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "print":
            own, following = lines[call.end_lineno - 1 : call.end_lineno + 1]
            promise = re.search(r"# prints (.*\d.*)", own) or re.match(r" *# prints (.*\d.*)", following)
            assert promise, f"{own} needs a `# prints` comment. It prints {printed[call.lineno]}"
            assert shows(printed[call.lineno], promise[1]), f"{own} prints {printed[call.lineno]}"


def test_links_and_pictures_exist():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in tailscope.__all__ if name not in manual] == []


def test_the_examples_in_docstrings_hold():
    modules = [
        importlib.import_module(each.name) for each in pkgutil.walk_packages(tailscope.__path__, "tailscope.")
    ]
    results = [doctest.testmod(module) for module in modules]
    assert sum(each.attempted for each in results) > 20
    assert sum(each.failed for each in results) == 0
