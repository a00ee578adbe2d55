"""Let a wide table say which columns are its questions: by their neighbours, names and total."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from biso_viz.reading.errors import DoubtError, Fix
from biso_viz.reading.keys import marked_beside
from biso_viz.reading.layouts import vocabulary as words
from biso_viz.reading.layouts.answers import Question
from biso_viz.reading.table import Table
from biso_viz.wording import listing, quote

Name = tuple[str, ...]
_LABELS = (*words.LABELS, "user response", "user answer", "responses", "answers")
_KEYS = (*words.KEYS, "expected response")
_FACETS = {*words.SCORES, *_LABELS, *_KEYS, *words.MAXIMA, *words.ASIDES}
_WORK = re.compile(
    r"\b(bonus|extra|exam|midterm|final|essay|project|quiz|test|lab|homework|hw|assignment"
    r"|question|participation|presentation|report)s?\b"
)


def bundled(
    body: Table, columns: list[int], labelled: bool, notes: list[str]
) -> tuple[Table, dict[int, Question], list[int]]:
    """Where questions have several columns (answer, key, points, time), find the one that counts.

    The result holds those questions, and the other columns of each. Answers that have their key
    beside them are marked in the table.
    """
    parts = {j: re.findall(r"\d+|[^\d ]+", words.plain(body.titles[j])) for j in columns}
    bundles: dict[Name, dict[str, int]] = defaultdict(dict)
    for j, part in parts.items():
        name, facet = _split(part)
        bundles[name].setdefault(facet, j)
    bundles.pop((), None)
    # "Correct" holds the key if it is text, or if it is the same in every row throughout.
    both = [it for it in bundles.values() if "correct" in it and _among(it, _LABELS)]
    fixed = body.height > 3 and not any(body.varies(it["correct"]) for it in both)
    for facets in both:
        if fixed or not body.mostly_scores(facets["correct"]):
            facets["key"] = facets.pop("correct")
    answers, labels = {}, []
    keys: dict[int, int] = {}
    for name, facets in ((name, it) for name, it in bundles.items() if set(it) != {""}):
        scores = [] if labelled else list(filter(body.mostly_scores, _among(facets, words.SCORES)))
        for j in (scores or _among(facets, ("", *_LABELS)))[:1]:
            answers[name] = j
            if not (scores or labelled):
                labels.append(j)
                keys |= dict(zip([j], _among(facets, _KEYS), strict=False))
    beside = _companions(parts, answers)
    if len(set(beside.values())) < max(2, len(answers) / 2):
        # "rt3" goes with the third question, whatever that is called.
        numbered = (facets for name, facets in bundles.items() if name[-1].isdigit())
        asides = [j for facets in numbered for j in _among(facets, words.ASIDES)]
        return body, {}, asides if 1 < len(asides) < len(columns) else []
    if keys:
        body = marked_beside(body, list(keys), list(keys.values()))
        body = replace(body, merged=body.merged | {key: j for j, key in keys.items()})
        notes.append("Each answer is marked against the key beside it.")
    maxima = {
        j: most for name, j in answers.items() for most in _among(bundles[name], words.MAXIMA)
    }
    found = {j: Question(j, body.titles[j], out_of=most) for j, most in maxima.items()}
    # Where answers need marking, one with no key is no score either.
    return body, found, [*beside, *(j for j in labels if keys and j not in keys)]


def _among(facets: dict[str, int], names: tuple[str, ...]) -> list[int]:
    return [facets[facet] for facet in names if facet in facets]


def _companions(parts: dict[int, list[str]], answers: dict[Name, int]) -> dict[int, Name]:
    """The other columns whose header starts or ends with a question's name, and that name."""
    found = {}
    for j in parts.keys() - answers.values() if answers else ():
        ends = (end for k in range(4) for end in (parts[j][: len(parts[j]) - k], parts[j][k:]))
        name = next((name for name in map(tuple, ends) if name in answers), None)
        # "Quiz 1" is no part of the question whose score is "Points 1".
        if name and not (name[0].isdigit() and _WORK.search(parts[j][0])):
            found[j] = name
    return found


