"""Nothing public goes undocumented."""

import doctest
import inspect
import re
from pathlib import Path

import pytest
from numpydoc.docscrape import FunctionDoc

import rostapy
from rostapy import gallery
from rostapy._cli.parser import build_parser
from rostapy._crossvalidation import REPORT_FIELDS

DOCS = Path(__file__).parents[1] / "docs"
MANUAL = "\n".join(
    path.read_text("utf-8") for path in [*DOCS.glob("*.rst"), *DOCS.glob("reference/*")]
)
PUBLIC = {name: getattr(rostapy, name) for name in rostapy.__all__}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if inspect.isfunction(each)}
A = gallery.jordan()
CALLS = {
    "kreissConstant": (A,),
    "kreissConstantBound": (A,),
    "kreissSystemNorm": (A, [0, 1], [1, 0]),
    "kreissConstantSweep": ([A],),
    "distanceToUncontrollability": (A, [0, 1]),
    "levelSetTest": (A, 0.5, 0.1),
    "specValSet": (A, 0.1),
    "stabilityRadius": (A,),
    "transientGrowth": (A,),
}


def explained(function):
    """The terms in a docstring that have a sentence under them."""
    return set(re.findall(r"^ *``(\w+)(?: = .*)?``\n +\S.{5,}", function.__doc__, re.MULTILINE))


@pytest.mark.parametrize(
    "function", [*FUNCTIONS.values(), *(getattr(gallery, name) for name in gallery.__all__)]
)
def test_every_argument_and_the_outputs_are_described(function):
    doc = FunctionDoc(function)
    described = {
        name.strip(" *\\")
        for entry in doc["Parameters"]
        if entry.desc
        for name in entry.name.split(",")
    }
    assert set(inspect.signature(function).parameters) - {"args"} <= described
    assert doc["Returns"]


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name.endswith("Options")])
def test_every_option_is_described(name):
    assert set(FUNCTIONS[name]()) == explained(FUNCTIONS[name])


@pytest.mark.parametrize("name", CALLS)
def test_every_info_field_is_described(name):
    info = FUNCTIONS[name](*CALLS[name], nargout=2 if name == "levelSetTest" else 3)[-1]
    assert set(info[0] if isinstance(info, list) else info) == explained(FUNCTIONS[name])


def test_every_field_of_the_history_and_of_a_report_is_described():
    entry = rostapy.kreissConstant(A, nargout=3)[2].history[0]
    assert all(f"``{name}``" in rostapy.kreissConstant.__doc__ for name in entry)
    assert set(REPORT_FIELDS) == explained(rostapy.crossValidate)


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_has_a_reference_entry(name):
    assert re.search(rf"^\.\. auto\w+:: rostapy\.{name}$", MANUAL, re.MULTILINE)


def test_every_flag_has_help_and_is_in_the_manual():
    for command in build_parser()._subparsers._group_actions[0].choices.values():
        for action in command._actions:
            flags = set(action.option_strings) - {"-h", "--help"}
            assert action.help and all(re.search(rf"{flag}(?![\w-])", MANUAL) for flag in flags)


def test_the_readme_runs_and_its_links_lead_somewhere():
    readme = DOCS.parent / "README.md"
    outcome = doctest.testfile(str(readme), module_relative=False)
    assert outcome.attempted and not outcome.failed
    assert all(
        (DOCS.parent / link).exists()
        for link in re.findall(r"\]\((.+?)\)", readme.read_text("utf-8"))
    )
