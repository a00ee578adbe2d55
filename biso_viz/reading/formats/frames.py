"""Data frames, arrays and .npy files."""

import io
import math
from dataclasses import replace
from tokenize import TokenError
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib import format as npy
from numpy.typing import NDArray

from biso_viz.reading import limits
from biso_viz.reading.cells import CellValue, spelled, tidy
from biso_viz.reading.errors import ReadError
from biso_viz.reading.layouts import vocabulary as words
from biso_viz.reading.table import Pool, Table


def read_frame(frame: pd.DataFrame) -> Table:
    """The cells of a frame, with its index as the first columns."""
    limits.check_table(*frame.shape)
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    columns = [(level.name, level) for level in levels] + list(frame.items())
    codes = np.empty((len(frame), len(columns)), np.int32)
    cells: list[CellValue] = [""]
    for j, (_, column) in enumerate(columns):
        try:
            positions, distinct = pd.factorize(column)
        except TypeError:  # lists and dictionaries cannot be hashed
            positions, distinct = pd.factorize(column.map(str))
        codes[:, j] = np.where(positions < 0, 0, positions + len(cells))
        items = distinct.tolist()
        cells += items if distinct.dtype == np.float64 else map(_cell, items)
    headers = tuple(cell_text(name) for name, _ in columns)
    lines = np.arange(1, len(frame) + 1)
    table = Table(Pool.of(cells), codes, lines, headers, levels=_header_rows(frame))
    return replace(table, index=len(levels), across=cell_text(frame.columns.names[-1]))


def read_series(series: "pd.Series[Any]") -> Table:
    """The cells of a stacked Series, whose index gives the expert and then the question."""
    if series.index.nlevels < 2:
        raise ReadError("A Series needs an index of two levels: the expert and the question.")
    if series.index.nlevels == 2 and not words.matching(
        list(map(cell_text, series.index.names)), words.PEOPLE + words.QUESTIONS
    ):
        series = series.rename_axis(["expert", "question"])
    labels = words.plain(cell_text(series.name)) in words.LABELS
    return read_frame(series.to_frame("label" if labels else "score"))


def read_array(array: NDArray[Any]) -> Table:
    """The cells of an n×d array, or of k×n×d repeated samples."""
    if array.dtype.names and array.ndim == 1:
        return read_frame(pd.DataFrame(array))
    if array.ndim not in (2, 3) or array.dtype.kind not in "biufUO" or not array.size:
        raise ReadError(
            "The array must hold real numbers, as experts × questions or samples × experts × "
            f"questions, but it has shape {array.shape} and type {array.dtype}."
        )
    n, d = array.shape[-2:]
    limits.check_matrix(min(n, d), max(n, d))
    if array.dtype.kind in "biuf":
        array = np.ma.filled(array.astype(np.float64), np.nan)
    rows = array.reshape(-1, d)
    return read_frame(pd.DataFrame(rows, index=np.arange(len(rows)) % n))


def read_npy(content: bytes) -> Table:
    """The cells of a .npy file. Its header is checked first, and nothing is unpickled."""
    stream = io.BytesIO(content)
    try:
        old = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
        size = math.prod(shape)
        sound = not dtype.hasobject and 0 <= size * dtype.itemsize <= len(content)
        small = size <= limits.TABLE_CELLS
        array = np.load(io.BytesIO(content), allow_pickle=False) if sound and small else None
    except (ValueError, TypeError, SyntaxError, TokenError, EOFError):
        array, shape, size = None, (), 0
    if size > limits.TABLE_CELLS:
        limits.check_table(size // shape[-1], shape[-1])
    if array is None:
        raise ReadError(
            "The .npy file is damaged, or holds Python objects. "
            "Save an array of floats with numpy.save, with NaN for a missing answer."
        )
    return read_array(array)


def _header_rows(frame: pd.DataFrame) -> tuple[tuple[str, ...], ...]:
    """Each level of the columns, if there are several, with its name above the index."""
    if frame.columns.nlevels == 1:
        return ()
    padding = [None] * (frame.index.nlevels - 1)
    return tuple(
        tuple(map(cell_text, [name, *padding, *frame.columns.get_level_values(level)]))
        for level, name in enumerate(frame.columns.names)
    )


def _cell(value: object) -> CellValue:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return float(value) if isinstance(value, float) else str(value)


def cell_text(name: object) -> str:
    """A label of an index or of a key, as text."""
    if isinstance(name, tuple):
        return " ".join(filter(None, map(cell_text, name)))
    return "" if name is None else tidy(spelled(_cell(name)))
