"""Checks of a set-up, each with a remedy."""
