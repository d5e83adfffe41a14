"""`aswtd-spatial`: ASWTD across channels, with no end to its learning.

ASWTD calls a coefficient artefact when it is too large for its channel. Here it is artefact when
it is too large for its direction across channels, given the quiet parts of the last 40 s. Power
between 8 and 32 Hz never opens a gate, because alpha, mu and beta swell there by themselves.
"""
