"""The run file itself: a zip archive of `run.json` and `arrays.bin`. Nothing in it is executed."""

import io
import json
import os
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

from biso_viz.model.sampling import Problem
from biso_viz.ranking import Ranking
from biso_viz.storage.output import write_atomically
from biso_viz.storage.runs.consistency import check_run
from biso_viz.storage.runs.schema import VERSION, SavedRun
from biso_viz.storage.runs.tables import Reader, Writer, split_arrays

SUFFIX = ".biso"
FORMAT = "biso-viz run"
MAX_BYTES = 4 * 2**30
_NOT_A_RUN = "This is not a whole run file: those come from bv.save, or from the File menu."
# What zipfile, json and the records' constructors raise on content that they did not expect.
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RuntimeError)
_ZIP_DAMAGE = (*_DAMAGE, zipfile.BadZipFile, zlib.error, EOFError, OSError)


def save(ranking: Ranking, path: str | os.PathLike[str], problem: Problem | None = None) -> None:
    """Write a run, with its data and its trace, to `path` (by custom, NAME.biso).

    With the simulation's `problem`, the player can reveal the truth when the run is reopened.
    """
    if not isinstance(ranking, Ranking):
        raise ValueError(f"ranking must come from bv.rank, not be a {type(ranking).__name__}.")
    fits = isinstance(problem, Problem) and problem.M.shape == ranking.means.shape
    if problem is not None and not fits:
        raise ValueError("problem must be the simulation that was ranked.")
    write_atomically(Path(path), encode(SavedRun(ranking, problem)))


def load(path: str | os.PathLike[str]) -> Ranking:
    """Reopen a saved ranking, without running the algorithm again."""
    return load_run(path).ranking


def load_run(path: str | os.PathLike[str]) -> SavedRun:
    """Reopen a saved run: its `ranking`, and its `problem` if one was saved."""
    with Path(path).open("rb") as file:
        try:
            return _read(file, MAX_BYTES)
        except ValueError as error:
            raise ValueError(f"Cannot open {path}. {error}") from None


def encode(run: SavedRun) -> bytes:
    """The content of a run file. The same run always gives the same bytes."""
    writer = Writer()
    writer.write(run, SavedRun)
    arrays = [{"dtype": array.dtype.str, "shape": array.shape} for array in writer.arrays]
    index = {"format": FORMAT, "version": VERSION, "arrays": arrays, "records": writer.records}
    text = json.dumps(index, allow_nan=False, separators=(",", ":")).encode()
    _check_size(len(text), sum(array.nbytes for array in writer.arrays), MAX_BYTES)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        members = {"run.json": text, "arrays.bin": b"".join(a.tobytes() for a in writer.arrays)}
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED, compresslevel=1)
    return content.getvalue()


def decode(content: bytes, limit: int = MAX_BYTES) -> SavedRun:
    """The run in `content`, unless it would unpack to more than `limit` bytes."""
    return _read(io.BytesIO(content), limit)


def _read(file: IO[bytes], limit: int) -> SavedRun:
    try:
        archive = zipfile.ZipFile(file)
        members = archive.getinfo("run.json"), archive.getinfo("arrays.bin")
    except _ZIP_DAMAGE:
        raise ValueError(_NOT_A_RUN) from None
    _check_size(members[0].file_size, members[1].file_size, limit)
    try:
        index = json.loads(_unpack(archive, members[0]))
        content = _unpack(archive, members[1])
    except _ZIP_DAMAGE:
        raise ValueError("The file is damaged. Save the run again.") from None
    if not isinstance(index, dict) or index.get("format") != FORMAT:
        raise ValueError(_NOT_A_RUN)
    if index.get("version") != VERSION:
        raise ValueError(
            f"It is a run file of version {index.get('version')!r:.20}, and this biso-viz reads "
            f"version {VERSION}. Upgrade biso-viz."
        )
    try:
        return _rebuild(index, content)
    except _DAMAGE as error:
        reason = error if type(error) is ValueError else "a record is incomplete"
        raise ValueError(f"The file is damaged: {reason}. Save the run again.") from None


def _check_size(text: int, arrays: int, limit: int) -> None:
    # Parsed JSON takes many times the room of its text.
    needed = arrays + 16 * text
    if needed > limit:
        raise ValueError(
            f"The run needs {needed / 2**20:,.0f} MiB, and the limit is {limit / 2**20:,.0f} MiB."
        )


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Only for these two methods does zipfile stop unpacking at the size asked for.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile
    with archive.open(member) as stream:
        return stream.read(member.file_size)


def _rebuild(index: dict[str, Any], content: bytes) -> SavedRun:
    reader = Reader(list(split_arrays(index["arrays"], content)))
    for entry in index["records"]:
        reader.add(entry)
    run = reader.records[-1]
    if not isinstance(run, SavedRun):
        raise ValueError("its last record is not the run")
    check_run(run, reader.records)
    return run
