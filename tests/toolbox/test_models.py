"""Models and other packages' matrices. [-1 b; 0 -1] has K = |b|/4 + 1/|b|, as has [0 b; 0 0] in
discrete time."""

import subprocess
import sys
from fractions import Fraction
from types import SimpleNamespace

import control
import mpmath
import numpy as np
import pytest
import scipy.signal
import scipy.sparse
import sympy

import rostapy as rp
from rostapy._crossvalidation.solvers import bind
from rostapy._toolbox.arguments import dense_matrix

A, SHIFT = np.array([[-1, 10], [0, -1]]), np.array([[0, 4], [0, 0]])
B, C, E = np.array([[0], [1]]), np.array([[1, 0]]), np.diag([2, 1])


class Qobj:
    """Like QuTiP's: callable, and no array."""

    def __init__(self, entries):
        self.entries, self.shape = entries, np.shape(entries)

    def full(self):
        return np.array(self.entries, complex)

    def __call__(self, state):
        raise AssertionError("taken for a solver")


def model(A, **more):
    return SimpleNamespace(**{"A": A, "B": B, "C": C, "D": 0, **more})


def refused(mnemonic, text, function, *args, **options):
    with pytest.raises(rp.RostapyError, match=text) as caught:
        function(*args, **options)
    assert caught.value.identifier.endswith(":" + mnemonic)


OF_A = [rp.kreissConstant, rp.kreissConstantBound, rp.kreissConstantDerivatives]
KINDS = [Qobj, sympy.Matrix, sympy.ImmutableSparseMatrix, mpmath.matrix]


@pytest.mark.parametrize("function", OF_A)
@pytest.mark.parametrize("make", [control.ss, scipy.signal.StateSpace])
def test_a_model_brings_its_time_domain(function, make):
    assert function(make(A, B, C, 0)) == pytest.approx(2.6)
    for dt in (True, 0.1):
        assert function(make(SHIFT, B, C, 0, dt=dt)) == pytest.approx(1.25)
    refused("timeDomainConflict", "continuous", function, make(A, B, C, 0), discrete_time=True)


def test_growth_levels_and_plots_take_models():
    sampled = control.ss(SHIFT, B, C, 0, dt=0.1)
    assert rp.transientGrowth(sampled, nargout=2) == pytest.approx((4, 1))
    assert len(rp.levelSetTest(sampled, 1 / 1.2, 0.01)) > 0
    assert rp.plotKreiss(sampled).axes[0].get_title() == "K = 1.25"


def test_an_open_time_domain_is_left_to_the_option():
    assert rp.kreissConstant(control.ss(A, B, C, 0, dt=None)) == pytest.approx(2.6)
    open_model = control.ss(SHIFT, B, C, 0, dt=None)
    assert rp.kreissConstant(open_model, discrete_time=True) == pytest.approx(1.25)
    refused("badModel", "dt", rp.kreissConstant, model(A, dt=-1))


def test_a_filled_in_struct_does_not_overrule_a_model():
    sampled, opts = model(SHIFT, dt=1), rp.kreissConstantOptions()
    refused("timeDomainConflict", r"set it to \[\]", rp.kreissConstant, sampled, opts)
    for value in ([], True):
        opts.discrete_time = value
        assert rp.kreissConstant(sampled, opts) == pytest.approx(1.25)


@pytest.mark.parametrize("function", OF_A)
def test_a_model_brings_its_E(function):
    descriptor = model(E @ A, E=E)
    assert function(descriptor) == pytest.approx(2.6)
    assert function(descriptor, E=scipy.sparse.csr_array(E)) == pytest.approx(2.6)
    assert function(model(E @ A), E=E) == pytest.approx(2.6)
    refused("massConflict", "own E", function, descriptor, E=np.eye(2))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("function", OF_A)
def test_other_matrices_serve_as_A_E_and_weight(function, kind):
    """The weight diag(4, 1) doubles b."""
    given = {"E": kind(E.tolist()), "weight": kind([[4, 0], [0, 1]])}
    assert function(kind([[-2, 10j], [0, -1]]), **given) == pytest.approx(2.6)


@pytest.mark.parametrize("kind", KINDS)
def test_the_gradient_at_a_complex_matrix_is_complex(kind):
    grad = rp.kreissConstantDerivatives(kind([[-1, 10j], [0, -1]]), nargout=2)[1]
    assert grad[0, 1] == pytest.approx(0.24j)


def test_exact_entries_are_rounded_to_nearest():
    with mpmath.workdps(50):
        thirds = [sympy.Rational(1, 3), Fraction(1, 3), mpmath.mpf(1) / 3]
    row = dense_matrix([[*thirds, sympy.sqrt(2) + sympy.I / 3]], "A", 9)
    assert row.tolist() == [[1 / 3, 1 / 3, 1 / 3, complex(np.sqrt(2), 1 / 3)]]


