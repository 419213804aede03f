"""PETSc's binary files: a chain of matrices and vectors, big-endian.

The file does not say whether its scalars are real or complex. They are of the type with which the
chain ends exactly at the end of the file.
"""

from __future__ import annotations

import io
from functools import partial
from typing import IO, Any

import numpy as np

from .coordinates import assembled
from .variable import DENSE, SPARSE, UNNAMED, Opener, Settings, Variable, damaged

MAT_CLASS, VEC_CLASS = 1211216, 1211214
# In place of the number of entries, this marks a matrix that is stored in full, row by row.
STORED_IN_FULL = -1
PETSC_SCALARS = (">f8", ">c16", ">f4")


def index_type(head: bytes) -> str | None:
    """The type of the file's integers, or None if it is not PETSc's."""
    for size in (4, 8):
        if int.from_bytes(head[:size], "big") in (MAT_CLASS, VEC_CLASS):
            return f">i{size}"
    return None


def variables(opener: Opener, index: str, settings: Settings) -> dict[str, Variable]:
    """The only matrix is A. Otherwise the items are Mat1, Mat2, ... and Vec1, Vec2, ..."""
    chains = (_chain(opener, np.dtype(index), np.dtype(each), settings) for each in PETSC_SCALARS)
    # Too wide a type can swallow the following items, and end at the right place by chance.
    found = max(chains, key=len)
    if not found:
        raise damaged("its length does not fit the sizes that it declares")
    alone = "Mat2" not in found
    return {UNNAMED if alone and name == "Mat1" else name: found[name] for name in found}


def _chain(opener: Opener, index: Any, scalar: Any, settings: Settings) -> dict[str, Variable]:
    def read(start: int, shape: tuple[int, int], count: int) -> Any:
        with opener() as stream:
            stream.seek(start)
            if count == STORED_IN_FULL:
                return _take(stream, scalar, shape[0] * shape[1]).reshape(shape)
            settings.check_stored(count)
            lengths, columns = _take(stream, index, shape[0]), _take(stream, index, count)
            values = _take(stream, scalar, count)
        if (lengths < 0).any() or lengths.sum() != count:
            raise damaged("the lengths of its rows do not add up to its number of entries")
        return assembled(shape, np.repeat(np.arange(shape[0]), lengths), columns, values)

    found: dict[str, Variable] = {}
    with opener() as stream:
        end, start = stream.seek(0, io.SEEK_END), 0
        while start + 2 * index.itemsize <= end:
            stream.seek(start)
            code, rows = _take(stream, index, 2).tolist()
            stem, columns, count = "Vec", 1, STORED_IN_FULL
            if code == MAT_CLASS and start + 4 * index.itemsize <= end:
                stem, (columns, count) = "Mat", _take(stream, index, 2).tolist()
            elif code != VEC_CLASS:
                return {}
            if min(rows, columns, count + 1) < 0:
                return {}
            start, shape, is_full = stream.tell(), (rows, columns), count == STORED_IN_FULL
            name = f"{stem}{1 + sum(other.startswith(stem) for other in found)}"
            kind = DENSE if is_full else SPARSE
            found[name] = Variable(kind, shape, partial(read, start, shape, count))
            start += (rows * columns if is_full else count) * scalar.itemsize
            start += 0 if is_full else (rows + count) * index.itemsize
    return found if start == end else {}


def _take(stream: IO[bytes], dtype: Any, count: int) -> np.ndarray:
    data = np.frombuffer(stream.read(count * dtype.itemsize), dtype, count)
    return data.astype(dtype.newbyteorder("="))
