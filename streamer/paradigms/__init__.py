"""One folder a paradigm, each with its decoder, training and evaluation."""
