"""Runs that know the truth: recipes, scenarios, comparisons and sweeps."""
