"""A ranking's findings as HTML, for the page and the report. Users' text is escaped here."""

from collections.abc import Iterable
from html import escape

from biso_viz.certainty.model_check import ModelCheck
from biso_viz.ranking import Ranking
from biso_viz.reading.table import Table
from biso_viz.storage import leaderboard
from biso_viz.storage.leaderboard import Standing
from biso_viz.wording import shortened

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 6, 14


def text(plain: str, most: int | None = None) -> str:
    """Plain text as HTML, cut to `most` characters."""
    return escape(shortened(plain, most))


def paragraph(plain: str, style: str = "") -> str:
    """A paragraph of plain text, with these classes."""
    return f'<p class="{style}">{text(plain)}</p>'


def bullets(items: Iterable[str]) -> str:
    """A list of plain texts."""
    return f"<ul>{''.join(f'<li>{text(item)}</li>' for item in items)}</ul>"


def headline(title: str, ranking: Ranking, check: ModelCheck | None) -> str:
    """The file's name, the result in a sentence, and every warning."""
    warnings = [*ranking.notes, *([check.summary] if check and check.contradicted else [])]
    return (
        f"<h2><bdi>{text(title, 80)}</bdi></h2>"
        + paragraph(leaderboard.overview(ranking), "bv-lead")
        + "".join(paragraph(warning, "bv-warning") for warning in warnings)
    )


def caveats(ranking: Ranking) -> str:
    """What the leaderboard does and does not show."""
    arrows = "▲ and ▼ count the places gained or lost against the order by plain mean."
    notes = leaderboard.WHAT_TIERS_MEAN, f"{arrows} {leaderboard.WHAT_THE_TREE_ADDS}"
    return "".join(paragraph(note, "bv-aside") for note in (*notes, leaderboard.settings(ranking)))


def verdict(check: ModelCheck) -> str:
    """The model check, and where curves cross."""
    return paragraph(check.summary) + bullets(map(check.describe, check.crossings))


def board(lines: list[Standing], most: int | None = None) -> str:
    """The leaderboard, with a bar for each range of ranks, beside the order by plain mean."""
    ranked = sum(line.rank is not None for line in lines)
    gains = leaderboard.places_gained(lines)
    rows = [
        _line(line, gains[k], ranked, opens_tier=k > 0 and line.tier != lines[k - 1].tier)
        for k, line in enumerate(lines[:most])
    ]
    if len(rows) < len(lines):
        rest = f"{len(lines) - len(rows):,} more experts are in the downloads."
        rows.append(f'<tr><td colspan="8" class="bv-name">{rest}</td></tr>')
    return (
        '<table class="bv-board"><thead><tr><th>Rank</th><th class="bv-name">Expert</th>'
        '<th>Tier</th><th>Range</th><th class="bv-span">Possible ranks</th>'
        '<th class="bv-count">Answers</th><th>Mean</th><th>By mean</th></tr></thead>'
        f"<tbody>{''.join(rows)}</tbody></table>"
    )


def _line(line: Standing, gain: int, ranked: int, *, opens_tier: bool) -> str:
    bar = ""
    if line.rank and line.best_rank and line.worst_rank:
        start, width = line.best_rank - 1, line.worst_rank - line.best_rank + 1
        bar = (
            f'<span><i style="left:{start / ranked:.2%};width:{width / ranked:.2%}"></i>'
            f'<b style="left:{(line.rank - 0.5) / ranked:.2%}"></b></span>'
        )
    arrow = f"{'▲' if gain > 0 else '▼'}{abs(gain)}" if gain else ""
    return (
        f'<tr class="{"bv-new-tier" * opens_tier}"><td>{line.rank or "–"}</td>'
        f'<td class="bv-name"><bdi>{text(line.expert, 200)}</bdi></td><td>{line.tier or "–"}</td>'
        f'<td>{line.rank_range or "unranked"}</td><td class="bv-span">{bar}</td>'
        f'<td class="bv-count">{line.answers:,}</td>'
        f"<td>{'–' if line.mean is None else f'{line.mean:.3f}'}</td>"
        f'<td>{line.rank_by_mean or "–"}<em class="bv-{"up" if gain > 0 else "down"}">{arrow}</em>'
        "</td></tr>"
    )


def preview(table: Table) -> str:
    """The first cells of a table, as the file has them, under the header that was found."""
    shown = range(min(table.width, _PREVIEW_COLUMNS))
    more = "<td>…</td>" * (table.width > len(shown))
    head = "".join(f"<th>{text(table.title(j), 24)}</th>" for j in shown)
    rows = (
        f"<tr><th>{table.lines[i]}</th>"
        f"{''.join(f'<td>{text(table.text(i, j), 24)}</td>' for j in shown)}{more}</tr>"
        for i in range(min(table.height, _PREVIEW_ROWS))
    )
    return (
        f'<div class="bv-sheet"><table><tr><th>row</th>{head}{more}</tr>{"".join(rows)}</table>'
        f"</div>{paragraph(f'{table.height:,} rows and {table.width:,} columns.', 'bv-aside')}"
    )
