"""The reader: source → table of cells → header → layout → answers → scores."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from biso_viz import progress
from biso_viz.progress_bars import with_bar
from biso_viz.reading.cells import BLANK, GAP, NUMBER, SHARE, number, spelled
from biso_viz.reading.errors import NoScoresError, ReadError
from biso_viz.reading.formats import tables
from biso_viz.reading.keys import key_from_table, marked
from biso_viz.reading.layouts.group_source import group_column, not_a_column, with_header_and_groups
from biso_viz.reading.layouts.groups import every_label
from biso_viz.reading.layouts.long import read_long
from biso_viz.reading.layouts.roles import find_roles
from biso_viz.reading.layouts.wide import read_wide
from biso_viz.reading.options import Layout, ReadOptions, Source, Values, as_maximum, as_texts
from biso_viz.reading.scale import scored
from biso_viz.reading.table import Pool, Table
from biso_viz.responses import Responses
from biso_viz.wording import counted, listing


@with_bar
@progress.stage("Reading the scores")
def read(
    source: Source,
    *,
    layout: Layout | None = None,
    transpose: bool | None = None,
    expert: str | None = None,
    question: str | None = None,
    question_group: str | None = None,
    score: str | None = None,
    label: str | None = None,
    key: "Source | Mapping[Any, Any] | pd.Series[Any] | None" = None,
    max_score: float | str | Sequence[float] | None = None,
    missing: Values | None = None,
    wrong: Values | None = None,
    ignore: Values | None = None,
    keep: Values | None = None,
    sheet: str | int | None = None,
    header: int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    inspect: Callable[[Table], None] | None = None,
) -> Responses:
    """Read scores from CSV, TSV, xlsx, JSON Lines, .npy or a data frame, wide or long.

    An ordinary file needs no option. The result's `notes` say what was understood and what was
    left out. Messages name the options as the command line does: --max-score is `max_score`.

    Parameters
    ----------
    source
        A path, the bytes of a file, an open file, an array or a data frame.
    layout
        "wide" (experts down, questions across) or "long" (one answer to a row). By default the
        reader works it out.
    transpose
        Whether the experts are across and the questions down.
    expert, question, score, label
        The columns that hold these, by header or by position from 1. A label is an answer that
        has yet to be marked against a key.
    question_group
        The column that gives each question's group, such as its exercise or passage. With the
        experts down it is a row, given by the name at its start or as "row 1", or a level of a
        frame's columns. The labels become the result's `question_groups`.
    key
        The right labels: a column or row of the table, a second file, or a mapping.
    max_score
        What the scores are out of: one number, one for each question, "observed" for each
        question's highest score, or "none" to take them as they are.
    missing, wrong
        Values that mean no answer, and values that count as zero ("" is a blank cell).
    ignore, keep
        Columns to leave out, and columns that are questions whatever their header says.
    sheet, header
        The sheet of a workbook, and the row of the header (0 if there is none).
    encoding, delimiter
        The character encoding of a text file, and what separates its cells.
    inspect
        Called with the table of cells once its header is found, even if it is then refused.

    Returns
    -------
    Responses
        The answers, ready for `rank`. `experts` and `questions` hold the names, and `Y` the
        matrix of mean scores, with NaN where there is no answer.

    Raises
    ------
    ReadError
        A ValueError that names the cause, its place and the fix.

    Examples
    --------
    >>> import biso_viz as bv
    >>> with open("quiz.csv", "w") as file:
    ...     print("student,q1,q2,q3", file=file)
    ...     print("Ada,10,8,9", file=file)
    ...     print("Bo,4,,5", file=file)
    >>> quiz = bv.read("quiz.csv", max_score=10)
    >>> quiz.experts
    ('Ada', 'Bo')
    >>> quiz.Y.round(2).tolist()
    [[1.0, 0.8, 0.9], [0.4, nan, 0.5]]
    >>> print(quiz.notes[-1])
    Read: 2 experts, 3 questions, 5 answers; no answer in 1 of 6 cells.
    """
    in_table = isinstance(key, str) and not _is_file_name(key)
    options = ReadOptions(
        layout=layout,
        transpose=transpose,
        expert=_text(expert),
        question=_text(question),
        question_group=_text(question_group),
        score=_text(score),
        label=_text(label),
        key_column=_text(key) if in_table else None,
        max_score=as_maximum(max_score),
        missing=as_texts(missing),
        wrong=as_texts(wrong),
        ignore=as_texts(ignore),
        keep=as_texts(keep),
        sheet=_text(sheet),
        header=header,
        encoding=encoding,
        delimiter=delimiter,
    )
    key_table = None if key is None or in_table else _key_table(key)
    refusals = []
    # Cells may hold infinities and columns may be empty; both are dealt with by name later on.
    with np.errstate(all="ignore"):
        for table, notes in tables(source, options):
            try:
                body = with_header_and_groups(table, options, notes)
                if inspect:
                    inspect(body)
                group = group_column(body, table, options)
                return _understand(body, group, options, key_table, source, notes)
            except NoScoresError as refusal:
                refusals.append(refusal)
    raise refusals[0] if refusals else ReadError("The workbook has no visible sheet.")


def _understand(
    table: Table,
    group: int | None,
    options: ReadOptions,
    key_table: Table | None,
    source: Source,
    notes: list[str],
) -> Responses:
    progress.advance(0.75)
    table = _with_declared(table, options)
    has_key = key_table is not None
    if roles := find_roles(table, options, group):
        if table.groups:
            raise not_a_column(table, options.question_group or "")
        answers = read_long(table, roles, group, options, has_key, notes)
    else:
        answers = read_wide(table, group, options, has_key, notes)
    progress.advance(0.85)
    key = answers.key if key_table is None else key_from_table(key_table, answers.questions)
    if key is None:
        in_memory = isinstance(source, pd.DataFrame | np.ndarray)
        answers, scores = scored(answers, options.max_score, in_memory, notes)
    else:
        answers, scores = marked(answers, key, notes)
    if not len(scores):
        raise NoScoresError("The table has no scores: every answer is empty or missing.")
    names = tuple(answers.experts), tuple(answers.questions)
    groups = every_label(answers.groups, answers.questions, notes) if answers.groups else None
    responses = Responses(*names, answers.rows, answers.columns, scores, question_groups=groups)
    return replace(responses, notes=(*notes, *_counts(responses)))


def _with_declared(table: Table, options: ReadOptions) -> Table:
    """Give the values of --missing and --wrong their meaning. As names they stay as they are."""
    if not options.missing and not options.wrong:
        return table
    pool = table.pool
    kinds, values = pool.kinds.copy(), pool.values.copy()
    for declared, kind, value in ((options.missing, GAP, np.nan), (options.wrong, SHARE, 0.0)):
        texts = {text.casefold() for text in declared}
        hit = (pool.kinds == NUMBER) & np.isin(pool.values, [number(text) for text in declared])
        for code in np.flatnonzero(pool.kinds != NUMBER).tolist():
            hit[code] = spelled(pool.cells[code]).casefold() in texts
        if kind == GAP:
            hit &= pool.kinds != BLANK
        kinds[hit], values[hit] = kind, value
    return replace(table, pool=Pool(pool.cells, kinds, values))


def _counts(responses: Responses) -> list[str]:
    n, d = responses.shape
    total, filled = len(responses.scores), int(np.count_nonzero(responses.counts))
    line = f"Read: {counted(n, 'expert')}, {counted(d, 'question')}, {counted(total, 'answer')}"
    if filled < n * d:
        line += f"; no answer in {n * d - filled:,} of {n * d:,} cells"
    if total > filled:
        line += f"; {counted(total - filled, 'repeated answer')}, all kept"
    notes = [f"{line}."]
    for names, indices, what in (
        (responses.experts, responses.rows, "No answers from"),
        (responses.questions, responses.columns, "No answers to"),
    ):
        silent = np.flatnonzero(np.bincount(indices, minlength=len(names)) == 0)
        if len(silent):
            notes.append(f"{what} {listing([names[i] for i in silent])}.")
    return notes


def _is_file_name(key: str) -> bool:
    suffixes = (".csv", ".tsv", ".txt", ".xlsx", ".json", ".jsonl")
    return key.lower().endswith(suffixes) or (len(key) < 250 and Path(key).is_file())


def _key_table(key: "Source | Mapping[Any, Any] | pd.Series[Any]") -> Table:
    if isinstance(key, Mapping | pd.Series):
        key = pd.DataFrame(list(key.items()), columns=["question", "key"], dtype=object)
    try:
        return next(tables(key, ReadOptions()))[0]
    except ReadError as error:
        raise ReadError(f"The key cannot be read. {error}") from None
    except StopIteration:
        raise ReadError("The key's workbook has no visible sheet.") from None


def _text(value: object) -> str | None:
    return None if value is None else str(value)
