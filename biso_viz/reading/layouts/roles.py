"""Whether a table is long, and if so which columns say who answered what."""

from dataclasses import dataclass

import numpy as np

from biso_viz.reading.cells import NUMBER, TEXT
from biso_viz.reading.errors import ReadError
from biso_viz.reading.layouts import vocabulary as words
from biso_viz.reading.options import ReadOptions
from biso_viz.reading.table import Table, are_scores
from biso_viz.wording import listing


@dataclass(frozen=True)
class Roles:
    """The columns of experts and of questions."""

    expert: int
    question: int


def find_roles(table: Table, options: ReadOptions, group: int | None) -> Roles | None:
    """By the headers, or else by which columns repeat. None if the table is not long.

    The column `group` holds the questions' groups, and so has no other role.
    """
    if options.layout == "wide":
        return None
    insisted = bool(options.layout == "long" or options.score or options.label)
    asked = words.QUESTIONS if group is None else words.QUESTIONS + words.PARTS
    question = find_column(table, options.question, "--question", asked, {group})
    usual = words.PEOPLE + words.NAMES + words.LAST_NAMES + words.IDS
    expert = find_column(table, options.expert, "--expert", usual, {question, group})
    if expert is not None and question is not None and expert != question:
        if insisted or options.question or _headers_say_long(table, expert, question, group):
            return _oriented(expert, question, options)
        expert = None
    free = free_columns(table, {expert, question, group})
    scored = table.width < 9 and words.matching(table.titles, words.SCORES + words.LABELS)
    if insisted or scored or len(free) == [expert, question].count(None) + 1:
        spare = (j for j in free if _names_things(table, j))
        expert = next(spare, None) if expert is None else expert
        question = next(spare, None) if question is None else question
        if (
            expert is not None
            and question is not None
            and expert != question
            and (insisted or _cells_say_long(table, expert, question, group))
        ):
            return _oriented(expert, question, options)
    if insisted:
        raise ReadError(
            "Cannot tell which columns name the expert and the question, among "
            f"{listing(table.titles, 12)}. Give --expert and --question."
        )
    return None


def find_column(
    table: Table, given: str | None, option: str, usual: tuple[str, ...], taken: set[int | None]
) -> int | None:
    """The column that `option` names, or else a free one with a usual header."""
    if given:
        return words.named_column(table.titles, given, option)
    return next((j for j in words.matching(table.titles, usual) if j not in taken), None)


def free_columns(table: Table, taken: set[int | None]) -> list[int]:
    """The columns that are not taken, without a leading column of row numbers."""
    numbered = table.width > 3 and words.is_index(table.titles[0]) and not _repeats(table, 0)
    return [j for j in range(numbered, table.width) if j not in taken]


def mostly_scores(table: Table, column: int) -> bool:
    """Whether a column holds more scores than text."""
    kinds = table.kinds(column)
    return bool(are_scores(kinds).sum() > (kinds == TEXT).sum())


def _oriented(expert: int, question: int, options: ReadOptions) -> Roles:
    return Roles(question, expert) if options.transpose else Roles(expert, question)


def _repeats(table: Table, column: int) -> bool:
    return table.count_distinct(column) < table.height


def _headers_say_long(table: Table, expert: int, question: int, group: int | None) -> bool:
    """A wide table can have a column called "id", "quiz" or "dataset" too."""
    free = free_columns(table, {expert, question, group})
    known = words.matching(table.titles, words.SCORES + words.LABELS + words.KEYS + words.MAXIMA)
    if _repeats(table, expert):
        return bool(known) or len(free) <= 1 or _repeats(table, question)
    unknown = [j for j in free[:20] if j not in known and mostly_scores(table, j)]
    return (
        (bool(known) or len(free) <= 1)
        and len(unknown) < 2
        and words.plain(table.titles[expert]) != "id"
    )


def _names_things(table: Table, column: int) -> bool:
    """Whether a column holds text or whole numbers, as names do and scores from 0 to 1 do not."""
    if words.plain(table.titles[column]) in words.SCORES + words.LABELS + words.KEYS:
        return False
    kinds, values = table.kinds(column), table.values(column)
    whole = (kinds == NUMBER).all() and (values == np.floor(values)).all() and values.max() > 1
    return bool(whole or (kinds == TEXT).mean() > 0.5)


def _cells_say_long(table: Table, expert: int, question: int, group: int | None) -> bool:
    """Whether experts and questions both recur, while their pairs seldom do."""
    if group is not None:
        table = table.joined(question, group)
    pairs = table.count_distinct(expert, question)
    most = max(table.count_distinct(expert), table.count_distinct(question))
    if (table.kinds([expert, question]) == NUMBER).all():
        # Three columns of points look much the same, but their last is not 0 to 1.
        last = table.values(table.width - 1)
        return pairs > max(most, 0.8 * table.height) and not (np.abs(last - 0.5) > 0.5).any()
    return pairs >= 1.5 * most
