"""The dashboard, keyboard and guided training, with health and metrics, over HTTP."""
