"""The P300 speller: from flashes to letters."""
