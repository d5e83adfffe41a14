"""Amplifiers with no LSL app: BrainFlow reads them, and we publish their raw stream."""
