"""`python -m biso_viz` is the `biso-viz` command."""

from biso_viz.cli import main

main()
