"""MAT-files v4 to v7, whose data `scipy.io.loadmat` reads.

From v5 on, a file is a header and a chain of tagged elements, one a variable. We walk the chain
ourselves and give SciPy only the element that is wanted, because its own listing stops at a MATLAB
object, takes a sparse logical matrix for a dense one, and does not notice a missing end.
"""

from __future__ import annotations

import io
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from itertools import islice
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
    damaged,
    loaded,
    structs,
)

HEADER_BYTES, TAG_BYTES = 128, 8
# Enough for the flags, dimensions and name that open an element, compressed or not.
PREFIX_BYTES = 4096
INT32, MATRIX, COMPRESSED = 5, 14, 15
DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
SPARSE_CLASS, OPAQUE_CLASS = 5, 17
LOGICAL_FLAG, COMPLEX_FLAG = 0x200, 0x800
# Flags, dimensions, name, for a sparse matrix two arrays of indices, and the real entries.
PART_COUNTS = {DENSE: 4, TEXT: 4, SPARSE: 6}
CLASSES = {1: CELL, 2: STRUCT, 4: TEXT, SPARSE_CLASS: SPARSE, 16: "function handle"}
CLASSES.update(dict.fromkeys(range(6, 16), DENSE))


def is_version_4(head: bytes) -> bool:
    """Version 4 has no signature, but opens with a type code, a shape, a flag and a name length."""
    if len(head) < 20:
        return False
    headers = struct.unpack("<5I", head[:20]), struct.unpack(">5I", head[:20])
    return any(code < 1053 and flag < 2 and 0 < name < 256 for code, _, _, flag, name in headers)


def version_4_variables(opener: Opener) -> dict[str, Variable]:
    """The variables of a v4 file."""
    import scipy.io

    def read(name: str) -> Any:
        with opener() as stream:
            return scipy.io.loadmat(stream, variable_names=[name], **_sparse_arrays())[name]

    with opener() as stream:
        listing = scipy.io.whosmat(stream)
    kinds = {"sparse": SPARSE, "double": DENSE}
    return {
        name: Variable(kinds.get(kind, "characters"), tuple(map(int, shape)), partial(read, name))
        for name, shape, kind in listing
    }


def variables(opener: Opener, settings: Settings) -> dict[str, Variable]:
    """The variables of a v5, v6 or v7 file."""
    found = {}
    with opener() as stream:
        end = stream.seek(0, io.SEEK_END)
        stream.seek(0)
        header = stream.read(HEADER_BYTES)
        order = _byte_order(header)
        start = HEADER_BYTES
        while start != end:
            stream.seek(start)
            prefix = stream.read(PREFIX_BYTES).ljust(TAG_BYTES, b"\0")
            size = TAG_BYTES + struct.unpack_from(order + "I", prefix, 4)[0]
            if start + size > end:
                raise damaged(f"it ends at byte {end}, inside the item that starts at byte {start}")
            name, kind, shape, _ = _declared(_inflated(prefix[:size], order), order)
            read = partial(_read, opener, header, start, size, settings)
            # MATLAB keeps the insides of its objects in an element with no name.
            if name:
                found[name] = Variable(kind, shape, read)
            start += size
    return found


def _byte_order(header: bytes) -> str:
    return "<" if header.endswith(b"IM") else ">"


def _inflated(element: bytes, order: str, whole: bool = False) -> bytes:
    if struct.unpack_from(order + "I", element)[0] != COMPRESSED:
        return element
    inflater = zlib.decompressobj()
    prefix = inflater.decompress(element[TAG_BYTES:], PREFIX_BYTES)
    if not whole:
        return prefix
    # No more than the element declares is unpacked, and the checksum must follow at once.
    size = struct.unpack_from(order + "I", prefix, 4)[0]
    data = prefix + inflater.decompress(inflater.unconsumed_tail, size + TAG_BYTES)
    if not inflater.eof:
        raise damaged("its compressed data do not end where they should")
    return data


