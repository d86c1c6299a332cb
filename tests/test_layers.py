"""Imports point down the layout only, however they are written."""

import ast
import graphlib
import re
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ARCHITECTURE = (ROOT / "docs" / "architecture.md").read_text("utf-8")

# Folders on one line do not import each other.
LAYOUT = """
    __main__
    __init__
    cli
    web
    dataframe
    api
    display
    search duplicates ingest
    index
    similarity properties
    substructure
    query identity
    chem
    graph
    formats
    runtime
    errors version
"""
LEVEL = {name: level for level, line in enumerate(LAYOUT.split("\n")) for name in line.split()}
PLUMBING = {"errors", "version", "runtime", "formats"}
MAY_IMPORT_ONLY = {
    "cli": {"web", "api", "graph", *PLUMBING},
    "web": {"api", *PLUMBING},
    "dataframe": {"api", *PLUMBING},
}
MUST_NOT_IMPORT = {"graph": {"rdkit"}, "formats": {"rdkit"}}

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text("utf-8")
    )
    for path in sorted((ROOT / "chemsearch").rglob("*.py"))
}


def folder_of(module):
    return [*module.split("."), "__init__"][1]


def path_of(module):
    path = module.removeprefix("chemsearch").replace(".", "/").lstrip("/")
    is_package = (ROOT / "chemsearch" / path).is_dir()
    return f"{path}/__init__.py".lstrip("/") if is_package else f"{path}.py"


def calls(tree, *names):
    return [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] in names
    ]


def imported_by(tree):
    """Yield each module that is imported anywhere in a file, or that a string in it names."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import"
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                yield submodule if submodule in MODULES else node.module
        elif isinstance(node, ast.Constant) and "." in str(node.value) and node.value in MODULES:
            yield node.value
    for call in calls(tree, "import_module", "__import__", "LazyModule"):
        if isinstance(call.args[0], ast.Constant):
            yield call.args[0].value


def own_imports(module):
    tree = MODULES[module]
    found = {name for name in imported_by(tree) if name.split(".")[0] == "chemsearch"}
    loaders = calls(tree, "import_module")
    if calls(tree, "lazy_modules") or any("__name__" in ast.unparse(call) for call in loaders):
        found |= {name for name in MODULES if name.startswith(f"{module}.")}
    return found


@pytest.mark.parametrize(
    "source",
    [
        "import chemsearch.api.hits",
        "from chemsearch.api import hits",
        "def late():\n    from chemsearch.api.hits import Hits",
        "if TYPE_CHECKING:\n    from chemsearch.api.hits import Hits",
        "importlib.import_module('chemsearch.api.hits')",
        "hits = LazyModule('chemsearch.api.hits')",
        "HOMES = {'Hits': 'chemsearch.api.hits'}",
    ],
)
def test_every_way_to_import_is_seen(source):
    assert set(imported_by(ast.parse(source))) == {"chemsearch.api.hits"}


def test_every_module_is_in_the_layout_and_every_import_exists():
    assert set(map(folder_of, MODULES)) <= set(LEVEL)
    assert set().union(*map(own_imports, MODULES)) <= set(MODULES)


@pytest.mark.parametrize("folder", sorted(set(map(folder_of, MODULES))))
def test_imports_point_down(folder):
    allowed = {name for name in LEVEL if LEVEL[name] > LEVEL[folder]}
    foreign = MUST_NOT_IMPORT.get(folder, set()) | (set() if folder == "cli" else {"click"})
    for module in (module for module in MODULES if folder_of(module) == folder):
        reached = own_imports(module)
        assert {folder_of(name) for name in reached} - {folder} <= allowed, module
        assert not {name.split(".")[0] for name in imported_by(MODULES[module])} & foreign, module


@pytest.mark.parametrize("folder", MAY_IMPORT_ONLY)
def test_the_front_ends_reach_no_engine(folder):
    for module in (module for module in MODULES if folder_of(module) == folder):
        assert set(map(folder_of, own_imports(module))) - {folder} <= MAY_IMPORT_ONLY[folder], (
            module
        )


def test_no_files_import_each_other_in_a_cycle():
    imports = {module: own_imports(module) for module in MODULES}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(MODULES)


def test_no_import_stands_inside_a_function():
    assert [
        f"{module}.{function.name}"
        for module, tree in MODULES.items()
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef)
        and any(isinstance(node, ast.Import | ast.ImportFrom) for node in ast.walk(function))
    ] == []


def test_the_manual_names_the_files_that_import_late():
    loaders = "LazyModule", "lazy_names", "lazy_modules", "import_module"
    late = {path_of(module) for module, tree in MODULES.items() if calls(tree, *loaders)}
    section = re.search(r"^## Late imports\n(.*?)^## ", ARCHITECTURE, re.M | re.S)[1]
    assert set(re.findall(r"`([\w/]+\.py)`", section)) == late


def test_the_manual_names_only_files_that_exist():
    for path in re.findall(r"`((?:\w+/)+(?:\w+\.py)?)`", ARCHITECTURE):
        assert (ROOT / "chemsearch" / path).exists() or (ROOT / path).exists(), path


def test_a_class_name_means_one_thing():
    names = Counter(
        node.name.lstrip("_")
        for tree in MODULES.values()
        for node in tree.body
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []
