"""MAT-files v7.3, which are HDF5 files with MATLAB's class of each item in an attribute.

Arrays are stored transposed, complex numbers as records, an empty array as the list of its
dimensions, and a sparse matrix as a group with the three arrays of its compressed columns.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from .variable import DENSE, SPARSE, STRUCT, TEXT, Opener, Settings, Variable

NUMERIC_CLASSES = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def variables(opener: Opener, settings: Settings) -> dict[str, Variable]:
    """The variables of a v7.3 file."""
    return _read(opener, settings, STRUCT, "/")


def _read(opener: Opener, settings: Settings, kind: str, path: str) -> Any:
    import h5py

    with opener() as stream, h5py.File(stream, "r") as file:
        node = file[path]
        if kind == SPARSE:
            return _sparse(node, settings)
        if kind != STRUCT:
            array = _array(node).T
            return array.astype("<u2").tobytes().decode("utf-16-le") if kind == TEXT else array
        # Names with "#" are MATLAB's own, and a link could lead to another file.
        return {
            name: _variable(node[name], opener, settings)
            for name in node
            if name[0] != "#" and isinstance(node.get(name, getlink=True), h5py.HardLink)
        }


def _variable(node: Any, opener: Opener, settings: Settings) -> Variable:
    label = node.attrs.get("MATLAB_class", "item with no MATLAB class")
    kind = label.decode("latin-1") if isinstance(label, bytes) else str(label)
    shape = tuple(reversed(getattr(node, "shape", None) or ()))
    if node.attrs.get("MATLAB_empty"):
        return _empty(kind, tuple(node[()].ravel().tolist()))
    if "MATLAB_sparse" in node.attrs:
        kind, shape = SPARSE, (int(node.attrs["MATLAB_sparse"]), node["jc"].size - 1)
    elif kind in NUMERIC_CLASSES and shape:
        kind = DENSE
    elif kind == "char" and shape[0] == 1:
        kind = TEXT
    elif kind == STRUCT and any("MATLAB_class" not in field.attrs for field in node.values()):
        kind = "struct array"
    return Variable(kind, shape, partial(_read, opener, settings, kind, node.name))


def _empty(kind: str, shape: tuple[int, ...]) -> Variable:
    if kind in NUMERIC_CLASSES:
        return Variable(DENSE, shape, partial(np.zeros, 0))
    if kind == "char":
        return Variable(TEXT, read=str)
    return Variable(STRUCT, read=dict) if kind == STRUCT else Variable(kind)


def _array(dataset: Any) -> np.ndarray:
    stored = dataset[()]
    if not stored.dtype.names:
        return stored
    array = stored["real"].astype(complex)
    array.imag = stored["imag"]
    return array


def _sparse(group: Any, settings: Settings) -> Any:
    import scipy.sparse

    shape = int(group.attrs["MATLAB_sparse"]), group["jc"].size - 1
    pointers = group["jc"][()].ravel().astype(np.int64)
    if not pointers.any():
        return scipy.sparse.csc_array(shape)
    stored = max(group["data"].size, group["ir"].size)
    settings.check_stored(stored)
    rows = group["ir"][()].ravel().astype(np.int64)
    return scipy.sparse.csc_array((_array(group["data"]).ravel(), rows, pointers), shape=shape)
