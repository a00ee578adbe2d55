"""Files and data frames in; runs and tables out."""

from biso_viz.data.errors import ReadError
from biso_viz.data.options import Upload
from biso_viz.data.reader import read

__all__ = ["ReadError", "Upload", "read"]
