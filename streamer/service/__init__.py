"""The signal service that labs run. It knows nothing of the aid."""
