"""Filters, windows and transforms, on (channels, samples) arrays."""
