"""Slow cortical potentials: one class for each trial."""
