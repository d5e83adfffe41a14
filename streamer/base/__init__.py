"""What every layer uses: plain types, the settings, and the operating system."""
