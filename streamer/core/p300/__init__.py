"""The P300 decoder, as it runs flash by flash."""
