"""The group of each question: the exercise that it is a part of, or the passage that it is on."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from biso_viz.arrays import Indices
from biso_viz.reading.errors import ReadError
from biso_viz.reading.layouts import vocabulary as words
from biso_viz.reading.layouts.answers import Question
from biso_viz.reading.layouts.roles import Roles
from biso_viz.reading.table import Groups, Table
from biso_viz.wording import counted, listing, quote

# Fewer than the words for "no answer": an exercise may well be called "abs" or "EX".
_NO_GROUP = ("-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none")


def wide_groups(
    groups: Groups, questions: list[Question], names: set[int], notes: list[str]
) -> tuple[list[str], Groups]:
    """The title and the group of each question. `names` are the columns that name the experts."""
    written = ["" if j in names else label for j, label in enumerate(groups.labels)]
    filled = written.copy()
    if _are_merged(written):
        for j in range(1, len(filled)):
            filled[j] = filled[j] or filled[j - 1]
    columns = [question.column for question in questions]
    labels = [_label(filled[j]) for j in columns]
    if any(label and not written[j] for j, label in zip(columns, labels, strict=True)):
        notes.append(
            f"A blank in {groups.source} continues the label before it, as in merged cells "
            '(write "-" for a question that has no group).'
        )
    titles = [question.title for question in questions]
    if len(set(zip(titles, labels, strict=True))) > len(set(titles)):
        titles = list(map(_name_in_group, titles, labels))
    return titles, Groups(tuple(labels), groups.source)


def long_groups(table: Table, roles: Roles, column: int, notes: list[str]) -> tuple[Table, Groups]:
    """The table with a name of its own for each question, and their groups in order of arrival."""
    source = f"column {quote(table.title(column))}"
    answers, names, labels = _numbered(table, roles, column)
    labelled = answers[answers.group >= 0]
    homes = labelled.drop_duplicates(["question", "group"])
    if not homes.question.duplicated().any():
        # As with a key, some of a question's rows may leave its group out.
        home = dict(zip(homes.question, homes.group, strict=True))
        return table, Groups(tuple(labels[home.get(k, -1)] for k in range(len(names))), source)
    if not _names_start_again(labelled):
        shared = homes.question[homes.question.duplicated()].iloc[0]
        rows = homes.index[homes.question == shared][:2]
        places = (f"{quote(table.text(row, column))} (row {table.lines[row]})" for row in rows)
        raise ReadError(
            f"Question {quote(names[shared])} is in two groups of {source}: "
            f"{' and '.join(places)}. Give each question one group, or, if these are two "
            "questions, a name each."
        )
    blanks = answers[answers.group < 0]
    if blanks.duplicated().any():
        row = blanks.index[blanks.duplicated()][0]
        raise ReadError(
            f"There is no group at {table.place(row, column)}, and without it "
            f"{quote(table.text(row, roles.question))} could be one of several questions. "
            "Write the group in every row."
        )
    choices, pairs = pd.MultiIndex.from_frame(answers[["question", "group"]]).factorize()
    titles = [_name_in_group(names[question], labels[group]) for question, group in pairs]
    both = listing([table.title(roles.question), table.title(column)])
    notes.append(f"Questions are told apart by two columns: {both}.")
    group_of = {title: labels[group] for title, (_, group) in zip(titles, pairs, strict=True)}
    groups = Groups(tuple(group_of.values()), source)
    return table.rewritten(roles.question, titles, choices), groups


def every_label(groups: Groups, questions: list[str], notes: list[str]) -> tuple[str, ...]:
    """A label for each question, with a new one for each question that has none."""
    labels, used = list(groups.labels), set(groups.labels)
    alone = [k for k, label in enumerate(labels) if not label]
    for k in alone:
        labels[k] = questions[k]
        while labels[k] in used:
            labels[k] += " (alone)"
        used.add(labels[k])
    sizes = Counter(labels).values()
    span = f"{min(sizes):,} to " if min(sizes) < max(sizes) else ""
    notes.append(
        f"Question groups: {len(sizes):,} in {groups.source}, "
        f"of {span}{counted(max(sizes), 'question')}."
    )
    if alone:
        names = listing([questions[k] for k in alone])
        notes.append(f"Each a group of its own, as it has no label: {names}.")
    return tuple(labels)


def suggest_groups(table: Table, roles: Roles, spare: set[int], notes: list[str]) -> None:
    """Point out a column of a long table that seems to hold groups. `spare` ones have no role."""
    joined = {j for j, host in table.merged.items() if host == roles.question}
    for j in words.matching(table.titles, words.GROUPS):
        groups = j in joined or (j == roles.question and bool(joined))
        if j in spare and not groups:
            answers, names, _ = _numbered(table, roles, j)
            homes = answers[answers.group >= 0].drop_duplicates(["question", "group"])
            count = homes.group.nunique() + len(names) - len(homes)
            groups = not homes.question.duplicated().any() and 1 < count < len(names)
        if groups:
            title = quote(table.title(j))
            notes.append(
                f"Column {title} seems to group the questions. If the questions of a group share "
                f"their luck, give --question-group {title}."
            )
            return


def _numbered(table: Table, roles: Roles, column: int) -> tuple[pd.DataFrame, list[str], list[str]]:
    """Each row's expert, question and group as numbers; the questions' names; the groups' labels.

    No group has the number -1, which is the place of a blank label.
    """
    questions, names = table.pool.distinct(table.codes[:, roles.question])
    groups, texts = table.pool.distinct(table.codes[:, column])
    numbers: Indices = np.array([k if _label(text) else -1 for k, text in enumerate(texts)])
    experts = table.pool.distinct(table.codes[:, roles.expert])[0]
    answers = pd.DataFrame({"expert": experts, "question": questions, "group": numbers[groups]})
    return answers, names, [*texts, ""]


def _names_start_again(answers: pd.DataFrame) -> bool:
    """Whether each group has its own "a" and "b": then experts meet one name in several groups.

    One expert who does so may be a slip in a repeated answer.
    """
    met = answers.drop_duplicates()
    witnesses = met.expert[met.duplicated(["expert", "question"])].nunique()
    return bool(witnesses >= min(2, met.expert.nunique()))


def _are_merged(labels: Sequence[str]) -> bool:
    """Whether a label is written once for its whole group, and not for each of its questions."""
    written = list(filter(_label, labels))
    following = [after for label, after in pairwise(labels) if _label(label)]
    if any(_label(label) and label == after for label, after in pairwise(labels)):
        return False
    return len(set(written)) == len(written) or following.count("") > len(written) / 2


def _label(text: str) -> str:
    return "" if text.casefold() in _NO_GROUP else text


def _name_in_group(name: str, label: str) -> str:
    return f"{name} ({label})" if name and label and name != label else name
