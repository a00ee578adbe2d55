"""The reader's refusals."""


class ReadError(ValueError):
    """The source cannot be read as it stands. The message names the cause and the fix."""


class NoScoresError(ReadError):
    """The table holds nothing to rank, so another sheet of the same workbook is worth a try."""
