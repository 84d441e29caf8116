"""Data flows one way through the folders, and the dashboard keeps out of the core's private names."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from tailscope_dashboard.page.hooks.speed import MATERIAL

ROOT = Path(__file__).parents[1]
PACKAGES = {
    "tailscope": ROOT / "core" / "tailscope",
    "tailscope_dashboard": ROOT / "dashboard" / "tailscope_dashboard",
}
ORDER = {
    "tailscope": "timing reading distributions records curves diagnostics methods assessment batch",
    "tailscope_dashboard": "state plots tabs report storage page commands",
}


def nodes(package):
    for path in PACKAGES[package].rglob("*.py"):
        module = (package, *path.relative_to(PACKAGES[package]).with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield module, node


def imports(package):
    """Each module with one that it imports from its own package, also lazily or for annotations alone."""
    for module, node in nodes(package):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        yield from ((module, tuple(name.split("."))) for name in names if name.startswith(f"{package}."))


@pytest.mark.parametrize("package", PACKAGES)
def test_a_folder_imports_only_from_those_before_it(package):
    rank = {folder: place for place, folder in enumerate(ORDER[package].split())}
    assert set(rank) == {path.parent.name for path in PACKAGES[package].glob("*/__init__.py")}
    backwards = [
        (importer, imported)
        for importer, imported in imports(package)
        if rank.get(importer[1], len(rank)) < rank.get(imported[1], -1)
    ]
    assert backwards == []


@pytest.mark.parametrize("package", PACKAGES)
def test_no_folders_or_their_neighbours_import_each_other(package):
    def is_folder(name):
        return PACKAGES[package].joinpath(*name[1:]).is_dir()

    needs = {}
    for importer, imported in imports(package):
        # The two are compared where their paths part, so that this holds at every depth.
        depth = next((i for i, (a, b) in enumerate(zip(importer, imported, strict=False)) if a != b), 0) + 1
        first, second = importer[:depth], imported[:depth]
        if first != second and (is_folder(first) or is_folder(second)) and first[-1] != "__init__":
            needs.setdefault(first, set()).add(second)
    assert len(list(TopologicalSorter(needs).static_order())) > 10


def test_the_dashboard_reads_no_private_name_of_the_core():
    defined = {
        getattr(node, "attr", None) or getattr(node, "name", None) or getattr(node, "id", None)
        for _, node in nodes("tailscope")
    }
    private = {name for name in defined if isinstance(name, str) and name[0] == "_" and name[-2:] != "__"}
    used = []
    for module, node in nodes("tailscope_dashboard"):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") not in ("self", "cls"):
            used.append((module, node.attr))
        elif isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "tailscope":
            used += [(module, alias.name) for alias in node.names]
    assert [(module, name) for module, name in used if name in private] == []


def test_the_browser_is_told_of_every_material_component_in_use():
    called = {
        node.func.attr
        for _, node in nodes("tailscope_dashboard")
        if isinstance(node, ast.Call) and ast.unparse(node.func).startswith("mui.")
    }
    assert called == set(MATERIAL) - {"Page"}
