"""The gaze keyboard: its rules, its text, and its place in a running service."""
