"""The small experiments of the course."""
