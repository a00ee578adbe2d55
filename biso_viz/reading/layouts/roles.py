"""Whether a table is long, and if so which columns say who answered what."""

from collections import Counter
from dataclasses import astuple, dataclass
from functools import cache
from itertools import combinations, islice, product

import numpy as np

from biso_viz.reading.cells import BLANK, NUMBER, TEXT
from biso_viz.reading.errors import Fix, ReadError
from biso_viz.reading.layouts import vocabulary as words
from biso_viz.reading.options import ReadOptions
from biso_viz.reading.table import Table
from biso_viz.wording import listing, quote


@dataclass(frozen=True)
class Roles:
    """The columns of experts and of questions."""

    expert: int
    question: int


def find_roles(table: Table, options: ReadOptions, group: int | None) -> Roles | None:
    """By the headers, or else by which columns repeat. None if the table is not long.

    The column `group` holds the questions' groups, and so has no other role.
    """
    if options.layout == "wide":
        return None
    insisted = bool(options.layout == "long" or options.score or options.label)
    expert, question = _named(table, options, group)
    if expert is not None and question is not None and expert != question:
        if insisted or options.question or _headers_say_long(table, expert, question, group):
            return _oriented(Roles(expert, question), options)
        expert = None
    free = free_columns(table, {expert, question, group})
    scored = table.width < 9 and words.matching(table.titles, words.SCORES + words.LABELS)
    if insisted or scored or len(free) == [expert, question].count(None) + 1:
        pairs = _pairs(table, expert, question, free)
        # The first two columns that could be names need less evidence than any others.
        fitting = (
            p for p in pairs if _cells_say_long(table, p, group, 0 if p is pairs[0] else 0.8)
        )
        if roles := next(fitting, pairs[0] if pairs and insisted else None):
            return _oriented(roles, options)
    if insisted:
        raise ReadError(
            "Cannot tell which columns name the expert and the question, among "
            f"{listing(table.titles, 12)}. Give --expert and --question. If each expert has a "
            "file, give all the files together."
        )
    return None


def other_readings(table: Table, roles: Roles | None, options: ReadOptions) -> list[Fix]:
    """The ways to read one answer to a row that the cells allow, whatever the headers say."""
    fixes = _answers_of(table, roles, options, {}) if roles else []
    if roles and table.count_distinct(*astuple(roles)) == table.height:
        return fixes
    stems = Counter(map(words.stem, filter(None, table.titles)))
    free = [j for j in free_columns(table, set()) if stems[words.stem(table.titles[j])] < 3]
    pairs = [
        pair
        for pair in _pairs(table, None, None, free)
        if (table.height > 11 or not all(map(table.mostly_scores, astuple(pair))))
        and _cells_say_long(table, pair, None, 0.8)
    ]
    best = max(pairs, key=lambda pair: table.count_distinct(*astuple(pair)), default=roles)
    if best is None or best == roles:
        return fixes
    named = {"expert": table.called(best.expert), "question": table.called(best.question)}
    return _answers_of(table, best, options, named) + fixes


def _answers_of(
    table: Table, roles: Roles, options: ReadOptions, named: dict[str, str]
) -> list[Fix]:
    """Each column that could hold the scores, or the labels to a key in another."""
    free = free_columns(table, {roles.expert, roles.question})[:30]
    fixed = [j for j in free if is_fixed_by(table, roles.question, j)]
    keys = [j for j in fixed if options.key in (None, table.titles[j]) and table.varies(j)]
    fixes = []
    for j in (j for j in free if j not in fixed):
        name, title = table.called(j), quote(table.title(j))
        if (
            not options.key
            and table.mostly_scores(j)
            and not (abs(table.values(j) - 0.5) > 0.5).any()
        ):
            fixes.append(
                Fix(f"each row is an answer, with its score in {title}", **named, score=name)
            )
        for k in keys:
            if (table.codes[:, j] == table.codes[:, k]).mean() > 0.2:
                when = f"each row is an answer, with a label in {title} and its key beside it"
                fixes.append(Fix(when, **named, label=name, key=table.called(k)))
    return fixes


