"""Where signals come from and go to: streams, boards, files and their clocks."""
