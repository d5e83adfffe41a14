"""Every setting: the pipeline's own, and those around it."""
