"""Guided training: a lesson is recorded, trained on and switched on."""
