"""One small widget for each idea of the course."""

from dataclasses import replace

from biso_viz.arrays import Floats
from biso_viz.engine.tree_sort import samples_needed
from biso_viz.lessons.hiding import hiding
from biso_viz.lessons.pictures import ideas, runs
from biso_viz.lessons.pictures.charts import Exhibit
from biso_viz.lessons.single_steps import first_step, noise_loadings, tightest_cell, trace_of
from biso_viz.lessons.trials import rank_on_some_questions
from biso_viz.lessons.view import Lab
from biso_viz.model.sampling import Problem, simulate
from biso_viz.ranker import rank
from biso_viz.ranking import Ranking
from biso_viz.records import Source
from biso_viz.responses import Responses
from biso_viz.widgets.rates.panel import choose, slide


def noise_lab() -> Lab:
    """Row sums and the tree on the same experts, as the noise grows."""

    def make(zeta: float) -> Exhibit:
        problem = simulate("terraces", zeta=zeta)
        sums = rank(problem, method="row-sums", zeta=zeta)
        tree = rank(problem, zeta=zeta, record=False)
        return runs.places(problem, {"row sums": sums, "tree (practical preset)": tree})

    stops = (0.003, 0.01, 0.03, 0.06, 0.1, 0.2, 0.5, 1)
    return Lab("Turn up the noise", make, zeta=slide("noise ζ", stops, 0.03))


def swap_lab(M: Floats) -> Lab:
    """Exchange two rows of a bi-isotonic matrix, and read both losses."""
    return Lab(
        "Swap two experts",
        lambda first, second: ideas.swap(M, first, second),
        first=slide("swap", range(len(M)), 0),
        second=slide("with", range(len(M)), len(M) // 2 - 1),
    )


def cusum_lab(problem: Problem, ranking: Ranking) -> Lab:
    """Q̂ at the root, for any height and scale."""
    at = first_step(ranking, "cusum")
    assert at.round is not None
    assert at.cell is not None
    grid = next(grid for grid in at.round.grids if grid.source == "cusum")
    return Lab(
        "Choose a height and a scale",
        lambda height, scale: runs.selection(problem, ranking, at, "cusum", height, scale),
        height=slide("height h", grid.heights.tolist(), at.cell.height),
        scale=slide("scale r", grid.scales.tolist(), at.cell.scale),
    )


def fresh_data_lab() -> Lab:
    """The paper's weights on pure noise, with and without a fresh sample."""
    return Lab(
        "Learn weights from nothing",
        lambda experts, seed: ideas.loadings(noise_loadings(experts, seed=seed)),
        experts=slide("experts", (8, 32, 128, 256, 512), 256),
        seed=slide("draw", range(6), 0),
    )


def pivot_lab() -> Lab:
    """The paper's margins against the noise."""

    def make(zeta: float) -> Exhibit:
        problem = simulate("cliff", 16, 256, zeta, samples=samples_needed(16, 1))
        ranking = rank(problem, method="no-pca", preset="paper", zeta=zeta, rounds=1)
        return ideas.first_split(problem, ranking)

    stops = (0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.2, 0.5)
    return Lab("Watch the middle group swell", make, zeta=slide("noise ζ", stops, 0.03))


def memory_lab(problem: Problem, ranking: Ranking) -> Lab:
    """The tightest Q̂ with and without the neighbours, in groups that memory helped to split."""
    first_step(ranking, "memory")  # refuses a run that has none
    steps = {
        str(step.split.node): step
        for step in trace_of(ranking)
        if step.kind == "memory" and step.split and len(step.split.lower) + len(step.split.upper)
    }
    sizes = {key: len(ranking.tree.nodes[int(key)].experts) for key in steps}
    # Small groups have the most to gain, so the menu starts with the largest of those.
    keys = sorted(sizes, key=lambda key: (4 * sizes[key] > len(problem.M), -sizes[key]))
    groups = {key: f"group {key}: {sizes[key]} experts" for key in keys}

    def make(group: str, source: Source) -> Exhibit:
        at = steps[group]
        assert at.round is not None
        cell = tightest_cell(problem.M, ranking, at.round, source)
        return runs.selection(problem, ranking, at, source, cell.height, cell.scale)

    sources = {"cusum": "the group alone", "memory": "the group and its neighbours"}
    return Lab(
        "Switch the memory on",
        make,
        group=choose("split", groups, next(iter(groups))),
        source=choose("using", sources, "cusum"),
    )


def hiding_lab() -> Lab:
    """How large a difference a staircase can hide, as d grows."""
    return Lab(
        "Hide a difference",
        lambda power: ideas.hidden_distance(hiding(10**power)),
        power=slide("d = 10 to the power", range(1, 8), 6),
    )


def effort_lab() -> Lab:
    """The three regimes of the paper's reduction."""

    def make(lam: float) -> Exhibit:
        problem = simulate("smooth", 4, 512, 0.01, lam=lam)
        ranking = rank(problem, preset="paper", zeta=0.01, rounds=1)
        return ideas.reduction(problem, ranking)

    stops = (0.0625, 0.125, 0.5, 2, 8, 24, 48, 96)
    return Lab("Change the sampling effort", make, lam=slide("effort λ", stops, 8))


def pairwise_lab() -> Lab:
    """Which pairs a direct comparison can settle."""

    def make(zeta: float) -> Exhibit:
        problem = simulate("rectangles", 8, 256, zeta)
        return ideas.comparisons(problem, rank(problem, method="pairwise", zeta=zeta))

    return Lab("Compare every pair", make, zeta=slide("noise ζ", (0.03, 0.1, 0.3, 0.5, 1, 2), 0.5))


def preset_lab() -> Lab:
    """Both presets on the same independent copies of a matrix."""

    def make(zeta: float) -> Exhibit:
        problem = simulate("terraces", 16, 256, zeta, samples=samples_needed(16, 1))
        paper = rank(problem, preset="paper", zeta=zeta, rounds=1, record=False)
        practical = rank(problem, zeta=zeta, record=False, refine=False)
        return ideas.presets(problem, paper, practical)

    stops = (0.003, 0.01, 0.02, 0.03, 0.1, 0.3, 1, 3)
    return Lab("Same data, two presets", make, zeta=slide("noise ζ", stops, 0.1))


def questions_lab(responses: Responses) -> Lab:
    """The ranges of ranks, had only some of the questions been asked."""
    d = responses.shape[1]

    def make(count: int) -> Exhibit:
        shown = runs.rank_ranges(rank_on_some_questions(responses, count))
        return replace(shown, title=f"{shown.title} after {count:,} of {d:,} questions")

    stops = [max(d >> halvings, 1) for halvings in range(6)]
    return Lab("Ask fewer questions", make, count=slide("questions", stops, stops[3]))
