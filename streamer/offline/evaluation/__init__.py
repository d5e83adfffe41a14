"""The papers' metrics on a user's own data."""
