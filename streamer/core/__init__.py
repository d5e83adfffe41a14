"""The signal core: synchronous, with no I/O and no clock."""
