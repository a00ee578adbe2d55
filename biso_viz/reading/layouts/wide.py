"""The wide layout: experts down, questions across."""

from collections import Counter

import numpy as np
import pandas as pd

from biso_viz.reading import limits
from biso_viz.reading.errors import NoScoresError
from biso_viz.reading.layouts import vocabulary as words
from biso_viz.reading.layouts.answers import Answers
from biso_viz.reading.layouts.exports import recognise
from biso_viz.reading.layouts.groups import wide_groups
from biso_viz.reading.layouts.names import expert_names, find_identity, row_names
from biso_viz.reading.layouts.orientation import upright
from biso_viz.reading.layouts.questions import check_questions, describe, reasons_to_leave
from biso_viz.reading.layouts.summaries import special_rows
from biso_viz.reading.options import ReadOptions
from biso_viz.reading.table import Table
from biso_viz.wording import listing, quote

_CANVAS_TEST_STUDENT = ("Student, Test", "Test Student")


def read_wide(
    table: Table, group: int | None, options: ReadOptions, has_key: bool, notes: list[str]
) -> Answers:
    """The answers of a wide table. `has_key` says that a key comes from another file."""
    table = upright(table, group, options)
    export = None if has_key else recognise(table)
    known = {question.column for question in export.questions} if export else set()
    kept = {words.named_column(table.titles, name, "--keep") for name in options.keep}
    ignored = {words.named_column(table.titles, name, "--ignore") for name in options.ignore}
    identity = find_identity(table, None if table.flipped else options.expert, known | kept)
    free = kept | set(range(table.width)) - identity.columns
    candidates = sorted((known | kept if export else free) - ignored)

    names = row_names(table, identity)
    # A few rows and columns may yet be left out; far past the limits there is no need to look.
    height = len(set(names)) if any(names) else table.height
    limits.check_matrix(height, len(candidates), slack=50)
    special = special_rows(table, names, candidates, has_key)
    if options.key_column:
        special.key = words.named_column(names, options.key_column, "--key")
    if export and export.maker == "Canvas gradebook":
        special.others += [i for i, name in enumerate(names) if name in _CANVAS_TEST_STUDENT]
    body = table.rows(special.experts(table.height))
    if not body.height:
        raise NoScoresError("The table has no rows of scores: there is nothing to rank.")

    stated = None if special.maxima is None else table.rows([special.maxima]).values()[0]
    questions = describe(body, candidates, export, stated)
    labelled = has_key or special.key is not None
    reasons = reasons_to_leave(body, questions, labelled=labelled, trusted=known, kept=kept)
    questions = [question for question in questions if question.column not in reasons]
    check_questions(body, questions, reasons)

    rows, experts = pd.factorize(np.array(expert_names(body, identity, notes), dtype=object))
    limits.check_matrix(len(experts), len(questions))
    notes.append(_layout_note(table, identity.name, export.maker if export else None))
    columns = [question.column for question in questions]
    _note_left_out(table, {*columns, *identity.name}, reasons, notes)
    if special.others:
        dropped = [names[i] or f"row {table.lines[i]}" for i in special.others]
        notes.append(f"Left out, as not experts: {listing(dropped)}.")
    if repeated := [experts[i] for i in np.flatnonzero(np.bincount(rows) > 1)]:
        notes.append(f"Taken as one expert each, though on several rows: {listing(repeated)}.")

    titles, groups = [question.title for question in questions], None
    if table.groups:
        titles, groups = wide_groups(table.groups, questions, identity.columns - kept, notes)
    titles = _distinct_titles(titles)
    key = None
    if special.key is not None and not has_key:
        key = {title: table.text(special.key, j) for title, j in zip(titles, columns, strict=True)}
    maxima = np.array([question.maximum for question in questions])
    return Answers(
        body,
        experts.tolist(),
        titles,
        np.repeat(rows, len(columns)),
        np.tile(np.arange(len(columns)), body.height),
        np.add.outer(np.arange(body.height) * body.width, columns).ravel(),
        None if np.isnan(maxima).all() else np.tile(maxima, body.height),
        key,
        export.maker if export else None,
        groups,
    )


def _distinct_titles(written: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    titles = []
    for number, text in enumerate(written, 1):
        title = text or f"question {number}"
        seen[title] += 1
        titles.append(title if seen[title] == 1 else f"{title} ({seen[title]})")
    return titles


def _layout_note(table: Table, name: list[int], maker: str | None) -> str:
    if table.flipped:
        return "Layout: wide, with questions down and experts across (--no-transpose undoes this)."
    names = " and ".join(quote(table.title(j)) for j in name)
    who = f"named in {names}" if name else "named by their rows"
    return f"Layout: {f'{maker} export' if maker else 'wide'}, with experts down, {who}."


def _note_left_out(table: Table, used: set[int], reasons: dict[int, str], notes: list[str]) -> None:
    by_reason: dict[str, list[str]] = {}
    for j in range(table.width):
        if j not in used and (j or table.titles[j]):
            by_reason.setdefault(reasons.get(j, "not questions"), []).append(table.title(j))
    for reason, titles in by_reason.items():
        notes.append(f"Left out, as {reason}: {listing(titles, 10)}.")
