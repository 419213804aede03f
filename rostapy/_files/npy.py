"""NumPy's .npy and .npz, and the .npz of `scipy.sparse.save_npz`. Pickles are never opened."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

import numpy as np

from .variable import DENSE, SPARSE, UNNAMED, Opener, Settings, Variable


def array_variable(opener: Opener) -> Variable:
    """The array of an .npy stream. A scalar is 1x1 and a 1-D array is a column."""

    def read() -> np.ndarray:
        with opener() as stream:
            return np.lib.format.read_array(stream, allow_pickle=False)

    with opener() as stream:
        if np.lib.format.read_magic(stream) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
    if dtype.hasobject:
        return Variable("pickled objects, which could run code")
    kind = DENSE if dtype.kind in "biufc" else f"array of {dtype.name}"
    return Variable(kind, shape + (1,) * (2 - len(shape)), read, row_major=True)


def archive_variables(
    opener: Opener, members: list[str], settings: Settings
) -> dict[str, Variable]:
    """The arrays of an .npz file, or the one sparse matrix that they make up."""
    import zipfile

    @contextmanager
    def member(name: str) -> Iterator[IO[bytes]]:
        with opener() as stream, zipfile.ZipFile(stream) as archive, archive.open(name) as part:
            yield part

    def read_sparse() -> Any:
        import scipy.sparse

        with opener() as stream:
            return scipy.sparse.load_npz(stream)

    arrays = {name.removesuffix(".npy"): array_variable(partial(member, name)) for name in members}
    if not {"format", "shape", "data"} <= arrays.keys() or arrays["format"].numeric:
        return arrays
    stored = max(math.prod(arrays[name].shape) for name in ("shape", "data"))
    settings.check_stored(stored)
    return {UNNAMED: Variable(SPARSE, tuple(arrays["shape"].read().tolist()), read_sparse)}
