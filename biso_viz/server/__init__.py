"""Serving the notebooks: Voila, cut down to what a visitor needs, and our page template."""

from pathlib import Path

TEMPLATE = "biso-viz"
JUPYTER_DATA = Path(__file__).parent / "jupyter"
