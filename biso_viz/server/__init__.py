"""Serving the notebooks: Voila, cut down to what a visitor needs, and our page template."""

from pathlib import Path

# Tornado's default of 10 MiB drops the connection on an ordinary upload.
MAX_MESSAGE_BYTES = 64 * 2**20
TEMPLATE = "biso-viz"
JUPYTER_DATA = Path(__file__).parent / "jupyter"