def find_column(
    table: Table, given: str | None, option: str, usual: tuple[str, ...], taken: set[int | None]
) -> int | None:
    """The column that `option` names, or else a free one with a usual header."""
    if given:
        return words.named_column(table.titles, given, option)
    free = (j for j in words.matching(table.titles, usual) if j not in taken | {*table.merged})
    return next((j for j in free if option != "--key" or (table.kinds(j) != BLANK).any()), None)


def free_columns(table: Table, taken: set[int | None]) -> list[int]:
    """The columns that are not taken, without a leading column of row numbers."""
    numbered = table.width > 3 and words.is_index(table.titles[0]) and not _repeats(table, 0)
    return [j for j in range(numbered, table.width) if j not in taken and j not in table.merged]


def is_fixed_by(table: Table, question: int, column: int) -> bool:
    """Whether a column holds one value for each question, as a key does."""
    both = table.columns([question, column]).rows(table.kinds(column) != BLANK)
    return both.height > 0 and both.count_distinct(0, 1) == both.count_distinct(0)


def _named(table: Table, options: ReadOptions, group: int | None) -> tuple[int | None, int | None]:
    asked = words.QUESTIONS if group is None else words.QUESTIONS + words.PARTS
    given = find_column(table, options.expert, "--expert", (), set())
    question = find_column(table, options.question, "--question", asked, {group, given})
    usual = words.PEOPLE + words.NAMES + words.LAST_NAMES + words.IDS
    return find_column(table, options.expert, "--expert", usual, {question, group}), question


def _pairs(table: Table, expert: int | None, question: int | None, free: list[int]) -> list[Roles]:
    """The ways to fill the roles that are open. Two go by their names, or else in order."""
    spare = list(islice((j for j in free if _names_things(table, j)), 6))
    if expert is not None or question is not None:
        experts, questions = ([j] if j is not None else spare for j in (expert, question))
        return [Roles(e, q) for e, q in product(experts, questions) if e != q]

    @cache
    def asks(j: int) -> int:
        title, names = table.titles[j], table.rows(slice(50)).column_texts(j)
        person = words.mentions(title, words.PEOPLE) + words.like_people(names)
        return words.mentions(title, words.QUESTIONS) + words.like_questions(names) - person

    return [Roles(*sorted(pair, key=asks)) for pair in combinations(spare, 2)]


def _oriented(roles: Roles, options: ReadOptions) -> Roles:
    return Roles(roles.question, roles.expert) if options.transpose else roles


def _repeats(table: Table, column: int) -> bool:
    return table.count_distinct(column) < table.height


def _headers_say_long(table: Table, expert: int, question: int, group: int | None) -> bool:
    """A wide table can have a column called "id", "quiz" or "dataset" too."""
    free = free_columns(table, {expert, question, group})
    known = words.matching(table.titles, words.SCORES + words.LABELS + words.KEYS + words.MAXIMA)
    if _repeats(table, expert):
        return bool(known) or len(free) <= 1 or _repeats(table, question)
    unknown = [j for j in free[:20] if j not in known and table.mostly_scores(j)]
    return (
        (bool(known) or len(free) <= 1)
        and len(unknown) < 2
        and words.plain(table.titles[expert]) != "id"
    )


def _names_things(table: Table, column: int) -> bool:
    """Whether a column holds text or whole numbers, as names do and scores from 0 to 1 do not."""
    if words.plain(table.titles[column]) in (*words.SCORES, *words.LABELS, *words.KEYS, words.FILE):
        return False
    kinds, values = table.kinds(column), table.values(column)
    whole = (kinds == NUMBER).all() and (values == np.floor(values)).all() and values.max() > 1
    return bool(whole or (kinds == TEXT).mean() > 0.5)


def _cells_say_long(table: Table, roles: Roles, group: int | None, least: float) -> bool:
    """Whether experts and questions both recur, while at `least` a share of pairs do not."""
    expert, question = astuple(roles)
    if group is not None:
        table = table.joined(question, group)
    pairs = table.count_distinct(expert, question)
    most = max(table.count_distinct(expert), table.count_distinct(question))
    if (table.kinds([expert, question]) == NUMBER).all():
        # Three columns of points look much the same, but their last is not 0 to 1.
        last = table.values(table.width - 1)
        return (
            pairs > max(most * (1.5 if least else 1), 0.8 * table.height)
            and not (np.abs(last - 0.5) > 0.5).any()
        )
    return pairs >= max(1.5 * most, least * table.height)
