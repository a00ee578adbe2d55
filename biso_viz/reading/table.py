"""A rectangle of cells, whatever the format that it came from."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count, islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from biso_viz import progress
from biso_viz.arrays import Floats, Indices, Mask
from biso_viz.reading import limits
from biso_viz.reading.cells import (
    BLANK,
    NUMBER,
    SHARE,
    TEXT,
    CellValue,
    interpret,
    number,
    spelled,
    tidy,
)
from biso_viz.wording import quote

Codes = NDArray[np.int32]
Kinds = NDArray[np.int8]
Places = Indices | Mask | slice | list[int]
_ROWS_AT_ONCE, _CELLS_AT_ONCE = 256, 100_000


@dataclass(frozen=True, eq=False)
class Pool:
    """The distinct cells of a table. Each is interpreted once, however often it occurs."""

    cells: Sequence[CellValue]
    kinds: Kinds
    values: Floats

    @classmethod
    def of(cls, cells: Iterable[CellValue]) -> "Pool":
        """Tidy and interpret `cells`."""
        tidied = [tidy(cell) if isinstance(cell, str) else cell for cell in cells]
        layout = np.dtype([("kind", np.int8), ("value", np.float64)])
        meaning = np.fromiter(map(interpret, tidied), layout, len(tidied))
        return cls(tidied, meaning["kind"].copy(), meaning["value"].copy())

    def extended(self, texts: Iterable[str]) -> "Pool":
        """This pool, followed by `texts`."""
        added = Pool.of(texts)
        kinds, values = np.append(self.kinds, added.kinds), np.append(self.values, added.values)
        return Pool([*self.cells, *added.cells], kinds, values)

    def texts(self, codes: NDArray[Any]) -> list[str]:
        """The cells with these codes, as text."""
        return [spelled(self.cells[code]) for code in codes.tolist()]

    def distinct(self, codes: Codes) -> tuple[Indices, list[str]]:
        """Number the distinct texts in order of appearance: each cell's number, and the texts."""
        positions, seen = pd.factorize(codes)
        numbers: dict[str, int] = {}
        merged = [numbers.setdefault(text, len(numbers)) for text in self.texts(seen)]
        return np.array(merged, np.intp)[positions], list(numbers)


@dataclass(frozen=True)
class Groups:
    """Labels of question groups, blank where there is none, and the row or column that had them."""

    labels: tuple[str, ...]
    source: str


