"""Named profiles: each is a folder of one person's models, baseline, text and settings."""
