"""What both layouts come down to: a list of cells, each with its expert and its question."""

from dataclasses import dataclass, replace

import numpy as np

from biso_viz.arrays import Floats, Indices, Mask
from biso_viz.reading.errors import ReadError
from biso_viz.reading.table import Codes, Groups, Table
from biso_viz.wording import quote


@dataclass(frozen=True, eq=False)
class Answers:
    """Expert `rows[t]` answered question `columns[t]` in the cell `cells[t]` of `table`.

    `cells` are positions in the flattened table. `maxima` holds one maximum for each answer,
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


def refuse_overflow(table: Table, column: int) -> None:
    """Refuse numbers past the end of the header: the cells of their rows have slipped."""
    if any(table.titles) and not any(table.titles[column:]):
        rows = np.flatnonzero(~np.isnan(table.values(column)))
        if len(rows):
            raise ReadError(
                f"Row {table.lines[rows[0]]} has more cells than the header. Put quotation marks "
                "around names and decimals that hold the separator, or name the last column."
            )
