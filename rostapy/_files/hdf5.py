"""HDF5 files. A group is a struct, and a plain dataset is read as h5py shows it.

In a MAT-file v7.3, each item has MATLAB's class in an attribute, and a cell holds references.
Arrays are stored transposed, complex numbers as records, an empty array as the list of its
dimensions, and a sparse matrix as a group with the three arrays of its compressed columns.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from .variable import (
    CELL,
    DENSE,
    SPARSE,
    STRUCT,
    STRUCTS,
    TEXT,
    Opener,
    Settings,
    Variable,
    structs,
)

NUMERIC_CLASSES = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}
PLAIN_DATASET = "dataset"
COMPLEX_PARTS = {("real", "imag"), ("re", "im"), ("r", "i")}
# Attributes of items whose stored numbers are not the matrix as it stands.
FOREIGN_LAYOUTS = {
    "OCTAVE_NEW_FORMAT": "in Octave's -hdf5 layout, which is not read: use -v7",
    "pandas_type": "pandas table",
    "scale_factor": "packed netCDF array",
    "add_offset": "packed netCDF array",
}


def variables(opener: Opener, settings: Settings) -> dict[str, Variable]:
    """The variables of a file."""
    return _read(opener, settings, STRUCT, "/")


def _read(opener: Opener, settings: Settings, kind: str, path: str) -> Any:
    import h5py

    with opener() as stream, h5py.File(stream, "r") as file:
        node = file[path]
        if kind == SPARSE:
            return _sparse(node, settings)
        if kind == PLAIN_DATASET:
            return _array(node)

        def referred(references: Any) -> list[Variable]:
            return [_variable(file[each], opener, settings) for each in references[()].ravel()]

        if kind == CELL:
            return referred(node)
        if kind == STRUCTS:
            return structs({name: referred(node[name]) for name in node})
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
    if getattr(node, "external", None) or getattr(node, "is_virtual", False):
        return Variable("data in another file")
    if "MATLAB_class" not in node.attrs:
        return _plain_variable(node, opener, settings)
    label = node.attrs["MATLAB_class"]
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
        kind, shape = STRUCTS, tuple(reversed(next(iter(node.values())).shape))
    elif "MATLAB_object_decode" in node.attrs and kind != "function_handle":
        kind += " object"
    return Variable(kind, shape, partial(_read, opener, settings, kind, node.name))


def _plain_variable(node: Any, opener: Opener, settings: Settings) -> Variable:
    for attribute, kind in FOREIGN_LAYOUTS.items():
        if attribute in node.attrs:
            return Variable(kind)
    if hasattr(node, "keys"):
        return Variable(STRUCT, read=partial(_read, opener, settings, STRUCT, node.name))
    shape = getattr(node, "shape", None)
    if shape is None or not (node.dtype.kind in "biufc" or node.dtype.names in COMPLEX_PARTS):
        return Variable("no numbers")
    read = partial(_read, opener, settings, PLAIN_DATASET, node.name)
    return Variable(DENSE, shape + (1,) * (2 - len(shape)), read, row_major=True)


def _empty(kind: str, shape: tuple[int, ...]) -> Variable:
    if kind in NUMERIC_CLASSES:
        return Variable(DENSE, shape, partial(np.zeros, 0))
    if kind == "char":
        return Variable(TEXT, read=str)
    if kind == CELL:
        return Variable(CELL, shape, list)
    return Variable(STRUCT, read=dict) if kind == STRUCT else Variable(kind)


def _array(dataset: Any) -> np.ndarray:
    stored = dataset[()]
    if not stored.dtype.names:
        return stored
    real, imaginary = stored.dtype.names
    array = np.array(stored[real], complex)
    array.imag = stored[imaginary]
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
