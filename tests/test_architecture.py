"""The shape of the package: its layers, its public surface, and what importing it costs."""

import ast
import configparser
import graphlib
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import rostapy

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "rostapy"
# Each may import only those after it.
LAYERS = [
    "__main__",
    "_cli",
    "__init__",
    "_crossvalidation",
    "_files",
    "gallery",
    "_toolbox",
    "_plotting",
    "_pseudospectra",
    "_growth",
    "_perturbations",
    "_radius",
    "_value_sets",
    "_uncontrollability",
    "_kreiss",
    "_levelsets",
    "_search",
    "_resolvent",
    "_system",
    "_linalg",
    "_parallel",
    "_options",
    "_struct",
    "_display",
    "_errors",
    "_call_site",
]


def imports():
    """For each module, as a tuple of names, the modules that it imports at any depth."""
    paths = {
        tuple(path.relative_to(PACKAGE).with_suffix("").parts): path
        for path in PACKAGE.rglob("*.py")
    }
    for module, path in paths.items():
        found = set()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = (*module[: -node.level], *filter(None, (node.module or "").split(".")))
                for alias in node.names:
                    named = (*base, alias.name)
                    choices = named, (*named, "__init__"), base, (*base, "__init__")
                    found.add(next(each for each in choices if each in paths))
        yield module, found


def test_imports_point_one_way():
    for module, others in imports():
        for other in others:
            assert LAYERS.index(other[0]) >= LAYERS.index(module[0]), f"{module} -> {other}"


def test_no_modules_import_each_other():
    graph = dict(imports())
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(graph)


def test_the_public_surface_is_what_was_promised():
    solvers = [
        "distanceToUncontrollability",
        "getStabRadBound",
        "kreissConstant",
        "kreissConstantBound",
        "kreissConstantDerivatives",
        "kreissConstantSweep",
        "kreissSystemNorm",
        "levelSetTest",
        "plotPseudospectra",
        "pseudospectra",
        "specValSet",
        "specValSetBound",
        "stabilityRadius",
        "transientGrowth",
    ]
    others = ["RostapyError", "RostapyWarning", "Struct", "gallery"]
    others += ["convertDSS", "crossValidate", "loadMatrix", "plotKreiss"]
    promised = {*solvers, *(name + "Options" for name in solvers), *others}
    assert set(rostapy.__all__) == promised == {n for n in dir(rostapy) if not n.startswith("_")}
    assert all(getattr(rostapy, name).__name__.endswith(name) for name in promised)


def test_every_gallery_function_is_listed():
    functions = inspect.getmembers(rostapy.gallery, inspect.isfunction)
    own = [name for name, function in functions if function.__module__ == "rostapy.gallery"]
    assert own == rostapy.gallery.__all__


def test_every_package_is_shipped():
    settings = configparser.ConfigParser()
    settings.read(ROOT / "setup.cfg")
    found = {".".join(path.parent.relative_to(ROOT).parts) for path in PACKAGE.rglob("__init__.py")}
    assert found <= set(settings["options"]["packages"].split())


@pytest.mark.parametrize(
    "work", ["from rostapy import *", "rostapy.kreissConstant([[-1, 10], [0, -1]])"]
)
def test_heavy_libraries_are_imported_late(work):
    program = f"import sys, rostapy; {work}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    heavy = {"scipy.optimize", "scipy.io", "scipy.sparse.linalg", "matplotlib", "h5py", "openpyxl"}
    assert not {*heavy, "tqdm", "oct2py", "dask"} & set(loaded)
