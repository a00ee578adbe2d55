"""Pictures of what comes before and after the tree, and of the loss along the way."""

import numpy as np

from biso_viz.arrays import Floats, Indices
from biso_viz.estimators.records import Comparisons, Reduction
from biso_viz.estimators.refinement import Refinement
from biso_viz.experiments.truth import Truth
from biso_viz.figures import drawing, theme
from biso_viz.figures.drawing import Picture
from biso_viz.figures.scene import Scene
from biso_viz.figures.theme import LIGHT, Json

MOST_EXPERTS = 200
MOST_LOSSES = 200
MOST_LEADERS = 10


def reduction_picture(scene: Scene, reduction: Reduction) -> Picture:
    """Where λ falls among the three regimes, over the observations that each bin received."""
    d, effort = len(scene.ranking.questions), 4 * reduction.samples
    cuts = np.log10([min(2 * effort / d, effort), effort])
    lam, needed = np.log10([reduction.lam, reduction.lam_needed])
    ends = min(cuts[0] - 1.2, lam - 0.4), max(cuts[1] + 1.2, lam + 0.4, needed + 0.4)
    edges = [ends[0], *cuts, ends[1]]
    names = {"random": "random order", "bins": "bin the questions", "average": "average"}
    shapes, notes, ruler = [], [], {"xref": "x2", "yref": "y2"}
    for (regime, name), low, high in zip(names.items(), edges, edges[1:], strict=False):
        chosen = regime == reduction.regime
        fill = theme.translucent(LIGHT.sky, 0.45) if chosen else LIGHT.panel
        rim = {"color": LIGHT.faint, "width": 1}
        shapes.append(drawing.boxes([(low, high, 0, 1)], fill, layer="below", line=rim, **ruler))
        if high - low > 0.3:
            text = f"<b>{name}</b>" if chosen else name
            notes.append(drawing.note(text, (low + high) / 2, 0.72, LIGHT.ink, **ruler))
    marks = [(f"this run: λ = {reduction.lam:g}", lam, "triangle-down")]
    if reduction.gave_up:
        marks.append((f"λ needed ≈ {reduction.lam_needed:g}", needed, "star"))
    pins: Json = {
        "type": "scatter",
        "mode": "markers",
        "xaxis": "x2",
        "yaxis": "y2",
        "hoverinfo": "skip",
    }
    pins |= {"x": [mark[1] for mark in marks], "y": [0.2] * len(marks)}
    pins |= {"marker": {"symbol": [mark[2] for mark in marks], "size": 13, "color": LIGHT.ink}}
    least = reduction.samples * reduction.averaged
    traces, top = _bin_counts(scene, reduction, least)
    decades = np.arange(np.ceil(ends[0]), ends[1])
    ticks: Json = {"tickvals": decades, "ticktext": [f"λ = {10**decade:g}" for decade in decades]}
    keys = [drawing.key(name, LIGHT.ink, symbol) for name, _, symbol in marks]
    keys.append(drawing.key("an expert's mean count", LIGHT.sky, "solid"))
    keys.append(drawing.key("the lowest", LIGHT.middle))
    keys.append(drawing.key(f"{least:,} needed", LIGHT.ink, "dash"))
    return drawing.picture(
        "λ decides how scattered observations become full samples",
        [*traces, pins],
        keys,
        xaxis=scene.question_axis(),
        yaxis=drawing.fixed_axis("observations", 0, top, domain=(0, 0.56), nticks=4),
        xaxis2=drawing.fixed_axis("", *ends, domain=drawing.QUESTION_DOMAIN, anchor="y2", **ticks),
        yaxis2=drawing.hidden_axis(0, 1, domain=(0.74, 1), anchor="x2"),
        shapes=shapes,
        annotations=notes,
    )


def _bin_counts(scene: Scene, reduction: Reduction, least: int) -> tuple[list[Json], float]:
    fewest = reduction.counts.min(axis=0)
    fewest = np.minimum.reduceat(fewest, drawing.bin_starts(len(fewest), 128))
    width = scene.d / len(fewest)
    bars = {"type": "bar", "x0": width / 2, "dx": width, "y": fewest, "hoverinfo": "y"}
    bars |= {"marker": {"color": LIGHT.middle, "line": {"width": 0}}}
    floor = drawing.line([0, scene.d], [least] * 2, LIGHT.ink, 1.5, "dash")
    mean = drawing.bin_means(reduction.counts.mean(axis=0), 128)
    typical = drawing.bundle(mean[None], scene.d, LIGHT.sky, 2)
    return [bars, typical, floor], 1.15 * max(mean.max(), least)


