"""Run the lessons, and store the text that they print for nbval to compare.

    python -m tests.course.refresh [NOTEBOOK ...]

A cell that shows a widget is stored as not yet run: nbval then runs it and compares nothing.
"""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

FOLDER = Path(__file__).resolve().parents[2] / "notebooks"
LESSONS = sorted(FOLDER.glob("[0-9][0-9]-*.ipynb"))
WIDGET = "application/vnd.jupyter.widget-view+json"


def refresh(path):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    ).execute()
    notebook.metadata.language_info = {"name": "python"}
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        widgets = [output for output in cell.outputs if WIDGET in output.get("data", {})]
        if any(output.get("name") == "stderr" for output in cell.outputs):
            raise ValueError(f"A cell of {path.name} warns:\n{cell.outputs}")
        if widgets and len(widgets) < len(cell.outputs):
            raise ValueError(
                f"Split this cell of {path.name}, or its text goes unchecked:\n{cell.source}"
            )
        if widgets:
            cell.outputs, cell.execution_count = [], None
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for path in [Path(name).resolve() for name in sys.argv[1:]] or LESSONS:
        refresh(path)
        print(f"Refreshed {path.name}")
