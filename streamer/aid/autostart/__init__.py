"""Coming back by itself: at log-in, after a crash, and with the keyboard on the screen."""
