"""Training and evaluating the brain click."""
