"""Excel workbooks (.xlsx)."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from openpyxl import load_workbook

from biso_viz import progress
from biso_viz.process_settings import shared_by_threads
from biso_viz.reading import limits
from biso_viz.reading.cells import CellValue
from biso_viz.reading.errors import ReadError
from biso_viz.reading.table import Table
from biso_viz.wording import listing, quote

_FORMULA = re.compile(rb"<(\w+:)?f[ >]")
_LAST_ROW = 1_048_576


def read_workbook(content: bytes, sheet: str | None) -> Iterator[tuple[Table, list[str]]]:
    """The chosen sheet, or else each visible sheet in turn, the narrow ones last."""
    with _as_refusal():
        has_formulas = _inspect(content)
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        formulas = load_workbook(io.BytesIO(content), read_only=True) if has_formulas else None
    names = [page.title for page in book.worksheets]
    visible = [page.title for page in book.worksheets if page.sheet_state == "visible"]
    narrow = []
    for name in visible if sheet is None else [_choose(sheet, names)]:
        with _as_refusal():
            rows = _saved(book[name], formulas[name]) if formulas else _values(book[name])
            table = Table.from_rows(map(_cells, rows))
        note = f"Format: sheet {quote(name)} of a workbook."
        if others := [other for other in names if other != name]:
            note += f" Not read: {listing(others)} (choose with --sheet)."
        # A cover page of labels and values can pass for a table with one question.
        if table.width > 2:
            yield table, [note]
        else:
            narrow.append((table, [note]))
    yield from narrow


@shared_by_threads
@contextmanager
def _openpyxl_silenced() -> Iterator[None]:
    """It warns of the styles and extensions that it drops, which hold no scores."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        yield


@contextmanager
def _as_refusal() -> Iterator[None]:
    try:
        with _openpyxl_silenced():
            yield
    except ReadError:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl share no base class
        raise ReadError(
            "The workbook is damaged or cut short. Open it in a spreadsheet and save it again."
        ) from error


def _inspect(content: bytes) -> bool:
    """Check what the archive unpacks to, and tell whether any cell holds a formula."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never yields more than the size that an entry declares.
        limits.check_unpacked(sum(entry.file_size for entry in archive.infolist()))
        parts = [name for name in archive.namelist() if name.startswith("xl/")]
        if not parts:
            raise ReadError(
                "The file is a zip archive or a document, not an xlsx workbook. "
                "Unpack it, or save the scores as CSV or xlsx."
            )
        sheets = (archive.read(name) for name in parts if name.startswith("xl/worksheets/"))
        return any(map(_FORMULA.search, sheets))


def _choose(sheet: str, names: list[str]) -> str:
    for name in names:
        if name.strip().casefold() == sheet.strip().casefold():
            return name
    if sheet.isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise ReadError(f"--sheet {quote(sheet)} is not in the workbook, which has {listing(names)}.")


def _values(sheet: Any, *, values_only: bool = True) -> Iterator[tuple[Any, ...]]:
    declared = sheet.max_row or _LAST_ROW
    # Some programs declare a wrong size for the sheet, which would cut it or pad it.
    sheet.reset_dimensions()
    for line, row in enumerate(sheet.iter_rows(values_only=values_only)):
        if line > _LAST_ROW:
            raise ReadError(f"The sheet goes past Excel's limit of {_LAST_ROW:,} rows.")
        progress.advance(0.7 * min(line / declared, 1))
        yield row


def _saved(results: Any, formulas: Any) -> Iterator[list[object]]:
    """The saved result of each cell, or its formula if none was saved: that is not a blank."""
    for cells, typed in zip(_values(results, values_only=False), _values(formulas), strict=True):
        yield [
            formula if cell.value is None and cell.data_type == "n" else cell.value
            for cell, formula in zip(cells, typed, strict=True)
        ]


def _cells(row: Iterable[object]) -> list[CellValue]:
    cells = ["" if item is None else item if type(item) is float else str(item) for item in row]
    while cells and cells[-1] == "":
        cells.pop()
    return cells
