"""Every form in which options arrive, and what is done with a wrong one."""

import collections
import dataclasses
import io
import types

import numpy as np
import pytest
import scipy.io

from rostapy import RostapyError, RostapyWarning, Struct, kreissConstantOptions

GIVEN = {"discrete_time": 1, "maxit": 100.0, "method": "restarts", "warm_start": 2 + 1j, "E": []}


def through_loadmat(fields, **how):
    file = io.BytesIO()
    scipy.io.savemat(file, {"opts": fields})
    return scipy.io.loadmat(file, **how)["opts"]


@pytest.mark.parametrize(
    "opts",
    [
        GIVEN,
        Struct(GIVEN),
        types.SimpleNamespace(**GIVEN),
        type("Options", (), {**GIVEN, "describe": lambda self: ""})(),
        collections.namedtuple("Options", GIVEN)(**GIVEN),
        dataclasses.make_dataclass("Options", GIVEN, slots=True)(**GIVEN),
        through_loadmat(GIVEN),
        through_loadmat(GIVEN)[0, 0],
        through_loadmat(GIVEN, squeeze_me=True),
        through_loadmat(GIVEN, struct_as_record=False),
        through_loadmat(GIVEN, simplify_cells=True),
    ],
)
def test_every_form_gives_the_same_clean_options(opts):
    clean = kreissConstantOptions(opts)
    assert clean.discrete_time is True and type(clean.maxit) is int
    assert clean == {**kreissConstantOptions(), **GIVEN}


@pytest.mark.parametrize("opts", [None, [], {}, np.zeros((0, 0)), through_loadmat({})])
def test_nothing_means_the_defaults(opts):
    defaults = kreissConstantOptions(opts)
    assert (defaults.tol, defaults.boundary_tol, defaults.weight) == (1e-8, 1e-3, [])
    assert kreissConstantOptions(defaults) == defaults


def test_keywords_override_and_the_argument_is_not_changed():
    opts = {"tol": 1e-3, "maxit": 5}
    assert kreissConstantOptions(opts, tol=[], maxit=7) == kreissConstantOptions(maxit=7)
    assert opts == {"tol": 1e-3, "maxit": 5}


def test_a_sibling_field_is_ignored_in_silence():
    assert kreissConstantOptions(fast_search=True, pairs="fixed") == kreissConstantOptions()


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("discrete", "discrete_time"),
        ("discreteTime", "discrete_time"),
        ("descrete_time", "discrete_time"),
        ("tolerance", "tol"),
        ("max_iter", "maxit"),
        ("W", "weight"),
        ("e", "E"),
    ],
)
def test_a_near_miss_names_the_right_field(name, meant):
    with pytest.raises(RostapyError, match=f"did you mean '{meant}'"):
        kreissConstantOptions({name: 1})


@pytest.mark.parametrize("name", ["colour", 3, "__import__('os')"])
def test_any_other_field_warns(name):
    with pytest.warns(RostapyWarning, match="ignored"):
        assert kreissConstantOptions({name: 1}) == kreissConstantOptions()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("discrete_time", "false"),
        ("discrete_time", 2),
        ("tol", 0),
        ("tol", np.nan),
        ("tol", [1e-3, 1e-4]),
        ("maxit", 2.5),
        ("maxit", -1),
        ("max_time", -1),
        ("method", "newton"),
        ("workers", 0),
        ("executor", 2),
        ("warm_start", np.inf),
        ("orientation", "diagonal"),
        ("orientation", 45),
        ("E", "E"),
    ],
)
def test_a_bad_value_names_its_option(name, value):
    with pytest.raises(ValueError, match=f"option {name} must be"):
        kreissConstantOptions({name: value})


@pytest.mark.parametrize("opts", [True, 1e-8, "discrete", np.eye(2), [1, 2]])
def test_something_that_is_no_struct_is_refused(opts):
    with pytest.raises(RostapyError, match="opts must be"):
        kreissConstantOptions(opts)
