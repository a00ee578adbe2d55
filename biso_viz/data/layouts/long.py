"""The long layout: one answer to a row."""

from dataclasses import dataclass

import numpy as np

from biso_viz.arrays import Indices
from biso_viz.data import limits
from biso_viz.data.cells import BLANK, NUMBER, TEXT
from biso_viz.data.errors import ReadError, counted, listing, quote
from biso_viz.data.keys import LABELS_NEED_A_KEY, collect_key
from biso_viz.data.layouts import vocabulary as words
from biso_viz.data.layouts.answers import Answers, refuse_overflow
from biso_viz.data.options import Options
from biso_viz.data.table import Table, are_scores


@dataclass(frozen=True)
class Roles:
    """The columns that say who answered, and what."""

    expert: int
    question: int


def find_roles(table: Table, options: Options) -> Roles | None:
    """The expert and question columns, or None if the table is not long."""
    if options.layout == "wide":
        return None
    insisted = options.layout == "long" or options.score or options.label
    question = _column(table, options.question, "--question", words.QUESTIONS, set())
    expert = _column(table, options.expert, "--expert", words.EXPERTS, {question})
    # In a long table both columns repeat, so a lone "id" beside a question is not an expert.
    if expert is not None and question is not None and expert != question:
        known = words.matching(table.titles, words.SCORES + words.LABELS)
        anonymous = words.plain(table.titles[expert]) == "id" and not _repeats(table, expert)
        few = len(_others(table, {expert, question})) <= 1
        repeating = _repeats(table, expert) and _repeats(table, question)
        if insisted or options.question or ((known or few or repeating) and not anonymous):
            return _oriented(expert, question, options)
        expert = None
    free = _others(table, {expert, question})
    open_roles = [expert, question].count(None)
    if insisted or len(free) == open_roles + 1 or _has_answer_column(table):
        spare = (j for j in free if _names_things(table, j))
        expert = next(spare, None) if expert is None else expert
        question = next(spare, None) if question is None else question
        found = expert is not None and question is not None and expert != question
        if found and (insisted or _look_long(table, expert, question)):  # type: ignore[arg-type]
            return _oriented(expert, question, options)  # type: ignore[arg-type]
    if insisted:
        raise ReadError(
            "Cannot tell which columns name the expert and the question, among "
            f"{listing(table.titles, 12)}. Give --expert and --question."
        )
    return None


def read_long(
    table: Table, roles: Roles, options: Options, has_key: bool, notes: list[str]
) -> Answers:
    """The answers of a long table. `has_key` says that a key comes from another file."""
    refuse_overflow(table, table.width - 1)
    table = _named_rows(table, roles, notes)
    taken: set[int | None] = {roles.expert, roles.question}
    taken |= {words.named_column(table.titles, name, "--ignore") for name in options.ignore}
    rows, experts = table.pool.distinct(table.codes[:, roles.expert])
    columns, questions = table.pool.distinct(table.codes[:, roles.question])
    limits.check_matrix(len(experts), len(questions))
    answer, key_column = _answer_columns(table, columns, options, has_key, taken)
    most = _column(table, None, "", words.MAXIMA, taken | {answer, key_column})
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
    if unused := [table.title(j) for j in _others(table, set(parts.values()))]:
        notes.append(f"Left out, as not needed: {listing(unused)}.")
    key = None if key_column is None else collect_key(table, roles.question, key_column)
    cells = np.arange(table.height) * table.width + answer
    maxima = None if most is None else table.values(most)
    return Answers(table, experts, questions, rows, columns, cells, maxima, key)


