"""The long layout: one answer to a row."""

import numpy as np
import pandas as pd

from biso_viz.reading import limits
from biso_viz.reading.cells import BLANK, GAP
from biso_viz.reading.errors import DoubtError, Fix, NoScoresError, ReadError
from biso_viz.reading.keys import LABELS_NEED_A_KEY, collect_key
from biso_viz.reading.layouts import answers as role
from biso_viz.reading.layouts import vocabulary as words
from biso_viz.reading.layouts.answers import Answers, accounted, ignored_columns, refuse_overflow
from biso_viz.reading.layouts.groups import long_groups, suggest_groups
from biso_viz.reading.layouts.roles import Roles, find_column, free_columns, is_fixed_by
from biso_viz.reading.options import ReadOptions
from biso_viz.reading.table import Table
from biso_viz.wording import counted, listing, quote

_VAGUE_SCORES = ("result", "outcome", "credit", "reward", "value", "note")


def read_long(
    table: Table,
    roles: Roles,
    group: int | None,
    export: str | None,
    options: ReadOptions,
    has_key: bool,
    notes: list[str],
) -> Answers:
    """The answers of a long table. `has_key` says that a key comes from another file."""
    refuse_overflow(table, table.width - 1)
    table = _named_rows(table, roles, notes)
    if not table.height:
        raise NoScoresError("The table has no scores: no row names an expert and a question.")
    ignored = ignored_columns(table, options)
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
    answer, key_column = _answer_columns(table, roles.question, options, has_key, taken)
    most = find_column(table, None, "", words.MAXIMA, taken | {answer, key_column})
    parts = {
        roles.expert: role.EXPERT,
        roles.question: role.QUESTION,
        answer: role.LABEL if has_key or key_column is not None else role.SCORE,
        key_column: role.KEY,
        most: role.MAXIMUM,
    }
    used = {j: part for j, part in parts.items() if j is not None}
    _check_repeats(table, roles, answer, free_columns(table, {*used, *taken}))
    said = ", ".join(f"{part} in {quote(table.title(j))}" for j, part in used.items())
    notes.append(f"Layout: {f'{export} export' if export else 'long'}, with {said}.")
    if group is not None:
        used[group] = role.GROUP
    purposes = accounted(table, used, dict.fromkeys(ignored, "asked"), "not needed", notes)
    if group is None:
        suggest_groups(table, roles, set(range(table.width)) - {*used, *ignored}, notes)
    key = None if key_column is None else collect_key(table, roles.question, key_column)
    cells = np.arange(table.height) * table.width + answer
    maxima = None if most is None else table.values(most)
    return Answers(
        table, experts, questions, rows, columns, cells, purposes, maxima, key, export, groups
    )


def _answer_columns(
    table: Table, question: int, options: ReadOptions, has_key: bool, taken: set[int | None]
) -> tuple[int, int | None]:
    """The column of scores or labels, and the column that holds the key to the labels."""
    if options.score:
        return words.named_column(table.titles, options.score, "--score"), None
    key = find_column(table, options.key, "--key", words.KEYS, taken)
    label = find_column(table, options.label, "--label", words.LABELS, taken | {key})
    taken = taken | {key, label}
    if table.count_distinct(question) < table.height:
        # A reward, or a number of points beside labels, that goes with the question is no score.
        for j in words.matching(table.titles, (*_VAGUE_SCORES, "points")):
            marks = label is None and key is None and table.varies(j)
            if (
                not marks
                and len(free_columns(table, set())) > 3
                and is_fixed_by(table, question, j)
            ):
                taken.add(j)
    named = [j for j in words.matching(table.titles, words.SCORES) if j not in taken]
    scores = [j for j in named if table.mostly_scores(j)]
    if label is not None and key is None and not has_key:
        # "label" beside "prediction", or "correct" beside "answer", can hold the right labels.
        rivals = [j for j in words.matching(table.titles, words.LABELS) if j not in taken]
        rivals += [
            j
            for j in words.matching(table.titles, ["correct"])
            if j not in scores or np.nanmax(table.values(j)) > 1
        ]
        key = next((j for j in rivals if is_fixed_by(table, question, j)), None)
        scores = [j for j in scores if j != key]
    wants_labels = has_key or options.key or options.label
    if scores and not wants_labels:
        return _one_marking(table, scores), None
    if label is None:
        rest = named[:1] or free_columns(table, taken)
        if len(rest) != 1:
            raise ReadError(
                f"Cannot tell which column holds the scores, among {listing(table.titles, 12)}. "
                "Give --score COLUMN, or --label COLUMN with --key."
            )
        label = rest[0]
        if key is None and not wants_labels and (named or table.mostly_scores(label)):
            return label, None
    if key is None and not has_key:
        title = quote(table.title(label))
        raise ReadError(f"Column {title} holds labels, not scores. {LABELS_NEED_A_KEY}")
    return label, None if has_key else key


