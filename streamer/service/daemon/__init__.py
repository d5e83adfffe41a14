"""Wiring and lifecycle. One thread carries the signal; the event loop serves everything else."""
