"""What the product accepts. `docs/inputs.md` lists the same figures."""

MIN_SFREQ = 100.0
MAX_SFREQ = 4096.0
MAX_SOURCE_SFREQ = 16384.0  # above MAX_SFREQ, it is decimated
MAX_EEG_CHANNELS = 320  # a net of 256 comes with its reference, and often more
MAX_CHANNELS = 512
MAX_FILE_BYTES = 4 * 2**30  # this and the next are for recordings that are held in memory
MAX_FILE_VALUES = 10**9
MAX_STREAMED_VALUES = 10**11
MAX_EVENTS_BYTES = 16 * 2**20
MAX_SETTINGS_BYTES = 2**20
MAX_ARCHIVE_BYTES = 2 * 2**30
MAX_MARKERS_PER_S = 1000
MAX_MARKER_CHARS = 4096
MAX_PROFILE_BYTES, MAX_PROFILE_FILES = 16 * 2**30, 10_000