def pairs_picture(scene: Scene, comparisons: Comparisons) -> Picture:
    """Every pair of experts, coloured where a direct comparison decided it."""
    experts = drawing.spread(scene.ranking.order, MOST_EXPERTS)
    below, count = comparisons.below[np.ix_(experts, experts)], len(experts)
    verdicts = below.T.astype(np.float64) - below
    np.fill_diagonal(verdicts, np.nan)
    colours = [[0, LIGHT.lower], [0.5, LIGHT.grid], [1, LIGHT.upper]]
    table = {"type": "heatmap", "z": verdicts, "x0": 0.5, "dx": 1, "y0": 0.5, "dy": 1}
    table |= {"zmin": -1, "zmax": 1, "colorscale": colours, "showscale": False, "hoverinfo": "none"}
    table |= {"xgap": int(count <= 40), "ygap": int(count <= 40)}
    table |= {"meta": {"rows": experts.tolist(), "columns": count}}
    dot = {"color": LIGHT.ink, "size": float(np.clip(120 / count, 2, 8))}
    wins = comparisons.wins[experts]
    labels = [f"{name} beats {won}" for name, won in zip(scene.labels(experts), wins, strict=True)]
    tally = drawing.expert_points(experts, wins, np.arange(count) + 0.5, labels, dot, xaxis="x2")
    ticks = scene.name_ticks(experts)
    rows = {"tickvals": np.arange(count) + 0.5, "ticktext": scene.labels(experts, 7)}
    return drawing.picture(
        "Which pairs were decided",
        [table, tally],
        [
            drawing.key("row beats column (upper left)", LIGHT.upper),
            drawing.key("row loses (lower right)", LIGHT.lower),
            drawing.key("undecided", LIGHT.grid),
            drawing.key("wins φ", LIGHT.ink, "circle"),
        ],
        bottom=scene.name_room + 22,
        xaxis=drawing.fixed_axis("opponents, worst to best", 0, count, domain=(0, 0.82), **ticks),
        xaxis2=drawing.fixed_axis(
            "wins φ", -0.1 * scene.n, 1.05 * scene.n, domain=(0.85, 1), anchor="y", nticks=4
        ),
        yaxis=drawing.fixed_axis(
            *(("", 0, count) if count <= 12 else ("experts, worst to best", 0, count)),
            **(rows if count <= 12 else {"showticklabels": False}),
        ),
    )


def refine_picture(scene: Scene, refinement: Refinement) -> Picture:
    """Each expert's expected rank from matching, and their rank before it."""
    experts = drawing.spread(refinement.after, MOST_EXPERTS)
    ranks = scene.n - refinement.positions[experts]
    spreads = refinement.spreads[experts]
    before = scene.n - np.argsort(refinement.before)[experts]
    x = np.arange(len(experts)) + 0.5
    ring = {"symbol": "circle-open", "color": LIGHT.muted, "size": _size(experts) + 3}
    earlier = drawing.expert_points(experts, x, before, scene.labels(experts), ring)
    keys = [
        drawing.key("rank before", LIGHT.muted, "circle-open"),
        drawing.key("expected rank", LIGHT.ink, "circle"),
        drawing.key("± one deviation", LIGHT.sky),
    ]
    title = "Ordering inside the leaves: no part of the paper"
    return _ranks(scene, title, experts, (ranks - spreads, ranks, ranks + spreads), [earlier], keys)


def finish_picture(scene: Scene) -> Picture:
    """Each expert's rank, and the ranks that the tests leave open."""
    ranking = scene.ranking
    ranks = drawing.spread(np.arange(len(ranking.ranked), 0, -1), MOST_EXPERTS)
    experts = ranking.ranked[ranks - 1]
    best, worst = ranking.rank_ranges(experts)
    keys = [
        drawing.key("rank", LIGHT.ink, "circle"),
        drawing.key("ranks that the tests leave open", LIGHT.sky),
    ]
    title = "The ranking, and how sure it is"
    return _ranks(
        scene,
        title,
        experts,
        (best.astype(float), ranks.astype(float), worst.astype(float)),
        [],
        keys,
    )


def leaders_picture(scene: Scene) -> Picture:
    """The head of the ranking, by name."""
    ranking = scene.ranking
    experts = ranking.ranked[:MOST_LEADERS]
    best, worst = ranking.rank_ranges(experts)
    rows, names = np.arange(len(experts)), scene.labels(experts, 19)
    names = [f"expert {name}" if name.isdigit() else name for name in names]
    words = {"mode": "text", "textfont": {"size": 14, "color": LIGHT.ink}}
    columns = [
        (0.1, "left", [f"{rank}." for rank in rows + 1]),
        (0.11, "right", names),
        (
            1.0,
            "left",
            [f"{a}" if a == b else f"{a} to {b}" for a, b in zip(best, worst, strict=True)],
        ),
    ]
    traces = [
        {"type": "scatter", "x": [x] * len(rows), "y": rows, "text": texts, "hoverinfo": "skip"}
        | {"textposition": f"middle {side}", **words}
        for x, side, texts in columns
    ]
    spot = {"color": "rgba(0,0,0,0)", "size": 16}
    traces.append(
        drawing.expert_points(experts, [0.06] * len(rows), rows, scene.labels(experts), spot)
    )
    return drawing.picture(
        "The best experts",
        traces,
        [],
        left=2,
        bottom=2,
        xaxis=drawing.hidden_axis(0, 1),
        yaxis=drawing.hidden_axis(MOST_LEADERS - 0.4, -1.6),
        annotations=[
            drawing.note("possible ranks", 1, -1, yref="y", xanchor="right"),
        ],
    )


