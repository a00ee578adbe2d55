from dataclasses import replace
from threading import Event

import pytest

import biso_viz as bv
from benchmarks import rates
from biso_viz.experiments.sweeps import shipped
from biso_viz.experiments.sweeps.journal import read_journal
from biso_viz.experiments.sweeps.measure import measure
from biso_viz.experiments.sweeps.shipped import FOLDER, SHIPPED


@pytest.mark.parametrize("name", SHIPPED)
def test_the_shipped_curves_are_not_stale(name):
    """Recompute the draws behind the first two points: the worst instances, where errors are."""
    advice = f"run `biso-viz sweep --ship {name}`"
    plan, done = read_journal(FOLDER / f"{name}.jsonl")
    assert plan == SHIPPED[name].sweep, advice
    assert len(done) == plan.draws, advice
    worst = bv.worst_case(bv.shipped_sweep(name)).query("method != 'random'")
    cells = set(zip(worst[plan.over], worst.instance, strict=True))
    draws = [x for x in done if (x.value, x.instance) in cells and x.value in plan.values[:2]]
    assert len(draws) >= 2 * plan.repeats
    for draw, losses in measure(plan, draws).items():
        assert losses == pytest.approx(done[draw], rel=1e-4), advice


def slopes(name):
    return bv.slopes(bv.shipped_sweep(name)).set_index("method").slope


def last_losses(name):
    return bv.worst_case(bv.shipped_sweep(name)).groupby("method").loss.last()


def test_the_tree_grows_more_slowly_in_d_than_row_sums():
    assert SHIPPED["questions"].sweep.values == tuple(2**power for power in range(6, 15))
    assert slopes("questions")["memory"] <= 0.25
    assert 0.4 < slopes("questions")["row-sums"] < 0.6


def test_pca_lowers_the_loss_of_many_experts():
    assert last_losses("pca")["oblivious"] < last_losses("pca")["no-pca"]


def test_more_answers_help_the_tree_as_the_theory_says():
    assert slopes("effort")["memory"] == pytest.approx(-5 / 6, abs=0.25)


def test_row_sums_gain_less_from_low_noise_than_the_paper_states():
    assert slopes("noise")["row-sums"] == pytest.approx(1, abs=0.3)


def test_the_matrix_error_grows_like_the_cube_root_of_d():
    assert slopes("matrix")["memory"] == pytest.approx(1 / 3, abs=0.08)


def test_pairwise_comparisons_have_the_lowest_max_loss_at_large_d():
    assert last_losses("max-loss").idxmin() == "pairwise"


def test_the_manual_has_the_shipped_slopes():
    written = rates.SECTION.search(rates.DOC.read_text(encoding="utf-8"))[0]
    assert written == rates.tables(), "run `python benchmarks/rates.py`"


def test_old_curves_stay_until_the_new_ones_are_whole(tmp_path, monkeypatch):
    tiny = bv.Sweep("d", (16, 32), instances="cliff", repeats=1)
    monkeypatch.setitem(SHIPPED, "noise", replace(SHIPPED["noise"], sweep=tiny))
    (file := tmp_path / "noise.jsonl").write_text("old")
    (cancel := Event()).set()
    assert not shipped.remake(["noise"], tmp_path, jobs=1, cancel=cancel)
    assert file.read_text() == "old"
    assert shipped.remake(["noise"], tmp_path, jobs=1)
    assert bv.load_sweep(file).attrs["complete"]
    assert list(tmp_path.iterdir()) == [file]
