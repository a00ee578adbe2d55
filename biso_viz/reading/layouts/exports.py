"""The grade exports of teaching platforms: which columns are questions, and out of how much."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from biso_viz.reading.cells import number
from biso_viz.reading.layouts import vocabulary as words
from biso_viz.reading.table import Table


@dataclass(frozen=True)
class Question:
    """A column of scores. `maximum` is NaN if the header does not give it."""

    column: int
    title: str
    maximum: float = math.nan


@dataclass(frozen=True)
class Export:
    """A known layout, and its questions."""

    maker: str
    questions: list[Question]


_POINTS = r"(\d+(?:[.,]\d+)?)"
# The space before the slash matters: "HumanEval/12" is a name, "Q. 1 /5.00" is out of five.
_MAXIMUM_IN_HEADER = [
    re.compile(pattern, re.IGNORECASE | re.DOTALL)
    for pattern in (
        rf"(.*\S)\s/\s?{_POINTS}",
        rf"(q\.? ?\d+[a-z]?)/{_POINTS}",
        rf"(.*\S)\s?[(\[]{_POINTS} ?(?:pts?|points?|marks?|p)\.?[)\]]",
        rf"(.*\S)\s?[(\[](?:/|max\.?:?|out of|sur) ?{_POINTS}(?: ?pts| points)?[)\]]",
        rf"(.*\S)\s?\[total pts: (?:up to )?{_POINTS} score\].*",
    )
]


def from_header(column: int, header: str) -> Question:
    """A question, with the maximum that its header may end in."""
    if header.endswith(("(%)", "[%]")) and len(header) > 3:
        return Question(column, header[:-3].strip(), 100)
    if "/" in header or "(" in header or "[" in header:
        for pattern in _MAXIMUM_IN_HEADER:
            if match := pattern.fullmatch(header):
                return Question(column, match[1], number(match[2]))
    return Question(column, header)


def recognise(table: Table) -> Export | None:
    """The export that `table` is, if it is one."""
    for maker, find in _MAKERS.items():
        if questions := find(table):
            return Export(maker, questions)
    return None


def _with_headers(table: Table, pattern: str) -> list[Question]:
    matches = re.compile(pattern, re.DOTALL | re.IGNORECASE).fullmatch
    return [from_header(j, title) for j, title in enumerate(table.titles) if matches(title)]


def _moodle_quiz(table: Table) -> list[Question]:
    """Headers: "Grade/23.00", then "Q. 1 /5.00" and so on, in the site's language."""
    totals = {total.column for total in _with_headers(table, rf"[^\d/]*[^\d/ ]/{_POINTS}")}
    return _with_headers(table, rf"\w{{1,12}}\.? ?\S{{1,20}} /{_POINTS}") if totals else []


def _moodle_gradebook(table: Table) -> list[Question]:
    """Headers: "Quiz: Week 1 (Real)" or "(Percentage)". Only percentages carry a maximum."""
    return _with_headers(table, r"[^:]+: .* \(Percentage\)") or _with_headers(
        table, r"[^:]+: .* \(Real\)"
    )


def _canvas_gradebook(table: Table) -> list[Question]:
    """Headers: "Quiz 1 (5100)", with an id in brackets; a row gives the points possible."""
    if "Points Possible" not in table.rows(slice(3)).column_texts(0):
        return []
    totals = re.compile(r"(Current|Final|Override) (Score|Points|Grade) \(")
    found = _with_headers(table, r".* \(\d+\)")
    return [question for question in found if not totals.search(question.title)]


def _canvas_quiz(table: Table) -> list[Question]:
    """Each answer under "101: text", then its points under a header that is the maximum."""
    titles = table.titles
    return [
        Question(j, titles[j - 1], number(titles[j]))
        for j in range(1, table.width)
        if re.match(r"\d+: ", titles[j - 1]) and number(titles[j]) >= 0
    ]


def _gradescope_assignment(table: Table) -> list[Question]:
    """Headers: "Total Score" and "Max Points", then "1: Part 1 (5.0 pts)" and so on."""
    known = words.matching(table.titles, ["max points"])
    return _with_headers(table, rf".* \({_POINTS} pts\)") if known else []


def _gradescope_course(table: Table) -> list[Question]:
    """Headers: "Quiz 1", then "Quiz 1 - Max Points", its submission time and its lateness."""
    titles = table.titles
    return [
        Question(j - 1, titles[j - 1], max(filter(math.isfinite, table.values(j)), default=0))
        for j in range(1, table.width)
        if titles[j].lower() == f"{titles[j - 1]} - max points".lower()
    ]


def _google_forms(table: Table) -> list[Question]:
    """The answer, "… [Score]" with cells such as "1.00 / 2", and "… [Feedback]"."""
    start = table.rows(slice(200))
    questions = []
    for j, title in enumerate(table.titles):
        if title.endswith("]") and " [" in title:
            cells = list(filter(None, start.column_texts(j)))
            scored = [cell for cell in cells if re.fullmatch(rf"(--|-?{_POINTS}) / [\d.,]+", cell)]
            if len(scored) > len(cells) / 2:
                # Questions that ask for a name or an opinion are out of zero.
                ungraded = all(cell.endswith("/ 0") for cell in cells)
                name = title.rpartition(" [")[0]
                questions.append(Question(j, name, 0 if ungraded else math.nan))
    return questions


_MAKERS: dict[str, Callable[[Table], list[Question]]] = {
    "Canvas gradebook": _canvas_gradebook,
    "Canvas quiz": _canvas_quiz,
    "Gradescope course": _gradescope_course,
    "Gradescope assignment": _gradescope_assignment,
    "Google Forms": _google_forms,
    "Moodle quiz": _moodle_quiz,
    "Moodle gradebook": _moodle_gradebook,
}
