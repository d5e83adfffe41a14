"""EDF and BDF. The libraries resample slower signals, or need all samples in memory."""
