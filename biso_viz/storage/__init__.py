"""Files out: saved runs, and rankings as tables."""
