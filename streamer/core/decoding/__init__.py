"""The model file, and what the decoders share."""
