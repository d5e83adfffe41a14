"""The baseline, the artefact detector and the cleaners."""
