"""MAT-files and Octave's text format. Octave 7.3 wrote the files in `data` from one workspace."""

import gzip
import io
import struct
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

from rostapy import RostapyError, RostapyWarning
from rostapy._files import loadMatrix, open_source
from tests.cases import public_file

DATA = Path(__file__).parent / "data"
FULL = ["octave_text.mat", "octave_v6.mat", "octave_v7.mat"]
WORKSPACE = {
    "A": [[1.5, -2], [3, 4e-3]],
    "Z": [[1 + 2j, np.nan], [np.inf, -3j]],
    "S": [[1, 0], [2j, 3]],
    "R": [[1, 0, 0], [0, 0, 2]],
    "D": [[1j, 0], [0, 2]],
    "P": [[0, 0, 1], [1, 0, 0], [0, 1, 0]],
    "r": [[0, 0.1, 0.2, 0.3]],
    "I": [[1, 2], [3, 4]],
    "L": [[1, 1], [0, 1]],
    "SL": [[1, 1], [1, 1]],
    "F": [[float(np.float32(0.1)), 2], [3, 4]],
    "e": np.zeros((0, 0)),
}


def dense(matrix):
    return matrix.toarray() if scipy.sparse.issparse(matrix) else matrix


def mat(**variables):
    stream = io.BytesIO()
    scipy.io.savemat(stream, variables)
    return stream.getvalue()


@pytest.mark.parametrize("file", [*FULL, "octave_v4.mat"])
def test_every_kind_of_matrix_loads_as_doubles(file):
    source = open_source(DATA / file)
    for name in WORKSPACE if file in FULL else "AZS":
        matrix = source.matrix(name)
        assert isinstance(matrix, scipy.sparse.csc_array) == (name in ("S", "R", "SL"))
        assert_array_equal(dense(matrix), np.array(WORKSPACE[name]) + 0.0, strict=True)


@pytest.mark.parametrize("file", FULL)
def test_members_of_cells_structs_and_handles_are_no_variables(file):
    source = open_source(DATA / file)
    assert source.shapes().keys() == {*WORKSPACE, "N", "big"}
    assert source.matrix("A").tolist() == WORKSPACE["A"]


@pytest.mark.parametrize("file", FULL)
def test_a_struct_becomes_plain_values(file):
    opts = open_source(DATA / file).struct("opts")
    assert opts.pop("E").shape == (0, 0)
    assert opts.pop("weight").tolist() == [[2, 1], [0, 1]]
    assert "cell" in repr(opts.pop("tags"))
    assert opts == {
        "tol": 1e-6,
        "method": "restarts",
        "discrete_time": True,
        "warm_start": 1 + 2j,
        "note": "",
        "sub": {"maxit": 50},
    }


@pytest.mark.parametrize("file", FULL)
def test_what_is_no_matrix_is_refused_by_name(refusal, file):
    assert "2x2x2" in refusal(DATA / file, "N")
    assert "9007199254740993" in refusal(DATA / file, "big")
    assert "'c' is not a numeric matrix (cell)" in refusal(DATA / file, "c")
    assert "A (2x2)" in refusal(DATA / file, "a")
    with pytest.raises(RostapyError, match="not a 1x1 struct"):
        open_source(DATA / file).struct("sa")


@pytest.mark.parametrize("file", [*FULL, "octave_v4.mat"])
def test_a_file_cut_anywhere_never_gives_a_wrong_matrix(stored, file):
    content, refused = (DATA / file).read_bytes(), 0
    cuts = range(1, len(content), 11)
    for cut in cuts:
        try:
            matrix = loadMatrix(stored(content[:cut]), "Z")
        except RostapyError:
            refused += 1
        else:
            assert_array_equal(matrix, WORKSPACE["Z"])
    assert refused > len(cuts) / 3


def test_a_compressed_text_workspace_with_windows_line_ends_loads(stored):
    text = (DATA / "octave_text.mat").read_bytes().replace(b"\n", b"\r\n")
    assert loadMatrix(stored(gzip.compress(text)), "A").tolist() == WORKSPACE["A"]


def test_a_matlab_object_does_not_hide_the_matrix(stored):
    def element(code, data):
        return struct.pack("=2I", code, len(data)) + data + bytes(-len(data) % 8)

    parts = [element(6, struct.pack("=2I", 17, 0))] + [
        element(1, s) for s in (b"G", b"MCOS", b"ss")
    ]
    content = mat(M=np.eye(2))
    source = open_source(stored(content[:128] + element(14, b"".join(parts)) + content[128:]))
    with pytest.warns(RostapyWarning, match=r"G \(ss object\)"):
        assert source.matrix().tolist() == [[1, 0], [0, 1]]
    with pytest.raises(RostapyError, match="dssdata"):
        source.matrix("G")


