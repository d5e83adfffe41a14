"""The decoder of slow cortical potentials, as it runs trial by trial."""
