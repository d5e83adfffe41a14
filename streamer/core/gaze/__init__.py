"""Where gaze rests, and so whether a click counts."""
