"""How a search begins: its first points, the scales that they show, and stored points."""
