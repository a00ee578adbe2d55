"""Run files: a finished run, saved so that it reopens without running again."""

from biso_viz.storage.runs.archive import SUFFIX, decode, encode, load, load_run, save
from biso_viz.storage.runs.saved_run import SavedRun

__all__ = ["SUFFIX", "SavedRun", "decode", "encode", "load", "load_run", "save"]
