"""The wide layout: experts down, questions across."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from biso_viz.data import limits
from biso_viz.data.cells import GAP, TEXT
from biso_viz.data.errors import NoScoresError, ReadError, listing, quote
from biso_viz.data.keys import LABELS_NEED_A_KEY
from biso_viz.data.layouts import vocabulary as words
from biso_viz.data.layouts.answers import Answers, refuse_overflow
from biso_viz.data.layouts.exports import Question, from_header, recognise
from biso_viz.data.layouts.names import expert_names, find_identity, row_names
from biso_viz.data.layouts.summaries import is_total, special_rows
from biso_viz.data.options import Options
from biso_viz.data.table import Pool, Table, are_scores


def read_wide(table: Table, options: Options, has_key: bool, notes: list[str]) -> Answers:
    """The answers of a wide table. `has_key` says that a key comes from another file."""
    table = _upright(table, options)
    export = None if has_key else recognise(table)
    known = {question.column for question in export.questions} if export else set()
    kept = {words.named_column(table.titles, name, "--keep") for name in options.keep}
    ignored = {words.named_column(table.titles, name, "--ignore") for name in options.ignore}
    identity = find_identity(table, None if table.flipped else options.expert, known | kept)
    free = kept | set(range(table.width)) - identity.columns
    candidates = sorted((known | kept if export else free) - ignored)

    names = row_names(table, identity)
    special = special_rows(table, names, candidates, has_key)
    if options.key_column:
        special.key = words.named_column(names, options.key_column, "--key")
    if export and export.maker == "Canvas gradebook":
        special.others += [i for i, name in enumerate(names) if name in _CANVAS_TEST_STUDENT]
    body = table.rows(special.experts(table.height))
    if not body.height:
        raise NoScoresError("The table has no rows of scores: there is nothing to rank.")

    described = {question.column: question for question in export.questions} if export else {}
    questions = [described.get(j) or from_header(j, table.titles[j]) for j in candidates]
    if special.maxima is not None:
        maxima = table.rows([special.maxima]).values()[0]
        questions = [replace(question, maximum=maxima[question.column]) for question in questions]
    labelled = has_key or special.key is not None
    reasons = _reasons_to_leave(body, questions, labelled=labelled, trusted=known, kept=kept)
    questions = [question for question in questions if question.column not in reasons]
    _check_questions(body, questions, reasons)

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

    titles = _distinct_titles(questions)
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
    )


_CANVAS_TEST_STUDENT = ("Student, Test", "Test Student")
_TEXT = "text"
_NOT_A_QUESTION = "totals, times or details of the expert"


def _upright(table: Table, options: Options) -> Table:
    """Turn a table that has the questions down and the experts across."""
    found = words.matching(table.titles[:2], words.QUESTIONS)
    if options.question:
        found = [words.named_column(table.titles, options.question, "--question")]
    down = found and not options.expert and not words.matching(table.titles, words.PEOPLE)
    if down and not options.question:
        down = len(np.unique(table.codes[:, found[0]])) > 0.7 * table.height
    if not (down if options.transpose is None else options.transpose):
        return table
    identity = find_identity(table, options.expert, set())
    name = found[:1] or identity.name[:1]
    kinds = table.kinds()
    wordy = (kinds == TEXT).sum(axis=0) > are_scores(kinds).sum(axis=0)
    # Among scores, a column of text describes the questions; among labels, it is an expert.
    asides = set(np.flatnonzero(wordy).tolist()) if wordy.mean() <= 0.5 else set()
    asides -= set(words.matching(table.titles, words.KEYS))
    experts = [j for j in range(table.width) if j not in {*name, *identity.columns, *asides}]
    limits.check_matrix(len(experts), table.height)
    old, added = table.pool, Pool.of(table.title(j) for j in experts)
    pool = Pool(
        [*old.cells, *added.cells],
        np.concatenate([old.kinds, added.kinds]),
        np.concatenate([old.values, added.values]),
    )
    corner = len(old.cells) + np.arange(len(experts), dtype=np.int32)
    codes = np.ascontiguousarray(np.column_stack([corner, table.codes[:, experts].T]))
    titles = table.column_texts(name[0]) if name else [f"row {line}" for line in table.lines]
    return Table(pool, codes, np.array(experts) + 1, ("expert", *titles), flipped=True)


def _reasons_to_leave(
    body: Table, questions: list[Question], *, labelled: bool, trusted: set[int], kept: set[int]
) -> dict[int, str]:
    """Why each column that is no question is not."""
    kinds, values = body.kinds(), body.values()
    scores, texts = are_scores(kinds).sum(axis=0), (kinds == TEXT).sum(axis=0)
    marks = ((kinds <= GAP) | (values == 0) | (values == 1)).all(axis=0)
    marks &= (values == 1).any(axis=0)
    reasons = {}
    for question in questions:
        j, header = question.column, body.titles[question.column]
        if j in kept:
            continue
        if question.maximum == 0:
            reasons[j] = "worth no points"
        elif j not in trusted and (
            words.describes_expert(header) or (words.is_suspect(question.title) and not marks[j])
        ):
            reasons[j] = _NOT_A_QUESTION
        elif texts[j] > scores[j] and not labelled and not _has_formula(body, j):
            reasons[j] = _TEXT
    rest = [question.column for question in questions if question.column not in reasons]
    if not labelled and not trusted:
        # A total under any name stands at one end, perhaps beside a percentage.
        for end in (-1, 0):
            for size in (2, 1):
                outer = rest[-size:] if end else rest[:size]
                inner = [j for j in rest if j not in outer]
                if (
                    not kept & {*outer}
                    and inner
                    and all(is_total(values[:, j], values[:, inner], or_mean=True) for j in outer)
                ):
                    reasons |= dict.fromkeys(outer, "the sum or mean of the other columns")
                    rest = inner
                    break
    return reasons


def _has_formula(body: Table, column: int) -> bool:
    return all(text.startswith("=") for text in body.column_texts(column) if text)


def _check_questions(body: Table, questions: list[Question], reasons: dict[int, str]) -> None:
    texts = [j for j, reason in reasons.items() if reason == _TEXT]
    # Letters such as F, N and T read as scores, so a few columns of labels can pass for scores.
    labels = [j for j in texts[:200] if len(np.unique(body.codes[:, j])) < max(6, body.height / 2)]
    if len(labels) >= max(2, min(len(questions), 200)) or (texts and not questions):
        row = int((body.kinds(texts[0]) == TEXT).argmax())
        refusal = ReadError if len(labels) > 1 else NoScoresError
        raise refusal(
            f"The table holds text, not scores, such as {quote(body.text(row, texts[0]))} at "
            f"{body.place(row, texts[0])}. {LABELS_NEED_A_KEY}"
        )
    if not questions:
        raise NoScoresError(
            f"There is no column of scores for a question among {listing(body.titles)}. Give a "
            "table with a column for each question, or with columns for expert, question and "
            "score. --keep COLUMN makes a column a question; --delimiter sets the separator."
        )
    refuse_overflow(body, questions[-1].column)


def _distinct_titles(questions: list[Question]) -> list[str]:
    seen: Counter[str] = Counter()
    titles = []
    for number, question in enumerate(questions, 1):
        title = question.title or f"question {number}"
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
