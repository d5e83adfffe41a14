"""The cleaner's checks on itself: each watches the output for one thing that should have gone."""
