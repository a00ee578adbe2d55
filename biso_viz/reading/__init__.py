"""Files and data frames in."""

from biso_viz.reading.errors import ReadError
from biso_viz.reading.options import Upload
from biso_viz.reading.reader import read

__all__ = ["ReadError", "Upload", "read"]
