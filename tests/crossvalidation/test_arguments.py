"""Bad input and missing programs are refused before Octave starts, so these tests need none."""

import sys
import types

import pytest

import rostapy
from rostapy._crossvalidation import cross_validate
from tests.crossvalidation.shared import JORDAN


@pytest.mark.parametrize(
    ("args", "keywords", "mnemonic"),
    [
        (("disp(1); kreissConstant", JORDAN), {}, "unknownFunction"),
        ((JORDAN,), {}, "unknownFunction"),
        (("kreissConstant",), {}, "badArguments"),
        (("kreissConstant", JORDAN, {}, {}), {}, "badArguments"),
        (("levelSetTest", JORDAN, 0.5, 0.1), {"gamma": 0.5}, "badArguments"),
        (("specValSet", JORDAN), {}, "badArguments"),
        (("kreissConstant", JORDAN), {"discrete": True}, "misspeltOption"),
        (("kreissConstant", JORDAN), {"norm": 1}, "unsupportedNorm"),
        (("kreissConstant", JORDAN, {"norm": "inf"}), {}, "unsupportedNorm"),
        (("transientGrowth", JORDAN), {"horizon": 2}, "unsupportedTimes"),
        (("transientGrowth", JORDAN), {"times": [1, 2]}, "unsupportedTimes"),
        (("kreissSystemNorm", JORDAN, [0, 1]), {}, "badArguments"),
        (("kreissConstant", JORDAN), {"rtol": float("nan")}, "badArgument"),
        (("kreissConstant", JORDAN), {"timeout": 0}, "badArgument"),
        (("kreissConstant", JORDAN), {"reference": 3}, "badReference"),
        (("kreissConstant", JORDAN), {"reference": ""}, "badReference"),
        (("kreissConstant", JORDAN), {"reference": "no such folder"}, "noReference"),
    ],
)
def test_bad_input_is_refused(args, keywords, mnemonic):
    with pytest.raises(rostapy.RostapyError) as caught:
        rostapy.crossValidate(*args, **keywords)
    assert caught.value.identifier == f"rostapy:crossValidate:{mnemonic}"


def test_a_folder_without_the_function_is_an_error(reference, tmp_path, monkeypatch):
    monkeypatch.chdir(reference("K = 2.6;"))
    with pytest.raises(FileNotFoundError, match=r"has no kreissConstant\.m"):
        rostapy.crossValidate("kreissConstant", JORDAN, reference=tmp_path)


@pytest.mark.filterwarnings("ignore::rostapy.RostapyWarning")
@pytest.mark.parametrize("opts", [{"a); b(": 1}, {"flavour": print}])
def test_an_option_that_octave_cannot_hold_is_refused(reference, opts):
    with pytest.raises(rostapy.RostapyError, match="cannot be"):
        rostapy.crossValidate("kreissConstant", JORDAN, opts, reference=reference("K = 2.6;"))


def test_without_oct2py_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "oct2py", None)
    with pytest.raises(rostapy.RostapyError, match='-m pip install "oct2py'):
        rostapy.crossValidate("kreissConstant", JORDAN)


def test_without_octave_the_error_says_how_to_install_it(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "oct2py", types.ModuleType("oct2py"))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("OCTAVE_EXECUTABLE", raising=False)
    monkeypatch.setattr("rostapy._crossvalidation.locate._installed", list)
    with pytest.raises(rostapy.RostapyError, match="apt-get install octave"):
        rostapy.crossValidate("kreissConstant", JORDAN)


@pytest.mark.parametrize("place", ["rostapy/matlab_ref", "matlab_ref"])
def test_our_reference_is_found_in_a_wheel_and_in_a_checkout(monkeypatch, tmp_path, place):
    (tmp_path / place).mkdir(parents=True)
    (tmp_path / place / "specValSet.m").touch()
    monkeypatch.setattr(cross_validate, "__file__", str(tmp_path / "rostapy/_layer/module.py"))
    assert cross_validate.reference_folder("specValSet") == (tmp_path / place).resolve()
