"""The time and peak memory of each lesson, run from top to bottom in a new kernel."""

import time

import nbformat
from nbclient import NotebookClient

from benchmarks.runs import Report, at_most, table, timed_on
from biso_viz.sharing.notebooks import lessons, notebook_folder

SECONDS, MEGABYTES = 20, 1000
# Linux's ru_maxrss starts at the parent's peak, so it is only the fallback.
PEAK = """
import pathlib, re, resource
status = pathlib.Path("/proc/self/status")
if status.exists():
    print(int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]) * 1024)
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def measure(path):
    """Seconds, with the kernel's start, and the kernel's peak resident memory in MB."""
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(PEAK))
    start = time.perf_counter()
    NotebookClient(notebook, resources={"metadata": {"path": path.parent}}).execute()
    return time.perf_counter() - start, int(notebook.cells[-1].outputs[0].text) / 1e6


def report() -> Report:
    folder, rows, checks = notebook_folder(), [], []
    for lesson in lessons(folder):
        seconds, megabytes = measure(folder / lesson.file)
        rows.append([lesson.file, f"{seconds:.1f} s", f"{megabytes:.0f} MB"])
        checks.append(at_most(lesson.file, seconds, SECONDS, "{:.1f} s"))
        checks.append(at_most(lesson.file, megabytes, MEGABYTES, "{:.0f} MB"))
    text = f"""## The lessons

Each lesson runs once, from top to bottom. The time includes starting its kernel, and the memory is
the kernel's resident peak.

{table(["lesson", "time", "peak memory"], rows)}

{timed_on()}
"""
    return Report(text, checks)


if __name__ == "__main__":
    print(report())
