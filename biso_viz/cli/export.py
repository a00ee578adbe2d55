"""`biso-viz export`: the gallery and the rate curves as a static site."""

from pathlib import Path
from typing import Annotated

import typer


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it does not exist.")],
) -> None:
    """Write the gallery and the rate curves as web pages that need no Python and no network."""
    from biso_viz.sharing.site import write_site

    for path in write_site(folder):
        typer.echo(f"Wrote {path}", err=True)
    typer.echo(folder / "index.html")
