"""Typing by gaze: the rules, the keys and the text. The page only draws them."""
