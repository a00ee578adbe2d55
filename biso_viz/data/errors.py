"""Refusals, and the wording that messages share."""

from collections.abc import Sequence


class ReadError(ValueError):
    """The source cannot be read as it stands. The message names the cause and the fix."""


class NoScoresError(ReadError):
    """The table holds nothing to rank, so another sheet of the same workbook is worth a try."""


def quote(text: str, longest: int = 40) -> str:
    """A user's text as a message shows it: in quotes, on one line, and not too long."""
    line = " ".join(text[: 4 * longest].split())
    return f'"{line}"' if len(line) <= longest else f'"{line[: longest - 1]}…"'


def listing(texts: Sequence[str], most: int = 6) -> str:
    """The first few texts, quoted, and the number of the others."""
    shown = ", ".join(map(quote, texts[:most]))
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 row", "2 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
