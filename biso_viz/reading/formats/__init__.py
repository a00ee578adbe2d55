"""From a path, bytes or a data frame to tables of cells. The content decides the format."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from biso_viz.reading import limits
from biso_viz.reading.errors import ReadError
from biso_viz.reading.formats.decoding import decode
from biso_viz.reading.formats.delimited import read_delimited
from biso_viz.reading.formats.frames import read_array, read_frame, read_npy
from biso_viz.reading.formats.records import read_records
from biso_viz.reading.options import ReadOptions, Source, Upload
from biso_viz.reading.table import Table

_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls), or one with a password",
    b"%PDF-": "a PDF document",
    b"\x1f\x8b": "compressed with gzip",
    b"PAR1\x15": "a Parquet file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x80\x04\x95": "a Python pickle",
    b"\x80\x05\x95": "a Python pickle",
    b"<!DOCTYPE": "a web page",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"<?xml": "an XML document",
}
_JSON = re.compile(r"\s*(//[^\n]*\n\s*)?(\[\s*)?\{\s*[\"}]")
_FENCE = re.compile(r"\s*```\w*[\r\n]+")


def tables(source: Source, options: ReadOptions) -> Iterator[tuple[Table, list[str]]]:
    """The tables in `source` (several for a workbook), each with notes on its format."""
    if isinstance(source, pd.DataFrame):
        yield read_frame(source), []
        return
    if isinstance(source, np.ndarray):
        yield read_array(source), []
        return
    content = _content(source)
    if content.startswith(b"PK\x03\x04"):
        from biso_viz.reading.formats.workbook import read_workbook  # openpyxl is slow to import

        yield from read_workbook(content, options.sheet)
    elif options.sheet is not None:
        raise ReadError("--sheet is for xlsx workbooks, and this file is not one.")
    elif content.startswith(b"\x93NUMPY"):
        yield read_npy(content), ["Format: a NumPy array."]
    else:
        yield _read_text(content, options)


def _read_text(content: bytes, options: ReadOptions) -> tuple[Table, list[str]]:
    for signature, what in _FOREIGN.items():
        if content.startswith(signature):
            raise ReadError(f"The file is {what}. Save the scores as CSV or xlsx.")
    text, encoding = decode(content, options.encoding)
    if fence := _FENCE.match(text):
        text = text[fence.end() :].rstrip().removesuffix("```")
    if not text or text.isspace():
        raise ReadError("The file is empty: there are no scores to rank.")
    if _JSON.match(text):
        return read_records(text), [f"Format: JSON records, in {encoding}."]
    table, separator = read_delimited(text, options.delimiter)
    return table, [f"Format: text separated by {separator}, in {encoding}."]


def _content(source: object) -> bytes:
    if isinstance(source, Upload):
        source = source.content
    elif isinstance(source, str | os.PathLike):
        source = _file_content(Path(os.path.expanduser(source)))
    elif hasattr(source, "read"):
        chunk = source.read(limits.FILE_BYTES + 1)
        source = chunk.encode(errors="replace") if isinstance(chunk, str) else chunk
    if not isinstance(source, bytes | bytearray | memoryview):
        raise ReadError(
            "source must be a path, bytes, an open file, an array or a data frame, "
            f"not {type(source).__name__}."
        )
    limits.check_file(len(source))
    return bytes(source)


def _file_content(path: Path) -> bytes:
    try:
        limits.check_file(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size, so the reading itself is bounded too.
            return file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise ReadError(f"Cannot open {path}: {error.strerror}. Check the file's name.") from None
