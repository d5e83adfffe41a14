"""Every time is on our clock, and none is later than its arrival. `base.TimeBase` sees to it.

There are three kinds of time:

- *stamps* are what a source sends, on any clock and with any fault;
- *signal time* is the EEG's stamps mended: even, rising, and with true holes only. The pipeline
  runs on it, as it does on a file's times;
- *our clock* is the local LSL clock. All that is published, and all typing, is on it.
"""
