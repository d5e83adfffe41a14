"""Everything that leaves the daemon other than by LSL. Each output has its own bounded queue."""
