"""The aid's web pages."""