def _parts(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and content of each element in a chain."""
    while len(data) >= TAG_BYTES:
        code, size = struct.unpack_from(order + "2I", data)
        if code >> 16:  # Up to four bytes share the tag with their type and count.
            yield code & 0xFFFF, data[4 : 4 + (code >> 16)]
            size = 0
        else:
            yield code, data[TAG_BYTES : TAG_BYTES + size]
        data = data[TAG_BYTES + size + -size % 8 :]


def _declared(prefix: bytes, order: str) -> tuple[str, str, tuple[int, ...], int]:
    """The name, kind, shape and number of stored sparse entries that open an element."""
    codes, parts = zip(*islice(_parts(memoryview(prefix)[TAG_BYTES:], order), 4), strict=True)
    flags, stored = struct.unpack(order + "2I", parts[0])
    if flags & 0xFF == OPAQUE_CLASS:
        label = str(parts[3], "latin-1") if len(parts) > 3 else ""
        return str(parts[1], "latin-1"), f"{label} object".strip(), (), 0
    shape = tuple(np.frombuffer(parts[1], order + "u4").tolist())
    kind = CLASSES.get(flags & 0xFF, "object")
    if kind == STRUCT and shape != (1, 1):
        kind = STRUCTS
    # Octave gives a sparse logical matrix the class of a dense one, and SciPy would then take its
    # row indices for the entries.
    if flags & LOGICAL_FLAG and codes[3:] == (INT32,):
        kind = SPARSE
    return str(parts[2], "latin-1"), kind, shape, stored if kind == SPARSE else 0


def _check_types(data: memoryview, order: str) -> None:
    """SciPy looks a type up in a C array with no bounds check, and crashes on an unknown one."""
    for code, content in _parts(data, order):
        if code == MATRIX:
            _mend_sparse_logical(content, order)
            _check_types(content, order)
            _check_complete(content, order)
        elif code not in DATA_TYPES:
            raise damaged(f"it has data of the unknown type {code}")


def _mend_sparse_logical(matrix: memoryview, order: str) -> None:
    """Give Octave's sparse logical matrices their class, at any depth: see `_declared`."""
    parts = list(islice(_parts(matrix, order), 4))
    if len(parts) == 4 and parts[3][0] == INT32:
        flags = parts[0][1]
        if struct.unpack_from(order + "I", flags)[0] & LOGICAL_FLAG:
            flags[3 * (order == ">")] = SPARSE_CLASS


def _check_complete(matrix: memoryview, order: str) -> None:
    """Where a matrix lacks a part, SciPy takes what follows for it, and crashes likewise."""
    parts = list(_parts(matrix, order))
    flags = struct.unpack(order + "2I", parts[0][1])[0] if parts else 0
    needed = PART_COUNTS.get(CLASSES.get(flags & 0xFF, ""))
    if needed and (
        len(parts) < needed + bool(flags & COMPLEX_FLAG)
        or not len(parts[1][1])
        or any(code == MATRIX for code, _ in parts)
    ):
        raise damaged("a part of a matrix is missing")


def _read(opener: Opener, header: bytes, start: int, size: int, settings: Settings) -> Any:
    import scipy.io

    order = _byte_order(header)
    with opener() as stream:
        stream.seek(start)
        element = stream.read(size)
    name, kind, _, stored = _declared(_inflated(element[:PREFIX_BYTES], order), order)
    if kind in (CELL, STRUCT, STRUCTS):  # The sizes inside show only once all is unpacked.
        prefix = _inflated(element[:PREFIX_BYTES], order)
        stored = struct.unpack_from(order + "I", prefix, 4)[0] // np.dtype(complex).itemsize
        stored = stored if stored > PREFIX_BYTES else 0
    settings.check_stored(stored)
    file = io.BytesIO(header + _inflated(element, order, whole=True))
    _check_types(file.getbuffer()[HEADER_BYTES:], order)
    return _wrapped(scipy.io.loadmat(file, **_sparse_arrays())[name]).read()


def _sparse_arrays() -> dict[str, bool]:
    """SciPy is changing the sparse class that `loadmat` returns, and warns unless one is chosen."""
    import inspect

    import scipy.io

    chooses = "spmatrix" in inspect.signature(scipy.io.loadmat).parameters
    return {"spmatrix": False} if chooses else {}


def _wrapped(value: Any) -> Variable:
    """A value from `loadmat` as a variable."""
    if hasattr(value, "tocsc"):
        return Variable(SPARSE, value.shape, lambda: value)
    if type(value) is not np.ndarray:
        return Variable("function handle" if "Function" in type(value).__name__ else "object")
    if value.dtype.kind in "biufc":
        return loaded(value)
    if value.dtype.kind == "U" and value.size <= 1:
        return Variable(TEXT, read=lambda: "".join(value.flat))
    # A struct with no fields arrives as a lone None.
    if value.size == 1 and (value.dtype.names or value.flat[0] is None):
        fields = {name: _wrapped(value[name].flat[0]) for name in value.dtype.names or ()}
        return Variable(STRUCT, read=lambda: fields)
    if value.dtype.names:
        columns = {name: list(map(_wrapped, value[name].ravel("F"))) for name in value.dtype.names}
        return Variable(STRUCTS, value.shape, partial(structs, columns))
    if value.dtype.hasobject:
        return Variable(CELL, value.shape, lambda: list(map(_wrapped, value.ravel("F"))))
    return Variable("characters")
