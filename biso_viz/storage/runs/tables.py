"""Records as two flat tables, one of JSON objects and one of arrays, and back.

Reading goes by the declared type of each field, so a file can choose nothing but values. A record
refers only to earlier ones, so there is no cycle.
"""

import math
from collections.abc import Iterator
from dataclasses import fields
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from biso_viz.arrays import Floats, Indices, Mask
from biso_viz.storage.runs.schema import BY_CLASS, BY_NAME

_DTYPES: dict[object, str] = {Floats: "<f8", Indices: "<i8", Mask: "|b1"}
_STORED = {"tally": "cells"}  # fields that have another name in the file
_NOT_FINITE = ("inf", "-inf", "nan")
# Shared records let a small file stand for an endless story.
MAX_REFERENCES = 5_000_000


@cache
def field_types(cls: type) -> dict[str, Any]:
    """The declared type of each field of a record."""
    hints = get_type_hints(cls)
    return {field.name: hints[field.name] for field in fields(cls)}


class Writer:
    """Collects records and arrays, each once however often it is referred to."""

    def __init__(self) -> None:
        self.records: list[dict[str, Any]] = []
        self.arrays: list[NDArray[Any]] = []
        self._references: dict[int, dict[str, int]] = {}

    def write(self, value: Any, hint: Any) -> Any:
        """The JSON that stands for `value`."""
        if isinstance(value, tuple):
            return [self.write(item, get_args(hint)[0]) for item in value]
        if isinstance(value, np.ndarray) or type(value) in BY_CLASS:
            if id(value) not in self._references:
                self._references[id(value)] = self._add(value, hint)
            return self._references[id(value)]
        plain = value.item() if isinstance(value, np.generic) else value
        return repr(plain) if isinstance(plain, float) and not math.isfinite(plain) else plain

    def _add(self, value: Any, hint: Any) -> dict[str, int]:
        if isinstance(value, np.ndarray):
            dtype = next(_DTYPES[option] for option in _options(hint) if option in _DTYPES)
            self.arrays.append(value.astype(dtype, copy=False))
            return {"array": len(self.arrays) - 1}
        kind = BY_CLASS[type(value)]
        types = field_types(kind.cls)
        values = {_STORED.get(n, n): self.write(getattr(value, n), types[n]) for n in types}
        self.records.append({"record": kind.name, "fields": values})
        return {"record": len(self.records) - 1}


class Reader:
    """Rebuilds records in the order of their table. Raises ValueError on whatever does not fit."""

    def __init__(self, arrays: list[NDArray[Any]]) -> None:
        self.records: list[Any] = []
        self._arrays = arrays
        self._references: list[int] = []

    def add(self, entry: dict[str, Any]) -> None:
        """Rebuild one record."""
        if entry["record"] not in BY_NAME:
            raise ValueError("it holds an unknown kind of record")
        kind = BY_NAME[entry["record"]]
        types = field_types(kind.cls)
        self._references.append(1)
        values = {}
        for stored, value in entry["fields"].items():
            name = next((name for name in types if _STORED.get(name, name) == stored), stored)
            try:
                values[name] = self._read(value, types[name])
            except LookupError:
                raise ValueError(f"{kind.name} cannot have that {name[:40]!r}") from None
        if self._references[-1] > MAX_REFERENCES:
            raise ValueError(f"it refers to more than {MAX_REFERENCES:,} records")
        self.records.append(kind.cls(**values))

    def _read(self, value: Any, hint: Any) -> Any:
        for option in _options(hint):
            if option in _DTYPES or option in BY_CLASS:
                if (found := self._follow(value, option)) is not None:
                    return found
            elif get_origin(option) is tuple and isinstance(value, list):
                return tuple(self._read(item, get_args(option)[0]) for item in value)
            elif option is float and value in _NOT_FINITE:
                return float(value)
            elif _is_plain(value, option):
                return value
        raise LookupError

    def _follow(self, value: Any, wanted: Any) -> Any:
        table = "array" if wanted in _DTYPES else "record"
        index = value.get(table) if isinstance(value, dict) else None
        if type(index) is not int or index < 0:
            return None
        if table == "array":
            return self._arrays[index] if self._arrays[index].dtype == _DTYPES[wanted] else None
        if type(self.records[index]) is not wanted:
            return None
        self._references[-1] += self._references[index]
        return self.records[index]


def split_arrays(entries: list[dict[str, Any]], content: bytes) -> Iterator[NDArray[Any]]:
    """Cut `content` into the arrays that `entries` describe, one after the other."""
    offset = 0
    for entry in entries:
        dtype, shape = entry["dtype"], entry["shape"]
        whole = all(type(size) is int and 0 <= size < 2**31 for size in shape)
        if dtype not in _DTYPES.values() or len(shape) > 3 or not whole:
            raise ValueError("an array has an impossible type or shape")
        array = np.frombuffer(content, dtype, math.prod(shape), offset).reshape(shape)
        offset += array.nbytes
        yield array.view(np.uint8) != 0 if array.dtype == bool else array.copy()
    if offset != len(content):
        raise ValueError("its arrays are not of the stated size")


def _options(hint: Any) -> tuple[Any, ...]:
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def _is_plain(value: Any, option: Any) -> bool:
    if get_origin(option) is Literal:
        return value in get_args(option)
    if option is float:
        return type(value) is float or (type(value) is int and abs(value) < 1e308)
    return option in (int, bool, str, NoneType) and type(value) is option
