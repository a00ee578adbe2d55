"""What a release offered keeps working. Saved runs, sweeps and links have their own fixtures."""

import json

import pytest

import biso_viz as bv
from tests.released import interface

RELEASES = sorted(path.parent for path in interface.HERE.glob("*/interface.txt"))
NOTEBOOKS = [
    pytest.param(cells, id=f"{release.name}-{name}")
    for release in RELEASES
    for name, cells in json.loads((release / "notebooks.json").read_text("utf-8")).items()
]


def test_every_released_name_argument_attribute_and_flag_is_still_offered():
    released = {
        fact
        for release in RELEASES
        for fact in (release / "interface.txt").read_text("utf-8").splitlines()
    }
    assert "rank().trace.splits[].rounds[].cells[].plain.surely_lower" in released
    assert sorted(released - interface.facts()) == []


@pytest.mark.parametrize(
    ("changed", "kept"),
    [
        (lambda a, b=1, c=2: None, True),
        (lambda a, b=1, *, c=2: None, True),
        (lambda a, c=2, b=1: None, False),
        (lambda a, *, b=1: None, False),
        (lambda a, b=2: None, False),
        (lambda a, b=1, *, c: None, False),
        (lambda x, b=1: None, False),
    ],
)
def test_the_facts_change_exactly_when_an_old_call_would(changed, kept):
    before = set(interface.arguments("f", lambda a, b=1: None))
    assert (before <= set(interface.arguments("f", changed))) == kept


@pytest.mark.parametrize("cells", NOTEBOOKS)
def test_a_copy_of_a_released_notebook_still_runs(cells, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in cells:
        exec(cell, names)
    assert names["bv"] is bv


def test_code_that_the_player_wrote_for_hand_shaped_curves_still_runs():
    from biso_viz.experiments.recipe import stretch

    assert stretch(((0.0, 0.5), (0.5, 1.0)), 3, 3)[1].tolist() == [0.25, 0.5, 0.75]


def test_the_steps_of_any_cell_can_still_be_drawn():
    from biso_viz.figures import views
    from biso_viz.trace import cell_steps

    ranking = bv.rank(bv.simulate("cliff", n=8, d=64))
    split = ranking.trace.splits[0]
    cell = ranking.trace.cell(split.rounds[0], "cusum", 1 / 2, 4)
    assert "CUSUM" in views.narrate(ranking, cell_steps(split, split.rounds[0], cell)[0])
