"""Training and evaluating the decoder of slow cortical potentials."""
