"""Training and evaluating the P300 decoder."""
