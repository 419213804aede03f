"""One Octave for the whole run. Without it the tests skip, or fail if it is required."""

import contextlib
import os

import pytest

import rostapy
from rostapy._crossvalidation import session
from rostapy._crossvalidation.cross_validate import reference_folder

REQUIRE_VARIABLE = "ROSTAPY_REQUIRE_OCTAVE"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """In a parallel run, all tests that share the Octave go to one worker."""
    for item in items:
        if "octave" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("octave"))


@pytest.fixture(scope="session")
def octave_command():
    try:
        return session.require_octave()
    except rostapy.RostapyError as error:
        reason = f"NOT CROSS-VALIDATED: {error}"
    if os.environ.get(REQUIRE_VARIABLE):
        pytest.fail(f"{reason} ({REQUIRE_VARIABLE} is set)", pytrace=False)
    pytest.skip(reason)


@pytest.fixture(scope="package")
def octave(octave_command):
    with session.Session() as opened:
        yield opened


@pytest.fixture
def run_m(octave):
    """Call a function of matlab_ref, or of another folder, for its list of outputs."""

    def run(name, *arguments, count=1, folder=None):
        folder = folder or reference_folder(name)
        return octave.call(folder, name, arguments, count=count, timeout=300).outputs

    return run


@pytest.fixture
def cross(octave, monkeypatch):
    """`crossValidate`, lent the run's Octave in place of one of its own."""
    monkeypatch.setattr(session, "Session", lambda: contextlib.nullcontext(octave))
    return rostapy.crossValidate


@pytest.fixture
def reference(tmp_path):
    """Write a user's own function, and return its folder."""

    def write(body, header="[K, z, info] = kreissConstant(A, opts)", folder="mine"):
        name = header.partition("=")[2].partition("(")[0].strip()
        (tmp_path / folder).mkdir(exist_ok=True)
        text = f"function {header}\n{body}\nend\n"
        (tmp_path / folder / f"{name}.m").write_text(text, encoding="utf-8")
        return tmp_path / folder

    return write
