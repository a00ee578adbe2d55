"""Workbooks: .xlsx, .xls and .ods."""

import io
import re
import zipfile
from collections.abc import Callable
from operator import length_hint
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from biso_viz.reading import limits
from biso_viz.reading.cells import CellValue
from biso_viz.reading.errors import refused_as
from biso_viz.reading.table import Table
from biso_viz.wording import listing, quote

_DAMAGED = (
    "The workbook is damaged or cut short, has a password, or has a cell far past the limits. "
    "Open it in a spreadsheet and save the scores again."
)
# Only a column of three letters or a row of five digits can make a sheet too large.
_FAR = re.compile(rb""" r=["'](?:[A-Z]{3}|[A-Z]*+\d{5})""")
_COLUMN, _ROW = re.compile(rb""" r=["']([A-Z]{1,7})"""), re.compile(rb""" r=["'][A-Z]*(\d{1,12})""")
_UNSAVED = re.compile(
    rb'<c (r="\w+")(?: s="\d+")?(?: t="n")?>'
    rb"<f(?: [^<>]*)?(?:/>|>([^<]*)</f>)(?:<v ?/>|<v></v>)?</c>"
)


def open_workbook(
    content: bytes,
) -> tuple[Callable[[str], tuple[Table, str]], list[str], list[str]]:
    """A function that reads a sheet, the names of the visible sheets, and the names of all."""
    with refused_as(_DAMAGED):
        if content.startswith(b"PK"):
            content = _checked(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]

    def load(name: str) -> tuple[Table, str]:
        with refused_as(_DAMAGED):
            sheet = book.get_sheet_by_name(name)
            limits.check_table(sheet.total_height + 1, sheet.total_width + 1)
            rows = sheet.to_python(skip_empty_area=False)
        note = f"Format: sheet {quote(name)} of a workbook."
        if not content.startswith(b"PK"):
            note += " In this old format, an error such as #DIV/0! looks like a blank."
        if others := [other for other in names if other != name]:
            note += f" Not read: {listing(others)} (choose with --sheet)."
        left = iter(rows)
        return Table.from_rows(map(_cells, left), lambda: 1 - length_hint(left) / len(rows)), note

    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    return load, visible, names


def _checked(content: bytes) -> bytes:
    """Check the sizes, and spell out errors and unsaved formulas, which calamine leaves blank."""
    archive, mended = zipfile.ZipFile(io.BytesIO(content)), {}
    # zipfile never yields more than the size that an entry declares.
    limits.check_unpacked(sum(entry.file_size for entry in archive.infolist()))
    for name in archive.namelist():
        text = archive.read(name)
        spelled = text.replace(b' office:string-value=""', b"") if name == "content.xml" else text
        if name.startswith("xl/worksheets/"):
            if _FAR.search(text):  # calamine allocates the whole rectangle, however empty
                last = max(set(_COLUMN.findall(text)), key=lambda it: (len(it), it), default=b"A")
                width = sum((letter - 64) * 26**k for k, letter in enumerate(reversed(last)))
                limits.check_table(max(map(int, set(_ROW.findall(text))), default=1), width)
            spelled = text.replace(b' t="e"', b' t="str"')
            if b"<f" in text:
                spelled = _UNSAVED.sub(rb'<c \1 t="str"><v>=\2</v></c>', spelled)
        if spelled != text:
            mended[name] = spelled
    if not mended:
        return content
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, mended.get(name) or archive.read(name))
    return result.getvalue()


def _cells(row: list[Any]) -> list[CellValue]:
    if set(map(type, row)) <= {str, float}:
        return row
    return [cell if type(cell) is float else str(cell) for cell in row]
