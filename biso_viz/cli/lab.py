"""`biso-viz lab`: your own copy of the course, in JupyterLab."""

from pathlib import Path
from typing import Annotated

import typer


def lab(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="Where your copy of the notebooks lives.")
    ] = Path("biso-viz-notebooks"),
    port: Annotated[int, typer.Option(min=0, max=65535, help="JupyterLab's port.")] = 8888,
    browser: Annotated[bool, typer.Option(help="Open JupyterLab in a browser.")] = True,
) -> None:
    """Copy the notebooks to DIR, never over your changes, and open JupyterLab there."""
    from biso_viz.server.lab import open_lab
    from biso_viz.sharing.notebooks import copy_notebooks

    copied, kept = copy_notebooks(folder)
    typer.echo(f"Copied {len(copied)} files to {folder}.")
    if kept:
        typer.echo(f"Kept your own {', '.join(kept)}. Rename or delete one to get the original.")
    open_lab(folder, port, browser)
