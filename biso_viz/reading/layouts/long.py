"""The long layout: one answer to a row."""

import numpy as np
import pandas as pd

from biso_viz.arrays import Indices
from biso_viz.reading import limits
from biso_viz.reading.cells import BLANK
from biso_viz.reading.errors import ReadError
from biso_viz.reading.keys import LABELS_NEED_A_KEY, collect_key
from biso_viz.reading.layouts import vocabulary as words
from biso_viz.reading.layouts.answers import Answers, refuse_overflow
from biso_viz.reading.layouts.groups import long_groups, suggest_groups
from biso_viz.reading.layouts.roles import Roles, find_column, free_columns, mostly_scores
from biso_viz.reading.options import ReadOptions
from biso_viz.reading.table import Table
from biso_viz.wording import counted, listing, quote


def read_long(
    table: Table,
    roles: Roles,
    group: int | None,
    options: ReadOptions,
    has_key: bool,
    notes: list[str],
) -> Answers:
    """The answers of a long table. `has_key` says that a key comes from another file."""
    refuse_overflow(table, table.width - 1)
    table = _named_rows(table, roles, notes)
    ignored = {words.named_column(table.titles, name, "--ignore") for name in options.ignore}
    taken = {roles.expert, roles.question, group, *ignored}
    if not options.expert:
        table = _whole_names(table, roles.expert, taken, notes)
    if not options.question:
        table = _whole_questions(table, roles, taken, notes)
    groups = None
    if group is not None:
        table, groups = long_groups(table, roles, group, notes)
    rows, experts = table.pool.distinct(table.codes[:, roles.expert])
    columns, questions = table.pool.distinct(table.codes[:, roles.question])
    limits.check_matrix(len(experts), len(questions))
    answer, key_column = _answer_columns(table, columns, options, has_key, taken)
    most = find_column(table, None, "", words.MAXIMA, taken | {answer, key_column})
    labelled = has_key or key_column is not None
    parts = {
        "experts": roles.expert,
        "questions": roles.question,
        "labels" if labelled else "scores": answer,
        "the key": key_column,
        "maxima": most,
    }
    said = (f"{part} in {quote(table.title(j))}" for part, j in parts.items() if j is not None)
    notes.append(f"Layout: long, with {', '.join(said)}.")
    if unused := [table.title(j) for j in free_columns(table, {*parts.values(), *taken})]:
        notes.append(f"Left out, as not needed: {listing(unused)}.")
    if group is None:
        spare = set(range(table.width)) - {*parts.values(), *ignored}
        suggest_groups(table, roles, spare, notes)
    key = None if key_column is None else collect_key(table, roles.question, key_column)
    cells = np.arange(table.height) * table.width + answer
    maxima = None if most is None else table.values(most)
    return Answers(table, experts, questions, rows, columns, cells, maxima, key, groups=groups)


def _answer_columns(
    table: Table, questions: Indices, options: ReadOptions, has_key: bool, taken: set[int | None]
) -> tuple[int, int | None]:
    """The column of scores or labels, and the column that holds the key to the labels."""
    if options.score:
        return words.named_column(table.titles, options.score, "--score"), None
    key = find_column(table, options.key_column, "--key", words.KEYS, taken)
    label = find_column(table, options.label, "--label", words.LABELS, taken | {key})
    taken = taken | {key, label}
    named = [j for j in words.matching(table.titles, words.SCORES) if j not in taken]
    scores = [j for j in named if mostly_scores(table, j)]
    if label is not None and key is None and not has_key:
        # "label" beside "prediction", or "correct" beside "answer", can hold the right labels.
        rivals = [j for j in words.matching(table.titles, words.LABELS) if j not in taken]
        rivals += [
            j
            for j in words.matching(table.titles, ["correct"])
            if j not in scores or np.nanmax(table.values(j)) > 1
        ]
        key = next((j for j in rivals if _fixed_by(questions, table, j)), None)
        scores = [j for j in scores if j != key]
    wants_labels = has_key or options.key_column or options.label
    if scores and not wants_labels:
        return scores[0], None
    if label is None:
        rest = named[:1] or free_columns(table, taken)
        if len(rest) != 1:
            raise ReadError(
                f"Cannot tell which column holds the scores, among {listing(table.titles, 12)}. "
                "Give --score COLUMN, or --label COLUMN with --key."
            )
        label = rest[0]
        if key is None and not wants_labels and (named or mostly_scores(table, label)):
            return label, None
    if key is None and not has_key:
        title = table.title(label)
        raise ReadError(
            f"Column {quote(title)} holds labels, not scores. {LABELS_NEED_A_KEY} "
            f"If they are scores after all, give --score {quote(title)}."
        )
    return label, None if has_key else key


def _whole_names(table: Table, expert: int, taken: set[int | None], notes: list[str]) -> Table:
    """Join first and last names, and part namesakes by their id. Used columns become `taken`."""
    first = [j for j in words.matching(table.titles, words.FIRST_NAMES) if j not in taken]
    if first and words.plain(table.titles[expert]) in words.LAST_NAMES:
        table = table.joined(expert, first[0], "{1} {0}")
        taken.add(first[0])
    for j in words.matching(table.titles, words.PEOPLE + words.IDS):
        is_id = words.plain(table.titles[j]).endswith((" id", "sid", "email", "email address"))
        people = table.count_distinct(expert, j) if is_id and j not in taken else 0
        if table.count_distinct(expert) < people == table.count_distinct(j) < table.height:
            notes.append(f"Namesakes told apart by {quote(table.title(j))}.")
            taken.add(j)
            return table.joined(expert, j)
    return table


def _whole_questions(table: Table, roles: Roles, taken: set[int | None], notes: list[str]) -> Table:
    """Item 1 of one benchmark is not item 1 of another, nor is a whole benchmark one question."""
    for j in words.matching(table.titles, words.QUESTIONS):
        # These number the tries at one question, which are repeated answers.
        if j in taken or words.plain(table.titles[j]).startswith(("sample", "assignment", "hit")):
            continue
        if (
            table.count_distinct(roles.question)
            < table.count_distinct(roles.question, j)
            < table.height
        ):
            both = listing([table.title(roles.question), table.title(j)])
            notes.append(f"Questions are told apart by two columns: {both} (--question takes one).")
            taken.add(j)
            table = table.joined(roles.question, j)
    return table


def _named_rows(table: Table, roles: Roles, notes: list[str]) -> Table:
    named = (table.kinds([roles.expert, roles.question]) != BLANK).all(axis=1)
    totals = [
        code
        for code in pd.unique(table.codes[:, roles.question]).tolist()
        if _is_total(table, code)
    ]
    if totals:
        notes.append(f"Left out, as not a question: {listing(table.pool.texts(np.array(totals)))}.")
        kept = ~np.isin(table.codes[:, roles.question], totals)
        table, named = table.rows(kept), named[kept]
    if named.all():
        return table
    lost = table.lines[~named]
    notes.append(
        f"Left out: {counted(len(lost), 'row')} with no expert or no question "
        f"(the first is row {lost[0]})."
    )
    return table.rows(named)


def _is_total(table: Table, code: int) -> bool:
    cell = table.pool.cells[code]
    return isinstance(cell, str) and cell[:5].lower() == "total" and words.is_total(cell)


def _fixed_by(questions: Indices, table: Table, column: int) -> bool:
    """Whether a column holds one value for each question, as a key does."""
    filled = table.kinds(column) != BLANK
    pairs = questions[filled] << 32 | table.codes[filled, column]
    return bool(filled.any()) and len(np.unique(pairs)) == len(np.unique(questions[filled]))
