"""Rewrite the table of exports in docs/data.md from biso_viz/reading/exports.toml."""

import re
from pathlib import Path

from biso_viz.reading.layouts.exports import known_exports

PAGE = Path(__file__).parents[1] / "docs" / "data.md"
HEADER = "| export | scores | details | checked against |\n|---|---|---|---|\n"


def with_table(page: str) -> str:
    rows = sorted(
        (f"| {it.name} | {it.holds} | {it.details} | {it.source} |\n" for it in known_exports()),
        key=str.casefold,
    )
    before, after = page.split(HEADER)
    return before + HEADER + "".join(rows) + re.sub(r"\A(\|.*\n)*", "", after)


if __name__ == "__main__":
    PAGE.write_text(with_table(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
