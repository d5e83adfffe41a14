"""The brain switch: features, LDA, moving average and debounce."""
