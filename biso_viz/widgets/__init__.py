"""Widgets: state and layout, no mathematics."""