@dataclass(frozen=True, eq=False)
class Table:
    """Cell (i, j) is `pool.cells[codes[i, j]]`.

    `lines` holds the number of each row in the source, for messages. `headers` is None until
    the header has been looked for. `levels` are the rows of a frame's header, if it has several.
    `groups` has a label for each column, once a row of groups has been taken out. `index` counts
    the columns that are a frame's index, and `across` is the name of its other axis. `facts` are
    the headers of columns about the source, such as its name; `owner` is the one that names the
    experts, where each has a file. `merged` maps columns to the one that has taken in their
    cells. Code 0 is a blank.
    """

    pool: Pool
    codes: Codes
    lines: Indices
    headers: tuple[str, ...] | None = None
    flipped: bool = False
    levels: tuple[tuple[str, ...], ...] = ()
    groups: Groups | None = None
    index: int = 0
    across: str = ""
    owner: str | None = None
    facts: tuple[str, ...] = ()
    merged: dict[int, int] = field(default_factory=dict)

    @classmethod
    def from_rows(
        cls, rows: Iterable[Sequence[CellValue]], share_read: Callable[[], float] = lambda: 0
    ) -> "Table":
        """Collect rows of any lengths, without those that are blank.

        `share_read` tells how much of the source the rows so far have used up.
        """
        codes_of: defaultdict[CellValue, int] = defaultdict(count().__next__)
        blank = codes_of[""]
        flat, lengths = array("i"), array("i")
        stream, height, width = iter(rows), 0, 0
        while chunk := list(islice(stream, _rows_at_once(width))):
            progress.advance(0.7 * share_read())  # the rest is for making sense of the cells
            sizes = list(map(len, chunk))
            height, width = height + len(sizes) - sizes.count(0), max(width, *sizes)
            limits.check_table(height, width)
            limits.check_table(len(lengths), 1)
            lengths.extend(sizes)
            flat.extend(map(codes_of.__getitem__, chain.from_iterable(chunk)))
        widths = np.asarray(lengths)
        lines = np.flatnonzero(widths)
        codes = np.full((height, width), blank, np.int32)
        codes[np.arange(width) < widths[lines, None]] = flat
        table = cls(Pool.of(codes_of), codes, lines + 1)
        return table.rows((table.kinds() != BLANK).any(axis=1))

    @property
    def height(self) -> int:
        """The number of rows, without the header once that has been found."""
        return int(self.codes.shape[0])

    @property
    def width(self) -> int:
        """The number of columns."""
        return int(self.codes.shape[1])

    @property
    def titles(self) -> tuple[str, ...]:
        """The header of each column, blank where there is none."""
        return self.headers or ("",) * self.width

    def rows(self, which: Places) -> "Table":
        """The table with only these rows."""
        return replace(self, codes=self.codes[which], lines=self.lines[which])

    def columns(self, which: Indices | list[int]) -> "Table":
        """The table with only these columns."""
        headers = self.headers and tuple(self.headers[j] for j in which)
        levels = tuple(tuple(level[j] for j in which) for level in self.levels)
        groups = self.groups
        if groups:
            groups = replace(groups, labels=tuple(groups.labels[j] for j in which))
        codes = self.codes[:, which]
        return replace(self, codes=codes, headers=headers, levels=levels, groups=groups)

    def filled(self, columns: int | list[int], cells: NDArray[Any]) -> "Table":
        """The table with these codes in some columns."""
        codes = self.codes.copy()
        codes[:, columns] = cells
        return replace(self, codes=codes)

    def rewritten(self, columns: int | list[int], texts: list[str], choices: Indices) -> "Table":
        """The table with `texts[choices[i]]` in row i of some columns."""
        table = self.filled(columns, len(self.pool.cells) + choices)
        return replace(table, pool=self.pool.extended(texts))

    def joined(self, column: int, other: int, form: str = "{0} ({1})") -> "Table":
        """The table with the text of an `other` column added to each cell of a column."""
        choices, pairs = pd.factorize(
            self.codes[:, column].astype(np.int64) << 32 | self.codes[:, other]
        )
        parts = (self.pool.texts(codes) for codes in (pairs >> 32, pairs & 0xFFFFFFFF))
        texts = [form.format(a, b) if a and b else a or b for a, b in zip(*parts, strict=True)]
        return replace(self.rewritten(column, texts, choices), merged=self.merged | {other: column})

    def meaning(self, declared: dict[str, tuple[int, float]]) -> "Table":
        """The table in which these texts have another kind and value. As names they stay."""
        if not declared:
            return self
        pool = self.pool
        kinds, values = pool.kinds.copy(), pool.values.copy()
        numbers = pool.kinds == NUMBER
        texts = pd.Series(pool.texts(np.flatnonzero(~numbers)), dtype=object).map(str.casefold)
        for text, (kind, value) in declared.items():
            hit = numbers & (pool.values == number(text))
            hit[~numbers] = texts == text.casefold()
            kinds[hit], values[hit] = kind, value
        return replace(self, pool=Pool(pool.cells, kinds, values))

    def count_distinct(self, *columns: int) -> int:
        """The number of different rows in some columns."""
        rows = self.codes[:, columns[0]].astype(np.int64)
        for place, j in enumerate(columns[1:]):
            rows = (pd.factorize(rows)[0] if place else rows) << 32 | self.codes[:, j]
        return len(pd.unique(rows))

    def varies(self, column: int) -> bool:
        """Whether a column holds more than one value."""
        return bool((self.codes[:, column] != self.codes[:1, column]).any())

    def kinds(self, columns: Places | int = slice(None)) -> Kinds:
        """The kind of each cell of these columns."""
        return self.pool.kinds[self.codes[:, columns]]

    def mostly_scores(self, column: int) -> bool:
        """Whether a column holds more scores than text."""
        kinds = self.kinds(column)
        return bool(are_scores(kinds).sum() > (kinds == TEXT).sum())

    def values(self, columns: Places | int = slice(None)) -> Floats:
        """The value of each cell of these columns, NaN where it is no score."""
        return self.pool.values[self.codes[:, columns]]

    def row_texts(self, row: int) -> list[str]:
        """One row as text."""
        return self.pool.texts(self.codes[row])

    def column_texts(self, column: int) -> list[str]:
        """One column as text."""
        return self.pool.texts(self.codes[:, column])

    def text(self, row: int, column: int) -> str:
        """One cell as text."""
        return spelled(self.pool.cells[self.codes[row, column]])

    def title(self, column: int) -> str:
        """A column's header, or its position if it has none."""
        return self.titles[column] or f"column {column + 1}"

    def called(self, column: int) -> str:
        """What to give an option for this column: its header if that will do, or its position."""
        title = self.titles[column]
        fit = 0 < len(title) < 60 and title.isprintable() and self.titles.index(title) == column
        return title if fit else str(column + 1)

    def place(self, row: int, column: int) -> str:
        """Where a cell is, for someone who has the file open."""
        if self.flipped:
            return f"row {quote(self.title(column))}, column {quote(self.text(row, 0))}"
        header = self.titles[column]
        return f"row {self.lines[row]}, column {quote(header) if header else column + 1}"


def _rows_at_once(width: int) -> int:
    """Enough to be quick, and few enough to stop between. The first row shows the width."""
    return min(_CELLS_AT_ONCE // width + 1, _ROWS_AT_ONCE) if width else 1


def are_scores(kinds: Kinds) -> Mask:
    """Which of these kinds of cell carry a value."""
    return np.asarray((kinds == NUMBER) | (kinds == SHARE))
