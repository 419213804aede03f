"""The shape of the package: its layers, its public surface, and what importing it costs."""

import ast
import configparser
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
    "_plotting",
    "_files",
    "gallery",
    "_toolbox",
    "_methods",
    "_levelsets",
    "_problems",
    "_linalg",
    "_options",
    "_struct",
    "_errors",
]
# The option `plotting` is the one way up, by an import inside the function that handles it.
EXCEPTIONS = {("_toolbox", "_plotting")}


def imported_layers(path):
    package = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = [*package[: len(package) + 1 - node.level], *filter(None, [node.module])]
            for alias in node.names:
                layer = (base or [alias.name])[0].partition(".")[0]
                yield (layer if layer in LAYERS else "__init__"), node.col_offset > 0


def test_imports_point_one_way():
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for other, is_late in imported_layers(path):
            is_allowed = is_late and (own, other) in EXCEPTIONS
            assert is_allowed or LAYERS.index(other) >= LAYERS.index(own), f"{path} -> {other}"


def test_the_public_surface_is_what_was_promised():
    solvers = [
        "distanceToUncontrollability",
        "kreissConstant",
        "kreissConstantBound",
        "kreissConstantDerivatives",
        "kreissConstantSweep",
        "levelSetTest",
        "specValSet",
        "transientGrowth",
    ]
    others = ["RostapyError", "RostapyWarning", "Struct", "gallery"]
    others += ["crossValidate", "loadMatrix", "plotKreiss"]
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
