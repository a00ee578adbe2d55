"""A ranking as a table to hand on: CSV, JSON or a workbook."""

import csv
import io
import json
from dataclasses import asdict, astuple, dataclass, fields

import numpy as np

from biso_viz.ranking import Ranking
from biso_viz.storage.output import spreadsheet_text, terminal_text
from biso_viz.wording import counted

WHAT_TIERS_MEAN = (
    "Tiers are the leaves of the sorting tree. Each split puts its lower group below its upper "
    "group, but being in the middle group proves nothing, so neighbouring tiers need not differ "
    "significantly. The rank ranges come from the pairs that a test has separated: trust those."
)
WHAT_THE_TREE_ADDS = (
    "On real data this order only ties with a difficulty-adjusted mean. What the tree adds is "
    "knowing who can be told apart."
)


@dataclass(frozen=True)
class Standing:
    """One expert's line. An expert with no answers has no ranks and no mean."""

    expert: str
    rank: int | None
    tier: int | None
    best_rank: int | None
    worst_rank: int | None
    answers: int
    mean: float | None
    rank_by_mean: int | None

    @property
    def rank_range(self) -> str:
        """The ranks that the tests leave open, as text."""
        if self.best_rank == self.worst_rank:
            return str(self.best_rank or "")
        return f"{self.best_rank}–{self.worst_rank}"


COLUMNS = tuple(field.name for field in fields(Standing))


def standings(ranking: Ranking) -> list[Standing]:
    """Best first. Experts with the same mean share the best of their ranks by mean."""
    table = ranking.table()
    means = table["mean"].round(10)
    table = table.assign(
        mean=means, rank_by_mean=means.rank(method="min", ascending=False).astype("Int64")
    )[list(COLUMNS)]
    cells = table.astype(object).where(table.notna(), None)
    return [Standing(*row) for row in cells.itertuples(index=False)]


def places_gained(lines: list[Standing]) -> list[int]:
    """How far above the order by plain mean each expert stands. Breaking a tie is no move."""
    sharing = np.bincount([line.rank_by_mean or 0 for line in lines])
    gains = []
    for line in lines:
        first, rank = line.rank_by_mean or 0, line.rank or 0
        gains.append(min(max(rank, first), first + int(sharing[first]) - 1) - rank)
    return gains


def overview(ranking: Ranking) -> str:
    """How many tiers there are, and how many pairs can be told apart."""
    answered = ranking.counts.sum(axis=1) > 0
    n, tiers = int(answered.sum()), sum(bool(answered[leaf].any()) for leaf in ranking.leaves)
    head = f"{counted(n, 'expert')} in {counted(tiers, 'tier')}."
    if n == 1:
        return head
    certain, pairs = int(ranking.certain.sum()), n * (n - 1) // 2
    if not certain:
        return f"{head} No two can be told apart: the order is a best guess."
    return f"{head} {certain:,} of {pairs:,} pairs can be told apart."


def settings(ranking: Ranking) -> str:
    """The method and its settings."""
    source = "estimated" if ranking.zeta_estimated else "given"
    return (
        f"Method {ranking.method}{' (modified)' * bool(ranking.modified)}, "
        f"preset {ranking.preset}, noise level ζ = {ranking.zeta:.3g} "
        f"({source}), error rate δ = {ranking.delta:g}."
    )


def as_csv(lines: list[Standing]) -> str:
    """A name that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    # Where the separator is a semicolon, a spreadsheet would start a new cell inside a bare name.
    guarded = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for line in lines:
        row = [spreadsheet_text(line.expert), *astuple(line)[1:]]
        (guarded if {";", "\t", "\r"} & {*line.expert} else writer).writerow(row)
    return text.getvalue()


def as_json(lines: list[Standing]) -> str:
    """A list of records, with the names exactly as they were read."""
    return json.dumps(list(map(asdict, lines)), indent=1) + "\n"


def as_workbook(lines: list[Standing]) -> bytes:
    """An xlsx file, in which names are cells of text: 007 keeps its zeros and =1+1 is not run."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("ranking")
    sheet.append(COLUMNS)
    for line in lines:
        name = WriteOnlyCell(sheet, terminal_text(line.expert))
        name.data_type = "s"
        sheet.append([name, *astuple(line)[1:]])
    notes = book.create_sheet("notes")
    for note in (WHAT_TIERS_MEAN, WHAT_THE_TREE_ADDS):
        notes.append([note])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
