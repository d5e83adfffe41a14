"""What the paradigms' decoders share: the model file, epochs and classifiers."""
