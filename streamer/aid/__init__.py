"""The communication aid, which plugs into the service."""
