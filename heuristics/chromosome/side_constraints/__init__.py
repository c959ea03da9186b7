"""The decoder for shops with the rules of a working week. Other shops never compile it."""
