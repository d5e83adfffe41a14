"""The Brain Imaging Data Structure: what its tables say, and writing a derivative."""