def test_an_unknown_data_type_is_refused_before_scipy_meets_it(stored, refusal):
    content = mat(A=np.eye(2)).replace(struct.pack("=2I", 9, 32), struct.pack("=2I", 999, 32))
    assert "unknown type 999" in refusal(stored(content))


def test_a_field_that_lacks_its_imaginary_part_is_refused_before_scipy_meets_it(stored):
    real, flagged = (struct.pack("=3I", 6, 8, flags) for flags in (6, 0x806))
    content = mat(opts={"a": 1.0, "b": 2.0}).replace(real, flagged, 1)
    with pytest.raises(RostapyError, match="part of a matrix is missing"):
        open_source(stored(content)).struct("opts")


def test_a_sparse_index_outside_the_matrix_is_refused(stored, refusal):
    content = mat(A=scipy.sparse.csc_array(([1.0], ([776], [0])), shape=(900, 900)))
    assert "damaged" in refusal(stored(content.replace(struct.pack("=i", 776), b"\x7f" * 4)))


@pytest.fixture
def v73(tmp_path):
    """A file laid out as MATLAB's -v7.3 does it."""

    def put(parent, name, label, data=None, **attributes):
        node = parent.create_group(name) if data is None else parent.create_dataset(name, data=data)
        node.attrs.update(MATLAB_class=np.bytes_(label), **attributes)
        return node

    path = tmp_path / "v73.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        parts = np.array(
            [[(1, 2), (3, 0)], [(0, np.inf), (4, 0)]], [("real", "f8"), ("imag", "f8")]
        )
        put(file, "Z", "double", parts)
        put(file, "G", "ss", np.ones((6, 6), "u4"), MATLAB_object_decode=3)
        put(file, "S", "double", MATLAB_sparse=2).update(data=[5.0], ir=[1], jc=[0, 1, 1, 1])
        huge = file.create_dataset("huge", (10**6, 10**6 + 1), "f8", chunks=(8, 8))
        huge.attrs["MATLAB_class"] = np.bytes_("double")
        refs = file.create_group("#refs#")
        items = [put(refs, str(k), "double", [[k, 0.0], [1, k]]).ref for k in (5, 6)]
        references = np.array(items, h5py.ref_dtype).reshape(2, 1)
        put(file, "Ac", "cell", references)
        put(file, "runs", "struct").create_dataset("A", data=references)
        opts = put(file, "opts", "struct")
        put(opts, "tol", "double", [[1e-6]])
        put(opts, "discrete_time", "logical", np.ones((1, 1), "u1"))
        put(opts, "method", "char", np.array([[ord(c)] for c in "restarts"], "u2"))
        put(opts, "E", "double", np.zeros(2, "u8"), MATLAB_empty=1)
    with open(path, "r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def test_version_7_3_holds_matrices_and_structs(v73, stored, refusal):
    source = open_source(v73)
    assert source.matrix("Z").tolist() == [[1 + 2j, complex(0, np.inf)], [3, 4]]
    assert source.matrix("S").toarray().tolist() == [[0, 0, 0], [5, 0, 0]]
    for path in ("Ac{2}", "Ac{1,2}", "runs(2).A"):
        assert source.matrix(path).tolist() == [[6, 1], [0, 6]]
    opts = source.struct("opts")
    assert opts.pop("E").size == 0
    assert opts == {"tol": 1e-6, "discrete_time": True, "method": "restarts"}
    assert "max_order" in refusal(v73, "huge")
    assert "cut short" in refusal(stored(v73.read_bytes()[:-100]))


@pytest.mark.parametrize(
    "file", ["boeing767.mat", "build.mat", "Orr-Som.mat", "pde.mat", "random.mat"]
)
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_files_from_matlab_agree_with_scipy(file):
    source, expected = open_source(public_file(file)), scipy.io.loadmat(public_file(file))
    assert list(source.shapes()) == [name for name in expected if name[0] != "_"]
    for name in source.shapes():
        assert_array_equal(dense(source.matrix(name)), dense(expected[name]) + 0.0, strict=True)


def test_version_7_3_files_from_matlab_load():
    assert loadMatrix(public_file("v73_array.mat"), "a2x2").tolist() == [[1, 3], [4, 2]]
    source = open_source(public_file("v73_sparse.mat"))
    random = np.array([[0, 6, 0], [8, 0, 1], [0, 0, 9]])
    expected = {"random": random, "complex": random * (1 + 1j), "eye": np.eye(20)}
    expected |= {"logical": np.eye(5), "zeros": np.zeros((20, 20)), "empty": np.zeros((0, 0))}
    for name, matrix in expected.items():
        assert_array_equal(source.matrix("sparse_" + name).toarray(), matrix + 0.0, strict=True)
