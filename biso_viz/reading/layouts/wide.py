"""The wide layout: experts down, questions across."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from biso_viz.arrays import Floats
from biso_viz.reading import limits
from biso_viz.reading.errors import DoubtError, Fix, NoScoresError, ReadError
from biso_viz.reading.layouts import answers as role
from biso_viz.reading.layouts import vocabulary as words
from biso_viz.reading.layouts.answers import Answers, Question, accounted, ignored_columns
from biso_viz.reading.layouts.evidence import bundled, outsiders, series
from biso_viz.reading.layouts.exports import Export, export_questions, fits, found
from biso_viz.reading.layouts.groups import wide_groups
from biso_viz.reading.layouts.names import (
    Identity,
    expert_names,
    find_identity,
    parting_columns,
    row_names,
)
from biso_viz.reading.layouts.orientation import upright
from biso_viz.reading.layouts.questions import check_questions, describe, reasons_to_leave
from biso_viz.reading.layouts.roles import other_readings
from biso_viz.reading.layouts.summaries import special_rows
from biso_viz.reading.options import ReadOptions
from biso_viz.reading.table import Table
from biso_viz.wording import listing, quote


def read_wide(
    table: Table,
    group: int | None,
    export: Export | None,
    options: ReadOptions,
    has_key: bool,
    notes: list[str],
) -> Answers:
    """The answers of a wide table. `has_key` says that a key comes from another file."""
    written, table = table.titles, upright(table, group, options, notes)
    if table.flipped:
        export, rest = None, tuple(name for name in options.ignore if name not in written)
        options = replace(options, expert=None, ignore=rest)
    known = {q.column: q for q in export_questions(table, export)} if export and not has_key else {}
    kept = {
        j for name in options.keep if (j := words.column_called(table.titles, name)) is not None
    }
    ignored = ignored_columns(table, options)
    fallback = found(table, export.expert) if export else []
    identity = find_identity(table, options.expert, {*known, *kept, *ignored}, fallback)
    own = {j for j, title in enumerate(table.titles) if export and fits(export.exclude, title)}
    free = set(known) or set(range(table.width)) - identity.columns - own
    candidates = sorted((free | kept) - ignored)

    names = row_names(table, identity)
    for name in set(options.keep) - set(names):
        words.named_column(table.titles, name, "--keep")
    # A few rows and columns may yet be left out; far past the limits there is no need to look.
    height = len(set(names)) if any(names) else table.height
    limits.check_matrix(height, len(candidates), slack=50)
    special = special_rows(table, names, candidates, has_key, [*options.keep, options.key or "\0"])
    if options.key:
        special.key = _key_row(table, names, options.key)
    body = table.rows(special.experts(table.height))
    if not body.height:
        raise NoScoresError("The table has no rows of scores: there is nothing to rank.")

    labelled, reasons = has_key or special.key is not None, dict.fromkeys(ignored, "asked")
    plain = not (known or table.flipped)
    parts: dict[int, Question] = {}
    if plain:
        body, parts, beside = bundled(
            body, [j for j in candidates if j not in kept], labelled, notes
        )
        reasons |= dict.fromkeys(beside, "going with a question, and not its score")
    stated = None if special.maxima is None else table.rows([special.maxima]).values()[0]
    questions = describe(body, [j for j in candidates if j not in reasons], known | parts, stated)
    reasons |= reasons_to_leave(body, questions, labelled=labelled, trusted={*known}, kept=kept)
    questions = [question for question in questions if question.column not in reasons]
    check_questions(body, questions, reasons)

    spare = [j for j in sorted({*reasons, *identity.index} - ignored) if j not in identity.name]
    names = row_names(body, identity)
    merging = any(names) and len(set(names)) < len(names) and not (export or options.expert)
    if merging and options.layout is None and not series(questions):
        _check_not_long(body, len(questions), options)
    if plain and not labelled and not table.groups:
        reasons |= outsiders(body, questions, kept, identity.name if merging else [])
        spare += [question.column for question in questions if question.column in reasons]
        questions = [question for question in questions if question.column not in reasons]
    if merging:
        identity = _parted(body, identity, parting_columns(body, names, spare, questions[0].column))
    names, naming = expert_names(body, identity, notes)
    rows, experts = pd.factorize(np.array(names, dtype=object))
    limits.check_matrix(len(experts), len(questions))

    notes.append(_layout_note(table, identity.name, export))
    columns = [question.column for question in questions]
    used = {q.out_of: role.MAXIMUM for q in questions if q.out_of is not None}
    used |= dict.fromkeys(naming, role.EXPERT)
    used |= dict.fromkeys(columns, role.LABEL if labelled else role.SCORE)
    roles = accounted(body, used, reasons, "not questions", notes)
    if special.others:
        dropped = table.rows(special.others)
        lines = zip(row_names(dropped, identity), dropped.lines, strict=True)
        notes.append(f"Left out, as not experts: {listing([a or f'row {b}' for a, b in lines])}.")
    if repeated := [experts[i] for i in np.flatnonzero(np.bincount(rows) > 1)]:
        notes.append(f"Taken as one expert each, though on several rows: {listing(repeated)}.")

    titles, groups = [question.title for question in questions], None
    if table.groups:
        titles, groups = wide_groups(table.groups, questions, identity.columns - kept, notes)
    titles = _distinct_titles(titles)
    key = None
    if special.key is not None and not has_key:
        key = {title: table.text(special.key, j) for title, j in zip(titles, columns, strict=True)}
        notes.append(f"Taken as the key: {quote(row_names(table, identity)[special.key])}.")
    return Answers(
        body,
        experts.tolist(),
        titles,
        np.repeat(rows, len(columns)),
        np.tile(np.arange(len(columns)), body.height),
        np.add.outer(np.arange(body.height) * body.width, columns).ravel(),
        roles,
        _maxima(body, questions),
        key,
        export.name if export else None,
        groups,
    )


def _key_row(table: Table, names: list[str], name: str) -> int:
    is_column = not name.isdecimal() and words.column_called(table.titles, name) is not None
    if is_column and name not in names:
        raise ReadError(
            f"--key {quote(name)} is a column, so each row should be an answer or a question. "
            "Name the other columns too, with --expert, --question and --label.",
            *[Fix("each row is a question", transpose=True)] * (len(set(names)) == len(names)),
        )
    if (row := words.column_called(names, name)) is None:
        raise ReadError(
            f"--key {quote(name)} is not a file, a column or a row. The columns are "
            f"{listing(table.titles, 12)}."
        )
    return row


def _parted(body: Table, identity: Identity, columns: list[int]) -> Identity:
    """Tell namesakes apart by these columns. Being in another file is not proof enough."""
    if files := [body.titles[j] for j in columns if body.titles[j] in body.facts]:
        joined = "+".join([*map(body.called, identity.name), *files])
        raise DoubtError(
            "The same names are in several files. Questions with the same header are taken to "
            "be the same, so rename any that are not.",
            Fix("a name is one expert throughout", ignore=files),
            Fix("each file has its own experts", expert=joined),
        )
    return replace(identity, identifiers=identity.identifiers + columns)


def _check_not_long(body: Table, questions: int, options: ReadOptions) -> None:
    """A name on many rows, beside few columns of scores, may mean one answer to a row."""
    fixes = other_readings(body, None, options)
    asked = words.column_called(body.titles, fixes[0].options["question"]) if fixes else None
    if asked is not None and body.count_distinct(asked) > questions:
        raise DoubtError(
            "Each name is on several rows, so a row could be one answer or one expert.",
            *fixes,
            Fix("each row is an expert, and each column of scores a question", layout="wide"),
        )


def _maxima(body: Table, questions: list[Question]) -> Floats | None:
    if all(q.out_of is None and np.isnan(q.maximum) for q in questions):
        return None
    maxima = np.tile([float(question.maximum) for question in questions], (body.height, 1))
    for k, question in enumerate(questions):
        if question.out_of is not None:
            stated = body.values(question.out_of)
            maxima[:, k] = np.where(np.isnan(stated), np.fmax.reduce(stated), stated)
    return maxima.ravel()


def _distinct_titles(written: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    titles = []
    for number, text in enumerate(written, 1):
        title = text or f"question {number}"
        seen[title] += 1
        titles.append(title if seen[title] == 1 else f"{title} ({seen[title]})")
    return titles


def _layout_note(table: Table, name: list[int], export: Export | None) -> str:
    if table.flipped:
        return "Layout: wide, with questions down and experts across (--no-transpose undoes this)."
    names = " and ".join(quote(table.title(j)) for j in name)
    who = f"named in {names}" if name else "named by their rows"
    return f"Layout: {f'{export.name} export' if export else 'wide'}, with experts down, {who}."
