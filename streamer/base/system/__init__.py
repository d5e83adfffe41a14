"""The operating system: files, the desktop, the event loop and signals."""
