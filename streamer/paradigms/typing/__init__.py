"""How fast a person would type: their real scores, a simulated gaze, and the real keyboard."""
