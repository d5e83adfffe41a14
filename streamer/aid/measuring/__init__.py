"""How fast a person would type or spell: their real scores at the real keyboard."""