def _split(parts: list[str]) -> tuple[Name, str]:
    """The name of a question, and what a header says of it: "Q1 max score" or "Points - Q1"."""
    for size in (3, 2, 1):
        for facet, name in ((parts[-size:], parts[:-size]), (parts[:size], parts[size:])):
            if " ".join(facet) in _FACETS:
                return tuple(name), " ".join(facet)
    return tuple(parts), ""


def series(questions: list[Question]) -> bool:
    """Whether most questions are numbered in a series, or several: "Item 1", "Item 2"…"""
    stems = Counter(words.stem(q.title) for q in questions if q.title)
    inside = sum(count for stem, count in stems.items() if count > 2 and stem[-1] == "#")
    return 2 * inside > len(questions)


def outsiders(
    body: Table, questions: list[Question], kept: set[int], namesakes: list[int]
) -> dict[int, str]:
    """Why columns that look like scores are no questions. Where the file cannot tell, ask.

    `namesakes` are the columns of names, if some name is on several rows.
    """
    columns, numbered = [question.column for question in questions], series(questions)
    stems = Counter(words.stem(question.title) for question in questions)
    open_to_doubt = {
        q.column: words.stem(q.title)
        for q in questions
        if q.column not in kept
        and q.title
        and q.out_of is None
        and not q.maximum > 0
        and not _WORK.search(words.plain(words.stem(q.title)))
    }
    # A number in its name shields a column, unless it is alone beside one long series.
    single = sum(count > 1 for count in stems.values()) == 1
    odd = [
        j
        for j, stem in open_to_doubt.items()
        if not numbered or stem[-1] != "#" or (single and stems[stem] == 1 and len(stem) > 4)
    ]
    few = odd if len(odd) < 100 else odd[:6] + odd[-6:]
    subsets = [[], odd, *([j] for j in few)]
    subsets += [
        odd[:a] + odd[len(odd) - b :] for a in range(5) for b in range(5) if a + b < len(odd)
    ]
    subsets = [left for left in subsets if len(left) < len(columns) / 2]
    main = [stem for stem, count in stems.most_common(5) if count > 2]
    subsets += [[j for j in open_to_doubt if open_to_doubt[j] != stem] for stem in main]
    if (uncounted := _outside_the_total(body, columns, subsets)) is not None:
        return uncounted
    if not numbered or len(odd) > 30:
        return {}
    reasons = {}
    if not (body.values(sorted(set(columns) - set(odd))) > 1).any():
        large = [j for j in odd if (body.values(j) > 1).mean() > 0.5]
        reasons = dict.fromkeys(large, "outside the series of questions, and on another scale")
    if rest := [j for j in odd if j not in reasons and body.mostly_scores(j)]:
        names, first = list(map(body.called, rest)), next(j for j in columns if j not in odd)
        joined = "+".join([*map(body.called, namesakes), *names])
        raise DoubtError(
            f"Beside a series of questions such as {quote(body.titles[first])}, there are scores "
            f"or facts about the experts in {listing(names)}.",
            *[Fix("they are part of the experts' names", expert=joined)] * bool(namesakes),
            Fix("they are facts about the experts", ignore=names),
            Fix("they are questions too", keep=names),
        )
    return reasons


def _outside_the_total(
    body: Table, columns: list[int], subsets: list[list[int]]
) -> dict[int, str] | None:
    """The first of `subsets` that the file's own total leaves out; None if no total tells."""
    totals = words.matching(body.titles, ("total", "total score", "total points", "sum", "score"))
    totals += [j for j, title in enumerate(body.titles) if words.is_total(title)]
    if not totals:
        return None
    scores = np.nan_to_num(body.values(columns))
    sums, place = scores.sum(axis=1), {j: k for k, j in enumerate(columns)}
    for total in (j for j in totals if j not in place and body.mostly_scores(j)):
        stated = body.values(total)
        seen = np.isfinite(stated)
        for left in subsets if seen.sum() > 2 and np.ptp(stated[seen]) else ():
            rest = sums - scores[:, [place[j] for j in left]].sum(axis=1)
            if np.allclose(rest[seen], stated[seen], 0, 0.011):
                why = f"not counted in the file's own {quote(body.titles[total])} (--keep adds one)"
                return dict.fromkeys(left, why)
    return None