def _one_marking(table: Table, scores: list[int]) -> int:
    """The first column of scores, unless another passes an answer that it fails, or the reverse."""
    first = table.values(scores[0])
    rivals = [
        j
        for j in scores[1:]
        if words.plain(table.titles[j]) not in _VAGUE_SCORES
        and np.nanmax(table.values(j)) <= 1
        and (abs(table.values(j) - first) == 1).any()
    ]
    if rivals and np.nanmax(first) <= 1:
        names = list(map(table.called, [scores[0], *rivals]))
        fixes = (Fix(f"{quote(name)} is what counts", score=name) for name in names)
        raise DoubtError(f"The columns {listing(names)} mark the answers differently.", *fixes)
    return scores[0]


def _check_repeats(table: Table, roles: Roles, answer: int, spare: list[int]) -> None:
    """Rows with one expert and question are repeated answers, unless a column parts them all."""
    if not spare:
        return
    table, pair = table.rows(table.kinds(answer) > GAP), (roles.expert, roles.question)
    repeats = table.height - table.count_distinct(*pair)
    answers = words.TRIES + words.LABELS + words.SCORES + words.ASIDES
    factors = [
        j
        for j in (spare if repeats > 2 else ())
        if words.plain(table.titles[j]).rpartition(" ")[2] not in answers
        and words.plain(table.titles[j]) not in answers
        and (table.titles[j].lower() == "id" or not words.is_suspect(table.titles[j]))
        and table.count_distinct(j) <= table.height / 3
    ]
    for j in sorted(factors, key=lambda j: -table.count_distinct(*pair, j))[:1]:
        if table.height - table.count_distinct(*pair, *factors) > repeats / 20:
            return
        expert, question, name = map(table.called, (*pair, j))
        title, values = quote(table.title(j)), table.pool.distinct(table.codes[:, j])[1]
        raise DoubtError(
            f"{counted(repeats, 'row')} repeat an expert and a question, and differ in column "
            f"{title} ({listing(values, 3)}).",
            *(Fix(f"only {quote(v)} counts", where=[f"{name}={v}"]) for v in values[:2]),
            *[Fix(f"{title} names the questions", question=name)]
            * (table.count_distinct(roles.expert, j) == table.height),
            Fix(f"{title} tells experts apart", expert=f"{expert}+{name}"),
            Fix(f"{title} tells questions apart", question=f"{question}+{name}"),
            *[Fix(f"{title} names the experts", expert=name, question=f"{question}+{expert}")]
            * bool(table.owner),
            Fix(f"{title} only counts repeated answers", ignore=[name]),
        )


def _whole_names(table: Table, expert: int, taken: set[int | None], notes: list[str]) -> Table:
    """Join first and last names, and part namesakes by their id. Used columns become `taken`."""
    first = [j for j in words.matching(table.titles, words.FIRST_NAMES) if j not in taken]
    if first and words.plain(table.titles[expert]) in words.LAST_NAMES:
        table = table.joined(expert, first[0], "{1} {0}")
        taken.add(first[0])
    for j in words.matching(table.titles, words.PEOPLE + words.IDS):
        title = words.plain(table.titles[j])
        is_id = title.endswith((" id", " number")) or (title in words.IDS and title != "id")
        people = table.count_distinct(expert, j) if is_id and j not in taken else 0
        if table.count_distinct(expert) < people == table.count_distinct(j) < table.height:
            notes.append(f"Namesakes told apart by {quote(table.title(j))}.")
            taken.add(j)
            return table.joined(expert, j)
    return table


def _whole_questions(table: Table, roles: Roles, taken: set[int | None], notes: list[str]) -> Table:
    """Item 1 of one benchmark is not item 1 of another, nor is a whole benchmark one question."""
    for j in words.matching(table.titles, words.QUESTIONS + words.GROUPS + words.PARTS):
        title = words.plain(table.titles[j])
        if j in taken or title in words.TRIES:
            continue
        # A passage or a part belongs to the name only if one expert meets the name in several.
        name = [roles.question] if title in words.QUESTIONS else [roles.expert, roles.question]
        parted = table.count_distinct(*name) < table.count_distinct(*name, j)
        if parted and table.count_distinct(roles.question, j) < table.height:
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
