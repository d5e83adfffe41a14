"""Look and attempt: the mode that weighs the language, the look and the EEG."""
