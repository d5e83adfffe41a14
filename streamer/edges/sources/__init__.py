"""Working out what a stream or file really holds: channels, unit, rate and time. No I/O."""
