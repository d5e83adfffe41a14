"""The pipeline over recordings."""
