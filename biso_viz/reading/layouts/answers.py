"""What both layouts come down to: a list of cells, each with its expert and its question."""

import math
from dataclasses import dataclass, replace

import numpy as np

from biso_viz.arrays import Floats, Indices, Mask
from biso_viz.reading.cells import TEXT
from biso_viz.reading.errors import ReadError
from biso_viz.reading.layouts import vocabulary as words
from biso_viz.reading.options import ReadOptions
from biso_viz.reading.table import Codes, Groups, Table
from biso_viz.wording import listing, quote

EXPERT, QUESTION, SCORE, LABEL, KEY = "experts", "questions", "scores", "labels", "the key"
MAXIMUM, GROUP, LEFT_OUT = "maxima", "groups", "left out"


@dataclass(frozen=True)
class Question:
    """A column of scores. Its maximum is in the column `out_of`, or `maximum`, or unknown (NaN)."""

    column: int
    title: str
    maximum: float = math.nan
    out_of: int | None = None


@dataclass(frozen=True, eq=False)
class Answers:
    """Expert `rows[t]` answered question `columns[t]` in the cell `cells[t]` of `table`.

    `cells` are positions in the flattened table, and `roles` says what each of its columns
    is for. `maxima` holds one maximum for each answer,
    NaN where the file gives none. `key` maps questions to their right labels, if the table has
    them. `export` names the program that wrote the file, if it is known. `groups` has a label for
    each question.
    """

    table: Table
    experts: list[str]
    questions: list[str]
    rows: Indices
    columns: Indices
    cells: Indices
    roles: tuple[str, ...]
    maxima: Floats | None = None
    key: dict[str, str] | None = None
    export: str | None = None
    groups: Groups | None = None

    @property
    def codes(self) -> Codes:
        """The code of each answer's cell."""
        return self.table.codes.ravel()[self.cells]

    def only(self, kept: Mask) -> "Answers":
        """The same experts and questions, with only these answers."""
        if kept.all():
            return self
        return replace(
            self,
            rows=self.rows[kept],
            columns=self.columns[kept],
            cells=self.cells[kept],
            maxima=None if self.maxima is None else self.maxima[kept],
        )

    def first(self, among: Mask) -> tuple[str, str]:
        """The text and the place of the first of these answers."""
        t = int(among.argmax())
        row, column = divmod(int(self.cells[t]), self.table.width)
        who = f"expert {quote(self.experts[self.rows[t]])}"
        return self.table.text(row, column), f"{self.table.place(row, column)} ({who})"


def ignored_columns(table: Table, options: ReadOptions) -> set[int]:
    """The columns that no role is to be found for. "t#" stands for t1, t2 and so on."""
    ignored = set(table.merged)
    for name in options.ignore:
        series = (
            [j for j, title in enumerate(table.titles) if words.stem(title) == name]
            if name.endswith("#")
            else []
        )
        ignored.update(series or [words.named_column(table.titles, name, "--ignore")])
    return ignored


def accounted(
    table: Table, used: dict[int, str], reasons: dict[int, str], otherwise: str, notes: list[str]
) -> tuple[str, ...]:
    """The role of every column. Each that is not `used` is named in the notes, with a reason."""
    roles = tuple(used.get(table.merged.get(j, j), LEFT_OUT) for j in range(table.width))
    by_reason: dict[str, list[str]] = {}
    for j, role in enumerate(roles):
        row_numbers = j == 0 and not table.titles[0] and not (table.kinds(0) == TEXT).any()
        if role == LEFT_OUT and not row_numbers:
            by_reason.setdefault(reasons.get(j, otherwise), []).append(table.title(j))
    notes += [f"Left out, as {why}: {listing(titles, 10)}." for why, titles in by_reason.items()]
    return roles


def refuse_overflow(table: Table, column: int) -> None:
    """Refuse numbers past the end of the header: the cells of their rows have slipped."""
    if any(table.titles) and not any(table.titles[column:]):
        rows = np.flatnonzero(~np.isnan(table.values(column)))
        if len(rows):
            raise ReadError(
                f"Row {table.lines[rows[0]]} has more cells than the header. Put quotation marks "
                "around names and decimals that hold the separator, or name the last column."
            )
