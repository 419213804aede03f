"""Opening a file or standard input, and telling its format from its first bytes."""

from __future__ import annotations

import codecs
import importlib
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

from .._errors import InputError, InputTypeError, public
from . import (
    console,
    delimited,
    harwell_boeing,
    hdf5,
    market,
    matfile,
    npy,
    octave,
    petsc,
    script,
    xlsx,
)
from .source import Source, reading
from .variable import (
    MAX_ORDER,
    MAX_SPARSE_ORDER,
    UNNAMED,
    Opener,
    Settings,
    Variable,
    damaged,
)

HEAD_BYTES = 4096
COMPRESSIONS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\0": "lzma"}
UNSUPPORTED = {
    b"Octave-1-": "Octave's binary format is not read; save it with -v7",
    b"\xd0\xcf\x11\xe0": "an .xls or encrypted workbook is not read; save it as plain .xlsx",
    b"\x80\x04\x95": "a pickle is not read, since it can run code; use numpy.save",
}
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


@public
def loadMatrix(
    path: str | os.PathLike[str],
    variable: str | None = None,
    *,
    decimal: str | None = None,
    header_rows: int | None = None,
    label_columns: int | None = None,
    triplets: bool | None = None,
    max_order: float = MAX_ORDER,
    max_sparse_order: float = MAX_SPARSE_ORDER,
) -> Any:
    """Read a matrix from a file.

    ::

        A = loadMatrix(path)
        B = loadMatrix(path, "B")
        A = loadMatrix(path, "sys.A")

    The format is told from the content: MAT-files v4 to v7.3, Octave's text format, ``.npy``,
    ``.npz``, HDF5, Matrix Market, Harwell-Boeing, PETSc binary, ``.xlsx``, delimited text, what
    MATLAB prints, or a script with a literal such as ``A = [1 2; 3 4]``. Nothing in the file is
    evaluated.

    Parameters
    ----------
    path : str or path-like
        The file, or ``"-"`` for standard input. It may be compressed with gzip, bzip2 or xz.
    variable : str, optional
        The variable, or the sheet of a workbook, or a part such as ``sys.A``, ``As(:,:,2)`` or
        ``Ac{2}``. By default ``A``, or else the only square matrix, or else the only matrix, with
        a warning if a struct, cell or stack with square matrices is passed over.
    decimal : {".", ","}, optional
        The decimal mark of a table. By default the numbers must show which it is.
    header_rows : int, optional
        The number of rows of a table above its numbers, not counting comments and empty rows.
    label_columns : int, optional
        The number of columns of a table left of its numbers, not counting empty ones.
    triplets : bool, optional
        Whether each line of a table is a row, a column and a value of a sparse matrix. By default
        a header must say so, and a table that only looks so is refused.
    max_order : int, optional
        A matrix that stores more than ``max_order**2`` entries is refused.
    max_sparse_order : int, optional
        A sparse matrix with more rows or columns is refused.

    Returns
    -------
    numpy.ndarray or scipy.sparse.csc_array
        Two-dimensional, float64 or complex128, and sparse if the file stores it so.

    Raises
    ------
    RostapyError
        If the file is missing, damaged, ambiguous or too large.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from rostapy import loadMatrix
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "system.m")
    ...     _ = path.write_text("A = [-1 10; 0 -2];")
    ...     loadMatrix(path)
    array([[-1., 10.],
           [ 0., -2.]])
    """
    return open_source(
        path,
        decimal=decimal,
        header_rows=header_rows,
        label_columns=label_columns,
        triplets=triplets,
        max_order=max_order,
        max_sparse_order=max_sparse_order,
    ).matrix(variable)


def open_source(path: str | os.PathLike[str], **keywords: Any) -> Source:
    """List the variables of a file. The keywords are those of `loadMatrix`; None is the default."""
    settings = Settings(**{name: value for name, value in keywords.items() if value is not None})
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise InputTypeError("badPath", f"path must be a file name, not this {type(path).__name__}")
    name = "standard input" if path == "-" else os.fsdecode(path)
    with reading(name):
        opener, piped = _opener(path)
        return Source(name, _variables(_decompressed(opener), settings), settings, piped)


