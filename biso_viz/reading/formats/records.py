"""JSON Lines, and a JSON array of the same records."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace

from biso_viz.reading.cells import tidy
from biso_viz.reading.errors import ReadError
from biso_viz.reading.table import Table

# Numbers stay as they were typed, since they may be names.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str)
_BETWEEN_RECORDS = re.compile(r"(?:[\s,\[\]\ufeff]+|//[^\r\n]*)*+")
_SURROGATE = re.compile("[\ud800-\udfff]")


def read_records(text: str) -> Table:
    """One row for each record, and one column for each key."""
    columns: dict[str, int] = {}
    position = 0

    def rows() -> Iterator[list[str]]:
        nonlocal position
        for record, end in _records(text):
            position = end
            row = [""] * len(columns)
            for key, value in _fields(record):
                if key in columns:
                    row[columns[key]] = value
                else:
                    columns[key] = len(row)
                    row.append(value)
            yield row

    table = Table.from_rows(rows(), lambda: position / len(text))
    return replace(table, headers=tuple(tidy(_text(key)) for key in columns))


def _records(text: str) -> Iterator[tuple[dict[str, object], int]]:
    """Each record, and where in the text it ends."""
    position = 0
    while (gap := _BETWEEN_RECORDS.match(text, position)) and gap.end() < len(text):
        try:
            record, position = _DECODER.raw_decode(text, gap.end())
        except (json.JSONDecodeError, RecursionError):
            record = None
        if not isinstance(record, dict):
            line = text.count("\n", 0, gap.end()) + 1
            raise ReadError(
                f"Line {line} is not a complete JSON object. Each line must be one record, "
                'such as {"model": "a", "item": "q1", "correct": true}.'
            )
        yield record, position


def _fields(record: dict[str, object]) -> Iterator[tuple[str, str]]:
    """A record's keys and values, with those of an inner object such as "responses"."""
    for key, value in record.items():
        if isinstance(value, dict):
            for inner, item in value.items():
                yield (f"{key}.{inner}" if inner in record else inner), _text(item)
        else:
            yield key, _text(value)


def _text(value: object) -> str:
    if isinstance(value, str):
        return value if value.isascii() else _SURROGATE.sub("\ufffd", value)
    if isinstance(value, bool):
        return "true" if value else "false"
    return "" if value is None else json.dumps(value)
