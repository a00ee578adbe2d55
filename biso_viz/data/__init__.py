"""Files and data frames in; runs and tables out."""

from biso_viz.data.reader import read

__all__ = ["read"]
