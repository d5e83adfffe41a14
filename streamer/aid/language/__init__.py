"""What a language gives the keyboard: its letters, its phrases, and what is likely next."""
