"""Replacing bad channels with what the good ones predict."""
