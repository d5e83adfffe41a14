"""Mistakes that a user can fix. Each message names the cause and the remedy."""


class StreamerError(Exception):
    """Bad input, settings or files. The command line prints the message and exits with 2."""


class MismatchError(StreamerError):
    """A model or baseline does not fit the signal."""
