"""Data flows one way through the folders, and private names stay private."""

import ast
import re
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

from tailscope_dashboard.hooks.checks import NEEDS

ROOT = Path(__file__).parents[1]
PACKAGES = {
    "tailscope": ROOT / "core" / "tailscope",
    "tailscope_dashboard": ROOT / "dashboard" / "tailscope_dashboard",
}
HOOKS = PACKAGES["tailscope_dashboard"] / "hooks"
LIBRARIES = ("bokeh", "panel", "panel_material_ui")
# Ways into the libraries' scripts that no underscore marks.
SCRIPT_INTERNALS = r"Bokeh\.(require|index)|\.prototype\b|\b(child_views|markup_el|importShim|_wsError)\b"
ORDER = {
    "tailscope": "timing reading distributions records curves diagnostics methods assessment batch",
    "tailscope_dashboard": "hooks state plots tabs report storage page commands",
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


def is_private(name):
    return re.fullmatch(r"_[a-zA-Z]\w*", name) is not None


def foreign_names(source, inherited=lambda kind: ()):
    """The private names that a module uses but does not define, or has from a library's class."""
    tree, own, used = ast.parse(source), set(), set()
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.Name(name, ast.Store()):
                own.add(name)
            case ast.Attribute(ast.Name("self" | "cls"), name):
                own.add(name)
            case ast.Attribute(_, name) | ast.alias(name):
                used.update(name.split("."))
            case ast.ImportFrom(module):
                used.update(module.split("."))
            case ast.Call(ast.Name("getattr" | "setattr" | "hasattr"), [_, ast.Constant(name), *_]):
                used.add(name)
    found = used - own
    for kind in (node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
        found |= set(re.findall(r"\w+", ast.unparse(kind))) & set(inherited(kind.name))
    return set(filter(is_private, found))


def library_names_in(path):
    def inherited(name):
        parts = path.relative_to(ROOT / "dashboard").with_suffix("").parts
        kind = getattr(import_module(".".join(parts).removesuffix(".__init__")), name, object)
        return [
            each for base in kind.__mro__ if base.__module__.split(".")[0] in LIBRARIES for each in vars(base)
        ]

    return foreign_names(path.read_text(encoding="utf-8"), inherited)


@pytest.mark.parametrize(
    "source",
    [
        "pn.state._x[document] = True",
        "from bokeh.core import _x",
        "from panel._x import y",
        "setattr(Model, '_x', 1)",
        "class Slider(Base):\n    _x = []",
        "class Slider(Base):\n    def move(self):\n        self._x()",
    ],
)
def test_each_way_to_touch_a_private_name_is_noticed(source):
    assert foreign_names(source, lambda kind: ["_x"]) == {"_x"}


def test_only_the_hooks_touch_private_names_of_bokeh_panel_or_material():
    libraries = [Path(import_module(name).__file__).parent for name in LIBRARIES]
    code = b" ".join(path.read_bytes() for folder in libraries for path in folder.rglob("*.py"))
    found = {}
    for path in PACKAGES["tailscope_dashboard"].rglob("*.*"):
        if path.suffix in (".py", ".js", ".html") and HOOKS not in path.parents:
            text = path.read_text(encoding="utf-8")
            names = library_names_in(path) if path.suffix == ".py" else re.findall(r"\.(_[a-z]\w*)", text)
            names = {name for name in names if re.search(rf"{name}\b".encode(), code)}
            if names := names | {each[0] for each in re.finditer(SCRIPT_INTERNALS, text)}:
                found[path.name] = names
    assert found == {}


def test_every_private_name_in_a_hook_is_checked_at_start_up():
    checked = set(re.findall(r"\w+", str(NEEDS)))
    used = {name for path in HOOKS.glob("*.py") for name in library_names_in(path)}
    used |= set(re.findall(r"\.(_[a-z]\w*)", (HOOKS / "browser.js").read_text(encoding="utf-8")))
    assert len(used) > 10
    assert used - checked == set()