def _ranks(
    scene: Scene,
    title: str,
    experts: Indices,
    ranges: tuple[Floats, Floats, Floats],
    traces: list[Json],
    keys: list[Json],
) -> Picture:
    (best, ranks, worst), count = ranges, len(experts)
    x = np.arange(count) + 0.5
    labels = [
        f"{name}: rank {rank:.4g} ({low:.4g} to {high:.4g})"
        for name, low, rank, high in zip(scene.labels(experts), *ranges, strict=True)
    ]
    corners = zip(x - 0.36, x + 0.36, best - 0.5, worst + 0.5, strict=True)
    shapes = [drawing.boxes(corners, theme.translucent(LIGHT.sky, 0.6), layer="below")]
    if len(scene.ranking.leaves) > 1:
        sizes = [len(leaf) for leaf in scene.ranking.leaves]
        tiers = np.repeat(np.arange(len(sizes)), sizes)[np.argsort(scene.ranking.order)[experts]]
        odd = np.unique(tiers, return_inverse=True)[1] % 2 == 1
        stripes = [(*ends, 0, 1) for ends in drawing.runs(odd)]
        tint = theme.translucent(LIGHT.middle, 0.12)
        shapes.insert(0, drawing.boxes(stripes, tint, yref="paper", layer="below"))
        keys.append(drawing.key("stripes: tiers", LIGHT.grid))
    dot = {"color": LIGHT.ink, "size": _size(experts)}
    traces.append(drawing.expert_points(experts, x, ranks, labels, dot))
    if scene.truth is not None:
        first, last = (scene.n - places[experts] for places in scene.truth.places)
        placed = scene.n - np.argsort(scene.ranking.order)[experts]
        rightful = np.clip(placed, last, first)
        wrong = rightful != placed
        cross = {"color": LIGHT.truth, "symbol": "x", "size": _size(experts) + 2}
        names = scene.labels(experts[wrong])
        traces.append(
            drawing.expert_points(
                experts[wrong], x[wrong], rightful[wrong], names, cross, legendgroup="truth"
            )
        )
        keys.append(drawing.key("true rank, if not that", LIGHT.truth, "x", legendgroup="truth"))
    ticks = scene.name_ticks(experts)
    who = "experts" if count == scene.n else f"{count} of the {scene.n:,} experts"
    levels = {"tickvals": drawing.spread(np.arange(1, scene.n + 1), 5), "showgrid": True}
    pad = 0.5 + scene.n / 40
    return drawing.picture(
        title,
        traces,
        keys,
        bottom=scene.name_room + 22,
        xaxis=drawing.fixed_axis(f"{who}, worst to best", 0, count, **ticks),
        yaxis=drawing.fixed_axis("rank (1 is best)", scene.n + pad, 1 - pad, **levels),
        shapes=shapes,
    )


def _size(experts: Indices) -> float:
    return float(np.clip(240 / len(experts), 2, 8))


def loss_picture(scene: Scene, truth: Truth) -> Picture:
    """The loss of the order on show at each step, against that of row sums."""
    moves = [k for k, step in enumerate(scene.steps) if step.split is None or step.kind == "split"]
    steps = drawing.spread(np.array(moves), MOST_LOSSES)
    losses = truth.losses(scene.trace.order_at(int(step)) for step in steps)
    baseline, last = truth.row_sums_loss, len(scene.steps) - 1
    # On a square-root scale the small losses at the end still show, and so does zero.
    top = float(np.sqrt(max(losses.max(), baseline))) or 1.0
    path = drawing.line(steps, np.sqrt(losses), LIGHT.truth, 2.5, hoverinfo="text")
    path["line"]["shape"] = "hv"
    path["hovertext"] = [f"step {k}: loss {x:.3g}" for k, x in zip(steps, losses, strict=True)]
    levels = [float(f"{(share * top) ** 2:.1g}") for share in (0, 0.3, 0.6, 0.9)]
    marks = {"tickvals": np.sqrt(levels), "ticktext": [f"{level:g}" for level in levels]}
    return drawing.picture(
        "Squared error of the order",
        [drawing.line([0, last], [np.sqrt(baseline)] * 2, LIGHT.muted, 1.5, "dash"), path],
        [
            drawing.key(f"{losses[0]:.3g} → {losses[-1]:.3g}", LIGHT.truth, "solid"),
            drawing.key(f"row sums: {baseline:.3g}", LIGHT.muted, "dash"),
        ],
        left=50,
        xaxis=drawing.fixed_axis("step", 0, 1.04 * last, tickformat="d", nticks=min(last + 1, 5)),
        yaxis=drawing.fixed_axis("loss (√ scale)", -0.08 * top, 1.1 * top, zeroline=True, **marks),
    )