def _opener(path: str | os.PathLike[str]) -> tuple[Opener, bytes | None]:
    """Readers seek, so a pipe is held in memory. A file stays on disk, however large it is."""
    if path == "-":
        data = getattr(sys.stdin, "buffer", sys.stdin).read() if sys.stdin else b""
        data = data.encode() if isinstance(data, str) else data
        return partial(io.BytesIO, data), data
    path = os.path.abspath(os.path.expanduser(path))
    if os.path.isfile(path):
        return lambda: open(path, "rb"), None
    with open(path, "rb") as pipe:
        data = pipe.read()
    return partial(io.BytesIO, data), data


def _head(opener: Opener) -> bytes:
    with opener() as stream:
        return stream.read(HEAD_BYTES)


def _decompressed(opener: Opener) -> Opener:
    @contextmanager
    def inflated(module: str) -> Iterator[IO[bytes]]:
        with opener() as packed, importlib.import_module(module).open(packed) as stream:
            yield stream
            # The checksum is at the end, where a reader of a binary format need not arrive.
            while stream.read(1 << 20):
                pass

    head = _head(opener)
    for magic, module in COMPRESSIONS.items():
        if head.startswith(magic):
            return partial(inflated, module)
    return opener


def _variables(opener: Opener, settings: Settings) -> dict[str, Variable]:
    head = _head(opener)
    for magic, reason in UNSUPPORTED.items():
        if head.startswith(magic):
            raise InputError("unknownFormat", reason)
    if head.startswith(b"\x93NUMPY"):
        return {UNNAMED: npy.array_variable(opener)}
    if head.startswith(b"PK\x03\x04"):
        return _archive_variables(opener, settings)
    if index := petsc.index_type(head):
        return petsc.variables(opener, index, settings)
    if head.startswith(b"\x89HDF") or head[124:128] in (b"\0\2IM", b"\2\0MI"):
        return hdf5.variables(opener, settings)
    if head[124:128] in (b"\0\1IM", b"\1\0MI") or re.match(rb"MATLAB \d\.\d MAT-file", head):
        return matfile.variables(opener, settings)
    if matfile.is_version_4(head):
        return matfile.version_4_variables(opener)
    return _text_variables(opener, head, settings)


def _archive_variables(opener: Opener, settings: Settings) -> dict[str, Variable]:
    import zipfile

    with opener() as stream, zipfile.ZipFile(stream) as archive:
        members = archive.namelist()
    if "xl/workbook.xml" in members:
        return xlsx.variables(opener, settings)
    if all(member.endswith(".npy") for member in members):
        return npy.archive_variables(opener, members, settings)
    raise InputError(
        "unknownFormat", "this zip archive is neither .npz nor .xlsx; unpack it, or save as .xlsx"
    )


def _text_variables(opener: Opener, head: bytes, settings: Settings) -> dict[str, Variable]:
    encoding = _encoding(head)
    start = head.decode(encoding, "ignore").lstrip()
    if re.search(r"[\0-\x08\x0e-\x19]", start):
        raise InputError(
            "unknownFormat", "neither text nor a MAT, NumPy, HDF5, PETSc or .xlsx file"
        )
    if re.match(r"%+\s*MatrixMarket", start, re.IGNORECASE):
        return {UNNAMED: market.variable(opener, encoding, settings)}
    with opener() as stream:
        lines = io.TextIOWrapper(stream, encoding, errors="replace")
        try:
            delimited.check_size(lines, settings)
        finally:
            lines.detach()
    with opener() as stream:
        text = _decoded(stream.read(), encoding)
    if octave.recognizes(text):
        return octave.variables(text)
    if harwell_boeing.recognizes(text):
        return {UNNAMED: harwell_boeing.variable(text, settings)}
    if console.recognizes(text):
        return console.variables(text, settings)
    if script.recognizes(text):
        return script.variables(text)
    return {UNNAMED: delimited.variable(text, settings)}


def _encoding(head: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    # Digits in UTF-16 have a zero byte each, and its side gives the byte order.
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[offset::2].count(0) > len(head) / 4:
            return encoding
    return "utf-8"


def _decoded(data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise damaged(f"it starts as {encoding.upper()} text, but does not go on so") from None
        # Legacy code pages agree on the digits, so a wrong guess garbles only labels.
        text = data.decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
