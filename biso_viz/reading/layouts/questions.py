"""Which columns of a wide table are questions."""

import re
from dataclasses import replace

import numpy as np

from biso_viz.arrays import Floats
from biso_viz.reading.cells import GAP, TEXT
from biso_viz.reading.errors import NoScoresError, ReadError
from biso_viz.reading.keys import LABELS_NEED_A_KEY
from biso_viz.reading.layouts import vocabulary as words
from biso_viz.reading.layouts.answers import refuse_overflow
from biso_viz.reading.layouts.exports import Export, Question, from_header
from biso_viz.reading.layouts.summaries import is_total
from biso_viz.reading.table import Table, are_scores
from biso_viz.wording import listing, quote

_TEXT = "text"
_BRACKETED = re.compile(r"(.*\S) ?\((\d\d?|100)\)")


def describe(
    body: Table, columns: list[int], export: Export | None, maxima: Floats | None
) -> list[Question]:
    """Each column as a question, with its maximum from the row of `maxima` or its header."""
    known = {question.column: question for question in export.questions} if export else {}
    questions = [known.get(j) or from_header(j, body.titles[j]) for j in columns]
    if maxima is not None:
        return [replace(question, maximum=maxima[question.column]) for question in questions]
    # The 5 of "Q1 (5)" is a maximum only if the scores need one.
    brackets = {j: match for j in columns if (match := _BRACKETED.fullmatch(body.titles[j]))}
    marked = [j for j, match in brackets.items() if not words.is_suspect(match[1])]
    if len(marked) > len(columns) / 2 and (body.values(marked) > 1).mean() > 0.15:
        stated = {j: Question(j, match[1], float(match[2])) for j, match in brackets.items()}
        return [stated.get(question.column, question) for question in questions]
    return questions


def reasons_to_leave(
    body: Table, questions: list[Question], *, labelled: bool, trusted: set[int], kept: set[int]
) -> dict[int, str]:
    """Why each column that is no question is not. An export's own questions are `trusted`."""
    kinds, values = body.kinds(), body.values()
    scores, texts = are_scores(kinds).sum(axis=0), (kinds == TEXT).sum(axis=0)
    blank = kinds <= GAP
    marks = (blank | (values == 0) | (values == 1)).all(axis=0) & ((values == 1).sum(axis=0) > 0)
    shares = (blank | (np.abs(values - 0.5) <= 0.5)).all(axis=0) & (scores > 0)
    reasons = {}
    for question in questions:
        j, title = question.column, question.title
        if j in kept:
            continue
        # The more a column looks like scores, the plainer its header must be to rule it out.
        if marks[j]:
            aside = words.is_total(title)
        elif shares[j] or question.maximum > 0:
            aside = words.is_summary(title)
        else:
            aside = words.is_suspect(title)
        if question.maximum == 0:
            reasons[j] = "worth no points"
        elif j not in trusted and (aside or words.describes_expert(body.titles[j])):
            reasons[j] = "totals, times or details of the expert"
        elif texts[j] > scores[j] and not labelled and not _has_formula(body, j):
            reasons[j] = _TEXT
    if not labelled and not trusted:
        rest = [question.column for question in questions if question.column not in reasons]
        # A numbered column is a question, even if it happens to be the mean of the others.
        totals = {j for j in _totals(values, rest) if not body.titles[j][-1:].isdigit()} - kept
        reasons |= dict.fromkeys(totals, "the sum or mean of the other columns")
    return reasons


def _totals(values: Floats, columns: list[int]) -> list[int]:
    """A total under any header stands at one end, perhaps beside a percentage."""
    for ordered in (columns[::-1], columns):
        for size in (2, 1):
            outer, inner = ordered[:size], values[:, ordered[size:]]
            if outer and all(is_total(values[:, j], inner) for j in outer):
                return outer
    return []


def _has_formula(body: Table, column: int) -> bool:
    return all(text.startswith("=") for text in body.column_texts(column) if text)


def check_questions(body: Table, questions: list[Question], reasons: dict[int, str]) -> None:
    """Refuse a table that is left with labels, or with no question at all."""
    texts = [j for j, reason in reasons.items() if reason == _TEXT]
    # Letters such as F, N and T read as scores, so a few columns of labels can pass for scores.
    labels = [j for j in texts[:200] if body.count_distinct(j) < max(6, body.height / 2)]
    if len(labels) >= max(2, min(len(questions), 200)) or (texts and not questions):
        row = int((body.kinds(texts[0]) == TEXT).argmax())
        refusal = ReadError if len(labels) > 1 else NoScoresError
        raise refusal(
            f"The table holds text, not scores, such as {quote(body.text(row, texts[0]))} at "
            f"{body.place(row, texts[0])}. {LABELS_NEED_A_KEY}"
        )
    if len(questions) == 1 and words.plain(questions[0].title) in words.SCORES:
        raise NoScoresError(
            f"There is a column {quote(questions[0].title)}, but the columns of experts "
            "and of questions were not both found. Add them, or give --expert and --question."
        )
    if not questions:
        raise NoScoresError(
            f"There is no column of scores for a question among {listing(body.titles)}. Give a "
            "table with a column for each question, or with columns for expert, question and "
            "score. --keep COLUMN makes a column a question; --delimiter sets the separator."
        )
    refuse_overflow(body, questions[-1].column)