def _answer_columns(
    table: Table, questions: Indices, options: Options, has_key: bool, taken: set[int | None]
) -> tuple[int, int | None]:
    """The column of scores or labels, and the column that holds the key to the labels."""
    if options.score:
        return words.named_column(table.titles, options.score, "--score"), None
    key = _column(table, options.key_column, "--key", words.KEYS, taken)
    label = _column(table, options.label, "--label", words.LABELS, taken | {key})
    taken = taken | {key, label}
    named = [j for j in words.matching(table.titles, words.SCORES) if j not in taken]
    scores = [j for j in named if _mostly_scores(table, j)]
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
        rest = named[:1] or _others(table, taken)
        if len(rest) != 1:
            raise ReadError(
                f"Cannot tell which column holds the scores, among {listing(table.titles, 12)}. "
                "Give --score COLUMN, or --label COLUMN with --key."
            )
        label = rest[0]
        if key is None and not wants_labels and (named or _mostly_scores(table, label)):
            return label, None
    if key is None and not has_key:
        title = table.title(label)
        raise ReadError(
            f"Column {quote(title)} holds labels, not scores. {LABELS_NEED_A_KEY} "
            f"If they are scores after all, give --score {quote(title)}."
        )
    return label, None if has_key else key


def _named_rows(table: Table, roles: Roles, notes: list[str]) -> Table:
    named = (table.kinds([roles.expert, roles.question]) != BLANK).all(axis=1)
    if named.all():
        return table
    lost = table.lines[~named]
    notes.append(
        f"Left out: {counted(len(lost), 'row')} with no expert or no question "
        f"(the first is row {lost[0]})."
    )
    return table.rows(named)


def _oriented(expert: int, question: int, options: Options) -> Roles:
    return Roles(question, expert) if options.transpose else Roles(expert, question)


def _column(
    table: Table, given: str | None, option: str, usual: tuple[str, ...], taken: set[int | None]
) -> int | None:
    if given:
        return words.named_column(table.titles, given, option)
    return next((j for j in words.matching(table.titles, usual) if j not in taken), None)


def _others(table: Table, taken: set[int | None]) -> list[int]:
    """The columns that are still free, without a leading column of row numbers."""
    numbered = table.width > 3 and words.is_index(table.titles[0]) and not _repeats(table, 0)
    return [j for j in range(numbered, table.width) if j not in taken]


def _has_answer_column(table: Table) -> bool:
    return table.width < 9 and bool(words.matching(table.titles, words.SCORES + words.LABELS))


def _repeats(table: Table, column: int) -> bool:
    return len(np.unique(table.codes[:, column])) < table.height


def _mostly_scores(table: Table, column: int) -> bool:
    kinds = table.kinds(column)
    return bool(are_scores(kinds).sum() > (kinds == TEXT).sum())


def _names_things(table: Table, column: int) -> bool:
    """Whether a column holds text or whole numbers, as names do and scores from 0 to 1 do not."""
    if words.plain(table.titles[column]) in words.SCORES + words.LABELS + words.KEYS:
        return False
    kinds, values = table.kinds(column), table.values(column)
    whole = (kinds == NUMBER).all() and (values == np.floor(values)).all() and values.max() > 1
    return bool(whole or (kinds == TEXT).mean() > 0.5)


def _look_long(table: Table, expert: int, question: int) -> bool:
    """Whether experts and questions both recur, while their pairs seldom do."""
    who, what = (table.codes[:, j].astype(np.int64) for j in (expert, question))
    pairs = len(np.unique(who << 32 | what))
    most = max(len(np.unique(who)), len(np.unique(what)))
    if (table.kinds([expert, question]) == NUMBER).all():
        # Three columns of points look much the same, but their last is not 0 to 1.
        last = table.values(table.width - 1)
        return pairs > max(most, 0.8 * table.height) and not (np.abs(last - 0.5) > 0.5).any()
    return pairs >= 1.5 * most


def _fixed_by(questions: Indices, table: Table, column: int) -> bool:
    """Whether a column holds one value for each question, as a key does."""
    filled = table.kinds(column) != BLANK
    pairs = questions[filled] << 32 | table.codes[filled, column]
    return bool(filled.any()) and len(np.unique(pairs)) == len(np.unique(questions[filled]))
