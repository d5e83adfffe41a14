"""The core over recordings: cleaning, training and evaluation."""
