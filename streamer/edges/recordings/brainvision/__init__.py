"""BrainVision files. MNE reads their samples, and we the rest of what their headers say."""
