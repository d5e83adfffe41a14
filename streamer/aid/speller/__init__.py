"""The P300 speller's rules: which keys flash together, and when one has been chosen."""