def test_what_has_no_numbers_names_the_cure():
    b = sympy.Symbol("b")
    for function in (rp.kreissConstant, rp.kreissConstantBound):
        for symbolic in (sympy.Matrix([[-1, b], [0, -1]]), [[-1, b], [0, -1]]):
            refused("freeSymbols", r"subs\(b", function, symbolic)
    systems = control.tf(1, [1, 1]), scipy.signal.lti(1, [1, 1]), scipy.signal.lti([], [-1], 1)
    for function in (rp.kreissConstant, rp.kreissConstantBound, rp.distanceToUncontrollability):
        for system in systems:
            refused("notStateSpace", "to_ss", function, system)
    refused("notNumeric", "numeric", rp.kreissConstant, sympy.Matrix([sympy.Function("f")(1)]))
    refused("notNumeric", "not a model", rp.kreissConstant, A, weight=model(A))
    for huge in (sympy.oo, sympy.zoo, sympy.Integer(10) ** 400):
        refused("notFinite", "A", rp.kreissConstant, sympy.Matrix([huge]))


def test_a_large_operator_is_refused_before_it_is_made_dense():
    refused(
        "tooLarge", "max_order", rp.kreissConstant, SimpleNamespace(shape=(9999,) * 2, full=min)
    )


def test_a_table_with_columns_A_to_D_is_a_matrix():
    class Table:
        A = B = C = D = np.ones(4)

        def __array__(self, dtype=None, copy=None):
            return np.kron(np.eye(2), A)

    assert rp.kreissConstant(Table()) == pytest.approx(2.6)


def test_each_item_of_a_sweep_has_its_own_domain_and_E():
    items = [control.ss(SHIFT, B, C, 0, dt=1), model(E @ A, E=E), A, Qobj(A), sympy.Matrix(A)]
    assert rp.kreissConstantSweep(items, workers=1) == pytest.approx([1.25, 2.6, 2.6, 2.6, 2.6])
    with pytest.warns(rp.RostapyWarning, match="dt"):
        K = rp.kreissConstantSweep(items[:2], discrete_time=False, workers=1)
    assert pytest.approx([np.nan, 2.6], nan_ok=True) == K
    for single in (items[0], mpmath.matrix(A.tolist())):
        refused("notMatrices", "single", rp.kreissConstantSweep, single)


def test_a_value_set_takes_all_five_matrices():
    """The eigenvalue (a + b c delta / (1 - d delta)) / e is outermost at delta = epsilon."""
    scalar = {"B": 2, "C": 3, "D": 1, "E": 4}
    assert rp.specValSet(model(-1, **scalar), 0.5) == pytest.approx(5 / 4)
    assert rp.specValSet(model(-10, **scalar, dt=1), 0.5) == pytest.approx(3)  # at -epsilon
    refused("badArguments", "own B", rp.specValSet, model(A), B, C, [], [], 0.1)
    refused("massConflict", "own E", rp.specValSet, model(-1, **scalar), epsilon=0.5, E=1)
    refused("empty", "no inputs", rp.specValSet, model(A, B=np.zeros((2, 0))), 0.1)
    for kind in KINDS:  # the transfer function is 10 / (z + 1)^2
        matrices = (kind(M.tolist()) for M in (A, B, C))
        assert rp.specValSet(*matrices, [], [], 0.4) == pytest.approx(1)


def test_a_model_brings_B_for_controllability():
    distance, integrator = rp.distanceToUncontrollability, control.ss(SHIFT / 4, B, C, 0)
    assert distance(integrator) == pytest.approx(3**0.5 / 2)
    assert distance(integrator, {"method": "restarts"}, nargout=3)[2].method == "restarts"
    refused("badArguments", "own B", distance, integrator, B)
    refused("badArguments", "B is missing", distance, A)
    refused("descriptorModel", "has an E", distance, model(A, E=E))


def test_the_reference_code_gets_a_model_as_matrices():
    sampled = model(SHIFT, E=sympy.Matrix(E), dt=0.1)
    call = bind("kreissConstant", (sampled,), {})
    sent = {**call.matlab_arguments(), **call.matlab_options(for_matlab_ref=True)}
    np.testing.assert_equal(sent, {"A": SHIFT, "E": E, "discrete_time": True})
    call = bind("specValSet", (sampled, 0.5), {})
    np.testing.assert_equal(list(call.matlab_arguments().values()), [SHIFT, B, C, [[0]], E, 0.5])
    assert call.in_python().eta == pytest.approx(1)  # 2 / |z|^2 = 1 / epsilon
    call = bind("distanceToUncontrollability", (model(A), {"tol": 0.1}), {})
    np.testing.assert_equal(call.matlab_arguments(), {"A": A, "B": B})
    assert call.settings.tol == 0.1


def test_none_of_the_packages_is_imported():
    program = (
        "import sys, rostapy as rp; rp.kreissConstant(rp.Struct(A=-1, B=1, C=1, D=0, dt=0));"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"control", "sympy", "mpmath", "qutip", "scipy.signal"} & set(loaded)
